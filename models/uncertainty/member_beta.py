"""The Hasofer-Lind index of resistance less load effect, for many members at once."""

from typing import TypeAlias

import numpy as np
from scipy.special import ndtri_exp

from models.arrays import Array

Variable: TypeAlias = tuple[Array, Array, Array]  # the name of its distribution, its mean, its standard deviation

GOLDEN = (np.sqrt(5) - 1) / 2
SCAN = 16  # steps between the two medians
GOLDEN_SECTIONS = 30


def design_point_beta(resistance: Variable, load: Variable) -> Array:
    """The reliability index of each member, whose margin is its resistance less its load effect.

    On the limit state both variables have one value, so the design point is found by a search along one line.
    It lies between the two medians: a scan brackets it, and golden sections close in.

    Args:
        resistance: Three [member] arrays: the distribution (normal, lognormal or gumbel), the mean, and the standard
            deviation.
        load: The same for the load effect, in the same unit as the resistance.

    Returns:
        [member], negative where the median load effect is above the median resistance.
    """

    def distance(value: Array) -> Array:
        return np.hypot(_standard_normal(value, resistance), _standard_normal(value, load))

    start = _median(load)
    end = _median(resistance)
    step = (end - start) / SCAN
    nearest = np.argmin([distance(start + k * step) for k in range(SCAN + 1)], axis=0)
    low = start + np.maximum(nearest - 1, 0) * step
    high = start + np.minimum(nearest + 1, SCAN) * step
    for _ in range(GOLDEN_SECTIONS):
        left = high - GOLDEN * (high - low)
        right = low + GOLDEN * (high - low)
        left_is_closer = distance(left) < distance(right)
        low = np.where(left_is_closer, low, left)
        high = np.where(left_is_closer, right, high)
    return np.sign(end - start) * distance((low + high) / 2)


def _median(variable: Variable) -> Array:
    kind, mean, std = variable
    gumbel = mean - (np.euler_gamma + np.log(np.log(2))) * std * np.sqrt(6) / np.pi
    lognormal = mean / np.hypot(1, std / mean)
    return np.select([kind == "lognormal", kind == "gumbel"], [lognormal, gumbel], mean)


def _standard_normal(value: Array, variable: Variable) -> Array:
    """The standard normal value that has the same probability below it."""
    kind, mean, std = variable
    normal = (value - mean) / std
    spread = np.sqrt(np.log1p((std / mean) ** 2))
    lognormal = np.log(np.maximum(value / mean, 1e-300)) / spread + spread / 2
    reduced = np.clip(normal * np.pi / np.sqrt(6) + np.euler_gamma, -700, 700)  # Gumbel's reduced variate
    gumbel = ndtri_exp(-np.exp(-reduced))
    return np.select([kind == "lognormal", kind == "gumbel"], [lognormal, gumbel], normal)
