"""Extreme-value distributions, and the reliability at a threshold (Xu and Yuan, eqs. 18-26)."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from methods.pdem.density import TVD_SHARE, Pulses, evolve
from models.arrays import Array

VIRTUAL_STEPS = 500
CELLS_PER_DEVIATION = 15


@dataclass(frozen=True, eq=False)
class ExtremeValues:
    """The distribution of a peak response. Its total is that of the points that it was made from."""

    values: Array
    probabilities: Array
    pulses: Pulses | None

    def cdf(self, levels: Array) -> Array:
        return self.pulses.cdf(self.probabilities, levels) if self.pulses else np.zeros_like(levels)

    def reliability(self, threshold: float) -> float:
        """Eq. 18, without the rounding noise of the sums."""
        return round(float(self.cdf(np.array([threshold]))[0]), 10)

    def counted(self, threshold: float) -> float:
        """The plain weighted count of the points within the threshold."""
        return round(float(self.probabilities[self.values <= threshold].sum()), 10)


def extreme_values(
    values: Array,
    probabilities: Array,
    threshold: float,
    cells_per_deviation: float = CELLS_PER_DEVIATION,
    tvd_share: float = TVD_SHARE,
) -> ExtremeValues:
    """Evolve the virtual process W sin(2.5 pi tau) to tau = 1, where it equals the peak W (eq. 22)."""
    if not len(values):
        return ExtremeValues(values, probabilities, None)
    paths = np.outer(values, np.sin(2.5 * np.pi * np.linspace(0, 1, VIRTUAL_STEPS + 1)))
    cell = _spread(values, probabilities, threshold) / cells_per_deviation
    (last,) = deque(evolve(paths, cell, tvd_share), maxlen=1)
    return ExtremeValues(values, probabilities, last)


def _spread(values: Array, probabilities: Array, threshold: float) -> float:
    """What the grid must resolve: the bulk of the values, whatever their outliers, and the threshold's size."""
    deviation = np.sqrt(np.cov(values, aweights=probabilities, ddof=0))
    lower, upper = np.quantile(values, [0.25, 0.75], weights=probabilities, method="inverted_cdf")
    bulk = min(deviation, (upper - lower) / 1.349) or deviation
    return float(np.clip(bulk, threshold / 1000, threshold / 4))


def resolution(probabilities: Array) -> float:
    """The least failure probability that these points can show: one over their effective number."""
    return min(0.5, float(probabilities @ probabilities))


def reliability_index(reliability: float, least_failure: float) -> float:
    """Beta, with the failure probability taken as no less than can be resolved."""
    from scipy.special import ndtri

    return float(ndtri(min(reliability, 1 - least_failure)))
