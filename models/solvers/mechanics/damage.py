"""Members that have lost a share of their section."""

from dataclasses import replace

import numpy as np

from models.arrays import Array
from models.errors import InputError
from models.solvers.mechanics.linear import refuse_mechanism
from models.solvers.mechanics.mesh import Mesh


def checked_losses(mesh: Mesh, losses: Array) -> Array:
    count, loss = len(mesh.structure.members), np.asarray(losses, dtype=float)
    if loss.shape != (count,) or not ((loss >= 0) & (loss <= 1)).all():
        raise InputError(f"Losses must be {count} numbers from 0 to 1, one for each member.")
    return loss


def damaged(mesh: Mesh, losses: Array | None) -> Mesh:
    """The same geometry, imperfection included, with thinner walls. A loss of one removes the member."""
    if losses is None:
        return mesh
    members, loss = mesh.structure.members, checked_losses(mesh, losses)
    left = [replace(m, section=m.section.thinned(x)) for m, x in zip(members, loss.tolist(), strict=True) if x < 1]
    kept = loss[mesh.member] < 1
    member = (np.cumsum(loss < 1) - 1)[mesh.member[kept]]
    beams = np.array([left[index].kind == "beam" for index in member], dtype=bool)
    fixed = mesh.fixed.copy()
    fixed[np.setdiff1d(np.arange(mesh.joints, len(fixed)), mesh.ends[kept])] = True
    fixed[np.setdiff1d(np.arange(mesh.joints), mesh.ends[kept][beams]), 3:] = True
    return Mesh(
        replace(mesh.structure, members=tuple(left)), mesh.positions, fixed, mesh.ends[kept], member, mesh.up[kept]
    )


def leaves_mechanism(mesh: Mesh, losses: Array | None) -> bool:
    """Whether a mesh that `damaged` made with these losses is one. Only a removal can make it so."""
    if losses is None or np.max(losses) < 1:
        return False
    if not len(mesh.member):
        return True
    try:
        refuse_mechanism(mesh)
    except InputError:
        return True
    return False
