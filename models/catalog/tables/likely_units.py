"""Loads and masses with no unit, which are so small that they are more likely in kN and t."""

import numpy as np

from models.catalog.tables import columns
from models.catalog.tables.reading import Sheets
from models.errors import warn
from models.structure import GRAVITY, Structure

STEEL = 7850.0  # kg/m3
LIGHT_LOADS = 0.5  # of the members' own weight
SLIGHT_STRAIN = 1e-5  # of a usual member under the largest load
LIGHT_MASSES = 0.1  # of the members' own mass


def warn_of_kilonewtons_and_tonnes(structure: Structure, sheets: Sheets) -> None:
    lengths = sheets.members["length"].to_numpy()
    own_mass = STEEL * float(lengths @ [member.section.area for member in structure.members])
    rigidity = np.median([member.axial_rigidity for member in structure.members])
    on_nodes = _without_unit(sheets, "nodes", columns.LOADS[:3])
    on_members = _without_unit(sheets, "members", columns.LINE_LOADS) * lengths
    for source, loads, header in (
        (sheets.node_source, on_nodes, "fz (kN)"),
        (sheets.member_source, on_members, "wz (kN/m)"),
    ):
        if 0 < loads.sum() < LIGHT_LOADS * GRAVITY * own_mass and loads.max() < SLIGHT_STRAIN * rigidity:
            warn(
                f"{source}: the loads have no unit, and add up to only {loads.sum():.4g} N, on steel that weighs "
                f"{GRAVITY * own_mass:.4g} N. If they are in kN, write headers such as {header}."
            )
    mass = _without_unit(sheets, "nodes", ("mass",)).sum()
    if 0 < mass < LIGHT_MASSES * own_mass:
        warn(
            f"{sheets.node_source}: the masses have no unit, and add up to only {mass:.4g} kg, on {own_mass:.4g} kg "
            "of steel. If they are in tonnes, write the header mass (t)."
        )


def _without_unit(sheets: Sheets, table: str, names: tuple[str, ...]) -> np.ndarray:
    """For each row, the sum of the sizes of its values in those of the columns that state no unit."""
    frame = getattr(sheets, table)
    return np.asarray(frame[[name for name in names if name in sheets.without_unit]].abs().sum(axis=1), float)
