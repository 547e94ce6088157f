"""Natural frequencies and mode shapes."""

import numpy as np

from models.arrays import Array
from models.frame.frequencies import modes_available, rounded, with_two_distinct
from models.opensees.domain import Domain

DENSE_LIMIT = 600  # freedoms


def natural_modes(domain: Domain, count: int) -> tuple[Array, Array]:
    """Up to `count` circular frequencies, and the joints' translations [mode, joint, 3] in each."""
    ops, mesh = domain.ops, domain.mesh
    available = modes_available(mesh.structure.moving_masses)
    count = min(count, available)
    domain.new_analysis("Transient", "Newmark", 0.5, 0.25)  # so that `eigen` uses the sparse system
    if 2 * count + 8 < available:
        eigenvalues = ops.eigen(count)
    elif np.count_nonzero(~mesh.fixed) <= DENSE_LIMIT:  # too few masses for Arnoldi's method
        eigenvalues = ops.eigen("-fullGenLapack", count)
    else:
        count = max(1, (available - 9) // 2)
        eigenvalues = ops.eigen(count)
    shapes = [[ops.nodeEigenvector(j + 1, mode + 1)[:3] for j in range(mesh.joints)] for mode in range(count)]
    return rounded(np.sqrt(eigenvalues)), np.array(shapes)


def lowest_frequencies(domain: Domain) -> Array:
    return with_two_distinct(lambda count: natural_modes(domain, count)[0])
