"""Natural frequencies and mode shapes of the unloaded mesh, and the proof that they are its lowest.

An iterative eigensolver can report success with modes that are none, and can pass over some of many equal ones. So
no mode is used until `Vibration.confirms` has checked it against the matrices.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from models.arrays import Array, Indices
from models.solvers.mechanics import linear
from models.solvers.mechanics.factors import Factors
from models.solvers.mechanics.frequencies import modes_available, rounded, with_two_distinct
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.stepping import Stalled

ACCURACY = 1e-4  # relative, on the square of a frequency
RITZ_VECTORS = 60  # for each direction
SHIFT = (2 * math.pi * 3) ** 2  # (rad/s)2: modes are told apart best within a factor of ten of 3 Hz


class ExcitedModes(NamedTuple):
    """The modes that the ground excites along one direction. Those that lie close together may come as one."""

    omega: Array  # [mode], in rad/s
    shares: Array  # [mode], the effective masses over the mass that can move in that direction. They sum to 1.
    movements: Array  # [mode, translation that has mass], the shape times its participation factor
    nodes: Indices  # [translation that has mass]


class Vibration:
    """Few freedoms have mass, so the problem is posed on those alone.

    A *scaled* vector holds their displacements times the roots of their masses. The modes are then the orthonormal
    eigenvectors of the scaled flexibility, and its eigenvalues are one over the squares of the frequencies.
    """

    def __init__(self, mesh: Mesh) -> None:
        masses = mesh.moving_masses
        self.size = modes_available(masses)
        self._mesh = mesh
        self._stiffness = linear.initial_stiffness(mesh)
        self._masses = masses[~mesh.fixed]
        self._with_mass = np.flatnonzero(self._masses)
        self._roots = np.sqrt(self._masses[self._with_mass])

    def lowest(self, count: int) -> tuple[Array, Array]:
        """Up to `count` circular frequencies, and their shapes [mode, node, 6]."""
        count = min(count, self.size)
        if self.size <= 4 * count + 60:
            values, vectors = self._by_lapack(count)
        else:
            values, vectors = self._by_lanczos(count)
        shapes = [linear.on_all_freedoms(self._mesh, self._deflected(mode)) for mode in vectors.T]
        return rounded(values**-0.5), np.array(shapes)

    def confirms(self, omega: Array, shapes: Array) -> bool:
        """Whether these frequencies and shapes [mode, node, 6] are modes, and none below them is missing."""
        if not (np.isfinite(shapes).all() and np.isfinite(omega).all() and (omega > 1e-50).all()):
            return False
        scaled = (shapes[:, self._mesh.moving_masses > 0] * self._roots).T
        sizes = np.linalg.norm(scaled, axis=0)
        return bool(sizes.all()) and self._are_lowest(omega**-2.0, scaled / sizes)

    def completed(self, shapes: Array) -> Array:
        """The modes [mode, node, 6] that have these movements of the masses, at any scale.

        An eigensolver does not see the degrees of freedom that have no mass, and can leave any number there.
        """
        scaled = shapes[:, self._mesh.moving_masses > 0] * self._roots
        return np.array([linear.on_all_freedoms(self._mesh, self._deflected(mode)) for mode in scaled])

    def excited(self, direction: int) -> ExcitedModes:
        """By load-dependent Ritz vectors (Wilson, Yuan and Dickens), which pass over the modes that move no mass.

        They are Lanczos vectors that start from the inertia forces, so the cost does not grow with the number of modes.
        """
        nodes, freedoms = np.argwhere(self._mesh.moving_masses > 0).T
        inertia = self._roots * (freedoms == direction)
        basis = np.empty((min(self.size, RITZ_VECTORS), self.size))
        basis[0] = inertia / np.linalg.norm(inertia)
        diagonal: list[float] = []
        beside: list[float] = []
        for count in range(1, len(basis) + 1):
            image = self._roots * self._shifted.solve(self._loads(basis[count - 1]))[self._with_mass]
            diagonal.append(basis[count - 1] @ image)
            for _ in range(2):  # once leaves rounding errors that grow
                image -= (basis[:count] @ image) @ basis[:count]
            size = float(np.linalg.norm(image))
            if count == len(basis) or size < 1e-10 * max(diagonal):
                break
            beside.append(size)
            basis[count] = image / size
        values, vectors = linalg.eigh_tridiagonal(diagonal, beside)
        squares = 1 / np.maximum(values, 1e-16 * values[-1]) - SHIFT
        moves = freedoms < 3
        shapes = vectors.T @ basis[:count, moves] / self._roots[moves]
        factors = np.linalg.norm(inertia) * vectors[0]
        omega = np.sqrt(np.maximum(squares, 1e-12))
        return ExcitedModes(omega, vectors[0] ** 2, factors[:, None] * shapes, nodes[moves])

    @functools.cached_property
    def _factors(self) -> Factors:
        return Factors.of(self._mesh, self._stiffness)

    @functools.cached_property
    def _shifted(self) -> Factors:
        return Factors.of(self._mesh, self._stiffness + SHIFT * sparse.diags_array(self._masses))

    def _by_lapack(self, count: int) -> tuple[Array, Array]:
        values, vectors = linalg.eigh(np.array([self._flexibility(unit) for unit in np.eye(self.size)]))
        values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
        if not values[-1] > 0:
            raise Stalled("the highest of these modes are lost in rounding; ask for fewer")
        return values, vectors

    def _by_lanczos(self, count: int) -> tuple[Array, Array]:
        """Each round looks among the modes that the earlier rounds did not find."""
        values = np.empty(0)
        vectors = np.empty((self.size, 0))
        random = np.random.default_rng(0)
        for _ in range(count + 1):
            start = random.normal(size=self.size)
            operator = self._without(vectors)
            try:
                new_values, new_vectors = eigsh(operator, count, which="LA", v0=start, ncv=3 * count + 20)
            except ArpackError:
                continue
            values = np.r_[values, new_values]
            vectors = np.hstack([vectors, new_vectors])
            kept = np.argsort(values, kind="stable")[::-1][:count]
            values, vectors = values[kept], vectors[:, kept]
            if self._are_lowest(values, vectors):
                return values, vectors
        raise Stalled("the eigensolver did not find the lowest modes")

    def _without(self, found: Array) -> LinearOperator:
        """The scaled flexibility, with the modes that were `found` projected out."""

        def flexibility(scaled: Array) -> Array:
            moved = self._flexibility(scaled - found @ (found.T @ scaled))
            return moved - found @ (found.T @ moved)

        return LinearOperator((self.size, self.size), flexibility, dtype=float)

    def _are_lowest(self, values: Array, vectors: Array) -> bool:
        """Each is a mode, none stands twice, and a Sturm count finds no other below the last."""
        if not (values > 0).all() or (np.diff(values) > ACCURACY * values[1:]).any():
            return False
        images = np.column_stack([self._flexibility(vector) for vector in vectors.T])
        errors = np.linalg.norm(images - values * vectors, axis=0)
        if not (errors < ACCURACY * values + 1e-12 * values[0]).all():
            return False
        if linalg.svdvals(vectors)[-1] < 1e-3:  # they are not independent
            return False
        below = (1 - 10 * ACCURACY) / values[-1]
        shifted = self._stiffness - below * sparse.diags_array(self._masses)
        return Factors.of(self._mesh, shifted).negative_pivots == np.count_nonzero(values * below > 1)

    def _loads(self, scaled: Array) -> Array:
        loads = np.zeros(len(self._masses))
        loads[self._with_mass] = self._roots * scaled
        return loads

    def _deflected(self, scaled: Array) -> Array:
        return self._factors.solve(self._loads(scaled))

    def _flexibility(self, scaled: Array) -> Array:
        return self._roots * self._deflected(scaled)[self._with_mass]


def natural_modes(mesh: Mesh, count: int) -> tuple[Array, Array]:
    """The lowest modes of vibration of the unloaded mesh.

    Args:
        mesh: It needs some mass that can move.
        count: How many modes. Fewer are given if the mesh has fewer.

    Returns:
        The circular frequencies (rad/s), ascending, and their shapes [mode, node, 6].
    """
    return Vibration(mesh).lowest(count)


@functools.lru_cache(maxsize=1)
def lowest_frequencies(mesh: Mesh) -> Array:
    vibration = Vibration(mesh)
    return with_two_distinct(lambda count: vibration.lowest(count)[0])


def excited_modes(mesh: Mesh, directions: tuple[int, ...]) -> dict[int, ExcitedModes]:
    """For each direction, of which 0 is x. Some mass must be able to move along each."""
    vibration = Vibration(mesh)
    return {direction: vibration.excited(direction) for direction in directions}
