"""Loads along elements, as the loads on their nodes that displace those nodes alike.

OpenSees' corotational beams ignore loads on elements, so both solvers take them in this form. A uniform load has closed
forms. Any other is taken as forces at points.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices, Mask
from models.structure import PartLoad, Structure

PLACES = np.linspace(0, 1, 9)  # along a loaded element, at which its forces are read
GAUSS = np.array([1 - 3**-0.5, 1 + 3**-0.5]) / 2  # the two points that stand for a load between two such places


@dataclass(frozen=True, eq=False)
class ElementLoads:
    """In the elements' own axes."""

    lengths: Array  # [element]
    uniform: Array  # [element, 3], in N/m
    elements: Indices  # [point], on which each acts
    places: Array  # [point], as a share of that element's length
    forces: Array  # [point, 3], in N

    def fixed_end_moments(self, released: Mask) -> Array:
        """[element, 4]: Mz at both ends and My at both ends, while the nodes are held. See `Mesh.released`."""
        at = self.places
        clamped = (self.uniform * self.lengths[:, None] / 12)[:, :, None] * [-1.0, 1.0]
        self._add(clamped, np.column_stack([-at * (1 - at) ** 2, at**2 * (1 - at)]))
        clamped *= self.lengths[:, None, None]
        return np.hstack([_let_go(clamped[:, 1], released[:, :, 2]), _let_go(-clamped[:, 2], released[:, :, 1])])

    def on_ends(self, moments: Array) -> Array:
        """[element, end, 2, 3]: forces and couples, the reverse of what holds the nodes against these `moments`."""
        about_z = moments[:, :2]
        about_y = moments[:, 2:]
        by_lever = (self.uniform * self.lengths[:, None] / 2)[:, :, None] * [1.0, 1.0]
        self._add(by_lever, np.column_stack([1 - self.places, self.places]))
        shear = np.column_stack([0 * self.lengths, -about_z.sum(axis=1), about_y.sum(axis=1)]) / self.lengths[:, None]
        forces = (by_lever + shear[:, :, None] * [1.0, -1.0]).transpose(0, 2, 1)
        couples = -np.stack([np.zeros_like(about_y), about_y, about_z], axis=2)
        return np.stack([forces, couples], axis=2)

    def simply_supported(self) -> Array:
        """[element, 5, place]: N, My, Mz, Vy and Vz at the `PLACES`, with both ends pinned and held."""
        at = self.places[:, None]
        total = self.uniform * self.lengths[:, None]
        forces = total[:, :, None] * (0.5 - PLACES)
        self._add(forces, np.where(at > PLACES, 1 - at, -at) * ((at > 0) & (at < 1)))
        bending = total[:, :, None] * (PLACES * (1 - PLACES) / 2)
        self._add(bending, np.minimum(PLACES, at) * (1 - np.maximum(PLACES, at)))
        bending *= self.lengths[:, None, None]
        return np.stack([forces[:, 0], bending[:, 2], -bending[:, 1], forces[:, 1], forces[:, 2]], axis=1)

    def _add(self, totals: Array, of_unit_forces: Array) -> None:
        """To `totals` [element, 3, value], each point's force times its values [point, value]."""
        np.add.at(totals, self.elements, self.forces[:, :, None] * of_unit_forces[:, None, :])


def element_loads(structure: Structure, owners: Indices, stations: Array, lengths: Array, axes: Array) -> ElementLoads:
    """The members' loads on the elements of a mesh, which has these arrays."""
    on_members = np.array([member.line_load for member in structure.members], dtype=float).reshape(-1, 3)
    points: list[Array] = [np.zeros((0, 5))]  # rows of an element, a place, and a force in global axes
    for index, member in enumerate(structure.members):
        if not (member.point_loads or member.part_loads):
            continue
        own = np.flatnonzero(owners == index)
        for point in member.point_loads:
            element = own[min(int(np.searchsorted(stations[own, 1], point.at)), len(own) - 1)]
            near, far = stations[element]
            points.append(np.array([[element, (point.at - near) / (far - near), *point.force]]))
        for part in member.part_loads:
            points += [_as_points(part, element, stations[element], lengths[element]) for element in own.tolist()]
    rows = np.vstack(points)
    elements = rows[:, 0].astype(np.int64)
    uniform = np.einsum("eij,ej->ei", axes, on_members[owners])
    return ElementLoads(lengths, uniform, elements, rows[:, 1], np.einsum("pij,pj->pi", axes[elements], rows[:, 2:]))


def _as_points(part: PartLoad, element: int, stations: Array, length: float) -> Array:
    """What lies on one element. The forces at its `PLACES` come out exact."""
    near, far = stations
    edges = np.clip(PLACES, (part.start - near) / (far - near), (part.end - near) / (far - near))
    widths = np.diff(edges)
    places = (edges[:-1, None] + widths[:, None] * GAUSS)[widths > 0].ravel()
    along_part = (near + places * (far - near) - part.start) / (part.end - part.start)
    intensities = part.at_start + np.outer(along_part, np.subtract(part.at_end, part.at_start))
    forces = intensities * (np.repeat(widths[widths > 0], 2) * length / 2)[:, None]
    return np.column_stack([np.full(len(places), element), places, forces])


def _let_go(moments: Array, released: Mask) -> Array:
    """Half of a released end's moment is carried over to the other end."""
    carried = np.where(released, moments, 0.0)[:, ::-1] / 2
    return np.where(released, 0.0, moments - carried)
