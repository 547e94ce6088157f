"""The reliability of each index of failure, and of both together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from methods.pdem.extremes import ExtremeValues, extreme_values
from models.analysis import Status
from models.arrays import Array

AGREEMENT = 0.02


@dataclass(frozen=True, eq=False)
class Index:
    """`reliability` takes every failed analysis as unsafe, and `upper` takes it as safe."""

    name: str
    threshold: float
    distribution: ExtremeValues
    reliability: float
    upper: float

    @property
    def metric(self) -> str:
        return "reliability" if self.name == "joint" else f"reliability_{self.name}"

    @property
    def counted(self) -> float:
        return self.distribution.counted(self.threshold)

    def curve(self) -> tuple[Array, Array, Array]:
        """Levels, and the density and the CDF there: fine over the samples, and reaching the threshold."""
        values, pulses = self.distribution.values, self.distribution.pulses
        margin = 12 * pulses.cell if pulses else 0.0
        low, high = (values.min() - margin, values.max() + margin) if pulses else (0.0, self.threshold)
        levels = np.union1d(np.linspace(low, high, 400), [0.0, self.threshold, 1.1 * self.threshold])
        half = max((high - low) / 800, margin / 24)
        density = (self.distribution.cdf(levels + half) - self.distribution.cdf(levels - half)) / (2 * half)
        return levels, np.maximum(density, 0.0), np.clip(self.distribution.cdf(levels), 0.0, 1.0)


def assess(
    samples: pd.DataFrame, displacement_limit: float, yield_limit: float, cells_per_deviation: float, tvd_share: float
) -> list[Index]:
    """Displacement, yield, and the larger of their ratios to the limits: the equivalent extreme-value event.

    Only finished samples carry probability into the distributions, so a collapse exceeds every threshold.
    """
    finished = samples[samples["status"] == Status.OK]
    undecided = float(samples["probability"][samples["status"] == Status.FAILED].sum())
    displacement, yielded = finished["max_displacement"].to_numpy(), finished["yielded_fraction"].to_numpy()
    indices: list[Index] = []
    for name, values, threshold in (
        ("displacement", displacement, displacement_limit),
        ("yield", yielded, yield_limit),
        ("joint", np.maximum(displacement / displacement_limit, yielded / yield_limit), 1.0),
    ):
        distribution = extreme_values(
            values, finished["probability"].to_numpy(), threshold, cells_per_deviation, tvd_share
        )
        reliability = distribution.reliability(threshold)
        if name == "joint":  # each index has its own grid, whose smoothing must not break the Frechet bounds
            first, second = (index.reliability for index in indices)
            reliability = min(max(reliability, first + second - distribution.counted(np.inf)), first, second)
        indices.append(Index(name, threshold, distribution, reliability, min(1.0, reliability + undecided)))
    return indices


def disagreements(indices: list[Index]) -> list[str]:
    return [
        f"{index.metric} is {index.reliability:.3f} by density evolution but {index.counted:.3f} by counting the "
        "samples. Too few lie near the threshold: use more."
        for index in indices
        if abs(index.reliability - index.counted) > AGREEMENT
    ]
