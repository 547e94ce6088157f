"""The equilibrium of a prestressed structure."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from models.arrays import Array, Indices
from models.errors import InputError
from models.structure import Structure

IMBALANCE = 1e-3  # of the largest force at a node


def pull_on_nodes(structure: Structure, members: Indices, tensions: Iterable[Array]) -> Iterator[Array]:
    """For each set of tensions in these members, the loads [node, 6] that they put on the nodes."""
    starts, ends = np.array([(structure.members[i].start, structure.members[i].end) for i in members]).T
    positions = structure.positions
    chords = positions[ends] - positions[starts]
    directions = chords / np.linalg.norm(chords, axis=1, keepdims=True)
    for tension in tensions:
        loads = np.zeros((len(positions), 6))
        np.add.at(loads[:, :3], starts, tension[:, None] * directions)
        np.subtract.at(loads[:, :3], ends, tension[:, None] * directions)
        yield loads


def spring_loads(structure: Structure) -> Array:
    """What the springs put on the nodes [node, 6] in the prestressed state."""
    loads = np.zeros((len(structure.nodes), 6))
    for load, node in zip(loads, structure.nodes, strict=True):
        load[:3] = sum(spring.force * np.array(spring.direction) for spring in node.springs)
    return loads


def refuse_unbalanced(structure: Structure) -> None:
    """Raise unless the prestress is in equilibrium by itself at every free node, with its cables taut."""
    tension = np.array([member.prestress for member in structure.members], dtype=float)
    if slack := [member.name for member in structure.members if member.kind == "cable" and member.prestress <= 0]:
        raise InputError(f"A cable needs a prestress above zero, and these have none: {', '.join(slack[:10])}.")
    if not tension.any():
        return
    (loads,) = pull_on_nodes(structure, np.arange(len(tension)), [tension])
    largest = np.zeros(len(loads))
    np.maximum.at(largest, np.array([(m.start, m.end) for m in structure.members]), np.abs(tension)[:, None])
    faults = []
    for node, left, size in zip(structure.nodes, (loads + spring_loads(structure))[:, :3], largest, strict=True):
        left[list(node.fixed[:3])] = 0.0
        if np.linalg.norm(left) > IMBALANCE * size:
            faults.append(f"joint {node.name} by {np.abs(left).max():.4g} N along {'xyz'[np.abs(left).argmax()]}")
    if faults:
        more = f", and {len(faults) - 5} more joints" if len(faults) > 5 else ""
        raise InputError(f"The prestress is not in equilibrium: {', '.join(faults[:5])}{more}.")


def without_prestress(structure: Structure) -> Structure:
    """With trusses for its cables, which would otherwise be slack."""
    members = [replace(m, prestress=0.0, kind="beam" if m.kind == "beam" else "truss") for m in structure.members]
    nodes = [replace(node, springs=tuple(replace(s, force=0.0) for s in node.springs)) for node in structure.nodes]
    return replace(structure, nodes=tuple(nodes), members=tuple(members))
