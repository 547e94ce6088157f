"""Members that a structure's symmetry makes alike."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from models.arrays import Array, Indices
from models.errors import InputError
from models.structure import Node, Structure, Symmetry

TOLERANCE = 1e-5  # of the span, and of the largest load


def representatives(structure: Structure, symmetry: Symmetry) -> Indices:
    """For each member, the first of those that rotation and mirroring carry it onto.

    Raises unless the geometry, the supports, the loads and the members all have that symmetry.
    """
    count, operations = len(structure.members), {}
    if symmetry.sectors > 1:
        cos, sin = math.cos(2 * math.pi / symmetry.sectors), math.sin(2 * math.pi / symmetry.sectors)
        operations[f"a turn of 1/{symmetry.sectors} about z"] = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    if symmetry.mirror:
        operations["the mirror y = 0"] = np.diag([1.0, -1.0, 1.0])
    images: list[Indices] = [np.arange(count)]
    for name, matrix in operations.items():
        try:
            images.append(_member_images(structure, _node_images(structure, matrix)))
        except ValueError as fault:
            raise InputError(
                f"The structure lacks the claimed symmetry, {name}: {fault}. Set method.sectors=1, "
                "method.mirror=false, or both."
            ) from fault
    links = (np.ones(count * len(images)), (np.tile(images[0], len(images)), np.concatenate(images)))
    _, orbit = connected_components(sparse.coo_array(links), directed=False)
    return np.unique(orbit, return_index=True)[1][orbit]


def _node_images(structure: Structure, matrix: Array) -> Indices:
    if structure.imperfection:
        raise ValueError("its imperfection need not have it")
    positions, loads = structure.positions, structure.loads
    distance, image = KDTree(positions).query(positions @ matrix.T)
    moved = np.hstack([loads[:, :3] @ matrix.T, np.linalg.det(matrix) * loads[:, 3:] @ matrix.T])
    holds = np.array([_restraints(node) for node in structure.nodes])
    faults = {
        "has no counterpart": distance > TOLERANCE * structure.span,
        "has another load than its counterpart": np.abs(loads[image] - moved).max(axis=1)
        > TOLERANCE * np.abs(loads).max(),
        "has another support than its counterpart": ~np.isclose(
            holds[image], matrix @ holds @ matrix.T, TOLERANCE, TOLERANCE
        ).all(axis=(1, 2, 3)),
    }
    for fault, where in faults.items():
        if where.any():
            raise ValueError(f"joint {structure.nodes[int(where.argmax())].name} {fault}")
    return image


def _restraints(node: Node) -> Array:
    """Of translation, of rotation and by springs, as tensors that turn with the structure."""
    return np.array([np.diag(node.fixed[:3]), np.diag(node.fixed[3:]), node.spring_stiffness], dtype=float)


def _member_images(structure: Structure, node_images: Indices) -> Indices:
    keys = [(m.kind, m.section, m.material, float(f"{m.prestress:.5g}")) for m in structure.members]
    places = {
        (frozenset((m.start, m.end)), key): i for i, (m, key) in enumerate(zip(structure.members, keys, strict=True))
    }
    images = []
    for member, key in zip(structure.members, keys, strict=True):
        image = places.get((frozenset(node_images[[member.start, member.end]].tolist()), key))
        if image is None:
            raise ValueError(f"member {member.name} has no counterpart of its section and material")
        images.append(image)
    return np.array(images)
