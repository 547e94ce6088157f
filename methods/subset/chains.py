"""Subset simulation in thousands of dimensions, by adaptive conditional sampling (Papaioannou and others, 2015).

A candidate is a mix of a chain's point and fresh noise that leaves the normal law unchanged, so only the margin can
reject it, however many variables there are. All chains take each step together, as one batch.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from methods.subset.levels import CHAIN, Levels, OutOfBudget
from models.arrays import Array, Indices, Mask
from models.errors import AnalysisError

ACCEPTANCE = 0.4  # the share of candidates that the step is tuned to have accepted
FIRST_STEP = 0.6  # the standard deviation of the noise in a candidate


@dataclass(frozen=True, eq=False)
class TracedLevels(Levels):
    """Levels whose errors are known with all their correlations.

    Attributes:
        traced_covs: [level], the coefficient of variation of each probability.
        points: [sample, variable], those of the last level that are under its threshold.
    """

    traced_covs: Array
    points: Array

    @property
    def cumulative_covs(self) -> Array:
        return self.traced_covs


class _Level(NamedTuple):
    points: Array  # [sample, variable]
    margins: Array  # [sample]
    chains: Indices  # [sample], the chain that each is on
    ancestors: Indices  # [sample], the sample of the first level that each descends from


def simulate(margin: Callable[[Array], Array], size: int, samples: int, budget: int, seed: int) -> TracedLevels:
    """Go through levels until the threshold is zero. Each level after the first costs 0.9 `samples`.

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
    random = np.random.default_rng([seed, 7])
    points = random.standard_normal((samples, size))
    level = _Level(points, margin(points), np.arange(samples), np.arange(samples))
    walk = _Walk(margin, random)
    cost = samples - samples // CHAIN
    rows = []
    while True:
        threshold = _threshold(level.margins)
        kept = level.margins < threshold
        rows.append((threshold, kept.mean(), _cov(level.chains, kept), _lineage_cov(level.ancestors, kept)))
        levels = _levels(rows, level.points[kept])
        if threshold == 0:
            return levels
        if samples + cost * len(rows) > budget:
            raise OutOfBudget(len(rows), min(1.0, levels.pf * levels.spreads[-1]))
        level = walk.next_level(level, kept, threshold)


def _levels(rows: list[tuple[float, float, float, float]], points: Array) -> TracedLevels:
    """A few lineages can understate the error, which is never less than that of independent levels."""
    thresholds, shares, covs, traced = np.transpose(rows)
    return TracedLevels(thresholds, shares.cumprod(), covs, np.maximum(traced, np.sqrt(np.cumsum(covs**2))), points)


def _threshold(margins: Array) -> float:
    """About a tenth of the margins are under it. Where many are equal, as a yielded share's are, it is more."""
    tenth = np.sort(margins)[len(margins) // CHAIN - 1]
    if tenth < 0:
        return 0.0
    higher = margins[margins > tenth]
    if len(higher):
        return float(higher.min())
    if margins.min() == tenth:
        raise AnalysisError(
            f"The margin is flat at {tenth:.4g}, which subset simulation cannot cross. Judge a response that grows "
            "steadily, such as max_displacement or max_stress_ratio, or use mc."
        )
    return float(tenth)


def _cov(chains: Indices, kept: Mask) -> float:
    """Of one level's share, from how it differs among the chains."""
    deviations = np.bincount(chains, kept - kept.mean())
    return float(np.linalg.norm(deviations) / kept.sum())


def _lineage_cov(ancestors: Indices, kept: Mask) -> float:
    """Of the probability so far. The descendants of each first sample are one independent estimate of it."""
    shares = np.bincount(ancestors[kept]) / kept.sum()
    return math.sqrt(max(shares @ shares - 1 / len(kept), 0.0))


class _Walk:
    """Markov chains under a threshold. Their step is tuned as they go, and carries over to the next level."""

    def __init__(self, margin: Callable[[Array], Array], random: np.random.Generator) -> None:
        self._margin = margin
        self._random = random
        self._step = FIRST_STEP

    def next_level(self, level: _Level, kept: Mask, threshold: float) -> _Level:
        count = len(kept) // CHAIN
        seeds = np.resize(self._random.permutation(np.flatnonzero(kept)), count)
        points = [level.points[seeds]]
        margins = [level.margins[seeds]]
        for number in range(1, CHAIN):
            noise = self._random.standard_normal(points[-1].shape)
            candidates = math.sqrt(1 - self._step**2) * points[-1] + self._step * noise
            found = self._margin(candidates)
            accepted = found < threshold
            points.append(np.where(accepted[:, None], candidates, points[-1]))
            margins.append(np.where(accepted, found, margins[-1]))
            self._step = min(1.0, self._step * math.exp((accepted.mean() - ACCEPTANCE) / math.sqrt(number)))
        chains = np.tile(np.arange(count), CHAIN)
        return _Level(np.vstack(points), np.concatenate(margins), chains, level.ancestors[seeds][chains])
