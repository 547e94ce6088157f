"""The loads of a case or of a combination, which can be scaled and added."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import Array
from models.catalog.tables import columns
from models.catalog.tables.load_rows import ALONG, FORCES, has_any
from models.structure import GRAVITY, PartLoad, PointLoad, Structure

Vector = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Loads:
    """In global axes.

    Attributes:
        on_nodes: [node, 6], in N and N m.
        on_members: [member, 3], uniform and in N/m.
        points: Each force along a member, after that member's index.
        parts: Each other line load, after its member's index.
    """

    on_nodes: Array
    on_members: Array
    points: tuple[tuple[int, PointLoad], ...] = ()
    parts: tuple[tuple[int, PartLoad], ...] = ()

    @classmethod
    def none(cls, nodes: int, members: int) -> "Loads":
        return cls(np.zeros((nodes, 6)), np.zeros((members, 3)))

    @classmethod
    def on(cls, structure: Structure) -> "Loads":
        members = structure.members
        points = tuple((index, load) for index, member in enumerate(members) for load in member.point_loads)
        parts = tuple((index, load) for index, member in enumerate(members) for load in member.part_loads)
        return cls(structure.loads, np.array([member.line_load for member in members], dtype=float), points, parts)

    def times(self, factor: float) -> "Loads":
        if factor == 1:
            return self
        if factor == 0:
            return Loads.none(len(self.on_nodes), len(self.on_members))
        points = tuple((index, PointLoad(load.at, _times(factor, load.force))) for index, load in self.points)
        parts = tuple(
            (index, PartLoad(load.start, load.end, _times(factor, load.at_start), _times(factor, load.at_end)))
            for index, load in self.parts
        )
        return Loads(factor * self.on_nodes, factor * self.on_members, points, parts)

    def __add__(self, other: "Loads") -> "Loads":
        on_nodes = self.on_nodes + other.on_nodes
        on_members = self.on_members + other.on_members
        return Loads(on_nodes, on_members, self.points + other.points, self.parts + other.parts)

    def is_same(self, other: "Loads") -> bool:
        spread = np.array_equal(self.on_nodes, other.on_nodes) and np.array_equal(self.on_members, other.on_members)
        return spread and Counter(self.points + self.parts) == Counter(other.points + other.parts)

    def with_weight_of(self, line_masses: Array) -> "Loads":
        """`line_masses` is [member], in kg/m."""
        on_members = self.on_members.copy()
        on_members[:, 2] -= GRAVITY * line_masses
        return replace(self, on_members=on_members)

    def resultants(self, lengths: Array) -> Iterator[tuple[int, float, Array]]:
        """The point and part loads as forces: the member, the share of its length, and the force in N.

        A part load is two triangles.
        """
        for index, point in self.points:
            yield index, point.at, np.array(point.force)
        for index, part in self.parts:
            reach = part.end - part.start
            yield index, part.start + reach / 3, np.multiply(part.at_start, reach * lengths[index] / 2)
            yield index, part.end - reach / 3, np.multiply(part.at_end, reach * lengths[index] / 2)

    def total(self, lengths: Array) -> Array:
        """The force along x, y and z in N, given the members' lengths in m."""
        spread = self.on_nodes[:, :3].sum(axis=0) + lengths @ self.on_members
        return np.asarray(sum((force for _, _, force in self.resultants(lengths)), spread))


def _times(factor: float, vector: Vector) -> Vector:
    x, y, z = vector
    return factor * x + 0.0, factor * y + 0.0, factor * z + 0.0  # adding zero makes 0.0 of -0.0


def loads_in(rows: pd.DataFrame, nodes: int, members: int) -> Loads:
    """The sum of these rows (see `load_rows.gathered`), on a structure of so many nodes and members."""
    loads = Loads.none(nodes, members)
    at_nodes = rows[rows["node"].notna()]
    np.add.at(loads.on_nodes, at_nodes["node"].to_numpy(int), at_nodes[list(columns.LOADS)].fillna(0.0).to_numpy())
    along = rows[rows["member"].notna()]
    lines = along[has_any(along, ALONG)]
    owners = lines["member"].to_numpy(int)
    reach = lines[["from", "to"]].fillna({"from": 0.0, "to": 1.0}).to_numpy()
    at_start = lines[list(columns.LINE_LOADS)].fillna(0.0).to_numpy()
    at_end = lines[list(columns.END_LOADS)].to_numpy()
    at_end = np.where(np.isnan(at_end), at_start, at_end)
    uniform = (reach == [0, 1]).all(axis=1) & (at_start == at_end).all(axis=1)
    np.add.at(loads.on_members, owners[uniform], at_start[uniform])
    others = zip(*(cells[~uniform].tolist() for cells in (owners, reach, at_start, at_end)), strict=True)
    parts = tuple(
        (index, PartLoad(start, end, tuple(first), tuple(last))) for index, (start, end), first, last in others
    )
    forces = along.loc[has_any(along, FORCES), ["member", "at", *FORCES]].fillna(0.0).to_numpy().tolist()
    points = tuple((int(index), PointLoad(at, (x, y, z))) for index, at, x, y, z in forces)
    return replace(loads, points=points, parts=parts)
