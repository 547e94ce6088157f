"""What becomes of each MIDAS command. One that is not named here is refused, if it has any line."""

import re

from models.catalog.programs.midas.blocks import Blocks
from models.catalog.programs.omissions import Omissions, kind_of_table

# The commands that the other modules read, and whose lines they judge one by one.
READ = re.compile(
    r"""UNIT | STRUCTYPE | NODE | ELEMENT | GROUP | MATERIAL | SECTION | SECT-SCALE | FRAME-RLS | CONSTRAINT | SPRING
    | RIGIDLINK | STORY | NODALMASS | LOADTOMASS | STLDCASE | USE-STLD | SELFWEIGHT | CONLOAD | BEAMLOAD | FLOADTYPE
    | FLOORLOAD | LOADCOMB""",
    re.VERBOSE,
)
# Definitions that act only where another command assigns them, and settings of analyses, design and display.
HARMLESS = re.compile(
    r"""VERSION | PRODUCT.* | PROJINFO | .*-COLOR | .*-CTRL | .*DGN.* | REBAR.* | .*-GROUP | THICKNESS | .*GRID.*
    | NAMED.* | .*-MEMBER | MEMBER.* | MAIN-DOMAIN | SUB-DOMAIN | DOMAIN.* | WALLMARK | CUT-?LINE.* | SPAN | UCS
    | TDM-.* | TDN-PROPERTY | NL-PROP | GSPRTYPE | IHINGE-PROP | PNLOADTYPE | SECT-PSCVALUE | COMP-GEN-SECT-PSC-DESIGN
    | SFUNCTION | SPLDCASE | TFUNCTION | THLDCASE | GROUND-ACC | TH-GRAPH | THIS-?.*FUNC.* | MVLDCODE | VEHICLE | VCLASS
    | LINELANE.* | SURFLANE.* | LENGTH | K-FACTOR | CM-FACTOR | CB-FACTOR | LIMITSRATIO | SERVCHECK | ORTHOEFFECT""",
    re.VERBOSE,
)
# The kind of each command that we know and cannot model.
KINDS = {
    "temperature": r".*TEMPER|THERGRAD",
    "tendons": r"TDN-.*|PRESTRESS",
    "links": r"ELASTICLINK|NL-LINK",
    "offsets": r"OFFSET|PANEL-ZONE",
    "stages": r"STAGE|LOAD-SEQ.*|TIMELOAD|CREEPCOEF|CPOSECT4CS",
    "settlements": r"SPDISP|SM-?LDCASE",
    "pretension": r"PRETENSION|INIFORCE|INI-EFORCE|INIF-COMB|EQUI-MFORCE",
    "shells": r"PRESSURE|PLATE-RLS|PLANELOAD|WALL-.*",
    "inclined_supports": r"LOCALAXIS",
    "other_springs": r"GSPRING|SURFACE-?SPRING",
    "constraints": r"LINEAR-?CONST.*|.*DIAP-?DISC.*",
    "hinges": r"IHINGE-ASSIGN",
    "code_loads": r"WIND.*|SEIS.*",
    "moving_loads": r"MVLDCASE.*",
}


def add_unread_blocks(blocks: Blocks, omissions: Omissions) -> None:
    for name, lines in blocks.lines.items():
        if not (READ.fullmatch(name) or HARMLESS.fullmatch(name)):
            kind = next((kind for kind, names in KINDS.items() if re.fullmatch(names, name)), kind_of_table(name))
            omissions.add(kind, lines[0].place, count=len(lines))
