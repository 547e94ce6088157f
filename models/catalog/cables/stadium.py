"""A saddle-shaped wheel roof with the main dimensions of Guo et al.'s stadium. All else is assumed."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from models.arrays import Array
from models.catalog.cables.parts import Area, Modulus, assembled, cable, square_box, strut
from models.options import NonNegative, Numeric, Positive, options
from models.structure import Geometry, Material, Member, Node, Structure
from models.uncertainty.cables.layout import CableModel


@options
class StadiumRoof(CableModel):
    """Two inner ring cables, held apart by flying struts, hang by radial cables from a compression ring.

    In plan the inner rings are parallel to the outer one, so every radial cable bisects a corner of both, and
    equal horizontal forces are in equilibrium. The inner rings' heights then follow from vertical equilibrium.
    """

    long_axis: Positive
    short_axis: Positive
    saddle: NonNegative
    ring_cable_length: Positive
    strut_height: Positive
    trusses: Annotated[int, Field(ge=8, le=360, multiple_of=4), Numeric]
    prestress: Positive
    radial_area: Area
    ring_area: Area
    strut_area: Area
    ring_width: Positive
    ring_thickness: Positive
    cable_modulus: Modulus
    elastic_modulus: Modulus
    geometry: Geometry = "large"

    def __post_init__(self) -> None:
        if self.ring_thickness >= self.ring_width / 2:
            raise ValueError("ring_thickness must be under half of ring_width (m)")
        if not _length(self._inner(0.0)) > self.ring_cable_length > _length(self._inner(self._deepest)):
            low, high = _length(self._inner(self._deepest)), _length(self._inner(0.0))
            raise ValueError(f"ring_cable_length must be from {low:.0f} to {high:.0f} m inside this outer ring")

    @property
    def _angles(self) -> Array:
        return 2 * np.pi * np.arange(self.trusses) / self.trusses

    @property
    def _deepest(self) -> float:
        """The longest radial reach that leaves the inner ring an open oval."""
        return 0.9 * (self.long_axis + self.short_axis - 3 * abs(self.long_axis - self.short_axis)) / 4

    def _outer(self, reach: float = 0.0) -> Array:
        """The corners of a polygon with sides at equal steps of direction; `reach` moves them inwards."""
        angle, half = self._angles, math.pi / self.trusses
        mean, oval = (self.long_axis + self.short_axis) / 4, (self.long_axis - self.short_axis) / 4
        radial = mean - reach + oval * np.cos(2 * angle)
        tangential = -oval * np.sin(2 * angle) * math.tan(2 * half) / math.tan(half)
        x, y = radial * np.cos(angle) - tangential * np.sin(angle), radial * np.sin(angle) + tangential * np.cos(angle)
        return np.column_stack([x, y, self.saddle / 2 * np.cos(2 * angle)])

    def _inner(self, reach: float) -> Array:
        """The line midway between the two ring cables, by the force density method."""
        points = self._outer(reach)
        step = np.roll(np.eye(self.trusses), 1, axis=1) - np.eye(self.trusses)
        densities = reach / (2 * math.sin(math.pi / self.trusses)) / np.linalg.norm(step @ points[:, :2], axis=1)
        points[:, 2] = np.linalg.solve(np.eye(self.trusses) + step.T * densities @ step, points[:, 2])
        return points

    def structure(self) -> Structure:
        from scipy.optimize import brentq

        count = self.trusses
        reach = brentq(lambda reach: _length(self._inner(reach)) - self.ring_cable_length, 0.0, self._deepest)
        lift = np.array([0, 0, self.strut_height / 2])
        points = np.vstack([self._outer(), self._inner(reach) + lift, self._inner(reach) - lift])
        hoop = self.prestress / (2 * math.sin(math.pi / count))

        def force(ends: tuple[int, int], horizontal: float) -> float:
            chord = points[ends[1]] - points[ends[0]]
            return float(horizontal * np.linalg.norm(chord) / np.linalg.norm(chord[:2]))

        members = []
        for level, first in (("upper", count), ("lower", 2 * count)):
            for i in range(count):
                ends = (i, first + i)
                members.append(
                    cable(
                        f"{level}_{i + 1}",
                        ends,
                        self.radial_area,
                        self.cable_modulus,
                        force(ends, self.prestress),
                        "radial",
                    )
                )
        for ring, first in (("upper_ring", count), ("lower_ring", 2 * count)):
            for i in range(count):
                ends = (first + i, first + (i + 1) % count)
                members.append(
                    cable(f"{ring}_{i + 1}", ends, self.ring_area, self.cable_modulus, force(ends, hoop), "ring", ring)
                )
        box, steel = square_box(self.ring_width, self.ring_thickness), Material(self.elastic_modulus)
        squeeze = -self.prestress * self.strut_height / 2 / reach
        for i in range(count):
            ends = (i, (i + 1) % count)
            members.append(
                strut(f"strut_{i + 1}", (2 * count + i, count + i), self.strut_area, self.elastic_modulus, squeeze)
            )
            members.append(Member(f"beam_{i + 1}", *ends, box, steel, "beam", "ring beam", force(ends, -2 * hoop)))
        return assembled(self._nodes(points), members, self.long_axis, self.geometry)

    def _nodes(self, points: Array) -> list[Node]:
        """Columns hold the outer ring vertically, and braces on the two axes hold it tangentially."""
        nodes = []
        for index, point in enumerate(points.tolist()):
            level, i = divmod(index, self.trusses)
            on_y, on_x = (i % (self.trusses // 2) == place for place in (self.trusses // 4, 0))
            fixed = (on_y, on_x, True, False, False, False) if level == 0 else (False,) * 6
            nodes.append(Node(f"{('outer', 'top', 'bottom')[level]}_{i + 1}", tuple(point), fixed))
        return nodes


def _length(ring: Array) -> float:
    return float(np.linalg.norm(ring - np.roll(ring, 1, axis=0), axis=1).sum())
