"""Reliability of limit states that are linear in normal errors (Guo et al., eqs. 26 and 51)."""

import numpy as np
from scipy.special import ndtr, ndtri

from models.arrays import Array

PAPER_PROBABILITY = 1e-6  # of a cable's failure


def target_beta(failure_probability: float, beta_target: float | None) -> float:
    """The reliability index that must be reached.

    Args:
        failure_probability: The accepted probability of failure, on one side.
        beta_target: The target itself, or None.

    Returns:
        `beta_target` where it is given, and else the index that has this probability of failure.
    """
    return beta_target or float(-ndtri(failure_probability))


def force_deviation(influence: Array, sigmas: Array, correlation: Array) -> Array:
    """The scatter of the forces: the denominator of eq. 26, with correlated errors.

    Args:
        influence: [force, error], the change of each force for a unit length error, N/m.
        sigmas: [error], the standard deviation of each length error, m.
        correlation: [error, error], their correlation matrix.

    Returns:
        [force], the standard deviation of each force, N.
    """
    scaled = influence * sigmas
    variance = ((scaled @ correlation) * scaled).sum(axis=1)
    return np.sqrt(np.maximum(variance, 0.0))


def betas(allowed: Array, deviation: Array) -> Array:
    """The reliability index of each force (eqs. 26 and 51).

    Args:
        allowed: [force], how far it may stray from its design value, N.
        deviation: [force], its standard deviation, N.

    Returns:
        [force], `allowed` over `deviation`. It is infinite where no error reaches a force.
    """
    is_affected = deviation > 1e-9 * allowed
    return np.divide(allowed, deviation, out=np.full(len(allowed), np.inf), where=is_affected)


def system_bounds(betas: Array) -> tuple[float, float]:
    """Bounds on the probability that any force leaves its range, on either side.

    Args:
        betas: [force], the reliability index of each.

    Returns:
        The largest single probability, and the probability for independent forces. By Sidak's inequality the
        second is an upper bound for every correlation of normal variables.
    """
    failure = 2 * ndtr(-betas)
    log_all_safe = np.log1p(-failure).sum()
    return float(failure.max()), float(-np.expm1(log_all_safe))


def ellipses(influence: Array, allowed: Array, correlation: Array, shares: Array) -> Array:
    """Each force's beta as a quadratic form in the groups' sigmas (eqs. 28-29, for any groups and correlation).

    Args:
        influence: [force, error], the change of each force for a unit length error, N/m.
        allowed: [force], how far it may stray from its design value, N.
        correlation: [error, error], the correlation matrix of the length errors.
        shares: [group, error]. With a number s for each group, the errors' sigmas are `s @ shares`, in m.

    Returns:
        Q [force, group, group], such that a force has `1 / beta**2 = s @ Q @ s`. It is in 1/m2 if s is in m.
    """
    scaled = influence[:, None, :] * shares / allowed[:, None, None]
    return (scaled @ correlation) @ scaled.transpose(0, 2, 1)
