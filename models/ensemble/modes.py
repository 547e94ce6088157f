"""Natural frequencies and mode shapes of the unloaded mesh, by SciPy."""

import functools

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, eigsh

from models.arrays import Array
from models.frame import linear
from models.frame.factors import Factors
from models.frame.frequencies import modes_available, rounded, with_two_distinct
from models.frame.mesh import Mesh


def natural_modes(mesh: Mesh, count: int) -> tuple[Array, Array]:
    """Up to `count` circular frequencies, and the joints' translations [mode, joint, 3] in each.

    Few freedoms have mass, so the problem is posed on those alone: the flexibility, scaled by the masses' roots.
    """
    masses = mesh.structure.moving_masses
    size, factors = modes_available(masses), Factors.of(mesh, linear.initial_stiffness(mesh))
    roots = np.sqrt(linear.on_free_freedoms(mesh, np.hstack([masses, 0 * masses])))
    count, heavy = min(count, size), np.flatnonzero(roots)

    def deflected(scaled: Array) -> Array:
        loads = np.zeros(len(roots))
        loads[heavy] = roots[heavy] * scaled
        return factors.solve(loads)

    def scaled_flexibility(scaled: Array) -> Array:
        return (roots * deflected(scaled))[heavy]

    if size <= 4 * count + 60:
        values, vectors = linalg.eigh(np.array([scaled_flexibility(unit) for unit in np.eye(size)]))
    else:
        operator, start = LinearOperator((size, size), scaled_flexibility), np.random.default_rng(0).normal(size=size)
        values, vectors = eigsh(operator, count, which="LA", v0=start, ncv=3 * count + 20)
    shapes = [linear.on_all_freedoms(mesh, deflected(mode))[: mesh.joints, :3] for mode in vectors.T[::-1][:count]]
    return rounded(values[::-1][:count] ** -0.5), np.array(shapes)


@functools.lru_cache(maxsize=1)
def lowest_frequencies(mesh: Mesh) -> Array:
    return with_two_distinct(lambda count: natural_modes(mesh, count)[0])
