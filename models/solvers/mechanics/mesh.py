"""A structure cut into elements."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices, Mask
from models.structure import Structure


@dataclass(frozen=True, eq=False)
class Mesh:
    """The structure's joints come first among the nodes, and each member's elements are consecutive."""

    structure: Structure
    positions: Array  # [node, 3]
    fixed: Mask  # [node, 6]
    ends: Indices  # [element, 2]
    member: Indices  # [element]
    up: Array  # [element, 3], a vector in the local x-z plane

    @property
    def joints(self) -> int:
        """How many of the nodes are the structure's own, as against those inside its members."""
        return len(self.structure.nodes)

    @property
    def prestress(self) -> Array:
        """The axial force of each element before any load."""
        return np.array([member.prestress for member in self.structure.members], dtype=float)[self.member]

    @property
    def first_elements(self) -> Indices:
        """Where each member's elements begin."""
        return np.searchsorted(self.member, np.arange(len(self.structure.members)))


def subdivide(structure: Structure, joints: Array | None = None) -> Mesh:
    """Straight members between the joints, or between these positions of them.

    A joint that no beam touches has its rotations held.
    """
    if joints is None:
        joints = structure.positions
    positions = list(joints)
    rotates = np.zeros(len(joints), dtype=bool)
    elements = []
    for index, member in enumerate(structure.members):
        chain = [member.start]
        if member.kind == "beam":
            rotates[[member.start, member.end]] = True
            chain += range(len(positions), len(positions) + structure.segments - 1)
            positions += list(np.linspace(joints[member.start], joints[member.end], structure.segments + 1)[1:-1])
        elements += [(i, j, index) for i, j in zip(chain, [*chain[1:], member.end], strict=True)]

    fixed = np.zeros((len(positions), 6), dtype=bool)
    fixed[: len(joints)] = [node.fixed for node in structure.nodes]
    fixed[np.flatnonzero(~rotates), 3:] = True
    table = np.array(elements)
    points = np.array(positions)
    up = _up_vectors(chords=points[table[:, 1]] - points[table[:, 0]])
    return Mesh(structure, points, fixed, ends=table[:, :2], member=table[:, 2], up=up)


def _up_vectors(chords: Array) -> Array:
    """Global z, or global x for a vertical element."""
    vertical = np.hypot(chords[:, 0], chords[:, 1]) < 1e-3 * np.abs(chords[:, 2])
    return np.where(vertical[:, None], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0])
