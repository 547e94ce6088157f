"""Some members of a mesh, as a mesh of their own."""

from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Indices, Mask
from models.solvers.mechanics.mesh import Mesh
from models.structure import FIXED


@dataclass(frozen=True, eq=False)
class Part:
    mesh: Mesh
    nodes: Indices  # of each of its nodes in the whole mesh
    complete: Mask  # [node]: whether every element that meets there is in the part


def part_of(mesh: Mesh, members: Indices) -> Part:
    """`members` ascend. Joints where others were cut away count as supports, but keep their freedoms in the mesh."""
    structure, elements = mesh.structure, np.isin(mesh.member, members)
    nodes = np.unique(mesh.ends[elements])
    complete = ~np.isin(nodes, mesh.ends[~elements])
    place = np.full(len(mesh.positions), -1)
    place[nodes] = np.arange(len(nodes))

    joints = [structure.nodes[node] for node in nodes[nodes < mesh.joints]]
    joints = [joint if whole else replace(joint, fixed=FIXED) for joint, whole in zip(joints, complete, strict=False)]
    kept = [structure.members[member] for member in members]
    kept = [replace(member, start=int(place[member.start]), end=int(place[member.end])) for member in kept]
    own = Mesh(
        replace(structure, nodes=tuple(joints), members=tuple(kept)),
        mesh.positions[nodes],
        mesh.fixed[nodes],
        place[mesh.ends[elements]],
        np.searchsorted(members, mesh.member[elements]),
        mesh.up[elements],
    )
    return Part(own, nodes, complete)
