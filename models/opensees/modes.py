"""Natural frequencies and mode shapes."""

import numpy as np

from models.arrays import Array
from models.errors import InputError
from models.frame.frequencies import distinct
from models.opensees.domain import Domain

DENSE_LIMIT = 600  # freedoms


def natural_modes(domain: Domain, count: int) -> tuple[Array, Array]:
    """Up to `count` circular frequencies, and the joints' translations [mode, joint, 3] in each."""
    ops, mesh = domain.ops, domain.mesh
    available = int(np.count_nonzero(mesh.structure.moving_masses))
    if not available:
        raise InputError("The structure has no mass that can move, so it has no modes.")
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
    # ARPACK's start vector depends on the process's earlier calls. Rounding keeps that out of the results.
    return np.array([float(f"{omega:.8g}") for omega in np.sqrt(eigenvalues)]), np.array(shapes)


def lowest_frequencies(domain: Domain) -> Array:
    """Enough frequencies to hold two distinct ones, where the structure has two."""
    for count in (6, 40):
        omega, _ = natural_modes(domain, count)
        if len(distinct(omega)) > 1:
            break
    return omega
