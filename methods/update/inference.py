"""Bayesian inference by sequential Monte Carlo: from the prior to the posterior, and on to failure.

The posterior's failure probability is found by two routes. One goes from the posterior towards failure. The other
starts from the prior's failures, and asks how well they fit what was observed. Each can miss a region that the other
finds: a mode of the posterior that is rare but weak, or a kind of failure that was rare before the update.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import chdtrc

from methods.reliability.estimate import OutOfBudget, Probability, clopper_pearson
from methods.reliability.mcmc import Threshold
from methods.reliability.sequential_monte_carlo import STATES_KEPT, STUCK, End, Jackknife, Population, Route, Sampler
from methods.update.load_tests import Gauge, Gauges
from methods.update.problem import BudgetedFactors, UpdateProblem
from models.arrays import Array
from models.errors import AnalysisError, warn

LEAST_SURVIVAL = 1e-15  # the chance under which survival is no longer sought
AT_ODDS = 3.5  # standard errors between the two routes
APART = 0.7  # standard deviations of a variable, between the failures that the two routes find

SURPRISING = 0.002  # the chance of a conflict as great, under which the run warns
FAR = 3.5  # standard deviations
UNREACHABLE = 10  # times the whole range of the prior's predictions
MOST_NAMED = 3
ADVICE = "Check the signs, the units and the loads of the test. If they are right, the prior or the model is wrong."


@dataclass(frozen=True)
class Effort:
    """How far the sampling goes.

    Attributes:
        samples: How many in each stage.
        least_pf: The failure probability under which only a bound is given.
        sampler: Takes the samples along each route.
    """

    samples: int
    least_pf: float
    sampler: Sampler


@dataclass(frozen=True)
class DiagnosedProbability(Probability):
    """A failure probability, with the diagnostics of the routes that led to it.

    Attributes:
        end: Why the sampling ended.
        has_mixed: Whether the chains can be trusted.
        at_odds: What each of the two routes gave, if they disagree.
        is_checked: False if the budget left no room for the other route.
        failures: [sample, variable], in standard normal space: those that the routes ended with, if any.
        corrects: What the routes gave, if this is the check's higher estimate.
    """

    end: End = End.REACHED
    has_mixed: bool = True
    at_odds: tuple[float, float] | None = None
    is_checked: bool = True
    failures: Array | None = field(default=None, compare=False)
    corrects: float | None = None


@dataclass(frozen=True, eq=False)
class Inference:
    """What the sampling found.

    Attributes:
        factors: What was brought in.
        prior: Samples of the prior, with their residuals if anything was measured.
        fitted: Weighted samples that heed the measurements alone.
        posterior: Equally likely samples that heed all that was observed.
        pf_prior: The failure probability before the update, if there is a limit state.
        pf: That after it.
    """

    factors: BudgetedFactors
    prior: Population
    fitted: Population
    posterior: Population
    pf_prior: DiagnosedProbability | None = None
    pf: DiagnosedProbability | None = None

    @property
    def survival(self) -> float:
        """The chance of meeting the survived conditions, given the measurements."""
        return math.exp(self.posterior.log_mass - self.fitted.log_mass)


def infer(problem: UpdateProblem, factors: BudgetedFactors, effort: Effort, seed: int) -> Inference:
    """Sample the posterior and its failures. An unreached posterior is an `AnalysisError`, and gives no number."""
    random = np.random.default_rng([seed, 0])
    prior = Population.of_the_prior(effort.samples, len(problem.inputs.names), random)
    fitted = prior
    if factors.likelihood:
        prior = _with_residuals(prior, problem, factors)
        fitted = _reached(effort.sampler.route(prior, [factors.likelihood], random), problem, factors, prior)
    surviving = [factors.surviving] if factors.surviving else []
    last = effort.sampler.route(fitted, surviving, random, fitted.log_mass + math.log(LEAST_SURVIVAL), renew=True)
    posterior = _reached(last, problem, factors, prior)
    if not problem.state:
        return Inference(factors, prior, fitted, posterior)
    before, after = failure_probabilities(prior, posterior, factors.failing, effort, seed)
    return Inference(factors, prior, fitted, posterior, before, after)


def _with_residuals(prior: Population, problem: UpdateProblem, factors: BudgetedFactors) -> Population:
    assert factors.likelihood
    try:
        prior = prior.knowing(factors.likelihood)
    except OutOfBudget:
        raise AnalysisError(_spent(prior)) from None
    check_the_prior(problem.gauges, prior.values[factors.likelihood])
    return prior


def _spent(population: Population) -> str:
    return (
        f"The budget was spent after {population.stages} stages, before the posterior was reached, so there is no "
        "answer. Raise method.budget: the analyses so far are in the cache."
    )


def _reached(last: Route, problem: UpdateProblem, factors: BudgetedFactors, prior: Population) -> Population:
    population, end = last
    if end is End.REACHED:
        return population
    outside = ""
    if factors.likelihood:
        outside = outside_the_prior(problem.gauges, prior.values[factors.likelihood])
    if end is End.BUDGET:
        raise AnalysisError(f"{_spent(population)} {outside}".strip())
    if factors.likelihood and not population.has_reached(factors.likelihood):
        raise AnalysisError(
            "The measurements contradict the prior or each other so far that no posterior was reached. "
            f"{outside} {ADVICE}".replace("  ", " ")
        )
    raise AnalysisError(
        f"No sample meets method.survived ({'; '.join(problem.proofs.statements)}), so it contradicts the prior, or "
        f"its margin is flat, or every sample collapses. {ADVICE}"
    )


def exponential_of(logarithm: Jackknife) -> tuple[float, float, float]:
    """A probability and the ends of its 95% interval, from the estimate of its logarithm."""
    value, low, high = (math.exp(min(0.0, number)) for number in (logarithm.value, *logarithm.interval))
    return value, low, high


def failure_probabilities(
    prior: Population, posterior: Population, failing: Callable[[], Threshold], effort: Effort, seed: int
) -> tuple[DiagnosedProbability, DiagnosedProbability]:
    """The probabilities of failure under the prior and under the posterior.

    Args:
        prior: Samples of the prior.
        posterior: Those that descend from them, with the likelihood and the survived conditions brought in.
        failing: Makes a factor that keeps the samples that fail.
        effort: How far the sampling goes.
        seed: Decides every draw.
    """
    first, second, third = (np.random.default_rng([seed, route]) for route in (1, 2, 3))
    least = math.log(effort.least_pf)
    of_the_posterior, of_the_prior = failing(), failing()
    onwards = effort.sampler.route(posterior, [of_the_posterior], first, posterior.log_mass + least)
    backwards = failures = effort.sampler.route(prior, [of_the_prior], second, least)
    before = replace(_found(failures, prior, of_the_prior), failures=_ends_of(failures))
    if failures.end is End.REACHED:
        backwards = effort.sampler.route(failures.population, list(posterior.target), third, posterior.log_mass + least)
    after = _of_both(onwards, backwards, posterior, of_the_posterior)
    is_checked = End.BUDGET not in (onwards.end, backwards.end)
    after = replace(after, is_checked=is_checked, failures=_ends_of(onwards, backwards))
    return _no_finer_than(effort.least_pf, before), _no_finer_than(effort.least_pf, after)


def _ends_of(*routes: Route) -> Array | None:
    ends = [last.points[last.shares > 0] for last, end in routes if end is End.REACHED]
    return np.vstack(ends) if ends else None


def _no_finer_than(least: float, found: DiagnosedProbability) -> DiagnosedProbability:
    """A bound that the last stage happens to put under the goal is not claimed."""
    if found.is_bound and found.pf < least:
        return replace(found, pf=least, high=least)
    return found


def _found(route: Route, start: Population, failing: Threshold) -> DiagnosedProbability:
    """The mass at the end of the route, over that at the `start`. It is a bound if failure was not reached."""
    last = route.population
    pf, low, high = exponential_of(last.mass.minus(start.mass))
    if route.end is End.REACHED:
        return DiagnosedProbability(pf, low, high, has_mixed=last.has_mixed)
    bound = DiagnosedProbability.at_most(high * _most_failing(last, failing))
    return replace(bound, end=route.end, has_mixed=last.memory < STUCK)


def _most_failing(population: Population, failing: Threshold) -> float:
    """Clopper and Pearson's upper bound on the share that fails, with each chain as one trial."""
    if failing not in population.values:
        return 1.0
    trials = min(population.chains, np.count_nonzero(population.shares) / STATES_KEPT)
    events = trials * float(population.shares @ (population.values[failing] < 0))
    if trials - events < 1:
        return 1.0
    _, high = clopper_pearson(events, trials)
    return float(high)


def _of_both(onwards: Route, backwards: Route, posterior: Population, failing: Threshold) -> DiagnosedProbability:
    """Routes that agree are averaged. Otherwise each may have missed what the other found, so they are added."""
    if backwards.end is not End.REACHED:
        return _found(onwards, posterior, failing)
    if onwards.end is not End.REACHED:
        return _found(backwards, posterior, failing)
    lower, higher = sorted((onwards, backwards), key=lambda route: route.population.log_mass)
    low, high = (_found(route, posterior, failing) for route in (lower, higher))
    gap = higher.population.mass.minus(lower.population.mass)
    if gap.value > AT_ODDS * gap.error or _are_apart(lower.population, higher.population):
        pf, highest = min(1.0, low.pf + high.pf), min(1.0, low.high + high.high)
        return replace(high, pf=pf, low=min(low.low, high.low), high=highest, at_odds=(low.pf, high.pf))
    if low.has_mixed != high.has_mixed:
        return low if low.has_mixed else high
    first, second = (route.population.mass.minus(posterior.mass) for route in (lower, higher))
    return DiagnosedProbability(*exponential_of(first.log_average(second)), has_mixed=high.has_mixed)


def _are_apart(first: Population, second: Population) -> bool:
    """Whether samples that should be of one distribution differ in a variable, both by much and beyond chance."""
    means = [one.shares @ one.points for one in (first, second)]
    variances = [one.shares @ np.square(one.points - mean) for one, mean in zip((first, second), means, strict=True)]
    gaps = np.abs(means[0] - means[1]) / np.sqrt((variances[0] + variances[1]) / 2 + 1e-300)
    widest = gaps.argmax()
    one, other = (each.mean_of(each.points[:, widest]) for each in (first, second))
    gap = one.minus(other)
    return bool(gaps[widest] > APART and abs(gap.value) > AT_ODDS * gap.error)


def of_the_standing(residuals: Array) -> Array:
    """The residuals of the samples that neither collapsed nor failed."""
    return np.asarray(residuals[np.isfinite(residuals).all(axis=1)])


def _gaps(residuals: Array) -> Array:
    """[measurement], how many of its standard deviations each lies outside all the predictions."""
    return np.asarray(np.maximum(residuals.min(axis=0), -residuals.max(axis=0)))


def _against_the_prior(gauge: Gauge, residuals: Array) -> str:
    measurement = gauge.measured.measurement
    low, high = measurement.value + measurement.deviation * np.array([residuals.min(), residuals.max()])
    return f"{gauge.measured.name} is measured as {measurement.value:.4g}, and the prior gives {low:.4g} to {high:.4g}."


def outside_the_prior(gauges: Gauges, residuals: Array) -> str:
    """Sentences on the measurements that none of the prior's `residuals` [sample, measurement] comes near."""
    residuals = of_the_standing(residuals)
    gaps = _gaps(residuals)
    worst = [index for index in np.argsort(-gaps)[:MOST_NAMED] if gaps[index] > FAR]
    return " ".join(_against_the_prior(gauges.gauges[index], residuals[:, index]) for index in worst)


def check_the_prior(gauges: Gauges, residuals: Array) -> None:
    """A slip of sign or unit would spend the whole budget, so the first samples refuse it, or warn of it at once."""
    standing = of_the_standing(residuals)
    if not len(standing):
        raise AnalysisError(
            "Every sample of the prior collapses or fails in the test, though the structure stood to be measured. "
            "Check method.during."
        )
    reach = UNREACHABLE * (np.ptp(standing, axis=0) + FAR)
    if len(standing) > len(residuals) / 10 and (_gaps(standing) > reach).any():
        raise AnalysisError(f"The measurements contradict the prior. {outside_the_prior(gauges, residuals)} {ADVICE}")
    if outside := outside_the_prior(gauges, residuals):
        warn(outside)


def conflict(gauges: Gauges, fitted: Population, residuals: Array, names: list[str]) -> str:
    """A warning if the measurements contradict the prior or each other, and else an empty text.

    For a linear model with normal variables, the posterior's mean of the misfit and the squared distance from the
    prior's centre, less the number of variables, is the measurements' own chi-squared under the prior.

    Args:
        gauges: The measurements.
        fitted: Samples that heed them.
        residuals: [sample, measurement], of those samples.
        names: Of the variables.
    """
    held = fitted.shares > 0
    shares = fitted.shares[held]
    distances = shares @ np.square(fitted.points[held])
    misfits = shares @ np.square(residuals[held])
    noise = 3 * np.sqrt(2 * len(distances) * np.square(shares).sum())
    chance = chdtrc(len(misfits), max(0.0, distances.sum() - len(distances) + misfits.sum() - noise))
    if chance > SURPRISING and distances.max() < FAR**2 + 1 and misfits.max() < (FAR + 1) ** 2:
        return ""
    moved = f"{names[distances.argmax()]} has moved {np.sqrt(distances.max()):.2g} standard deviations of its prior."
    missed = f"{gauges.gauges[misfits.argmax()].measured.name} is still missed by {np.sqrt(misfits.max()):.2g} std."
    signs = [sentence for sentence, square in ((moved, distances.max()), (missed, misfits.max())) if square > 4]
    return " ".join(["The measurements contradict the prior or each other.", *signs, ADVICE])
