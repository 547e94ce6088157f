"""Members that have lost a share of their section."""

from dataclasses import replace

import numpy as np

from models.arrays import Array
from models.errors import InputError
from models.solvers.mechanics.linear import refuse_mechanism
from models.solvers.mechanics.mesh import Mesh


def checked_losses(mesh: Mesh, losses: Array) -> Array:
    count = len(mesh.structure.members)
    loss = np.asarray(losses, dtype=float)
    if loss.shape != (count,) or not ((loss >= 0) & (loss <= 1)).all():
        raise InputError(f"Losses must be {count} numbers from 0 to 1, one for each member.")
    return loss


def damaged(mesh: Mesh, losses: Array | None) -> Mesh:
    """The same geometry, imperfection included, with thinner walls. A loss of one removes the member."""
    if losses is None:
        return mesh
    loss = checked_losses(mesh, losses)
    members = []
    for member, share in zip(mesh.structure.members, loss.tolist(), strict=True):
        if share < 1:
            members.append(replace(member, section=member.section.thinned(share)))
    kept = loss[mesh.member] < 1  # [element]
    new_indices = np.cumsum(loss < 1) - 1
    owners = new_indices[mesh.member[kept]]
    ends = mesh.ends[kept]

    # Hold the inner nodes of removed members, and the rotations of joints that have lost their last beam.
    beams = np.array([members[index].kind == "beam" for index in owners], dtype=bool)
    fixed = mesh.fixed.copy()
    fixed[np.setdiff1d(np.arange(mesh.joints, len(fixed)), ends)] = True
    fixed[np.setdiff1d(np.arange(mesh.joints), ends[beams]), 3:] = True
    structure = replace(mesh.structure, members=tuple(members))
    return Mesh(structure, mesh.positions, fixed, ends, owners, mesh.up[kept])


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
