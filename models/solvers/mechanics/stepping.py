"""The rules of stepping that both solvers keep."""

import math

import numpy as np

from models.analysis import Motion
from models.arrays import Array
from models.solvers.mechanics.mesh import Mesh

HALVINGS = 7  # of a step that does not converge
LOAD_STEPS = 10
LARGEST_TURN = 0.02  # rad, of an element's chord in one iteration


class Stalled(Exception):
    """No algorithm converged, even on the shortest step. That is no evidence of collapse."""


class Collapsed(Exception):
    """The structure met the criterion of collapse."""


def require_standing(mesh: Mesh, distances: Array) -> None:
    """`distances` says how far each of the mesh's `watched` nodes has moved."""
    furthest = distances.max()
    if not math.isfinite(furthest):
        raise Stalled("the displacements are not finite")
    allowed = mesh.structure.collapse_displacement
    if furthest > allowed:
        raise Collapsed(f"{mesh.place_of(mesh.watched[np.argmax(distances)])} moved more than {allowed:.3g} m")


def steps_through(motion: Motion, time_step: float) -> int:
    return math.ceil(motion.duration / time_step - 1e-6)
