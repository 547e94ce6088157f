"""MIDAS' nodes and elements, with their releases, scale factors and groups."""

import functools
import math

from models.catalog.programs.groups import assign_groups
from models.catalog.programs.midas.blocks import Blocks, Line
from models.catalog.programs.midas.materials import substance_of
from models.catalog.programs.midas.records import numbered_records
from models.catalog.programs.midas.sections import profile_of
from models.catalog.programs.omissions import kind_of_table
from models.catalog.programs.source import UNMODIFIED, Bar, Fault, Joint, Modifiers, Source
from models.catalog.programs.vectors import minus

Nodes = dict[int, Joint]
Elements = dict[int, Bar | None]  # None for one that is no member, such as a plate

LINE_TYPES = ("BEAM", "TRUSS", "TENSTR", "COMPTR")
OTHER_TYPES = {**dict.fromkeys(("PLATE", "WALL", "PLSTRS", "PLSTRN", "AXISYM"), "shells"), "SOLID": "solids"}
CABLE = 3  # the subtype of a tension-only element
PRETENSION, HORIZONTAL_FORCE, UNSTRESSED_LENGTH = 1, 2, 3  # what a cable's value is


def read_nodes(blocks: Blocks, source: Source) -> Nodes:
    source.check_size(len(blocks["NODE"]), "nodes")
    nodes: Nodes = {}
    for line in blocks["NODE"]:
        key = line.key(0, "iNO")
        if any(line.fields[4:]):
            raise Fault(line.place, "a node has only a number and three coordinates, with points as decimal marks")
        joint = Joint(str(key), line.vector(1, "", length=1), line.place)
        if nodes.setdefault(key, joint).position != joint.position:
            raise Fault(line.place, f"node {key} is in {nodes[key].place.line} too, at another place")
    source.joints = list(nodes.values())
    return nodes


def read_elements(blocks: Blocks, nodes: Nodes, gravity: float, source: Source) -> Elements:
    source.check_size(len(blocks["ELEMENT"]), "elements")
    materials = numbered_records(blocks["MATERIAL"])
    sections = numbered_records(blocks["SECTION"])
    scales = _scale_factors(blocks, source)
    substance = functools.cache(lambda key: substance_of(materials[key], gravity, source))
    profile = functools.cache(lambda key: profile_of(sections[key], source))
    elements: Elements = {}
    for line in blocks["ELEMENT"]:
        key = line.key(0, "iEL")
        kind = line.word(1)
        if key in elements:
            raise Fault(line.place, f"element {key} is in an earlier line too")
        elements[key] = None
        if not kind.isalpha():
            raise Fault(line.place, "field 2 (TYPE) must be a word, such as BEAM")
        if kind not in LINE_TYPES:
            source.omissions.add(OTHER_TYPES.get(kind, kind_of_table(kind)), line.place, f"{kind} elements")
            continue
        line.one(2, materials, "*MATERIAL")
        line.one(3, sections, "*SECTION")
        section = line.key(3, "iPRO")
        ends = line.one(4, nodes, "*NODE"), line.one(5, nodes, "*NODE")
        bar = elements[key] = Bar(str(key), *ends, line.place, profile(section), substance(line.key(2, "iMAT")))
        if not bar.length:
            raise Fault(line.place, f"element {key} has no length")
        bar.modifiers = scales.get(section, UNMODIFIED)
        _orient(bar, line)
        if kind != "BEAM":
            _make_axial(bar, line, source)
    source.bars = [bar for bar in elements.values() if bar]
    return elements


def _orient(bar: Bar, line: Line) -> None:
    if line.word(6) == "REF":
        bar.reference = minus(line.vector(7, "RP", length=1), bar.start.position)
    else:
        bar.roll = line.number(6, "ANGLE", default=0.0)


def _make_axial(bar: Bar, line: Line, source: Source) -> None:
    bar.kind = "truss"
    bar.takes_panels = False
    bar.tension_only = line.word(1) == "TENSTR"
    if line.word(1) == "COMPTR":
        source.omissions.add("force_limits", line.place, "compression-only elements")
    elif bar.tension_only and line.number(7, "iSUB", default=1.0) == CABLE:
        bar.kind = "cable"
        bar.prestress = _pretension(bar, line, source)
    elif bar.tension_only and (line.number(8, "EXVAL", default=0.0) or line.word(10) == "YES"):
        source.omissions.add("force_limits", line.place, "hooks, and tension-only elements with limits")


def _pretension(bar: Bar, line: Line, source: Source) -> float:
    meaning = line.number(9, "iOPT", default=PRETENSION)
    if meaning == UNSTRESSED_LENGTH:
        length = line.amount(8, "EXVAL", length=1) or bar.length
        if length > bar.length * (1 + 1e-6):
            source.omissions.add("curves", line.place, "cables that are longer than their chords")
        rigidity = bar.substance.elastic_modulus * bar.profile.area * bar.modifiers.area
        return rigidity * max(bar.length / length - 1, 0.0)
    force = line.amount(8, "EXVAL", force=1, default=0.0)
    plan_length = math.hypot(*bar.chord[:2])
    if meaning == HORIZONTAL_FORCE and plan_length:
        return force * bar.length / plan_length
    if meaning != PRETENSION and force:
        raise Fault(
            line.place, "field 10 (iOPT) must be 1 for a pretension, 2 for a horizontal force or 3 for a length"
        )
    return force


def _scale_factors(blocks: Blocks, source: Source) -> dict[int, Modifiers]:
    """The factor on the weight scales the mass too."""
    scales: dict[int, Modifiers] = {}
    for line in blocks["SECT-SCALE"]:
        names = ("AREA_SF", "ASY_SF", "ASZ_SF", "IXX_SF", "IYY_SF", "IZZ_SF")
        area, _, shear, torsion, strong, weak = (line.amount(index, name) for index, name in enumerate(names, 1))
        weight = line.amount(7, "WGT_SF") if line.is_number(7) else 1.0
        modifiers = Modifiers(area, strong, weak, torsion, shear, weight, weight)
        for key in line.keys(0):
            if scales.setdefault(key, modifiers) != modifiers or line.word(10) == "YES":
                source.omissions.add("stages", line.place, "sections with more than one set of scale factors")
    return scales


def add_releases(blocks: Blocks, elements: Elements, source: Source) -> None:
    """Each has a line for either end: six flags for Fx to Mz, and how much of each stays fixed."""
    lines = blocks["FRAME-RLS"]
    if len(lines) % 2:
        raise Fault(lines[-1].place, "a release needs a second line, for its other end")
    for first, second in zip(lines[::2], lines[1::2], strict=True):
        ends = (first, 2 if first.word(1) in ("YES", "NO") else 1), (second, 0)
        start, end = (line.digits(index, "FLAG") for line, index in ends)
        fixities = [line.number(index + 1 + offset, "a fixity") for line, index in ends for offset in range(6)]
        for bar in filter(None, first.each(0, elements, "*ELEMENT")):
            if bar.kind != "beam":
                continue
            bar.release_start = start[3], start[4], start[5]
            bar.release_end = end[3], end[4], end[5]
            if any(start[:3] + end[:3]):
                source.omissions.add("releases", first.place, "releases of an axial force or a shear")
            if any(fixity and free for fixity, free in zip(fixities, start + end, strict=True)):
                source.omissions.add("releases", first.place, "partly fixed ends")


def add_groups(blocks: Blocks, elements: Elements, source: Source) -> None:
    groups: dict[str, list[Bar]] = {}
    for line in blocks["GROUP"]:
        groups.setdefault(line.text(0, "NAME"), []).extend(filter(None, map(elements.get, line.keys(2))))
    assign_groups(source, groups)
