"""How far a replayed history is from meeting OpenSees' equation of motion."""

import numpy as np

from models.arrays import Array
from models.solvers.mechanics import linear
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.parts import Part
from models.solvers.opensees.replay import Passage, Replayed

LARGEST_IMBALANCE = 1e-3  # a tenth too much of 2% damping leaves four times this
LIGHTEST = 0.1  # of the largest force of inertia: what a lighter node's imbalance is measured against


def largest_imbalance(
    part: Part, passage: Passage, replayed: Replayed, tolerance: float, stiffness_damping: float
) -> tuple[float, float, float]:
    """At the worst node: the unbalanced force (N), the force that it is measured against (N), and their ratio.

    That force is the node's own largest force of inertia, plus room for what is no fault: see `_explained`.
    A moment counts as a couple over the longest element at the node. `stiffness_damping` is Rayleigh's factor (s).
    """
    mesh = part.mesh
    lengths, _ = linear.element_axes(mesh)
    forces = np.linalg.norm(replayed.unbalanced[:, :3], axis=1)
    couples = np.linalg.norm(replayed.unbalanced[:, 3:], axis=1) / _largest_at_nodes(part, lengths)
    unbalanced = np.where(part.complete, np.maximum(forces, couples), 0.0)
    inertia = np.maximum(replayed.inertia, LIGHTEST * replayed.inertia.max())
    scale = inertia + _explained(part, passage, tolerance, stiffness_damping) / LARGEST_IMBALANCE
    worst = np.argmax(unbalanced / scale)
    return unbalanced[worst], scale[worst], unbalanced[worst] / scale[worst]


def _explained(part: Part, passage: Passage, tolerance: float, stiffness_damping: float) -> Array:
    """The force [node] that the solver's tolerance leaves, and that the two solvers' frames of reference do.

    A corotational element's moments are exact only to the square of the angle through which its ends have turned.
    OpenSees damps a truss along its initial axis, and the ensemble solver along its present one.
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
        np.add.at(explained, mesh.ends, stiffness_damping * (axial * _turning_rates(mesh, passage))[:, None])
    return explained


def _turning_rates(mesh: Mesh, passage: Passage) -> Array:
    """Of each truss: a bound on how far its rate of strain (1/s) differs between the two axes. Zero for a beam.

    The turn counts twice: it changes both the rate along the bar and the direction of the force.
    """
    lengths, axes = linear.element_axes(mesh)
    translations = passage.states[-len(passage.times) :, :, :3]
    shifts = (translations[:, mesh.ends[:, 1]] - translations[:, mesh.ends[:, 0]]) / lengths[:, None]
    turns = np.linalg.norm(np.cross(axes[:, 0], shifts), axis=2)
    rates = np.linalg.norm(np.diff(shifts, axis=0), axis=2) / np.diff(passage.times)[:, None]
    return 2 * ~mesh.bends * (turns[1:] * rates).max(axis=0)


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
