"""Some members of a mesh, as a mesh of their own."""

from dataclasses import dataclass, field, replace

import numpy as np

from models.arrays import Indices, Mask
from models.solvers.mechanics.floors import floors_of
from models.solvers.mechanics.mesh import Mesh
from models.structure import FIXED


@dataclass(frozen=True, eq=False)
class PartMesh(Mesh):
    """It knows where it was cut from, for what only the whole structure decides."""

    whole: Mesh = field(kw_only=True)
    elements: Mask = field(kw_only=True)  # of the whole mesh


@dataclass(frozen=True, eq=False)
class Part:
    mesh: Mesh
    nodes: Indices  # of each of its nodes in the whole mesh
    complete: Mask  # [node]: whether every element that meets there, or on its rigid floor, is in the part


def part_of(mesh: Mesh, members: Indices) -> Part:
    """`members` ascend. Joints where others were cut away count as supports, but keep their freedoms in the mesh."""
    structure = mesh.structure
    elements = np.isin(mesh.member, members)
    nodes = np.union1d(mesh.ends[elements], np.setdiff1d(np.arange(mesh.joints), mesh.ends))
    cut = [mesh.ends[~elements].ravel()]
    cut += [np.array(floor) for floor in floors_of(structure) if np.isin(floor, cut[0]).any()]
    complete = ~np.isin(nodes, np.concatenate(cut))
    place = np.full(len(mesh.positions), -1)
    place[nodes] = np.arange(len(nodes))

    joints = []
    for node, is_complete in zip(nodes[nodes < mesh.joints], complete, strict=False):
        joint = structure.nodes[node]
        if not is_complete:
            joint = replace(joint, fixed=FIXED)
        joints.append(joint)
    kept = []
    for index in members:
        member = structure.members[index]
        kept.append(replace(member, start=int(place[member.start]), end=int(place[member.end])))
    own = PartMesh(
        replace(structure, nodes=tuple(joints), members=tuple(kept)),
        mesh.positions[nodes],
        mesh.fixed[nodes],
        place[mesh.ends[elements]],
        np.searchsorted(members, mesh.member[elements]),
        mesh.up[elements],
        mesh.stations[elements],
        mesh.released[elements],
        {int(place[joint]): spring for joint, spring in mesh.unit_hinge_springs.items() if place[joint] >= 0},
        mesh.bars,
        whole=mesh,
        elements=elements,
    )
    return Part(own, nodes, complete)
