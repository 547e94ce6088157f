"""Loads and masses with no unit, which are so small that they are more likely in kN and t."""

import numpy as np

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
    rows = sheets.loads
    on_members = rows["bare_line_loads"] * rows["member"].map(dict(enumerate(lengths))).fillna(0.0)
    for loads, header in ((rows["bare_forces"], "fz (kN)"), (on_members, "wz (kN/m)")):
        if 0 < loads.sum() < LIGHT_LOADS * GRAVITY * own_mass and loads.max() < SLIGHT_STRAIN * rigidity:
            warn(
                f"{rows['source'][loads.idxmax()]}: the loads have no unit, and add up to only {loads.sum():.4g} N, on "
                f"steel that weighs {GRAVITY * own_mass:.4g} N. If they are in kN, write headers such as "
                f"{sheets.axes.as_typed(header)}."
            )
    masses = rows["bare_mass"]
    if 0 < masses.sum() < LIGHT_MASSES * own_mass:
        warn(
            f"{rows['source'][masses.idxmax()]}: the masses have no unit, and add up to only {masses.sum():.4g} kg, on "
            f"{own_mass:.4g} kg of steel. If they are in tonnes, write the header mass (t)."
        )
