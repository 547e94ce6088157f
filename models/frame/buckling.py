"""Linear buckling, and the imperfection that takes its shape."""

from dataclasses import replace

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from models.arrays import Array
from models.errors import InputError
from models.frame import linear
from models.frame.factors import Factors
from models.frame.mesh import Mesh, subdivide


def lowest_buckling_mode(mesh: Mesh) -> tuple[float, Array]:
    """The lowest positive load factor, and its translations [node, 3] with a largest length of one.

    A symmetric structure has repeated modes, of which any mix is one. The mix taken is that which moves one
    node furthest, with ties going to the first node, so that every machine builds the same structure.
    """
    stiffness = linear.initial_stiffness(mesh)
    softening = -linear.geometric_stiffness(mesh, linear.linear_tension(mesh))
    inverse_factors, vectors = _largest_eigenpairs(mesh, softening, stiffness)
    if inverse_factors[-1] <= 1e-9:
        raise InputError("The loads buckle nothing, so there is no shape for an imperfection. Set it to 0.")
    repeated = vectors[:, inverse_factors > inverse_factors[-1] * (1 - 1e-6)]
    shapes = np.stack([linear.on_all_freedoms(mesh, vector)[:, :3] for vector in repeated.T], axis=2)
    reach = np.linalg.norm(shapes, ord=2, axis=(1, 2))
    node = int(np.argmax(reach > reach.max() * (1 - 1e-5)))
    shape = shapes @ np.linalg.svd(shapes[node])[2][0]
    shape /= np.linalg.norm(shape[node])
    downwards = next(-part for part in shape[node][::-1] if abs(part) > 1e-3)
    return float(1 / inverse_factors[-1]), shape * np.sign(downwards)


def with_imperfection(mesh: Mesh) -> Mesh:
    """The mesh offset by the structure's imperfection. The largest offset points down."""
    structure = mesh.structure
    if not structure.imperfection:
        return mesh
    if structure.imperfection_shape == "joints":  # with one element a member, no member buckles by itself
        _, shape = lowest_buckling_mode(subdivide(replace(structure, segments=1)))
        return subdivide(structure, structure.positions + structure.imperfection * shape)
    _, shape = lowest_buckling_mode(mesh)
    return replace(mesh, positions=mesh.positions + structure.imperfection * shape)


def unstable_modes(mesh: Mesh, tension: Array) -> int:
    """How many ways an elastic mesh can buckle under these axial forces (Sylvester's law of inertia)."""
    tangent = linear.elastic_stiffness(mesh) + linear.geometric_stiffness(mesh, tension)
    return int(np.count_nonzero(Factors.of(mesh, tangent).factors.U.diagonal() < 0))


def _largest_eigenpairs(mesh: Mesh, matrix: sparse.csc_array, metric: sparse.csc_array) -> tuple[Array, Array]:
    size = matrix.shape[0]
    if size <= 300 or not matrix.count_nonzero():
        return linalg.eigh(matrix.toarray(), metric.toarray())
    inverse = LinearOperator(matrix.shape, matvec=Factors.of(mesh, metric).solve, dtype=float)
    start = np.random.default_rng(0).normal(size=size)
    return eigsh(matrix, k=10, M=metric, Minv=inverse, which="LA", v0=start, ncv=60)
