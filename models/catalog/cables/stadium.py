"""A saddle-shaped wheel roof with the main dimensions of Guo et al.'s stadium. All else is assumed."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from models.arrays import Array
from models.catalog.cables.parts import Area, Modulus, assembled, cable, square_box, strut
from models.options import NonNegative, Numeric, Positive, options
from models.structure import FREE, Geometry, Material, Member, Node, Structure
from models.uncertainty.cables.layout import CableModel


@options
class StadiumRoof(CableModel):
    """Two inner ring cables, held apart by flying struts, hang by radial cables from a compression ring.

    In plan the inner rings are parallel to the outer one, so every radial cable bisects a corner of both, and
    equal horizontal forces are in equilibrium. The inner rings' heights then follow from vertical equilibrium.

    Attributes:
        long_axis: Of the outer ring, along x, in m.
        short_axis: Of the outer ring, along y, in m.
        saddle: Height from the outer ring's lowest point to its highest, in m.
        ring_cable_length: Of each inner ring cable, in m.
        strut_height: Distance between the two ring cables, in m.
        trusses: Number of radial cable trusses, a multiple of four.
        prestress: The horizontal force in every radial cable, in N.
        radial_area: Of a radial cable, in m2.
        ring_area: Of a ring cable, in m2.
        strut_area: Of a strut, in m2.
        ring_width: Outer width of the square box ring beam, in m.
        ring_thickness: Wall thickness of the ring beam, in m.
        cable_modulus: Elastic modulus of the cables, in Pa.
        elastic_modulus: Of the struts and the ring beam, in Pa.
        geometry: `large` displacements, or `small` for a first-order analysis.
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
        shortest = _perimeter(self._inner(self._longest_reach))
        longest = _perimeter(self._inner(0.0))
        if not shortest < self.ring_cable_length < longest:
            raise ValueError(f"ring_cable_length must be from {shortest:.0f} to {longest:.0f} m inside this outer ring")

    def structure(self) -> Structure:
        """The prestressed roof. Its nodes are those of the outer ring, then the upper and the lower inner ring."""
        reach = self._reach()
        middle = self._inner(reach)
        lift = np.array([0, 0, self.strut_height / 2])
        points = np.vstack([self._outer(), middle + lift, middle - lift])
        members = self._radial_cables(points) + self._ring_cables(points) + self._struts_and_beams(points, reach)
        return assembled(self._nodes(points), members, self.long_axis, self.geometry)

    @property
    def _longest_reach(self) -> float:
        """The longest radial reach that leaves the inner ring an open oval."""
        return 0.9 * (self.long_axis + self.short_axis - 3 * abs(self.long_axis - self.short_axis)) / 4

    @property
    def _hoop_force(self) -> float:
        """The horizontal force in each ring cable, in N."""
        return self.prestress / (2 * math.sin(math.pi / self.trusses))

    def _reach(self) -> float:
        """The plan length of the radial cables (m) that gives the ring cables their length."""
        from scipy.optimize import brentq

        def excess_length(reach: float) -> float:
            return _perimeter(self._inner(reach)) - self.ring_cable_length

        return brentq(excess_length, 0.0, self._longest_reach)

    def _outer(self, reach: float = 0.0) -> Array:
        """The corners of a polygon with sides at equal steps of direction; `reach` moves them inwards."""
        angle = 2 * np.pi * np.arange(self.trusses) / self.trusses
        half_step = math.pi / self.trusses
        mean_radius = (self.long_axis + self.short_axis) / 4
        ovality = (self.long_axis - self.short_axis) / 4
        radial = mean_radius - reach + ovality * np.cos(2 * angle)
        tangential = -ovality * np.sin(2 * angle) * math.tan(2 * half_step) / math.tan(half_step)
        x = radial * np.cos(angle) - tangential * np.sin(angle)
        y = radial * np.sin(angle) + tangential * np.cos(angle)
        z = self.saddle / 2 * np.cos(2 * angle)
        return np.column_stack([x, y, z])

    def _inner(self, reach: float) -> Array:
        """The line midway between the two ring cables, by the force density method."""
        points = self._outer(reach)
        identity = np.eye(self.trusses)
        incidence = np.roll(identity, 1, axis=1) - identity
        plan_lengths = np.linalg.norm(incidence @ points[:, :2], axis=1)
        densities = reach / (2 * math.sin(math.pi / self.trusses)) / plan_lengths  # over that of a radial cable
        points[:, 2] = np.linalg.solve(identity + incidence.T * densities @ incidence, points[:, 2])
        return points

    def _radial_cables(self, points: Array) -> list[Member]:
        cables = []
        for level, first in (("upper", self.trusses), ("lower", 2 * self.trusses)):
            for i in range(self.trusses):
                ends = (i, first + i)
                force = _axial_force(points, ends, self.prestress)
                cables.append(cable(f"{level}_{i + 1}", ends, self.radial_area, self.cable_modulus, force, "radial"))
        return cables

    def _ring_cables(self, points: Array) -> list[Member]:
        cables = []
        for ring, first in (("upper_ring", self.trusses), ("lower_ring", 2 * self.trusses)):
            for i in range(self.trusses):
                ends = (first + i, first + (i + 1) % self.trusses)
                force = _axial_force(points, ends, self._hoop_force)
                cables.append(cable(f"{ring}_{i + 1}", ends, self.ring_area, self.cable_modulus, force, "ring", ring))
        return cables

    def _struts_and_beams(self, points: Array, reach: float) -> list[Member]:
        """For each truss its flying strut, then the part of the compression ring that leads to the next truss."""
        box = square_box(self.ring_width, self.ring_thickness)
        steel = Material(self.elastic_modulus)
        strut_force = -self.prestress * self.strut_height / 2 / reach
        members = []
        for i in range(self.trusses):
            strut_ends = (2 * self.trusses + i, self.trusses + i)
            members.append(strut(f"strut_{i + 1}", strut_ends, self.strut_area, self.elastic_modulus, strut_force))
            beam_ends = (i, (i + 1) % self.trusses)
            beam_force = _axial_force(points, beam_ends, -2 * self._hoop_force)
            members.append(Member(f"beam_{i + 1}", *beam_ends, box, steel, "beam", "ring beam", beam_force))
        return members

    def _nodes(self, points: Array) -> list[Node]:
        nodes = []
        for level, ring in zip(("outer", "top", "bottom"), np.split(points, 3), strict=True):
            for i, point in enumerate(ring.tolist()):
                fixed = self._outer_support(i) if level == "outer" else FREE
                nodes.append(Node(f"{level}_{i + 1}", tuple(point), fixed))
        return nodes

    def _outer_support(self, i: int) -> tuple[bool, ...]:
        """Columns hold the outer ring vertically, and braces on the two axes hold it tangentially."""
        steps_from_x_axis = i % (self.trusses // 2)
        on_x_axis = steps_from_x_axis == 0
        on_y_axis = steps_from_x_axis == self.trusses // 4
        return (on_y_axis, on_x_axis, True, False, False, False)


def _axial_force(points: Array, ends: tuple[int, int], horizontal: float) -> float:
    """The force in the member between two of the points, from its horizontal component."""
    chord = points[ends[1]] - points[ends[0]]
    return float(horizontal * np.linalg.norm(chord) / np.linalg.norm(chord[:2]))


def _perimeter(ring: Array) -> float:
    return float(np.linalg.norm(ring - np.roll(ring, 1, axis=0), axis=1).sum())
