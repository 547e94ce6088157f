"""Member forces and stress ratios from the forces of their elements."""

import numpy as np

from models.arrays import Array
from models.solvers.mechanics.mesh import Mesh
from models.structure import Member, Tube

MEMBER_FORCES = ("axial_min", "axial_max", "moment", "torsion", "stress_ratio")
"""Columns of `member_forces`. Tension is positive; `moment` is the largest resultant along the member."""

ROUNDING = 1e-9
"""A bar that yields with no hardening has a ratio of 1, to within this. It is put just over 1, never under or on it."""


class MemberForces:
    """The envelope of each member's forces, over its elements and over every state that is added."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._capacities = np.array([_first_yield(member) for member in mesh.structure.members])[mesh.member]
        self._largest = np.full((len(mesh.member), 5), -np.inf)

    def add(self, basic_forces: Array) -> None:
        """Take in N, Mz at both ends, My at both ends and T of each element."""
        axial = basic_forces[:, 0]
        moment = np.hypot(basic_forces[:, 1:3], basic_forces[:, 3:5]).max(axis=1)
        ratio = np.abs(axial) / self._capacities[:, 0] + moment / self._capacities[:, 1]
        ratio[np.abs(ratio - 1) < ROUNDING] = 1 + ROUNDING
        state = np.column_stack([-axial, axial, moment, np.abs(basic_forces[:, 5]), ratio])
        self._largest = np.maximum(self._largest, state)

    def envelope(self) -> Array:
        """[member, 5], with the columns of `MEMBER_FORCES`."""
        largest = np.maximum.reduceat(self._largest, self._mesh.first_elements)
        return largest * [-1, 1, 1, 1, 1]  # the least axial force was kept as the largest compression


def _first_yield(member: Member) -> tuple[float, float]:
    """The axial force and the moment that each bring the outer surface to yield; NaN where unknown."""
    section = member.section
    stress = member.material.yield_stress
    if np.isinf(stress):
        return np.nan, np.nan
    if member.kind != "beam":
        return stress * section.area, np.inf
    if not isinstance(section, Tube):
        return stress * section.area, np.nan
    section_modulus = 2 * section.inertia_y / section.diameter
    return stress * section.area, stress * section_modulus
