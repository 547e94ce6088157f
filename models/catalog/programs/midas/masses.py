"""MIDAS' masses: of the members, at nodes, and from loads."""

from models.catalog.programs.member_loads import lump_mass
from models.catalog.programs.midas.blocks import Blocks
from models.catalog.programs.midas.elements import Nodes
from models.catalog.programs.midas.loads import case_named
from models.catalog.programs.source import Fault, LoadMass, Source
from models.catalog.programs.vectors import Vector, plus

LOAD_BLOCKS = ("block *CONLOAD", "block *BEAMLOAD", "block *FLOORLOAD")


def axes_named(letters: str) -> Vector:
    """1 for each axis among the letters."""
    x, y, z = (float(axis in letters) for axis in "XYZ")
    return x, y, z


def add_masses(blocks: Blocks, nodes: Nodes, own_along: Vector, source: Source) -> None:
    """`own_along` has 1 for each axis along which the members' own weight is a mass."""
    for bar in source.bars:
        mass = bar.substance.density * bar.profile.area * bar.modifiers.mass
        if all(own_along):
            bar.line_mass = mass
        else:
            lump_mass(bar, mass, own_along)
    for line in blocks["NODALMASS"]:
        x, y, z = (line.amount(index, "a mass", force=1, length=-1) for index in (1, 2, 3))
        about = [line.amount(index, "a rotary mass", force=1, length=1, default=0.0) for index in (4, 5, 6)]
        for joint in line.each(0, nodes, "*NODE"):
            joint.mass = plus(joint.mass, (x, y, z))
            joint.mass_rz += about[2]
            if any(value and source.active[axis] and not joint.fixed[axis] for axis, value in enumerate(about[:2], 3)):
                source.omissions.add("masses", line.place, "masses that turn about x or y")
    _add_load_masses(blocks, source)


def _add_load_masses(blocks: Blocks, source: Source) -> None:
    if not blocks["LOADTOMASS"]:
        return
    head, *lines = blocks["LOADTOMASS"]
    if not head.word(0) or set(head.word(0)) - set("XYZ"):
        raise Fault(head.place, "field 1 (DIR) must name axes, such as XY")
    tables = frozenset(table for index, table in enumerate(LOAD_BLOCKS, 1) if head.flag(index, "a kind of load"))
    gravity = head.amount(5, "GRAV", length=1)
    if not gravity:
        raise Fault(head.place, "field 6 (GRAV) is zero")
    for line in lines:
        for index in filter(line.word, range(0, len(line.fields), 2)):
            case = case_named(line.fields[index], line, source)
            factor = line.number(index + 1, "FACTOR")
            source.load_masses.append(LoadMass(case, factor, axes_named(head.word(0)), tables, gravity))
