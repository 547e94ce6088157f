"""Members that have lost a share of their section."""

from dataclasses import replace

import numpy as np

from models.arrays import Array, Mask
from models.errors import InputError
from models.solvers.mechanics.linear import refuse_mechanism
from models.solvers.mechanics.mesh import Mesh, skeleton, subdivide
from models.structure import Structure


def checked_losses(mesh: Mesh, losses: Array) -> Array:
    count = len(mesh.structure.members)
    loss = np.asarray(losses, dtype=float)
    if loss.shape != (count,) or not ((loss >= 0) & (loss <= 1)).all():
        raise InputError(f"Losses must be {count} numbers from 0 to 1, one for each member.")
    return loss


def damaged(mesh: Mesh, losses: Array | None) -> Mesh | None:
    """The same geometry, imperfection included, with thinner walls. A loss of one removes the member.

    Returns:
        None if the removals leave a mechanism.
    """
    if losses is None:
        return mesh
    loss = checked_losses(mesh, losses)
    kept = loss < 1
    if not kept.all():
        structure = _without(mesh.structure, ~kept)
        if _is_mechanism(structure):
            return None
        nodes = np.r_[np.ones(mesh.joints, dtype=bool), kept[mesh.member[mesh.inner_elements]]]
        mesh = replace(subdivide(structure, bars=mesh.bars), positions=mesh.positions[nodes])
    pairs = zip(mesh.structure.members, loss[kept].tolist(), strict=True)
    members = tuple(replace(member, section=member.section.thinned(share)) for member, share in pairs)
    return replace(mesh, structure=replace(mesh.structure, members=members))


def _without(structure: Structure, removed: Mask) -> Structure:
    """The load on a removed member stays on the structure, half at each of its joints."""
    loads = structure.loads
    members = []
    for member, is_removed in zip(structure.members, removed, strict=True):
        if is_removed:
            loads[[member.start, member.end], :3] += member.total_load(structure.length(member)) / 2
        else:
            members.append(member)
    nodes = [replace(node, load=tuple(load)) for node, load in zip(structure.nodes, loads.tolist(), strict=True)]
    return replace(structure, nodes=tuple(nodes), members=tuple(members))


def _is_mechanism(structure: Structure) -> bool:
    if not structure.members:
        return True
    try:
        refuse_mechanism(skeleton(structure))
    except InputError:
        return True
    return False
