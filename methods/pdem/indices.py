"""The reliability of each index of failure, and of both together."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from methods.pdem.extremes import ExtremeValues, extreme_values
from models.analysis import Status
from models.arrays import Array

AGREEMENT = 0.02  # a larger gap between density evolution and the count of samples gets a warning


@dataclass(frozen=True, eq=False)
class Index:
    """An index of failure: a peak response, its limit, and the probability of staying within it.

    Attributes:
        name: `displacement`, `yield`, or `joint` for both together.
        threshold: The limit: in m for the displacement, a share of the members for yield, and one for both.
        distribution: That of the peak response.
        reliability: With every failed analysis taken as unsafe.
        upper: The reliability with every failed analysis taken as safe.
    """

    name: str
    threshold: float
    distribution: ExtremeValues
    reliability: float
    upper: float

    @property
    def metric(self) -> str:
        if self.name == "joint":
            return "reliability"
        return f"reliability_{self.name}"

    @property
    def counted(self) -> float:
        return self.distribution.counted(self.threshold)

    def curve(self) -> tuple[Array, Array, Array]:
        """Levels, and the density and the CDF there: fine over the samples, and reaching the threshold."""
        distribution = self.distribution
        if distribution.pulses is None:
            margin = 0.0
            low = 0.0
            high = self.threshold
        else:
            margin = 12 * distribution.pulses.cell
            low = distribution.values.min() - margin
            high = distribution.values.max() + margin
        levels = np.union1d(np.linspace(low, high, 400), [0.0, self.threshold, 1.1 * self.threshold])

        half_step = max((high - low) / 800, margin / 24)  # of the central difference; at least half a cell
        density = (distribution.cdf(levels + half_step) - distribution.cdf(levels - half_step)) / (2 * half_step)
        cdf = distribution.cdf(levels)
        return levels, np.maximum(density, 0.0), np.clip(cdf, 0.0, 1.0)


def assess(
    samples: pd.DataFrame, displacement_limit: float, yield_limit: float, cells_per_deviation: float, tvd_share: float
) -> list[Index]:
    """The reliability on each of the paper's two indices, and on both (the equivalent extreme-value event).

    Only finished samples carry probability into the distributions, so a collapse exceeds every threshold.

    Args:
        samples: A row for each sample, with `probability`, `status`, `max_displacement` (m) and `yielded_fraction`.
        displacement_limit: The limit on the largest joint displacement, m.
        yield_limit: The limit on the share of members that have yielded.
        cells_per_deviation: The fineness of the grids, in cells for each standard deviation.
        tvd_share: The weight of the TVD scheme, from 0 to 1. The rest is the one-sided scheme.

    Returns:
        The indices `displacement`, `yield` and `joint`, in that order.
    """
    finished = samples[samples["status"] == Status.OK]
    failed = samples[samples["status"] == Status.FAILED]
    probabilities = finished["probability"].to_numpy()
    undecided = float(failed["probability"].sum())

    def index_of(name: str, peaks: Array, threshold: float) -> Index:
        distribution = extreme_values(peaks, probabilities, threshold, cells_per_deviation, tvd_share)
        reliability = distribution.reliability(threshold)
        return Index(name, threshold, distribution, reliability, min(1.0, reliability + undecided))

    displacement = finished["max_displacement"].to_numpy()
    yielded = finished["yielded_fraction"].to_numpy()
    larger_ratio = np.maximum(displacement / displacement_limit, yielded / yield_limit)

    on_displacement = index_of("displacement", displacement, displacement_limit)
    on_yield = index_of("yield", yielded, yield_limit)
    on_both = index_of("joint", larger_ratio, 1.0)
    return [on_displacement, on_yield, _within_frechet_bounds(on_both, on_displacement, on_yield, undecided)]


def _within_frechet_bounds(both: Index, first: Index, second: Index, undecided: float) -> Index:
    """Each index has its own grid, whose smoothing must not break the bounds on the probability of two events."""
    total_probability = both.distribution.counted(np.inf)
    least = first.reliability + second.reliability - total_probability
    reliability = min(max(both.reliability, least), first.reliability, second.reliability)
    return replace(both, reliability=reliability, upper=min(1.0, reliability + undecided))


def disagreements(indices: list[Index]) -> list[str]:
    """A warning for each index on which density evolution and the count of samples differ."""
    return [
        f"{index.metric} is {index.reliability:.3f} by density evolution but {index.counted:.3f} by counting the "
        "samples. Too few lie near the threshold: use more."
        for index in indices
        if abs(index.reliability - index.counted) > AGREEMENT
    ]
