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
    """The levels of a subset simulation. Each array is [level].

    Attributes:
        thresholds: On the margin. The last is zero.
        probabilities: Of a margin under each threshold.
        covs: The coefficient of variation of each level's own conditional probability.
    """

    thresholds: Array
    probabilities: Array
    covs: Array

    @property
    def pf(self) -> float:
        return float(self.probabilities[-1])

    @property
    def cumulative_covs(self) -> Array:
        """Of each probability. Its square is midway between Au and Beck's bounds: independent and correlated levels."""
        return np.sqrt(np.cumsum(self.covs**2) / 2 + np.cumsum(self.covs) ** 2 / 2)

    @property
    def cov(self) -> float:
        return float(self.cumulative_covs[-1])

    @property
    def spreads(self) -> Array:
        """Each probability's 95% interval reaches this factor either way, its error being lognormal."""
        return np.exp(1.96 * np.sqrt(np.log1p(self.cumulative_covs**2)))


class OutOfBudget(Exception):
    """Its arguments are how many levels were passed without reaching failure, and the bound on pf that they give."""


def simulate(margin: Callable[[Array], Array], size: int, samples: int, budget: int, seed: int) -> Levels:
    """Go through levels until the threshold is zero. The chains advance side by side, so each step is one batch.

    Args:
        margin: Gives the margins [point] at points [point, variable] of standard normal space.
        size: How many variables there are.
        samples: How many in each level; a multiple of `CHAIN`.
        budget: The most samples in all.
        seed: Decides every random draw.

    Returns:
        The levels. The last one's probability is that of failure.

    Raises:
        OutOfBudget: If the budget ends before failure is reached.
    """
    watched = _WatchedMargin(margin, samples, budget)
    algorithm = _subset_sampling(watched, size, samples, seed)
    thresholds = np.array(algorithm.getThresholdPerStep())
    if thresholds[-1] != 0 or watched.lowest >= 0:  # OpenTURNS also stops where the thresholds stop falling
        raise AnalysisError(f"The margin levels off at {thresholds[-1]:.4g} without reaching failure. Use method=mc.")
    probabilities = np.array(algorithm.getProbabilityEstimatePerStep())
    running_covs = np.array(algorithm.getCoefficientOfVariationPerStep())
    return Levels(thresholds, probabilities, _own_covs(running_covs, probabilities[0], samples))


class _WatchedMargin:
    """The margin as OpenTURNS calls it. It keeps to the budget, and checks each level when that is complete."""

    def __init__(self, margin: Callable[[Array], Array], samples: int, budget: int) -> None:
        self._margin = margin
        self._samples = samples
        self._budget = budget // samples * samples  # whole levels only
        self._spent = 0
        self._level: list[Array] = []
        self.lowest = np.inf

    def __call__(self, sample: Any) -> Array:
        points = np.array(sample)
        if self._spent + len(points) > self._budget:
            passed = self._spent // self._samples
            raise OutOfBudget(passed, _bound_after(passed, self._samples))
        values = np.clip(self._margin(points), -HUGE, HUGE)
        self._spent += len(points)
        self.lowest = min(self.lowest, values.min())
        self._level.append(np.column_stack([values, points.sum(axis=1)]))
        if self._spent % self._samples == 0:
            _refuse_flat_margin(np.vstack(self._level))
            self._level.clear()
        return values[:, None]


def _bound_after(passed: int, samples: int) -> float:
    """Each level that is passed leaves a tenth of the probability, give or take its error at 95%."""
    spread = float(np.exp(1.96 * passed * np.sqrt(3 * (CHAIN - 1) / samples)))
    return min(1.0, CHAIN**-passed * spread)


def _subset_sampling(margin: _WatchedMargin, size: int, samples: int, seed: int) -> Any:
    """OpenTURNS' algorithm, after its run."""
    with openturns() as (ot, wrap):
        ot.RandomGenerator.SetSeed(seed % 2**32)
        function = ot.PythonFunction(size, 1, func_sample=wrap(margin))
        output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(size)))
        algorithm = ot.SubsetSampling(ot.ThresholdEvent(output, ot.Less(), 0.0))
        algorithm.setConditionalProbability(1 / CHAIN)
        algorithm.setBlockSize(samples // CHAIN)
        algorithm.setMaximumOuterSampling(CHAIN)
        algorithm.setMaximumCoefficientOfVariation(0.0)
        algorithm.run()
    return algorithm


def _own_covs(running_covs: Array, first_probability: float, samples: int) -> Array:
    """OpenTURNS leaves the first level's error out of its running total, or gives its square if it is the only one."""
    first = np.sqrt((1 - first_probability) / (first_probability * samples))
    later = np.sqrt(np.maximum(np.diff(running_covs[1:] ** 2, prepend=0.0), 0.0))
    return np.r_[first, later]


def _refuse_flat_margin(level: Array) -> None:
    """`level` is [sample, 2]: each sample's margin, and a number that tells its point from others.

    A threshold on a flat stretch does not cut off the tenth that is assumed, and the estimate is then far out.
    """
    distinct_points = np.unique(level, axis=0)
    values, counts = np.unique(distinct_points[:, 0], return_counts=True)
    common = counts > FLAT * len(level) + CHAIN
    still_to_cross = (values >= 0) & (values <= np.median(level[:, 0]))
    flat = common & still_to_cross
    if flat.any():
        raise AnalysisError(
            f"The margin is flat at {values[flat][0]:.4g}, which subset simulation cannot cross. Use mc."
        )
