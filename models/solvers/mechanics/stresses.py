"""Member forces and stress ratios from the forces of their elements."""

import functools
import math

import numpy as np

from models.arrays import Array
from models.sections.section import Section
from models.solvers.mechanics.alike import for_each_make
from models.solvers.mechanics.line_loads import PLACES
from models.solvers.mechanics.mesh import Mesh

MEMBER_FORCES = ("axial_min", "axial_max", "moment", "torsion", "stress_ratio")
"""Columns of `member_forces`. Tension is positive; `moment` is the largest resultant along the member."""

ROUNDING = 1e-9
"""A bar that yields with no hardening has a ratio of 1, to within this. It is put just over 1, never under or on it."""

ENDS = np.array([0.0, 1.0])


class MemberForces:
    """The envelope of each member's forces, over its elements and over every state that is added."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._places = PLACES if mesh.element_loads else ENDS
        self._of_line_loads = self._line_load_forces()
        self._corners, self._round = _stress_factors(mesh)
        self._largest = np.full((len(mesh.member), 5), -np.inf)

    def add(self, basic_forces: Array, load_factor: float = 1.0) -> None:
        """Take in N, Mz at both ends, My at both ends and T of each element, under the loads times a factor."""
        forces = self._along(basic_forces) + load_factor * self._of_line_loads
        axial, about_y, about_z = forces.transpose(1, 0, 2)
        at_corners = np.abs(self._corners @ forces).max(axis=1)
        ratio = (at_corners + np.hypot(about_y * self._round[:, :1], about_z * self._round[:, 1:])).max(axis=1)
        ratio[np.abs(ratio - 1) < ROUNDING] = 1 + ROUNDING
        moment = np.hypot(about_y, about_z).max(axis=1)
        state = np.column_stack([-axial.min(axis=1), axial.max(axis=1), moment, np.abs(basic_forces[:, 5]), ratio])
        self._largest = np.maximum(self._largest, state)

    def envelope(self) -> Array:
        """[member, 5], with the columns of `MEMBER_FORCES`."""
        largest = np.maximum.reduceat(self._largest, self._mesh.first_elements)
        return largest * [-1, 1, 1, 1, 1]  # the least axial force was kept as the largest compression

    def _along(self, basic_forces: Array) -> Array:
        """[element, 3, place]: N, My and Mz within each element."""
        from_ends = np.array([self._places - 1, self._places])
        axial = np.outer(basic_forces[:, 0], np.ones_like(self._places))
        return np.stack([axial, basic_forces[:, 3:5] @ from_ends, basic_forces[:, 1:3] @ from_ends], axis=1)

    def _line_load_forces(self) -> Array | float:
        """What the members' own loads add to `_along`: the forces in an element whose nodes are held."""
        mesh = self._mesh
        if not mesh.element_loads:
            return 0.0
        forces = mesh.element_loads.simply_supported()
        forces[~mesh.bends, 1:] = 0.0
        return forces + self._along(np.column_stack([np.zeros(len(forces)), mesh.fixed_end_moments]))


def member_forces(mesh: Mesh, basic_forces: Array, load_factor: float) -> Array:
    """[member, 5] of a single state. See `MemberForces`."""
    forces = MemberForces(mesh)
    forces.add(basic_forces, load_factor)
    return forces.envelope()


@functools.lru_cache(maxsize=1)
def _stress_factors(mesh: Mesh) -> tuple[Array, Array]:
    """The stress ratio for a unit of N, My and Mz at each corner [element, corner, 3], and for My and Mz on a circle.

    They are NaN where the yield stress or the shape of a beam is not known.
    """
    found, indices = for_each_make(mesh.structure, lambda member: _factors(member.section, member.kind == "beam"))
    most = max(len(corners) for corners, _ in found)
    corners = np.zeros((len(found), most, 3))
    for padded, (own, _) in zip(corners, found, strict=True):
        padded[: len(own)] = own
    on_circle = np.array([on_circle for _, on_circle in found])
    stresses = np.array([member.material.yield_stress for member in mesh.structure.members], dtype=float)[mesh.member]
    stresses[np.isinf(stresses)] = np.nan
    makes = indices[mesh.member]
    return corners[makes] / stresses[:, None, None], on_circle[makes] / stresses[:, None]


@functools.lru_cache(maxsize=4096)
def _factors(section: Section, is_beam: bool) -> tuple[Array, tuple[float, float]]:
    outline = section.outline()
    if outline:
        y, z = outline.corners.T
        corners = np.column_stack([np.full(len(y), 1 / outline.area), z / outline.inertia_y, -y / outline.inertia_z])
        return corners, (outline.radius / outline.inertia_y, outline.radius / outline.inertia_z)
    axial_alone = np.array([[1 / section.area, 0.0, 0.0]])
    if is_beam:
        return axial_alone, (math.nan, math.nan)
    inertias = (section.inertia_y or section.inertia_z, section.inertia_z or section.inertia_y)
    if not any(inertias):
        return axial_alone, (0.0, 0.0)
    about_y, about_z = (math.sqrt(2 / (section.area * inertia)) for inertia in inertias)  # as for a thin ring
    return axial_alone, (about_y, about_z)
