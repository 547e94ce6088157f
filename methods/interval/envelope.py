"""The range of a deflection over a box of bounds, and the indices made from it."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev

from models.arrays import Array

SAMPLES = {0: 1, 1: 9, 2: 7, 3: 5, 4: 5}  # along each factor, by the number of factors
SEARCHED = {0: 1, 1: 513, 2: 65, 3: 17, 4: 9}  # the same for the fine grid
PAIRS_AT_ONCE = 500  # on the fine grid, to bound the memory


def sample_factors(bounds: Sequence[tuple[float, float]]) -> Array:
    """Where to analyse a box of stiffness factors: at Chebyshev points in each one's logarithm, corners included.

    Args:
        bounds: The lower and upper bound of each factor, above zero. There may be up to four factors, or none.

    Returns:
        The grid [sample, factor].
    """
    count = max(2, SAMPLES[len(bounds)])
    shares = (1 + chebyshev.chebpts2(count)) / 2  # from 0 to 1
    along_each = [low * (high / low) ** shares for low, high in bounds]
    return np.array(list(product(*along_each)))


def searched_range(values: Array, factors: int) -> tuple[Array, Array]:
    """The range of a deflection over the box of stiffness factors.

    A continuous beam's deflection need not be monotone in one part's stiffness, but it is smooth. So the samples
    are interpolated by a polynomial, which is searched on a fine grid. At the corners it is exact.

    Args:
        values: [sample, pair], in any unit, at the points of `sample_factors`. A pair is a load and a gauge position.
        factors: The number of factors.

    Returns:
        The least and the greatest value of each pair.
    """
    if not factors:
        return values[0], values[0]
    to_fine = _interpolation_matrix(SAMPLES[factors], SEARCHED[factors])
    grid_shape = (SAMPLES[factors],) * factors
    lows = []
    highs = []
    for start in range(0, values.shape[1], PAIRS_AT_ONCE):
        grid = values[:, start : start + PAIRS_AT_ONCE].reshape(*grid_shape, -1)
        for _ in range(factors):  # each pass refines the first axis and moves it to the end
            grid = np.tensordot(grid, to_fine, axes=(0, 1))
        by_pair = grid.reshape(len(grid), -1)
        lows.append(by_pair.min(axis=1))
        highs.append(by_pair.max(axis=1))
    return np.concatenate(lows), np.concatenate(highs)


def _interpolation_matrix(samples: int, fine_points: int) -> Array:
    """[fine point, sample]: from values at Chebyshev points to their polynomial at evenly spaced points."""
    degree = samples - 1
    basis_at_samples = chebyshev.chebvander(chebyshev.chebpts2(samples), degree)
    basis_at_fine_points = chebyshev.chebvander(np.linspace(-1, 1, fine_points), degree)
    return basis_at_fine_points @ np.linalg.inv(basis_at_samples)


def envelope(low: Array, high: Array, scale: tuple[float, float]) -> tuple[Array, Array]:
    """The two surfaces that bound the deflection (Fang and Huang, eq. 7).

    Args:
        low: [pair], the least deflection for a unit `scale`, positive downwards.
        high: [pair], the greatest.
        scale: The bounds of what turns those into metres: for a beam, P / (E I) in 1/m2.

    Returns:
        The favourable and the adverse deflection of each pair, m. The adverse one is the larger in size,
        upwards or downwards.
    """
    least = np.outer(scale, low).min(axis=0)
    greatest = np.outer(scale, high).max(axis=0)
    downwards = np.abs(greatest) >= np.abs(least)
    favourable = np.where(downwards, least, greatest)
    adverse = np.where(downwards, greatest, least)
    return favourable, adverse


def point_indices(measured: Array, favourable: Array, adverse: Array) -> Array:
    """Where each reading lies in its envelope. The mean of these is the paper's index (eq. 11).

    Args:
        measured: [pair], the deflection that was read, m.
        favourable: [pair], that of the favourable surface, m.
        adverse: [pair], that of the adverse surface, m.

    Returns:
        [pair]: one on the favourable surface, zero on the adverse one, and below zero where it is unsafe.
    """
    return (adverse - measured) / (adverse - favourable)


def classical_index(resistance: tuple[float, float], effect: tuple[float, float]) -> float:
    """The interval reliability index (eq. 9).

    Args:
        resistance: The lower and upper bound of the resistance, such as a deflection limit, in any unit.
        effect: The bounds of the load effect, in the same unit.

    Returns:
        The middle of the margin over its radius. Above one, every resistance exceeds every effect.
    """
    resistance_low, resistance_high = resistance
    effect_low, effect_high = effect
    twice_the_middle = sum(resistance) - sum(effect)
    twice_the_radius = resistance_high - resistance_low + effect_high - effect_low
    return twice_the_middle / twice_the_radius
