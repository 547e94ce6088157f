"""The Hasofer-Lind index of resistance less load effect, for many members at once."""

from typing import TypeAlias

import numpy as np
from scipy.special import ndtri_exp

from models.arrays import Array

Variable: TypeAlias = tuple[Array, Array, Array]  # the name of its distribution, its mean, its standard deviation

GOLDEN = (np.sqrt(5) - 1) / 2
SCAN = 16


def design_point_beta(resistance: Variable, load: Variable) -> Array:
    """On the limit state both variables have one value, so the design point is a search along one line.

    It lies between the two medians: a scan brackets it, and golden sections close in.
    """

    def distance(value: Array) -> Array:
        return np.hypot(_standard_normal(value, resistance), _standard_normal(value, load))

    start, end = _median(load), _median(resistance)
    step = (end - start) / SCAN
    nearest = np.argmin([distance(start + k * step) for k in range(SCAN + 1)], axis=0)
    low, high = start + np.maximum(nearest - 1, 0) * step, start + np.minimum(nearest + 1, SCAN) * step
    for _ in range(30):
        left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
        closer = distance(left) < distance(right)
        low, high = np.where(closer, low, left), np.where(closer, right, high)
    return np.sign(end - start) * distance((low + high) / 2)


def _median(variable: Variable) -> Array:
    kind, mean, std = variable
    gumbel = mean - (np.euler_gamma + np.log(np.log(2))) * std * np.sqrt(6) / np.pi
    return np.select([kind == "lognormal", kind == "gumbel"], [mean / np.hypot(1, std / mean), gumbel], mean)


def _standard_normal(value: Array, variable: Variable) -> Array:
    kind, mean, std = variable
    normal = (value - mean) / std
    spread = np.sqrt(np.log1p((std / mean) ** 2))
    lognormal = np.log(np.maximum(value / mean, 1e-300)) / spread + spread / 2
    gumbel = ndtri_exp(-np.exp(-np.clip(normal * np.pi / np.sqrt(6) + np.euler_gamma, -700, 700)))
    return np.select([kind == "lognormal", kind == "gumbel"], [lognormal, gumbel], normal)
