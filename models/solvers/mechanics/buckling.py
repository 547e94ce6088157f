"""Linear buckling."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from models.arrays import Array
from models.errors import AnalysisError, InputError
from models.solvers.mechanics import linear
from models.solvers.mechanics.factors import Factors
from models.solvers.mechanics.mesh import Mesh

BRACKET = 1e-3  # relative, within which a Sturm count must confirm a buckling load
REPEATS = 10  # the most that a mode may have


def lowest_buckling_mode(mesh: Mesh) -> tuple[float, Array]:
    """Linear buckling under the structure's loads.

    Args:
        mesh: Its prestress, if it has any, is part of the stiffness and is not scaled with the loads.

    Returns:
        The lowest positive load factor, and the mode's translations [node, 3] with a largest length of one.
    """
    inverse_factors, vectors = _lowest(mesh, count=REPEATS, tolerance=0.0)
    repeated = vectors[:, inverse_factors > inverse_factors[-1] * (1 - 1e-6)]
    shapes = np.stack([linear.on_all_freedoms(mesh, vector)[:, :3] for vector in repeated.T], axis=2)
    return float(1 / inverse_factors[-1]), furthest_mix(shapes)


def lowest_buckling_factor(mesh: Mesh) -> float:
    """That of `lowest_buckling_mode`, to within `BRACKET`. It is several times quicker."""
    inverse_factors, _ = _lowest(mesh, count=1, tolerance=BRACKET / 2)
    return float(1 / inverse_factors[-1])


def furthest_mix(shapes: Array) -> Array:
    """One shape [node, 3] from a mode's repeats [node, 3, repeat], with a largest length of one that points down.

    A symmetric structure has repeated modes, of which any mix is one. The mix taken is that which moves one
    node furthest, with ties going to the first node, so that every machine builds the same structure.
    """
    reach = np.linalg.norm(shapes, ord=2, axis=(1, 2))
    node = int(np.argmax(reach > reach.max() * (1 - 1e-5)))
    _, _, mixes = np.linalg.svd(shapes[node])
    shape = shapes @ mixes[0]
    shape /= np.linalg.norm(shape[node])
    downwards = next(-part for part in shape[node][::-1] if abs(part) > 1e-3)
    return shape * np.sign(downwards)


def unstable_modes(mesh: Mesh, tension: Array) -> int:
    """How many ways an elastic mesh can buckle under these axial forces."""
    tangent = linear.elastic_stiffness(mesh) + linear.geometric_stiffness(mesh, tension)
    return Factors.of(mesh, tangent).negative_pivots


def _lowest(mesh: Mesh, count: int, tolerance: float) -> tuple[Array, Array]:
    """One over the lowest load factors, ascending, and their modes. Sturm counts confirm the last."""
    stiffness = linear.initial_stiffness(mesh)
    softening = -linear.geometric_stiffness(mesh, linear.linear_tension(mesh))
    inverse_factors, vectors = _largest_eigenpairs(mesh, softening, stiffness, count, tolerance)
    if inverse_factors.max(initial=0.0) <= 1e-9:
        raise InputError("The loads buckle nothing, so there is no shape for an imperfection. Set it to 0.")
    factor = 1 / inverse_factors[-1]
    modes_below = Factors.of(mesh, stiffness - factor * (1 - BRACKET) * softening).negative_pivots
    modes_reached = Factors.of(mesh, stiffness - factor * (1 + BRACKET) * softening).negative_pivots
    if not modes_below and modes_reached:
        return inverse_factors, vectors
    if tolerance:
        return _lowest(mesh, REPEATS, tolerance=0.0)
    raise AnalysisError("The eigensolver did not find the lowest buckling mode.")


def _largest_eigenpairs(
    mesh: Mesh, matrix: sparse.csc_array, metric: sparse.csc_array, count: int, tolerance: float
) -> tuple[Array, Array]:
    size = matrix.shape[0]
    if size <= 300 or not matrix.count_nonzero():
        return linalg.eigh(matrix.toarray(), metric.toarray())
    inverse = LinearOperator(matrix.shape, matvec=Factors.of(mesh, metric).solve, dtype=float)
    start = np.random.default_rng(0).normal(size=size)
    return eigsh(matrix, k=count, M=metric, Minv=inverse, which="LA", v0=start, ncv=20 + 4 * count, tol=tolerance)
