"""The axes that the tables are typed in, and their turn into the structure's, whose z is up."""

import re
from dataclasses import dataclass

import pandas as pd

from models.catalog.tables import columns
from models.catalog.tables.checks import support_of
from models.errors import InputError
from models.files.cells import as_text
from models.files.header import find_header
from models.files.sheet import Sheet
from models.structure import FREE, Plane

VECTORS = ("{}", "f{}", "m{}", "w{}", "w{}_end", *(f"spring{number}_{{}}" for number in columns.SPRINGS))
SIZES = ("k{}", "mass_{}", "mass_r{}")  # which have an axis, but no sign
PLANES: dict[str, Plane] = {"x": "yz", "y": "xz", "z": "xy"}  # by the axis that is not in them
LIKE_A_COORDINATE = r"(?i)elev|height|level|altitude|coord|^\W*[xyz](?![a-z])|标高|高程|高度|坐标"
TURNED = "z is up: it is your y, so your uy is uz and your fy is fz. y is your -z, so a moment mz is -my"


@dataclass(frozen=True)
class Axes:
    """Of the tables.

    Attributes:
        up: `y` or `z`.
        absent: The coordinate that a plane model leaves out. Empty if the nodes have all three.
    """

    up: str = "z"
    absent: str = ""

    def turned(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A table of nodes or of loads, with z up. A quarter turn about x takes y to z, and z to -y."""
        turned = {}
        if "support" in frame:
            held = {text: self._held(text) for text in frame["support"].dropna().unique()}
            turned["support"] = pd.Series([held.get(text, FREE) for text in frame["support"]], frame.index)
        for pattern in (*VECTORS, *SIZES):
            y, z = pattern.format("y"), pattern.format("z")
            if self.up == "y" and y in frame:
                turned[z] = frame[y]
                turned[y] = frame[z] if pattern in SIZES else 0.0 - frame[z]
        return frame.assign(**turned)

    def _held(self, support: str) -> tuple[bool, ...]:
        held = support_of(support) or FREE
        if self.up == "z":
            return held
        return tuple(held[index] for index in (0, 2, 1, 3, 5, 4))

    def as_typed(self, name: str) -> str:
        """The tables' own name for a column, an axis or a plane of the structure. It also turns a name back."""
        if self.up == "z":
            return name
        swapped = name.translate(str.maketrans("yz", "zy"))
        return "yz" if swapped == "zy" else swapped

    def plane(self, stated: Plane | None) -> Plane | None:
        """The structure's plane, from the one that the user states in the tables' axes."""
        drawn = PLANES.get(self.absent)
        if drawn and stated and stated != drawn:
            raise InputError(f"model.plane is {stated}, but the nodes have only the coordinates {' and '.join(drawn)}.")
        typed = drawn or stated
        if typed is None:
            return None
        return next(plane for plane in PLANES.values() if self.as_typed(plane) == typed)


def axes_of(nodes: Sheet, up: str | None) -> Axes:
    """With two coordinates the second is up, unless `up` says otherwise."""
    index, found = find_header(nodes, columns.NODES)
    absent = [axis for axis in "xyz" if axis not in {placed.column.name for placed in found}]
    if not absent or not found:
        return Axes(up or "z")
    number, cells = nodes.rows[index]
    taken = {placed.position for placed in found}
    others = [as_text(cell) for position, cell in enumerate(cells) if position not in taken]
    suspects = [header for header in others if re.search(LIKE_A_COORDINATE, header)]
    if len(absent) > 1 or suspects:
        faults = [f"the column {axis} is missing" for axis in absent]
        faults += [f"if {header!r} is a coordinate, rename it, and if not, delete it" for header in suspects[:1]]
        raise InputError(f"{nodes.name}, row {number}: {'; '.join(faults)}.")
    return Axes(up or PLANES[absent[0]][1], absent[0])
