"""How far a replayed history is from meeting OpenSees' equation of motion."""

import numpy as np

from models.arrays import Array
from models.frame import linear
from models.frame.parts import Part
from models.opensees.replay import Passage, Replayed

LARGEST_IMBALANCE = 1e-3  # a tenth too much of 2% damping leaves four times this
LIGHTEST = 0.1  # of the largest force of inertia: what a lighter node's imbalance is measured against


def largest_imbalance(part: Part, passage: Passage, replayed: Replayed, tolerance: float) -> tuple[float, float, float]:
    """At the worst node: the unbalanced force (N), the force that it is measured against (N), and their ratio.

    That force is the node's own largest force of inertia, plus room for what is no fault: see `_explained`.
    A moment counts as a couple over the longest element at the node.
    """
    mesh = part.mesh
    lengths, _ = linear.element_axes(mesh)
    forces = np.linalg.norm(replayed.unbalanced[:, :3], axis=1)
    couples = np.linalg.norm(replayed.unbalanced[:, 3:], axis=1) / _largest_at_nodes(part, lengths)
    unbalanced = np.where(part.complete, np.maximum(forces, couples), 0.0)
    inertia = np.maximum(replayed.inertia, LIGHTEST * replayed.inertia.max())
    scale = inertia + _explained(part, passage, replayed, tolerance) / LARGEST_IMBALANCE
    worst = np.argmax(unbalanced / scale)
    return unbalanced[worst], scale[worst], unbalanced[worst] / scale[worst]


def _explained(part: Part, passage: Passage, replayed: Replayed, tolerance: float) -> Array:
    """The force [node] that the solver's tolerance leaves, and that the two solvers' frames of reference do.

    Each solver's corotational frame is exact only to the square of the angle through which an element is bent.
    """
    mesh = part.mesh
    lengths, _ = linear.element_axes(mesh)
    axial, _, *bending = linear.rigidities(mesh)
    stiffness = np.maximum(axial / lengths, 12 * np.max(bending, axis=0) / lengths**3)
    by_element = tolerance * stiffness
    if mesh.structure.geometry == "large":
        turns = passage.states[:, mesh.ends, 3:]
        bent = np.linalg.norm(turns[:, :, 1] - turns[:, :, 0], axis=2).max(axis=0)
        by_element += replayed.element_forces[:, 1:].max(axis=1) * bent**2 / lengths
    return _largest_at_nodes(part, by_element)


def _largest_at_nodes(part: Part, by_element: Array) -> Array:
    largest = np.zeros(len(part.nodes))
    np.maximum.at(largest, part.mesh.ends, by_element[:, None])
    return largest
