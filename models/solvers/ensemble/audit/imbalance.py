"""How far a replayed history is from meeting OpenSees' equation of motion."""

import numpy as np

from models.arrays import Array
from models.solvers.mechanics import linear
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.parts import Part
from models.solvers.opensees.replay import Passage, Replayed

LARGEST_IMBALANCE = 1e-3  # a tenth too much of 2% damping leaves four times this
LIGHTEST = 0.1  # of the largest force of inertia: what a lighter node's imbalance is measured against


def largest_imbalance(part: Part, passage: Passage, replayed: Replayed, tolerance: float) -> tuple[float, float, float]:
    """At the worst node: the unbalanced force (N), the force that it is measured against (N), and their ratio.

    That force is the node's own largest force of inertia, plus room for what is no fault: see `_explained`.
    """
    forces = np.linalg.norm(replayed.unbalanced[:, :3], axis=1)
    couples = np.linalg.norm(replayed.unbalanced[:, 3:], axis=1) / _lever_arms(part)
    unbalanced = np.where(part.complete, np.maximum(forces, couples), 0.0)
    inertia = np.maximum(replayed.inertia, LIGHTEST * replayed.inertia.max())
    scale = inertia + _explained(part, passage, tolerance) / LARGEST_IMBALANCE
    worst = np.argmax(unbalanced / scale)
    return unbalanced[worst], scale[worst], unbalanced[worst] / scale[worst]


def _lever_arms(part: Part) -> Array:
    """[node], over which a moment counts as a couple: the longest element there, or the reach of its rigid floor."""
    arms = _largest_at_nodes(part, part.mesh.lengths)
    hubs, nodes = part.mesh.ties.ends.T
    np.maximum.at(arms, hubs, np.linalg.norm(part.mesh.positions[nodes] - part.mesh.positions[hubs], axis=1))
    return np.where(arms > 0, arms, np.inf)


def _explained(part: Part, passage: Passage, tolerance: float) -> Array:
    """The force [node] that the solver's tolerance leaves, and that the two solvers' frames of reference do.

    A corotational element's moments are exact only to the square of the angle through which its ends have turned.
    """
    mesh = part.mesh
    lengths, _ = linear.element_axes(mesh)
    axial, _, *bending = linear.rigidities(mesh)
    rigidity = np.max(bending, axis=0)
    explained = _largest_at_nodes(part, tolerance * np.maximum(axial / lengths, 12 * rigidity / lengths**3))
    if mesh.structure.geometry == "large":
        turns = _largest_end_turns(mesh, passage.states)
        moments = 4 * rigidity / lengths * turns
        np.add.at(explained, mesh.ends, (moments * turns**2 / lengths)[:, None])
    np.add.at(explained, mesh.ties.ends[:, 0], explained[mesh.ties.ends[:, 1]])
    return explained


def _largest_end_turns(mesh: Mesh, states: Array) -> Array:
    """Of each element, against its chord, in any of the states."""
    lengths, axes = linear.element_axes(mesh)
    start, end = states[:, mesh.ends[:, 0]], states[:, mesh.ends[:, 1]]
    sway = np.cross(axes[:, 0], end[..., :3] - start[..., :3]) / lengths[:, None]
    mean_twist = np.einsum("sei,ei->se", start[..., 3:] + end[..., 3:], axes[:, 0]) / 2
    roll = mean_twist[..., None] * axes[:, 0]
    turns = [np.linalg.norm(node[..., 3:] - sway - roll, axis=2) for node in (start, end)]
    return np.max(turns, axis=(0, 1))


def _largest_at_nodes(part: Part, by_element: Array) -> Array:
    largest = np.zeros(len(part.nodes))
    np.maximum.at(largest, part.mesh.ends, by_element[:, None])
    return largest
