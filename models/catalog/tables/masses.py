"""The masses that the tables give, and those of loads."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices, Mask
from models.catalog.tables import columns
from models.catalog.tables.loads import Loads
from models.catalog.tables.reading import Sheets
from models.structure import GRAVITY


@dataclass(frozen=True, eq=False)
class Masses:
    """Of the nodes and the members.

    Attributes:
        of_nodes: [node, 5]: `mass`, then the masses along x, y and z in kg, and the inertia about z in kg m2.
        by_direction: [node], whether a table gives its masses along the axes.
        of_members: [member], in kg/m.
    """

    of_nodes: Array
    by_direction: Mask
    of_members: Array

    def times(self, factor: float) -> "Masses":
        return Masses(factor * self.of_nodes, self.by_direction, factor * self.of_members)

    def plus(self, of_nodes: Array | float, of_members: Array) -> "Masses":
        """`of_nodes` is [node], in kg in every direction."""
        added = np.multiply.outer(of_nodes, [1.0, 1.0, 1.0, 1.0, 0.0])
        return Masses(self.of_nodes + added, self.by_direction, self.of_members + of_members)


def gives_masses(sheets: Sheets) -> bool:
    """A zero is a mass too."""
    return bool(sheets.loads[list(columns.MASSES)].notna().any(axis=None) or sheets.members["line_mass"].notna().any())


def masses_in(sheets: Sheets) -> Masses:
    rows = sheets.loads[sheets.loads["node"].notna()]
    nodes = rows["node"].to_numpy(int)
    mass = rows["mass"].fillna(0.0).to_numpy()
    along = rows[list(columns.MASSES_ALONG)].to_numpy()
    values = np.column_stack([mass, np.where(np.isnan(along), mass[:, None], along), rows["mass_rz"].fillna(0.0)])
    of_nodes = np.zeros((len(sheets.nodes), 5))
    np.add.at(of_nodes, nodes, values)
    by_direction = np.isin(np.arange(len(of_nodes)), nodes[~np.isnan(along).all(axis=1)])
    return Masses(of_nodes, by_direction, sheets.members["line_mass"].fillna(0.0).to_numpy())


def masses_of_loads(loads: Loads, ends: Indices, lengths: Array) -> tuple[Array, Array]:
    """The mass that weighs as much as the downward loads: [node] in kg, and [member] in kg/m.

    A point or part load is spread along its member as far as its centre of gravity allows. The rest is at the nearer
    end, so the total and that centre are kept.
    """
    on_nodes = -loads.on_nodes[:, 2]
    on_members = -loads.on_members[:, 2]
    at_ends = np.zeros(ends.shape)
    for member, at, force in loads.resultants(lengths):
        at_ends[member] -= force[2] * (1 - at), force[2] * at
    if at_ends.any():
        shared = np.maximum(at_ends.min(axis=1), 0.0)
        on_members += 2 * shared / lengths
        np.add.at(on_nodes, ends, at_ends - shared[:, None])
    return np.maximum(on_nodes, 0.0) / GRAVITY, np.maximum(on_members, 0.0) / GRAVITY
