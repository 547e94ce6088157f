"""Reliability of limit states that are linear in normal errors (Guo et al., eqs. 26 and 51)."""

import numpy as np
from scipy.special import ndtr, ndtri

from models.arrays import Array

PAPER_PROBABILITY = 1e-6  # of a cable's failure


def target_beta(failure_probability: float, beta_target: float | None) -> float:
    """The target itself where it is given, and else the normal quantile of the probability."""
    return beta_target or float(-ndtri(failure_probability))


def force_deviation(influence: Array, sigmas: Array, correlation: Array) -> Array:
    """The standard deviation of each force, from `influence` [force, error]."""
    scaled = influence * sigmas
    return np.sqrt(np.maximum(((scaled @ correlation) * scaled).sum(axis=1), 0.0))


def betas(allowed: Array, deviation: Array) -> Array:
    """Infinite where no error reaches a force."""
    return np.divide(allowed, deviation, out=np.full(len(allowed), np.inf), where=deviation > 1e-9 * allowed)


def system_bounds(betas: Array) -> tuple[float, float]:
    """On the probability that any force leaves its range on either side.

    The upper bound is Sidak's inequality, which holds for every correlation of normal variables.
    """
    each = 2 * ndtr(-betas)
    return float(each.max()), float(-np.expm1(np.log1p(-each).sum()))


def ellipses(influence: Array, allowed: Array, correlation: Array, shares: Array) -> Array:
    """Q [force, group, group], such that 1 / beta^2 = s Q s where the errors' sigmas are s times `shares`.

    `shares` is [group, error]. These are the paper's eqs. 28-29, for any number of groups and any correlation.
    """
    scaled = influence[:, None, :] * shares / allowed[:, None, None]
    return (scaled @ correlation) @ scaled.transpose(0, 2, 1)
