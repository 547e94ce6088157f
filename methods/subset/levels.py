"""Subset simulation (Au and Beck, 2001) by OpenTURNS, in standard space."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from methods.general.callbacks import openturns
from models.arrays import Array

CHAIN = 10  # steps; each level keeps one sample in so many
HUGE = 1e30  # stands for an infinite margin


@dataclass(frozen=True, eq=False)
class Levels:
    thresholds: Array
    probabilities: Array  # of a margin under each threshold
    covs: Array  # of each level's own factor

    @property
    def cov(self) -> float:
        """Between the levels' being independent and their being wholly correlated, which Au and Beck give as bounds."""
        return float(np.sqrt(np.sum(self.covs**2) / 2 + np.sum(self.covs) ** 2 / 2))


class OutOfBudget(Exception):
    """Its argument is the number of levels that were passed without reaching failure."""


def simulate(margin: Callable[[Array], Array], size: int, samples: int, budget: int, seed: int) -> Levels:
    """`samples` for each level. The chains advance side by side, so each step is one batch."""
    spent = 0

    def evaluate(points: Any) -> Array:
        nonlocal spent
        if spent + len(points) > budget // samples * samples:
            raise OutOfBudget(spent // samples)
        spent += len(points)
        return np.clip(margin(np.array(points)), -HUGE, HUGE)[:, None]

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
    return Levels(thresholds, probabilities, np.sqrt(np.maximum(np.diff(cumulative**2, prepend=0.0), 0.0)))
