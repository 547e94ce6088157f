"""Extreme-value distributions, and the reliability at a threshold (Xu and Yuan, eqs. 18-26)."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from methods.pdem.density import TVD_SHARE, Pulses, evolve
from models.arrays import Array

VIRTUAL_STEPS = 500
CELLS_PER_DEVIATION = 15
NORMAL_QUARTILE_RANGE = 1.349  # the interquartile range of a normal variable, in standard deviations


@dataclass(frozen=True, eq=False)
class ExtremeValues:
    """The distribution of a peak response. Its total probability is that of the points that it was made from.

    Attributes:
        values: [point], the peak response of each point, in any unit.
        probabilities: [point], the probability of each point.
        pulses: Each point's density at the end of the virtual process; None if there is no point.
    """

    values: Array
    probabilities: Array
    pulses: Pulses | None

    def cdf(self, levels: Array) -> Array:
        """The cumulative distribution of the peak.

        Args:
            levels: Levels of the response, in the unit of `values`.

        Returns:
            The probability that the peak stays under each level.
        """
        if self.pulses is None:
            return np.zeros_like(levels)
        return self.pulses.cdf(self.probabilities, levels)

    def reliability(self, threshold: float) -> float:
        """The reliability by density evolution (eq. 18).

        Args:
            threshold: The limit on the peak, in the unit of `values`.

        Returns:
            The probability that the peak stays under it, rounded to ten decimals to drop the noise of the sums.
        """
        below = self.cdf(np.array([threshold]))[0]
        return round(float(below), 10)

    def counted(self, threshold: float) -> float:
        """The reliability by a plain weighted count of the points, as a check.

        Args:
            threshold: The limit on the peak, in the unit of `values`.

        Returns:
            The total probability of the points at or under it.
        """
        within = self.values <= threshold
        return round(float(self.probabilities[within].sum()), 10)


def extreme_values(
    values: Array,
    probabilities: Array,
    threshold: float,
    cells_per_deviation: float = CELLS_PER_DEVIATION,
    tvd_share: float = TVD_SHARE,
) -> ExtremeValues:
    """Evolve the virtual process W sin(2.5 pi tau) to tau = 1, where it equals the peak W (eq. 22).

    Args:
        values: [point], the peak response W of each point, in any unit.
        probabilities: [point], the probability of each point. They may sum to less than one.
        threshold: The limit of interest, above zero and in the same unit. Here it only bounds the size of a cell.
        cells_per_deviation: The fineness of the grid, in cells for each standard deviation of the peaks.
        tvd_share: The weight of the TVD scheme, from 0 to 1. The rest is the one-sided scheme.

    Returns:
        The distribution of the peak.
    """
    if not len(values):
        return ExtremeValues(values, probabilities, None)
    tau = np.linspace(0, 1, VIRTUAL_STEPS + 1)
    paths = np.outer(values, np.sin(2.5 * np.pi * tau))
    cell = _spread(values, probabilities, threshold) / cells_per_deviation
    (at_end,) = deque(evolve(paths, cell, tvd_share), maxlen=1)  # keeps only the last step
    return ExtremeValues(values, probabilities, at_end)


def _spread(values: Array, probabilities: Array, threshold: float) -> float:
    """The standard deviation that sizes the grid: that of the values without outliers, kept in scale with the limit."""
    deviation = np.sqrt(np.cov(values, aweights=probabilities, ddof=0))
    lower, upper = np.quantile(values, [0.25, 0.75], weights=probabilities, method="inverted_cdf")
    spread = min(deviation, (upper - lower) / NORMAL_QUARTILE_RANGE)
    if spread == 0:  # the middle half of the values are equal
        spread = deviation
    return float(np.clip(spread, threshold / 1000, threshold / 4))


def resolution(probabilities: Array) -> float:
    """The least failure probability that a set of points can show.

    Args:
        probabilities: [point], the probability of each point. They sum to one.

    Returns:
        One over the effective number of points, and at most 0.5.
    """
    return min(0.5, float(probabilities @ probabilities))


def reliability_index(reliability: float, least_failure: float) -> float:
    """Beta, with the failure probability taken as no less than can be resolved.

    Args:
        reliability: The probability of staying within the limits, from 0 to 1.
        least_failure: The least failure probability that the points can show, from `resolution`.

    Returns:
        The standard normal quantile of the reliability. It is minus infinity for a reliability of zero.
    """
    from scipy.special import ndtri

    return float(ndtri(min(reliability, 1 - least_failure)))
