"""Failure on the other side of a variable, as of a wind that may blow either way, which no slope at the means shows.

Each variable is tried by itself, far out on the side that its slope calls safe. Where a margin falls there, the secant
to that point stands in for the slope, and gives one more plane.
"""

import numpy as np
from scipy.special import ndtr

from methods.limit_states.limit_state import LimitState
from methods.limit_states.nearer_failure import OUT_OF_REACH, within_range
from methods.limit_states.other_sides import reach_of
from methods.limit_states.probability import beta_of, system_probability
from methods.plugin import Result
from models.arrays import Array, Mask

NOTABLY_LOWER = 0.05  # of a beta
NOISE = 1e-3  # of a margin, for each standard deviation
SIDES = np.array([1.0, -1.0])[:, None, None]  # up and down


def other_sides(state: LimitState, margins: Array, slopes: Array, kept: Mask, beta: float) -> Result:
    """A warning, and a lower bound on `beta`, if they matter.

    Args:
        state: The limit states.
        margins: [limit state], at the means.
        slopes: [limit state, variable], for each standard deviation.
        kept: [limit state], those that `beta` counts.
        beta: The mean-value method's.
    """
    if state.system != "series" or not 0 < beta < np.inf:
        return Result({})
    noise = NOISE * margins[:, None]
    seem_safe = SIDES * slopes > -noise
    falls = _falls(state, margins, seem_safe.any(axis=1), min(reach_of(beta), OUT_OF_REACH))
    turned = seem_safe & (falls > noise)
    changed = turned.any(axis=(0, 2))
    if not changed.any():
        return Result({})
    secants = -SIDES * falls
    planes = [(margins[kept], slopes[kept])]
    for first, second in ((0, 1), (1, 0)):
        with_secants = np.where(turned[first], secants[first], np.where(turned[second], secants[second], slopes))
        planes.append((margins[changed], with_secants[changed]))
    lower = _beta_of_planes(state, *(np.concatenate(part) for part in zip(*planes, strict=True)))
    if lower > beta - NOTABLY_LOWER:
        return Result({})
    name = state.inputs.names[int(np.where(turned, falls / noise, 0.0).max(axis=(0, 1)).argmax())]
    sentence = f"Failure on the other side of {name} is left out. With it, beta is roughly {lower:.3g}."
    return Result(
        {},
        warnings=[f"{sentence} The mean-value method sees only one side of each variable. Use method=form."],
        bounds={"beta": (lower, beta), "pf": (ndtr(-beta), ndtr(-lower))},
        answer=sentence,
    )


def _falls(state: LimitState, margins: Array, tried: Mask, reach: float) -> Array:
    """[up or down, limit state, variable]: how far each margin falls for each standard deviation of the way out.

    Only the `tried` [up or down, variable] are analysed, and each stays within its own distribution. Elsewhere, and
    where the model gives no margin, the fall is zero.
    """
    inputs = state.inputs
    axes = np.eye(state.size)
    ends = (inputs.from_standard(reach * np.vstack([axes, -axes])) - inputs.means) / inputs.deviations
    ways = np.clip([ends.max(axis=0), ends.min(axis=0)], -reach, reach)

    def values_at(points: Array) -> Array:
        return np.asarray(inputs.means + inputs.deviations * points)

    points = np.array([within_range(state, values_at, point) for point in (ways[:, None] * axes)[tried]])
    falls = np.zeros((*tried.shape, len(margins)))
    falls[tried] = (margins - state.margins(values_at(points))) / np.linalg.norm(points, axis=1, keepdims=True)
    return np.where(np.isfinite(falls), falls, 0.0).transpose(0, 2, 1)


def _beta_of_planes(state: LimitState, margins: Array, slopes: Array) -> float:
    """Of a series system."""
    planes = np.unique(np.column_stack([margins, slopes]), axis=0)
    gradients = planes[:, 1:] @ np.linalg.cholesky(state.inputs.correlation_matrix)
    deviations = np.linalg.norm(gradients, axis=1)
    betas = planes[:, 0] / deviations
    return min(betas.min(), beta_of(system_probability(betas, -gradients / deviations[:, None], "series")))
