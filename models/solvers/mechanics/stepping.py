"""The rules of stepping that both solvers keep."""

import math

from models.analysis import Motion

HALVINGS = 7  # of a step that does not converge
LOAD_STEPS = 10
LARGEST_TURN = 0.02  # rad, of an element's chord in one iteration


class Stalled(Exception):
    """No algorithm converged, even on the shortest step. That is no evidence of collapse."""


class Collapsed(Exception):
    """The structure met the criterion of collapse."""


def steps_through(motion: Motion, time_step: float) -> int:
    return math.ceil(motion.duration / time_step - 1e-6)
