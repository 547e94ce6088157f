"""A look for a failure that is more likely than the one that a method has found from the slopes of the margins.

A straight column gives no sign in its stresses that it is about to buckle. So the structure is tried as far from the
centre as the reliability index reaches: along each variable, and along the directions in which it is weakest.
"""

from collections.abc import Callable, Sequence

import numpy as np

from methods.limit_states.limit_state import LimitState
from models.arrays import Array
from models.conditions import COMPARISONS
from models.errors import AnalysisError, warn
from models.uncertainty.variables.inputs import point_in_words

SHORT_BY = 0.1  # standard deviations. A failure at the design point itself is the one that was found.
OUT_OF_REACH = 8.0  # a reliability index that no design asks for

ValuesAt = Callable[[Array], Array]
"""From points [point, variable] of standard normal space to the variables in their own units."""


def refuse_nearer_failure(
    state: LimitState, values_at: ValuesAt, beta: float, directions: Array, left_out: Sequence[int]
) -> None:
    """Raise an `AnalysisError` if the structure fails well within `beta`, in a way that the slopes did not show.

    Args:
        state: The limit states. Nothing is tried unless one is on a structure under its loads or in ground motion.
        values_at: How the method maps standard normal space to the variables.
        beta: The reliability index that the method has found.
        directions: [direction, variable], unit vectors towards the failures that it has found.
        left_out: The indices of the limit states that must hold within `beta`, such as those that it left out.
    """
    if not state.responses.is_of_loading or beta <= SHORT_BY:
        return
    distance = beta - SHORT_BY
    failure = _failure_at(state, values_at, distance, directions, left_out)
    if failure and distance > OUT_OF_REACH:
        within_reach = _failure_at(state, state.inputs.from_standard, OUT_OF_REACH, directions, left_out)
        if not within_reach:
            warn(f"The true beta is lower than {beta:.3g}, though over {OUT_OF_REACH:g}: {failure}.")
        failure = within_reach
    if failure:
        raise AnalysisError(
            f"The slopes of the limit states give a beta of {beta:.3g}, but that is too high: {failure}, which is "
            f"more likely. {state.without_slopes}"
        )


def within_range(state: LimitState, values_at: ValuesAt, point: Array) -> Array:
    """The point, or one nearer to the centre if the model refuses its values, such as a modulus under zero."""
    while np.linalg.norm(point) > SHORT_BY and not state.responses.variation.accepts(values_at(point[None])[0]):
        point = 0.8 * point
    return point


def _failure_at(
    state: LimitState, values_at: ValuesAt, distance: float, directions: Array, left_out: Sequence[int]
) -> str:
    """Where and how the structure fails at this distance, in words. Empty if it does not."""

    def tried(rays: Array) -> tuple[str, Array]:
        points = np.array([within_range(state, values_at, distance * ray) for ray in rays])
        return _first_failure(state, values_at(points), left_out)

    axes = np.eye(state.size)
    failure, displacements = tried(np.vstack([axes, -axes]))
    if failure or state.size == 1:
        return failure
    growth = np.nan_to_num(displacements[: state.size] - displacements[state.size :])
    if growth.any():
        directions = np.vstack([directions, growth / np.linalg.norm(growth)])
    return tried(directions)[0]


def _first_failure(state: LimitState, x: Array, left_out: Sequence[int]) -> tuple[str, Array]:
    """The first of the points `x` that fails, in words, and the logarithm of each point's largest displacement."""
    conditions = [state.conditions[index] for index in left_out]
    wanted: list[str | int] = ["max_displacement", *left_out]
    values, collapsed = state.responses(x, state.motion_of_each(x), wanted)
    displacements = np.log(np.maximum(values[:, 0], np.finfo(float).tiny))
    for point, own, has_collapsed in zip(x, values[:, 1:], collapsed, strict=True):
        at = point_in_words(state.inputs.names, point)
        if has_collapsed:
            return f"the structure collapses at {at}", displacements
        for condition, value in zip(conditions, own, strict=True):
            if np.isfinite(value) and not COMPARISONS[condition.comparison](value, condition.limit):
                return f"{condition} is not met at {at}", displacements
    return "", displacements
