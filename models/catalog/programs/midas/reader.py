"""A MIDAS text file, read step by step."""

from models.catalog.programs.midas import elements, loads, supports
from models.catalog.programs.midas.blocks import HOW_TO_EXPORT, Blocks, Line, read_blocks
from models.catalog.programs.midas.cases import add_load_combinations
from models.catalog.programs.midas.coverage import add_unread_blocks
from models.catalog.programs.midas.floor_loads import add_floor_loads
from models.catalog.programs.midas.masses import add_masses, axes_named
from models.catalog.programs.source import Fault, Source
from models.catalog.programs.vectors import ZERO, Vector
from models.errors import InputError

GRAVITY = 9.806  # m/s2, MIDAS' default
# By the structure's type: in space, in the planes xz, yz and xy, and with no turning about z.
ACTIVE = ("111111", "101010", "011100", "110001", "111110")
MASS_AXES = ("", "XYZ", "XY", "Z")


def read_midas(source: Source) -> None:
    """Fill an empty source from its file."""
    blocks = read_blocks(source.path)
    source.program = "MIDAS"
    source.units = "; ".join(dict.fromkeys(blocks.units))
    add_unread_blocks(blocks, source.omissions)
    if not blocks["NODE"]:
        raise InputError(f"{source.path} has no *NODE. {HOW_TO_EXPORT}.")
    gravity, own_mass_along = _read_structure_type(blocks, source)

    nodes = elements.read_nodes(blocks, source)
    bars = elements.read_elements(blocks, nodes, gravity, source)
    elements.add_releases(blocks, bars, source)
    elements.add_groups(blocks, bars, source)
    supports.add_supports(blocks, nodes, source)
    supports.add_floors(blocks, nodes, source)

    loads.add_cases(blocks, source)
    loads.add_loads(blocks, nodes, bars, source)
    add_floor_loads(blocks, nodes, source)
    add_masses(blocks, nodes, own_mass_along, source)
    add_load_combinations(blocks, source)


def _read_structure_type(blocks: Blocks, source: Source) -> tuple[float, Vector]:
    """Set the active freedoms. Give gravity in m/s2, and the axes along which the members' own weight is a mass."""
    if not blocks["STRUCTYPE"]:
        return GRAVITY, ZERO
    line, *others = blocks["STRUCTYPE"]
    if others:
        raise Fault(others[0].place, "the structure's type takes one line")
    source.active = tuple(digit == "1" for digit in _chosen(line, 0, "iSTYP", ACTIVE))
    if line.word(4) in ("YES", "NO") and line.is_number(5):
        axes = _chosen(line, 2, "iSMAS", MASS_AXES) if line.flag(4, "bSELFWEIGHT") else ""
        gravity = line.number(5, "GRAV", length=1)
    else:  # as older versions have it: iSTYP, iSMAS, GRAV
        axes = _chosen(line, 1, "iSMAS", MASS_AXES)
        gravity = line.number(2, "GRAV", length=1)
    if axes and not 9 < gravity < 11:
        raise Fault(line.place, f"GRAV is {gravity:g} m/s2 in the file's units, so the masses would be wrong")
    return gravity if axes else GRAVITY, axes_named(axes)


def _chosen(line: Line, index: int, name: str, choices: tuple[str, ...]) -> str:
    if line.key(index, name) >= len(choices):
        raise Fault(line.place, f"field {index + 1} ({name}) must be from 0 to {len(choices) - 1}")
    return choices[line.key(index, name)]
