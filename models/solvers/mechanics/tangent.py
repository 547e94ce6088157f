"""The tangent stiffness of a deformed mesh, from the forces and stiffnesses of its elements.

It has the geometric stiffness of the axial force, the end moments and the torque. It leaves out the turning of an
element's own stiffness by its end rotations, which stay small in a subdivided member.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from models.arrays import Array
from models.solvers.mechanics import linear
from models.solvers.mechanics.factors import Factors, freedom_order
from models.solvers.mechanics.mesh import Mesh

_UNIT = np.eye(12)
# An element's freedoms in its own axes, with translations over its length.
STRETCH, SWAY, DIP = _UNIT[6:9] - _UNIT[:3]
TURNS = (_UNIT[3:6], _UNIT[9:12])
SPIN = (TURNS[0][0] + TURNS[1][0]) / 2
DEFORMATIONS = np.array(
    [STRETCH, *(end[2] - SWAY for end in TURNS), *(end[1] + DIP for end in TURNS), TURNS[1][0] - TURNS[0][0]]
)


def _second_order_terms() -> Array:
    """The Hessian [deformation, 12, 12] of each basic deformation, for a frame that follows the chord.

    They come from expanding the rotation of each end relative to that frame to second order.
    """
    outer, bend = np.outer, TURNS[1] - TURNS[0]
    about_z = [outer(SWAY, STRETCH) - (outer(SPIN, DIP + end[1]) + outer(DIP, end[0])) / 2 for end in TURNS]
    about_y = [-outer(DIP, STRETCH) - (outer(SPIN, SWAY - end[2]) + outer(SWAY, end[0])) / 2 for end in TURNS]
    stretch, twist = (outer(SWAY, SWAY) + outer(DIP, DIP)) / 2, (outer(DIP, bend[2]) + outer(SWAY, bend[1])) / 2
    forms = np.array([stretch, *about_z, *about_y, twist])
    return forms + forms.transpose(0, 2, 1)


SECOND_ORDER = _second_order_terms()


@dataclass(frozen=True, eq=False)
class Tangent(Factors):
    """Of one state."""

    @property
    def stable(self) -> bool:
        """By Sylvester's law of inertia: the factors are made without row exchanges."""
        try:
            return bool(self.factors.U.diagonal().min() > 0)
        except RuntimeError:  # exactly singular
            return False

    def along(self, direction: Array) -> float:
        """The stiffness in one direction."""
        ordered = direction[self.order]
        return float(ordered @ (self.matrix @ ordered))


class TangentAssembler:
    """Finds the pattern and the order of elimination once, for the many tangents of one path."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._initial_y = linear.element_axes(mesh)[1][:, 1]
        self._order = freedom_order(mesh)
        size = len(self._order)
        number = np.full(mesh.fixed.size, -1)
        number[np.flatnonzero(~mesh.fixed)[self._order]] = np.arange(size)
        freedoms = number[(6 * mesh.ends[:, :, None] + np.arange(6)).reshape(-1, 12)]
        rows, columns = np.repeat(freedoms, 12, axis=1).ravel(), np.tile(freedoms, 12).ravel()
        self._kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        places, self._slots = np.unique((columns * size + rows)[self._kept], return_inverse=True)
        self._pattern = (places % size, np.searchsorted(places, size * np.arange(size + 1)))
        springs = linear.spring_stiffness(mesh)[self._order][:, self._order]
        self._springs = springs if springs.count_nonzero() else None

    def tangent(self, displacements: Array, forces: Array, stiffnesses: Array) -> Tangent:
        """From [node, 6], and each element's basic [6] and [6, 6]."""
        blocks = self._blocks(displacements, forces, stiffnesses)
        values = np.bincount(self._slots, blocks.ravel()[self._kept])
        matrix = sparse.csc_array((values, *self._pattern), shape=(len(self._order),) * 2)
        return Tangent(matrix if self._springs is None else matrix + self._springs, self._order)

    def _blocks(self, displacements: Array, forces: Array, stiffnesses: Array) -> Array:
        ends = self._mesh.ends
        points = self._mesh.positions + displacements[:, :3]
        chord = points[ends[:, 1]] - points[ends[:, 0]]
        length = np.linalg.norm(chord, axis=1)
        x = chord / length[:, None]
        z = np.cross(x, Rotation.from_rotvec(displacements[ends, 3:].mean(axis=1)).apply(self._initial_y))
        z /= np.linalg.norm(z, axis=1, keepdims=True)
        axes = np.stack([x, np.cross(z, x), z], axis=1)
        to_local = np.zeros((len(ends), 12, 12))
        for start in range(0, 12, 3):
            to_local[:, start : start + 3, start : start + 3] = axes if start % 6 else axes / length[:, None, None]
        scale = np.column_stack([length, np.ones((len(ends), 5))])  # from stretch to elongation
        material = DEFORMATIONS.T @ (stiffnesses * scale[:, :, None] * scale[:, None, :]) @ DEFORMATIONS
        return to_local.transpose(0, 2, 1) @ (material + np.tensordot(forces * scale, SECOND_ORDER, 1)) @ to_local
