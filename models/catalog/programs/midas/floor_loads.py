"""MIDAS' floor loads, which are on areas that have no element."""

from models.catalog.programs.midas.blocks import Blocks, Line
from models.catalog.programs.midas.elements import Nodes
from models.catalog.programs.midas.loads import case_named
from models.catalog.programs.panels import Panel, area_vector, load_bars
from models.catalog.programs.source import Fault, Source
from models.catalog.programs.tributary import Rule
from models.catalog.programs.vectors import GLOBAL, cross, dot, minus, times, turned, unit

RULES: dict[str, Rule] = {"1": "one way", "2": "two way", "3": "centroid", "4": "length"}

Pressures = list[tuple[str, float]]  # each case, with its load in N/m2


def add_floor_loads(blocks: Blocks, nodes: Nodes, source: Source) -> None:
    types = _types(blocks["FLOADTYPE"], source)
    source.check_size(len(blocks["FLOORLOAD"]), "floor loads")
    source.counts["areas"] = len(blocks["FLOORLOAD"])
    panels = []
    for line in blocks["FLOORLOAD"]:
        if line.text(0, "LTNAME") not in types:
            raise Fault(line.place, f"{line.fields[0]!r} is not in *FLOADTYPE")
        if line.word(1) not in RULES:
            raise Fault(line.place, "field 2 (iDIST) must be 1, 2, 3 or 4")
        if line.word(1) in "12" and line.number(3, "iSBEAM"):
            source.omissions.add("area_loads", line.place, "floor loads with sub-beams that are not in the model")
        else:
            panels.append(_panel(line, types[line.fields[0]], nodes))
    load_bars(source, panels)


def _types(lines: list[Line], source: Source) -> dict[str, Pressures]:
    """Each has a line with its name, and one with a case, a load and a flag, again and again."""
    if len(lines) % 2:
        raise Fault(lines[-1].place, "a type of floor load needs a second line, with its load cases")
    types = {}
    for head, line in zip(lines[::2], lines[1::2], strict=True):
        starts = [index for index in range(0, len(line.fields), 3) if not index or line.word(index)]
        types[head.text(0, "NAME")] = [
            (case_named(line.fields[at], line, source), line.number(at + 1, "FLOAD", force=1, length=-2))
            for at in starts
        ]
    return types


def _panel(line: Line, pressures: Pressures, nodes: Nodes) -> Panel:
    """Older versions lack bAL, or both bEX and bAL."""
    has_span = line.word(1) in "12"
    direction_at = 6 if has_span else 2
    flags = [line.word(index) for index in (9, 10) if has_span and line.word(index) in ("YES", "NO")]
    first_node = direction_at + 4 + len(flags)
    corners = [line.one(index, nodes, "*NODE") for index in range(first_node, len(line.fields)) if line.word(index)]
    normal = unit(area_vector(corners, line.place))
    side = cross(normal, minus(corners[1].position, corners[0].position))
    if not any(side):
        raise Fault(line.place, "the first two nodes of the area are at one place")
    second = unit(side)
    first = cross(second, normal)
    word = line.word(direction_at)
    if word not in ("GX", "GY", "GZ", "LX", "LY", "LZ"):
        raise Fault(line.place, f"field {direction_at + 1} (DIR) must be an axis, such as GZ")
    direction = (GLOBAL if word[0] == "G" else (first, second, normal))["XYZ".index(word[1])]
    if line.flag(direction_at + 1, "bPROJ") and word[0] == "G":
        direction = times(abs(dot(direction, normal)), direction)
    span, _ = turned(first, second, line.number(2, "ANGLE") if has_span else 0.0)
    loads = [(case, line.place, times(pressure, direction)) for case, pressure in pressures]
    return Panel(corners, RULES[line.word(1)], span, loads, loads_inner_bars=flags[:1] != ["YES"])
