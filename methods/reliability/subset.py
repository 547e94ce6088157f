"""Subset simulation (Au and Beck, 2001), by adaptive conditional sampling (Papaioannou and others, 2015).

Each level keeps the tenth of its samples with the least margins, and Markov chains from those fill the next level.
The failure probability is the product of the shares that are kept. It is sequential Monte Carlo with one threshold.
"""

import math
from dataclasses import dataclass

import numpy as np

from methods.reliability.estimate import Margin, Probability
from methods.reliability.mcmc import Threshold, conditional_sampling
from methods.reliability.sequential_monte_carlo import Flat, Population, stages
from models.arrays import Array, Indices, Mask
from models.errors import AnalysisError

CHAIN = 10  # steps; each level keeps one sample in so many
HUGE = 1e30  # stands for an infinite margin
ACCEPTANCE = 0.4  # the share of candidates that the step is tuned to have accepted
FIRST_STEP = 0.6  # the standard deviation of the noise in a candidate


@dataclass(frozen=True, eq=False)
class Levels:
    """The levels of a subset simulation.

    Attributes:
        thresholds: [level], on the margin. The last is zero, unless the budget ended first.
        probabilities: [level], of a margin under each threshold.
        covs: [level], the coefficient of variation of each level's own conditional probability.
        cumulative_covs: [level], that of each probability, with the correlations between the levels.
        points: [sample, variable], those of the last level that are under its threshold.
    """

    thresholds: Array
    probabilities: Array
    covs: Array
    cumulative_covs: Array
    points: Array

    @property
    def estimate(self) -> Probability:
        """The failure probability, or an upper bound on it if failure was not reached."""
        last = Probability.lognormal(float(self.probabilities[-1]), float(self.cumulative_covs[-1]))
        return last if self.thresholds[-1] == 0 else Probability.at_most(last.high)


def subset_simulation(margin: Margin, size: int, samples: int, budget: int, seed: int = 0) -> Levels:
    """Go through levels until the threshold is zero. Each level after the first costs 0.9 `samples`.

    Args:
        margin: Gives the margins [point] at points [point, variable] of standard normal space.
        size: How many variables there are.
        samples: How many in each level; a multiple of `CHAIN`.
        budget: The most samples in all.
        seed: Decides every random draw.

    Raises:
        AnalysisError: If the margin is flat, so that no sample is nearer to failure than another.
    """

    def bounded(points: Array) -> Array:
        return np.minimum(np.fmax(margin(points), -HUGE), HUGE)  # `fmax` takes NaN as failure

    random = np.random.default_rng([seed, 7])
    failing = Threshold(bounded, one_in=CHAIN)
    levels = stages(Population.of_the_prior(samples, size, random, lineages=samples), failing, _Chains(random).renewed)
    cost = samples - samples // CHAIN
    rows: list[tuple[float, float, float, float]] = []
    try:
        for level in levels:
            kept = level.shares > 0
            by_chain = kept.reshape(CHAIN if rows else 1, -1)
            rows.append((level.target[failing], kept.mean(), _own_cov(by_chain), _lineage_cov(level.lineages, kept)))
            if samples + cost * len(rows) > budget:
                break
    except Flat as flat:
        raise AnalysisError(
            f"The margin is flat at {flat.population.values[failing][0]:.4g}, which subset simulation cannot cross. "
            "Judge a response that grows steadily, such as max_displacement or max_stress_ratio, or use mc."
        ) from None
    thresholds, shares, covs, lineage_covs = np.transpose(rows)
    as_if_independent = np.sqrt(np.cumsum(covs**2))  # the error is never less, though a few lineages may say so
    return Levels(thresholds, shares.cumprod(), covs, np.maximum(lineage_covs, as_if_independent), level.points[kept])


class ScaledParts:
    """Joins the margins of a system's parts into one, in which each is a share of its own size in the first samples.

    That size is a part's median margin, or its spread if that is more. So kN and metres compete fairly, and so do a
    steady load and a scattered one: at each level every part has gone the same share of its way to failure, and the
    likeliest to fail has the most samples. The spread alone would favour a part with a thin tail over a long one.

    Args:
        system: `series` or `parallel`.
    """

    def __init__(self, system: str) -> None:
        self._is_series = system == "series"
        self._scales: Array | None = None

    def __call__(self, parts: Array) -> Array:
        """[sample], from [sample, part]. The part with the least size keeps its own unit."""
        if self._scales is None:
            self._scales = _sizes(parts)
        scaled = parts / self._scales
        return np.asarray(scaled.min(axis=1) if self._is_series else scaled.max(axis=1))


def _sizes(parts: Array) -> Array:
    standing = np.minimum(parts[(parts > -np.inf).all(axis=1)], HUGE)
    if not len(standing):
        return np.ones(parts.shape[1])
    lower, median = np.quantile(standing, [0.16, 0.5], axis=0)
    sizes = np.maximum(np.abs(median), median - lower)
    sizes[(sizes == 0) | (sizes == HUGE)] = 1.0
    return np.asarray(sizes / sizes.min())


class _Chains:
    """Adaptive conditional sampling. The step is tuned as the chains go, and carries over to the next level."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._step = FIRST_STEP

    def renewed(self, level: Population) -> Population:
        """The states of a chain from each sample that the level has kept, with that sample as the first."""
        seeds = np.resize(self._random.permutation(np.flatnonzero(level.shares)), len(level.points) // CHAIN)
        steps = [level.states_at(seeds)]
        for number in range(1, CHAIN):
            states, accepted = conditional_sampling(steps[-1], self._step, level.target, self._random)
            steps.append(states)
            self._step = min(1.0, self._step * math.exp((accepted.mean() - ACCEPTANCE) / math.sqrt(number)))
        return level.replaced_by(seeds, steps, chain_by_chain=False)


def _own_cov(kept: Mask) -> float:
    """The coefficient of variation of one level's share, from how `kept` [step, chain] differs among the chains."""
    deviations = (kept - kept.mean()).sum(axis=0)
    return float(np.linalg.norm(deviations) / kept.sum())


def _lineage_cov(lineages: Indices, kept: Mask) -> float:
    """The coefficient of variation of the probability so far, of which each lineage is one independent estimate."""
    shares = np.bincount(lineages[kept]) / kept.sum()
    return math.sqrt(max(shares @ shares - 1 / len(kept), 0.0))
