"""The failure probability before and after the update.

The second is found by two routes. One goes from the posterior towards failure. The other starts from the prior's
failures, and asks how well they fit what was observed. Each can miss a region that the other finds: a mode of the
posterior that is rare but weak, or a kind of failure that was rare before the update.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv

from methods.update.estimates import Estimate, log_average, mean_of
from methods.update.factors import Factor, Threshold
from methods.update.population import CHAIN, Population
from methods.update.stages import Effort, End, Walk, walk

STUCK = 0.8  # the correlation with their starts above which chains have not mixed
FEWEST_FAMILIES = 3.0  # effective; fewer give no error that can be trusted
AT_ODDS = 3.5  # standard errors between the two routes
APART = 0.7  # standard deviations of a variable, between the failures that the two routes find


@dataclass(frozen=True)
class Probability:
    """A probability with its 95% interval.

    Attributes:
        value: The estimate, or the upper bound if failure was not reached.
        low: The lower end of the interval.
        high: The upper end.
        end: Why the sampling ended.
        has_mixed: Whether the chains can be trusted.
        at_odds: What each of the two routes gave, if they disagree.
        is_checked: False if the budget left no room for the other route.
    """

    value: float
    low: float
    high: float
    end: End = End.REACHED
    has_mixed: bool = True
    at_odds: tuple[float, float] | None = None
    is_checked: bool = True


def has_mixed(population: Population) -> bool:
    """Whether the chains of every stage moved, and enough families are left to tell the error."""
    return population.memory < STUCK and population.mass.families >= FEWEST_FAMILIES


def probability_of(logarithm: Estimate) -> Probability:
    """From the estimate of its logarithm."""
    value, low, high = (math.exp(min(0.0, number)) for number in (logarithm.value, *logarithm.interval))
    return Probability(value, low, high)


def failure_probabilities(
    prior: Population, posterior: Population, observed: Sequence[Factor], failing: Threshold, effort: Effort, seed: int
) -> tuple[Probability, Probability]:
    """The probabilities of failure under the prior and under the posterior.

    Args:
        prior: Samples of the prior.
        posterior: Those that descend from them, with the factors `observed` brought in.
        observed: The likelihood, and the conditions that were survived.
        failing: Keeps the samples that fail.
        effort: How far the sampling goes.
        seed: Decides every draw.
    """
    first, second, third = (np.random.default_rng([seed, route]) for route in (1, 2, 3))
    least = math.log(effort.least_pf)
    onwards = walk(posterior, [failing], effort, first, posterior.log_mass + least)
    failures = walk(prior, [failing], effort, second, least)
    before = _found(failures, prior, failing)
    backwards = failures
    if failures.end is End.REACHED:
        backwards = walk(failures.population, observed, effort, third, posterior.log_mass + least)
    after = _of_both(onwards, backwards, posterior, failing)
    after = replace(after, is_checked=End.BUDGET not in (onwards.end, backwards.end))
    return _no_finer_than(effort.least_pf, before), _no_finer_than(effort.least_pf, after)


def _no_finer_than(least: float, found: Probability) -> Probability:
    """A bound that the last stage happens to put under the goal is not claimed."""
    if found.end is End.REACHED or found.value >= least:
        return found
    return replace(found, value=least, high=least)


def _found(route: Walk, start: Population, failing: Threshold) -> Probability:
    """The mass at the end of the route, over that at the `start`. It is a bound if failure was not reached."""
    last = route.population
    found = probability_of(last.mass.minus(start.mass))
    if route.end is End.REACHED:
        return replace(found, has_mixed=has_mixed(last))
    bound = found.high * _most_failing(last, failing)
    return Probability(bound, 0.0, bound, route.end, last.memory < STUCK)


def _most_failing(population: Population, failing: Threshold) -> float:
    """Clopper and Pearson's upper bound on the share that fails, with each chain as one trial."""
    if failing not in population.values:
        return 1.0
    trials = min(population.chains, np.count_nonzero(population.shares) / CHAIN)
    events = trials * float(population.shares @ (population.values[failing][:, 0] < 0))
    if trials - events < 1:
        return 1.0
    return float(betaincinv(events + 1, trials - events, 0.975))


def _of_both(onwards: Walk, backwards: Walk, posterior: Population, failing: Threshold) -> Probability:
    """Routes that agree are averaged. Otherwise each may have missed what the other found, so they are added."""
    if backwards.end is not End.REACHED:
        return _found(onwards, posterior, failing)
    if onwards.end is not End.REACHED:
        return _found(backwards, posterior, failing)
    lower, higher = sorted((onwards, backwards), key=lambda route: route.population.log_mass)
    low, high = (_found(route, posterior, failing) for route in (lower, higher))
    gap = higher.population.mass.minus(lower.population.mass)
    if gap.value > AT_ODDS * gap.error or _are_apart(lower.population, higher.population):
        value, highest = min(1.0, low.value + high.value), min(1.0, low.high + high.high)
        return replace(high, value=value, low=min(low.low, high.low), high=highest, at_odds=(low.value, high.value))
    if low.has_mixed != high.has_mixed:
        return low if low.has_mixed else high
    average = log_average(*(route.population.mass.minus(posterior.mass) for route in (lower, higher)))
    return replace(probability_of(average), has_mixed=high.has_mixed)


def _are_apart(first: Population, second: Population) -> bool:
    """Whether samples that should be of one law differ in a variable, both by much and beyond chance."""
    means = [one.shares @ one.points for one in (first, second)]
    variances = [one.shares @ np.square(one.points - mean) for one, mean in zip((first, second), means, strict=True)]
    gaps = np.abs(means[0] - means[1]) / np.sqrt((variances[0] + variances[1]) / 2 + 1e-300)
    widest = gaps.argmax()
    one, other = (mean_of(each.points[:, widest], each.families, each.shares) for each in (first, second))
    gap = one.minus(other)
    return bool(gaps[widest] > APART and abs(gap.value) > AT_ODDS * gap.error)
