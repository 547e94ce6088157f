"""Weighted samples of the prior times some factors."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from scipy.special import logsumexp

from methods.update.estimates import FAMILIES, Estimate, by_family, log_total
from methods.update.factors import Factor
from models.arrays import Array, Indices, Mask

CHAIN = 5  # the samples that each chain gives


def has_moved(points: Array) -> Mask:
    """[point], whether each differs from the one before it. The first does."""
    return np.r_[True, (points[1:] != points[:-1]).any(axis=1)]


@dataclass(frozen=True, eq=False)
class Population:
    """The samples are in the order of their families.

    Attributes:
        points: [sample, variable], in standard normal space.
        families: [sample], the family that each descends from.
        weights: [sample], which add up to 1. None if they are equal.
        levels: How far each factor has been brought in.
        values: By factor, what it evaluates to: [sample, value].
        log_mass: The logarithm of the prior's mean of the factors' product. For conditions, that is a probability.
        stages: How many times the weights have changed.
        memory: The most that the chains of any stage kept of their starts, as a correlation.
    """

    points: Array
    families: Indices
    weights: Array | None = None
    levels: Mapping[Factor, float] = field(default_factory=dict)
    values: Mapping[Factor, Array] = field(default_factory=dict)
    log_mass: float = 0.0
    stages: int = 0
    memory: float = 0.0

    @classmethod
    def of_the_prior(cls, samples: int, size: int, random: np.random.Generator) -> Self:
        """Independent `samples` of `size` variables."""
        return cls(random.standard_normal((samples, size)), np.arange(samples) * FAMILIES // samples)

    @property
    def chains(self) -> int:
        return len(self.points) // CHAIN

    @property
    def shares(self) -> Array:
        """[sample], the weights."""
        if self.weights is None:
            return np.full(len(self.points), 1 / len(self.points))
        return self.weights

    @property
    def mass(self) -> Estimate:
        """`log_mass`, with its error."""
        return log_total(self.log_mass, by_family(self.families, self.shares), 1 / self.chains)

    def knowing(self, factor: Factor) -> Self:
        """With the factor's values. A point at which a chain has lingered is evaluated once."""
        if factor in self.values:
            return self
        is_new = has_moved(self.points)
        values = factor.evaluate(self.points[is_new])[is_new.cumsum() - 1]
        return replace(self, values={**self.values, factor: values})

    def weighted(self, factor: Factor, level: float) -> Self:
        """These equally likely samples, with the factor brought in as far as `level`."""
        log_weights = factor.log_weights(self.values[factor], level)
        if factor in self.levels:
            log_weights = log_weights - factor.log_weights(self.values[factor], self.levels[factor])
        total = float(logsumexp(log_weights))
        return replace(
            self,
            weights=np.exp(log_weights - total),
            levels={**self.levels, factor: level},
            log_mass=self.log_mass + total - float(np.log(len(log_weights))),
            stages=self.stages + 1,
        )

    def drawn(self, count: int, random: np.random.Generator) -> Indices:
        """Systematic resampling, which gives each family its due to within one sample."""
        running = self.shares.cumsum()
        return np.searchsorted(running / running[-1], (random.random() + np.arange(count)) / count, side="right")
