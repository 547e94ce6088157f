"""A textbook second-order program for space frames, which shares no code with our solvers and so can check them.

Members are cut into cubic elements, with the consistent geometric stiffness of their axial force (McGuire, Gallagher
and Ziemian, Matrix Structural Analysis). To second order the axial strain has von Karman's term, half the slope
squared. Everything stays elastic, a truss bar with nothing along it stays straight, and there are no bows. Moments do
not enter the geometric stiffness, so beams do not buckle sideways.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh, spsolve

FAINT = 1e-9  # of a real stiffness: it holds slack ties, and rotations that no member is attached to
ACROSS = (([1, 5, 7, 11], np.array([1, 1, 1, 1])), ([2, 4, 8, 10], np.array([1, -1, 1, -1])))  # along y, and along z
BENDING = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
GEOMETRIC = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / 30
STRING = np.array([[1, 0, -1, 0], [0, 0, 0, 0], [-1, 0, 1, 0], [0, 0, 0, 0]])
ON_A_BEAM = np.array([[21, 9], [3, 2], [9, 21], [-2, -3]]) / 60  # the nodal loads of a load that varies linearly
ON_A_STRING = np.array([[2, 1], [0, 0], [1, 2], [0, 0]]) / 6
STRETCH = np.eye(12)[6] - np.eye(12)[0]


@dataclass(frozen=True)
class Solution:
    displacements: np.ndarray  # [node, 6]
    reactions: np.ndarray  # [node, 6]
    members: np.ndarray  # [station], the member that each lies on. Both ends of every element are stations.
    places: np.ndarray  # [station], as shares of that member's length
    forces: np.ndarray  # [station, 6]: N, Vy, Vz, T, My, Mz, on the face that looks towards the member's end
    translations: np.ndarray  # [station, 3]

    def largest(self, at_stations):
        """[member], of values [station]."""
        return np.maximum.reduceat(at_stations, np.flatnonzero(np.diff(self.members, prepend=-1)))

    @property
    def end_forces(self):
        """[member, end, 6]"""
        return np.stack([self.forces[self.places == end] for end in (0, 1)], axis=1)


@dataclass(frozen=True)
class Element:
    member: int
    places: tuple
    nodes: tuple
    axes: np.ndarray  # [axis, 3]
    axial: float  # E A / L
    hinges: list  # the local degrees of freedom that do not follow their nodes
    elastic: np.ndarray  # [12, 12], in bending and torsion, in local axes
    geometric: np.ndarray  # the same, for a unit tension
    length: float


class Frame:
    """The unknowns are six displacements of each node, and then the rotation of each hinged end."""

    def __init__(self, structure, pieces=16):
        self.structure = structure
        drawn = structure.positions
        positions = drawn + np.outer(drawn[:, 2] - drawn[:, 2].min(), [structure.lean_x, structure.lean_y, 0])
        self.fixed = [np.array(node.fixed) | self._out_of_plane for node in structure.nodes]
        self.elements = []
        for index, member in enumerate(structure.members):
            up = _local_z(member, drawn[member.end] - drawn[member.start])
            self._add(index, positions[member.end] - positions[member.start], up, pieces)
        self.axial, self.elastic, self.geometric = (
            np.array([getattr(one, name) for one in self.elements]) for name in ("axial", "elastic", "geometric")
        )
        self.loads, self.held = self.loading(structure)
        owners = [structure.members[one.member] for one in self.elements]
        self.is_tie = np.array([member.is_tension_only for member in owners])
        self.prestress = np.array([member.prestress for member in owners])
        self.to_local = self._to_local()
        self.from_free = self._from_free(drawn)
        self.springs = self._springs()

    @property
    def _out_of_plane(self):
        normal = np.array([axis not in (self.structure.plane or "xyz") for axis in "xyz"])
        return np.r_[normal, ~normal & normal.any()]

    def _add(self, index, chord, up, pieces):
        member = self.structure.members[index]
        length = np.linalg.norm(chord)
        across = np.cross(up, chord) / np.linalg.norm(np.cross(up, chord))
        axes = np.array([chord / length, across, np.cross(chord / length, across)])
        is_beam = member.kind == "beam"
        bends = is_beam or (member.kind == "truss" and member.is_loaded and member.section.inertia_y > 0)
        places = _cuts(member, pieces) if bends else [0.0, 1.0]
        nodes = [member.start, *range(len(self.fixed), len(self.fixed) + len(places) - 2), member.end]
        self.fixed += [self._out_of_plane & is_beam for _ in nodes[1:-1]]
        at_start, at_end = (member.release_start, member.release_end) if is_beam else ((0, 1, 1), (1, 1, 1))
        for (near, far), ends in zip(pairwise(places), pairwise(nodes), strict=True):
            hinges = [3 + axis for axis in range(3) if at_start[axis] and near == 0 and bends]
            hinges += [9 + axis for axis in range(3) if at_end[axis] and far == 1 and bends]
            own = (far - near) * length
            axial = member.material.elastic_modulus * member.section.area / own
            matrices = _matrices(member, own, bends)
            self.elements.append(Element(index, (near, far), ends, axes, axial, hinges, *matrices, own))

    def loading(self, loaded):
        """The loads [node, 6], and the forces on the elements' held ends [element, 12], of the same structure `loaded`.

        Its members' loads must begin and end where this frame is cut.
        """
        loads, held = np.zeros((len(self.fixed), 6)), np.zeros((len(self.elements), 12))
        loads[: len(loaded.nodes)] = loaded.loads
        for index, one in enumerate(self.elements):
            member, (near, far) = loaded.members[one.member], one.places
            for point in member.point_loads:
                if near < point.at <= far or point.at == near == 0:
                    share = (point.at - near) / (far - near)
                    loads[list(one.nodes), :3] += np.outer([1 - share, share], point.force)
            if any(member.line_load) or member.part_loads:
                held[index] = _held(one.length, one.elastic[1, 1] > 0, one.axes @ _intensities(member, near, far))
        return loads, held

    def _to_local(self):
        """[12 for each element, unknown]"""
        turns = block_diagonal(np.repeat([one.axes for one in self.elements], 4, axis=0))
        dofs = [6 * node + dof for one in self.elements for node in one.nodes for dof in range(6)]
        hinges = [12 * index + dof for index, one in enumerate(self.elements) for dof in one.hinges]
        attached = sparse.diags_array(1.0 * ~np.isin(np.arange(len(dofs)), hinges))
        of_nodes = attached @ turns @ sparse.eye_array(6 * len(self.loads), format="csr")[dofs]
        return sparse.hstack([of_nodes, sparse.eye_array(len(dofs), format="csc")[:, hinges]], format="csr")

    def _from_free(self, positions):
        """[unknown, free unknown]. Each node of a rigid floor follows the first."""
        matrix = sparse.eye_array(self.to_local.shape[1], format="lil")
        is_free = np.ones(matrix.shape[0], dtype=bool)
        is_free[: 6 * len(self.fixed)] = ~np.ravel(self.fixed)
        firsts = {}
        for index, node in enumerate(self.structure.nodes):
            if node.diaphragm and (first := firsts.setdefault(node.diaphragm, index)) != index:
                x, y, _ = positions[index] - positions[first]
                for dof, arm in ((0, -y), (1, x), (5, 1.0)):
                    is_free[6 * index + dof] = False
                    matrix[6 * index + dof, 6 * first + dof] = 1.0
                    matrix[6 * index + dof, 6 * first + 5] = arm
        return matrix.tocsc()[:, np.flatnonzero(is_free)]

    def _springs(self):
        count = self.to_local.shape[1]
        turns = (np.arange(count) % 6 > 2) | (np.arange(count) >= 6 * len(self.loads))
        softest = self.elastic[:, 3, 3][self.elastic[:, 3, 3] > 0].min(initial=1e6)
        matrix = sparse.diags_array(FAINT * softest * turns).tolil()
        for index, node in enumerate(self.structure.nodes):
            if node.springs:
                matrix[6 * index : 6 * index + 3, 6 * index : 6 * index + 3] = node.spring_stiffness
        return matrix.tocsr()

    def _assembled(self, matrices):
        return self.to_local.T @ block_diagonal(matrices) @ self.to_local

    def _reduced(self, matrix):
        return (self.from_free.T @ matrix @ self.from_free).tocsc()

    def _tangents(self, shares, tensions, gradients):
        """[element, 12, 12]. `gradients` [element, 12] are those of each element's stretch."""
        stretching = (shares * self.axial)[:, None, None] * gradients[..., None] * gradients[..., None, :]
        return self.elastic + stretching + tensions[:, None, None] * self.geometric

    def _equilibrium(self, second_order):
        """By Newton's method: the displacements, what the supports take, and the elements' forces and acting shares."""
        loads = np.zeros(self.to_local.shape[1])
        loads[: 6 * len(self.loads)] = np.ravel(self.loads)
        moved, step = np.zeros_like(loads), np.full_like(loads, np.inf)
        predicted = self.prestress
        for _ in range(60):
            local = (self.to_local @ moved).reshape(-1, 12)
            slopes = np.einsum("eij,ej->ei", self.geometric, local)
            gradients = STRETCH + second_order * slopes
            tensions = self.prestress + self.axial * ((STRETCH + gradients) / 2 * local).sum(axis=1)
            shares = np.where(self.is_tie & (tensions < 0), FAINT, 1.0)
            across = shares * (tensions if second_order else self.prestress)
            forces = np.einsum("eij,ej->ei", self.elastic, local) + self.held
            forces += np.outer(shares * tensions, STRETCH) + across[:, None] * slopes
            unbalanced = self.to_local.T @ forces.ravel() - loads
            if np.abs(step).max() <= 1e-7 * np.abs(moved).max():
                return moved, unbalanced, forces, tensions, shares
            tangent = self._assembled(self._tangents(shares, shares * predicted, gradients)) + self.springs
            residual = self.from_free.T @ (unbalanced + self.springs @ moved)
            step = -self.from_free @ spsolve(self._reduced(tangent), residual)
            moved = moved + step
            if second_order:
                predicted = tensions + self.axial * (gradients * (self.to_local @ step).reshape(-1, 12)).sum(axis=1)
        raise ArithmeticError("The iterations do not converge.")

    def solve(self):
        """To first or to second order, as the structure's `geometry` says."""
        second_order = self.structure.geometry == "large"
        moved, unbalanced, end_forces, _, _ = self._equilibrium(second_order)
        forces = (end_forces.reshape(-1, 2, 6) * [[-1], [1]]).reshape(-1, 6)
        local = (self.to_local @ moved).reshape(-1, 6)
        bends = np.repeat(self.elastic[:, 1, 1] > 0, 2)
        forces[~bends, 1:] = 0.0
        if second_order:  # into the axes of the section as it has turned
            forces[bends, :3] -= np.cross(local[bends, 3:], forces[bends, :3])
        nodes = self.structure.nodes
        is_held = np.array([np.array(node.fixed) for node in nodes])
        by_springs, unbalanced = (one[: 6 * len(nodes)].reshape(-1, 6) for one in (self.springs @ moved, unbalanced))
        moved = moved[: 6 * len(self.loads)].reshape(-1, 6)
        return Solution(
            displacements=moved[: len(nodes)],
            reactions=np.where(is_held, unbalanced, -by_springs),
            members=np.repeat([one.member for one in self.elements], 2),
            places=np.ravel([one.places for one in self.elements]),
            forces=forces,
            translations=moved[np.ravel([one.nodes for one in self.elements]), :3],
        )

    def buckling_factor(self):
        """The least factor on the first-order axial forces at which it buckles. Slack ties do not count."""
        *_, tensions, shares = self._equilibrium(second_order=False)
        at_rest = self._tangents(shares, shares * self.prestress, STRETCH)
        softening = -(shares * (tensions - self.prestress))[:, None, None] * self.geometric
        if not (softening[:, 1, 1] > 0).any():
            return np.inf
        stiffness = self._reduced(self._assembled(at_rest) + self.springs)
        start = np.random.default_rng(0).normal(size=stiffness.shape[0])
        softening = self._reduced(self._assembled(softening))
        largest = eigsh(softening, 1, stiffness, which="LA", v0=start, tol=1e-6, return_eigenvectors=False)[0]
        return 1 / largest if largest > 0 else np.inf


def block_diagonal(matrices):
    count = len(matrices)
    return sparse.bsr_array((matrices, np.arange(count), np.arange(count + 1))).tocsr()


def _local_z(member, chord):
    """Up, or along x for a column, and then rolled."""
    along = chord / np.linalg.norm(chord)
    up = np.array([1.0, 0, 0] if np.hypot(*along[:2]) <= abs(along[2]) / 20 else [0, 0, 1.0])
    z = up - (up @ along) * along
    roll = np.radians(member.angle) + member.section.principal_angle
    return np.cos(roll) * z + np.sin(roll) * np.cross(along, z)


def _cuts(member, pieces):
    loads = {point.at for point in member.point_loads} | {
        at for one in member.part_loads for at in (one.start, one.end)
    }
    even = [at for at in np.linspace(0, 1, pieces + 1) if all(abs(at - other) > 0.3 / pieces for other in loads)]
    return sorted({0.0, 1.0, *loads, *even})


def _intensities(member, near, far):
    """[3, end]: the line load at both ends of an element."""
    loads = np.outer(member.line_load, [1.0, 1.0])
    for part in member.part_loads:
        if part.start <= near and far <= part.end:
            shares = (np.array([near, far]) - part.start) / (part.end - part.start)
            loads += np.outer(part.at_start, 1 - shares) + np.outer(part.at_end, shares)
    return loads


def _matrices(member, length, bends):
    """An element's elastic and geometric stiffness."""
    section, material = member.section, member.material
    elastic, geometric = np.zeros((12, 12)), np.zeros((12, 12))
    elastic[3::6, 3::6] = bends * material.shear_modulus * section.torsion_constant / length * STRING[::2, ::2]
    for (dofs, signs), inertia in zip(ACROSS, (section.inertia_z, section.inertia_y), strict=True):
        scales = signs * [1, length, 1, length]
        both, block = np.outer(scales, scales), np.ix_(dofs, dofs)
        elastic[block] = bends * material.elastic_modulus * inertia / length**3 * BENDING * both
        geometric[block] = (GEOMETRIC if bends else STRING) / length * both
    return elastic, geometric


def _held(length, bends, loads):
    """An element's fixed-end forces under local `loads` [3, end]."""
    held = np.zeros(12)
    held[0::6] = -length * ON_A_STRING[::2] @ loads[0]
    for (dofs, signs), load in zip(ACROSS, loads[1:], strict=True):
        held[dofs] = -length * signs * [1, length, 1, length] * ((ON_A_BEAM if bends else ON_A_STRING) @ load)
    return held
