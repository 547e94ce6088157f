"""Estimates with their errors, by the jackknife over families of samples.

The first samples are dealt into families, and every later sample belongs to the family that it descends from. The
families are nearly independent, so their scatter holds all the correlation within the chains and between the stages.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from models.arrays import Array, Indices

FAMILIES = 20
ALMOST_ALL = 1 - 1e-3  # the share of a family that has ousted all others


@dataclass(frozen=True, eq=False)
class Estimate:
    """A number that was found by sampling.

    Attributes:
        value: From all the samples.
        without: [family], the same with each family left out.
        families: The effective number of families behind it.
        least_error: A standard error for what is too rare to have been drawn.
    """

    value: float
    without: Array
    families: float
    least_error: float = 0.0

    @property
    def error(self) -> float:
        """The standard error."""
        return float(np.sqrt((FAMILIES - 1) * self.without.var() + self.least_error**2))

    @property
    def interval(self) -> tuple[float, float]:
        """At 95%, by Student's distribution."""
        half_width = float(stdtrit(max(self.families - 1, 2), 0.975)) * self.error
        return self.value - half_width, self.value + half_width

    def minus(self, other: "Estimate") -> "Estimate":
        """The difference, with the correlation of the two errors."""
        return Estimate(
            self.value - other.value,
            self.without - other.without,
            min(self.families, other.families),
            max(self.least_error, other.least_error),
        )


def log_average(first: Estimate, second: Estimate) -> Estimate:
    """The logarithm of the average of two numbers, from their logarithms. The more precise counts for more."""
    share = second.error**2 / (first.error**2 + second.error**2)
    of_first, of_second = np.log([share, 1 - share])
    return Estimate(
        float(np.logaddexp(first.value + of_first, second.value + of_second)),
        np.logaddexp(first.without + of_first, second.without + of_second),
        max(first.families, second.families),
        first.least_error,
    )


def by_family(families: Indices, values: Array) -> Array:
    """[family], the sum of the `values` [sample] of its samples."""
    return np.asarray(np.bincount(families, values, FAMILIES), dtype=float)


def effective_count(shares: Array) -> float:
    """How many equal parts would be as even as these shares of one."""
    return float(1 / np.square(shares).sum())


def log_total(value: float, shares: Array, least_error: float) -> Estimate:
    """The logarithm `value` of a sum, of which the families have these `shares`."""
    rest = (1 - np.minimum(shares, ALMOST_ALL)) * FAMILIES / (FAMILIES - 1)
    return Estimate(value, value + np.log(rest), effective_count(shares), least_error)


def mean_of(values: Array, families: Indices, weights: Array | None = None) -> Estimate:
    """The mean of `values` [sample], each from the family in `families` [sample]. The `weights` add up to 1."""
    if weights is None:
        weights = np.full(len(values), 1 / len(values))
    mean = float(weights @ values)
    shares = by_family(families, weights)
    sums = by_family(families, weights * (values - mean))
    without = mean - sums / (1 - np.minimum(shares, ALMOST_ALL))
    unseen = float(values.std()) if shares.max() > ALMOST_ALL else 0.0  # one family shows no scatter
    return Estimate(mean, without, effective_count(shares), unseen)


def deviation_interval(values: Array, families: Indices) -> tuple[float, float]:
    """The 95% interval of the standard deviation of `values`. The arguments are those of `mean_of`."""
    deviation = float(values.std())
    if not deviation:
        return 0.0, 0.0
    _, highest = mean_of(np.square((values - values.mean()) / deviation), families).interval
    factor = float(np.exp((highest - 1) / 2))
    return deviation / factor, deviation * factor
