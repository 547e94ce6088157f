"""The rules of stepping that both solvers keep."""

import math

import numpy as np

from models.analysis import Motion
from models.arrays import Array
from models.structure import Structure

HALVINGS = 7  # of a step that does not converge
LOAD_STEPS = 10


class Stalled(Exception):
    """No algorithm converged, even on the shortest step. That is no evidence of collapse."""


class Collapsed(Exception):
    """The structure met the criterion of collapse."""


def require_standing(structure: Structure, distances: Array) -> None:
    """`distances` says how far each joint has moved."""
    furthest = distances.max()
    if not math.isfinite(furthest):
        raise Stalled("the displacements are not finite")
    if furthest > structure.collapse_displacement:
        name = structure.nodes[int(np.argmax(distances))].name
        raise Collapsed(f"joint {name} moved more than {structure.collapse_displacement:.3g} m")


def steps_through(motion: Motion, time_step: float) -> int:
    return math.ceil(motion.duration / time_step - 1e-6)
