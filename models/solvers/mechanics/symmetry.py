"""Members that a structure's symmetry makes alike."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from models.arrays import Array, Indices
from models.errors import InputError
from models.structure import Member, Node, Structure, Symmetry

TOLERANCE = 1e-5  # of the span, and of the largest load


def representatives(structure: Structure, symmetry: Symmetry) -> Indices:
    """For each member, the first of those that rotation and mirroring carry it onto.

    Raises unless the geometry, the supports, the loads and the members all have that symmetry.
    """
    count = len(structure.members)
    images: list[Indices] = [np.arange(count)]
    for name, matrix in _operations(symmetry).items():
        try:
            images.append(_member_images(structure, _node_images(structure, matrix)))
        except ValueError as fault:
            raise InputError(
                f"The structure lacks the claimed symmetry, {name}: {fault}. Set method.sectors=1, "
                "method.mirror=false, or both."
            ) from fault
    origins = np.tile(images[0], len(images))
    links = sparse.coo_array((np.ones(len(origins)), (origins, np.concatenate(images))))
    _, orbit = connected_components(links, directed=False)
    _, first_members = np.unique(orbit, return_index=True)
    return first_members[orbit]


def _operations(symmetry: Symmetry) -> dict[str, Array]:
    """The matrix of each turn or mirror, under its name in a message."""
    operations = {}
    if symmetry.sectors > 1:
        angle = 2 * math.pi / symmetry.sectors
        cos = math.cos(angle)
        sin = math.sin(angle)
        operations[f"a turn of 1/{symmetry.sectors} about z"] = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    if symmetry.mirror:
        operations["the mirror y = 0"] = np.diag([1.0, -1.0, 1.0])
    return operations


def _node_images(structure: Structure, matrix: Array) -> Indices:
    if structure.imperfection:
        raise ValueError("its imperfection need not have it")
    positions = structure.positions
    loads = structure.loads
    distance, image = KDTree(positions).query(positions @ matrix.T)
    turned_loads = np.hstack([loads[:, :3] @ matrix.T, np.linalg.det(matrix) * loads[:, 3:] @ matrix.T])
    load_gap = np.abs(loads[image] - turned_loads).max(axis=1)
    restraints = np.array([_restraints(node) for node in structure.nodes])
    same_restraint = np.isclose(restraints[image], matrix @ restraints @ matrix.T, TOLERANCE, TOLERANCE)
    faults = {
        "has no counterpart": distance > TOLERANCE * structure.span,
        "has another load than its counterpart": load_gap > TOLERANCE * np.abs(loads).max(),
        "has another support than its counterpart": ~same_restraint.all(axis=(1, 2, 3)),
    }
    for fault, where in faults.items():
        if where.any():
            raise ValueError(f"joint {structure.nodes[int(where.argmax())].name} {fault}")
    return image


def _restraints(node: Node) -> Array:
    """Of translation, of rotation and by springs, as tensors that turn with the structure."""
    return np.array([np.diag(node.fixed[:3]), np.diag(node.fixed[3:]), node.spring_stiffness], dtype=float)


def _member_images(structure: Structure, node_images: Indices) -> Indices:
    places = {_identity(member, member.start, member.end): index for index, member in enumerate(structure.members)}
    images = []
    for member in structure.members:
        start, end = node_images[[member.start, member.end]].tolist()
        image = places.get(_identity(member, start, end))
        if image is None:
            raise ValueError(f"member {member.name} has no counterpart of its section and material")
        images.append(image)
    return np.array(images)


def _identity(member: Member, start: int, end: int) -> tuple[object, ...]:
    """What a member between these nodes must have, to be this one's counterpart."""
    prestress = float(f"{member.prestress:.5g}")
    return frozenset((start, end)), member.kind, member.section, member.material, prestress
