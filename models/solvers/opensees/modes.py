"""Natural frequencies and mode shapes."""

import numpy as np

from models.arrays import Array
from models.solvers.mechanics.frequencies import rounded
from models.solvers.mechanics.modes import Vibration
from models.solvers.opensees.domain import Domain

DENSE_LIMIT = 250  # freedoms


def natural_modes(domain: Domain, count: int) -> tuple[Array, Array]:
    """Up to `count` circular frequencies, and their shapes [mode, node, 6].

    With few masses or many equal modes, OpenSees' eigensolver reports success on wrong ones. SciPy's then stands in.
    """
    vibration = Vibration(domain.mesh)
    count = min(count, vibration.size)
    found = _from_opensees(domain, count, vibration.size)
    if found and vibration.confirms(*found):
        return found[0], vibration.completed(found[1])
    return vibration.lowest(count)


def _from_opensees(domain: Domain, count: int, available: int) -> tuple[Array, Array] | None:
    ops = domain.ops
    mesh = domain.mesh
    enough_masses = 2 * count + 8 < available  # for Arnoldi's method
    if not enough_masses and np.count_nonzero(~mesh.fixed) > DENSE_LIMIT:
        return None
    domain.new_analysis("Transient", "Newmark", 0.5, 0.25)  # so that `eigen` uses the sparse system
    eigensolver = [] if enough_masses else ["-fullGenLapack"]
    try:
        eigenvalues = np.array(ops.eigen(*eigensolver, count))
    except ops.OpenSeesError:
        return None
    if eigenvalues.shape != (count,) or not (eigenvalues > 0).all():
        return None
    shapes = []
    for mode in range(count):
        shapes.append([ops.nodeEigenvector(node + 1, mode + 1) for node in range(len(mesh.positions))])
    return rounded(np.sqrt(eigenvalues)), np.array(shapes)
