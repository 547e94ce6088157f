"""Subset simulation (Au and Beck, 2001) by OpenTURNS, in standard space."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from methods.limit_states.callbacks import openturns
from models.arrays import Array
from models.errors import AnalysisError

CHAIN = 10  # steps; each level keeps one sample in so many
FLAT = 0.03  # of a level's samples, with one and the same margin
HUGE = 1e30  # stands for an infinite margin


@dataclass(frozen=True, eq=False)
class Levels:
    thresholds: Array
    probabilities: Array  # of a margin under each threshold
    covs: Array  # of each level's own factor

    @property
    def cumulative_covs(self) -> Array:
        """Between the levels' being independent and their being wholly correlated, which Au and Beck give as bounds."""
        return np.sqrt(np.cumsum(self.covs**2) / 2 + np.cumsum(self.covs) ** 2 / 2)

    @property
    def cov(self) -> float:
        return float(self.cumulative_covs[-1])

    @property
    def spreads(self) -> Array:
        """Each probability's 95% interval reaches this factor either way, its error being lognormal."""
        return np.exp(1.96 * np.sqrt(np.log1p(self.cumulative_covs**2)))


class OutOfBudget(Exception):
    """Its argument is the number of levels that were passed without reaching failure."""


def simulate(margin: Callable[[Array], Array], size: int, samples: int, budget: int, seed: int) -> Levels:
    """`samples` for each level. The chains advance side by side, so each step is one batch."""
    spent, lowest = 0, np.inf
    level: list[Array] = []

    def evaluate(sample: Any) -> Array:
        nonlocal spent, lowest
        if spent + len(points := np.array(sample)) > budget // samples * samples:
            raise OutOfBudget(spent // samples)
        values = np.clip(margin(points), -HUGE, HUGE)
        spent, lowest = spent + len(points), min(lowest, values.min())
        level.append(np.column_stack([values, points.sum(axis=1)]))
        if spent % samples == 0:
            _refuse_steps(np.vstack(level))
            level.clear()
        return values[:, None]

    with openturns() as (ot, wrap):
        ot.RandomGenerator.SetSeed(seed % 2**32)
        function = ot.PythonFunction(size, 1, func_sample=wrap(evaluate))
        event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(size))), ot.Less(), 0.0)
        algorithm = ot.SubsetSampling(event)
        algorithm.setConditionalProbability(1 / CHAIN)
        algorithm.setBlockSize(samples // CHAIN)
        algorithm.setMaximumOuterSampling(CHAIN)
        algorithm.setMaximumCoefficientOfVariation(0.0)
        algorithm.run()
    steps = (
        algorithm.getThresholdPerStep(),
        algorithm.getProbabilityEstimatePerStep(),
        algorithm.getCoefficientOfVariationPerStep(),
    )
    thresholds, probabilities, cumulative = map(np.array, steps)
    if thresholds[-1] != 0 or lowest >= 0:  # OpenTURNS also stops where the thresholds stop falling
        raise AnalysisError(f"The margin levels off at {thresholds[-1]:.4g} without reaching failure. Use method=mc.")
    # OpenTURNS leaves the first level's error out of its running total, or gives its square if that is the only one.
    first = np.sqrt((1 - probabilities[0]) / (probabilities[0] * samples))
    later = np.sqrt(np.maximum(np.diff(cumulative[1:] ** 2, prepend=0.0), 0.0))
    return Levels(thresholds, probabilities, np.r_[first, later])


def _refuse_steps(level: Array) -> None:
    """From each sample's margin, and a number that tells its point from others.

    A threshold on a flat stretch does not cut off the tenth that is assumed, and the estimate is then far out.
    """
    values, counts = np.unique(np.unique(level, axis=0)[:, 0], return_counts=True)
    flat = (counts > FLAT * len(level) + CHAIN) & (values >= 0) & (values <= np.median(level[:, 0]))
    if flat.any():
        raise AnalysisError(
            f"The margin is flat at {values[flat][0]:.4g}, which subset simulation cannot cross. Use mc."
        )
