"""The range of a deflection over a box of bounds, and the indices made from it."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev

from models.arrays import Array

SAMPLES = {0: 1, 1: 9, 2: 7, 3: 5, 4: 5}  # along each factor, by the number of factors
SEARCHED = {0: 1, 1: 513, 2: 65, 3: 17, 4: 9}


def sample_factors(bounds: Sequence[tuple[float, float]]) -> Array:
    """[sample, factor]: a grid of Chebyshev points in each factor's logarithm. It includes the box's corners."""
    shares = (1 + chebyshev.chebpts2(max(2, SAMPLES[len(bounds)]))) / 2
    return np.array(list(product(*(low * (high / low) ** shares for low, high in bounds))))


def searched_range(values: Array, factors: int) -> tuple[Array, Array]:
    """The least and the greatest over the box, for `values` [sample, pair] at `sample_factors`.

    A continuous beam's deflection need not be monotone in one part's stiffness, but it is smooth. So the samples
    are interpolated by a polynomial, which is searched on a fine grid. At the corners it is exact.
    """
    if not factors:
        return values[0], values[0]
    count = SAMPLES[factors]
    to_fine = chebyshev.chebvander(np.linspace(-1, 1, SEARCHED[factors]), count - 1)
    to_fine = to_fine @ np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts2(count), count - 1))
    lows, highs = [], []
    for start in range(0, values.shape[1], 500):
        fine = values[:, start : start + 500].reshape(*[count] * factors, -1)
        for _ in range(factors):
            fine = np.tensordot(fine, to_fine, axes=(0, 1))
        lows.append(fine.reshape(len(fine), -1).min(axis=1))
        highs.append(fine.reshape(len(fine), -1).max(axis=1))
    return np.concatenate(lows), np.concatenate(highs)


def envelope(low: Array, high: Array, scale: tuple[float, float]) -> tuple[Array, Array]:
    """The favourable and the adverse surface, from the range of the unit deflection and that of P / (E I).

    The adverse one is the larger in size, upwards or downwards (Fang and Huang, eq. 7).
    """
    least, greatest = np.outer(scale, low).min(axis=0), np.outer(scale, high).max(axis=0)
    downwards = np.abs(greatest) >= np.abs(least)
    return np.where(downwards, least, greatest), np.where(downwards, greatest, least)


def point_indices(measured: Array, favourable: Array, adverse: Array) -> Array:
    """One on the favourable surface and zero on the adverse one. Their mean is the index (eq. 11)."""
    return (adverse - measured) / (adverse - favourable)


def classical_index(resistance: tuple[float, float], effect: tuple[float, float]) -> float:
    """The margin's middle over its radius (eq. 9). Above one, the two intervals do not overlap."""
    return (sum(resistance) - sum(effect)) / (resistance[1] - resistance[0] + effect[1] - effect[0])
