"""One run of the sampling: from the prior to the posterior, and on to failure."""

import math
from dataclasses import dataclass

import numpy as np

from methods.update import conflicts
from methods.update.failure import Probability, failure_probabilities, has_mixed
from methods.update.population import Population
from methods.update.problem import Factors, Problem
from methods.update.stages import Effort, End, OutOfBudget, Walk, walk
from models.errors import AnalysisError

LEAST_SURVIVAL = 1e-15  # the chance under which survival is no longer sought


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

    factors: Factors
    prior: Population
    fitted: Population
    posterior: Population
    pf_prior: Probability | None = None
    pf: Probability | None = None

    @property
    def has_mixed(self) -> bool:
        """Whether the posterior can be trusted."""
        return has_mixed(self.posterior)

    @property
    def survival(self) -> float:
        """The chance of meeting the survived conditions, given the measurements."""
        return math.exp(self.posterior.log_mass - self.fitted.log_mass)


def infer(problem: Problem, factors: Factors, effort: Effort, seed: int) -> Inference:
    """Raises an `AnalysisError` if the posterior is not reached, since no number could then be trusted."""
    random = np.random.default_rng([seed, 0])
    prior = Population.of_the_prior(effort.samples, len(problem.inputs.names), random)
    fitted = prior
    if factors.likelihood:
        prior = _with_residuals(prior, problem, factors)
        fitted = _reached(walk(prior, [factors.likelihood], effort, random), problem, factors, prior)
    surviving = [factors.surviving] if factors.surviving else []
    last = walk(fitted, surviving, effort, random, fitted.log_mass + math.log(LEAST_SURVIVAL), renew=True)
    posterior = _reached(last, problem, factors, prior)
    if not factors.failing:
        return Inference(factors, prior, fitted, posterior)
    before, after = failure_probabilities(prior, posterior, list(posterior.levels), factors.failing, effort, seed)
    return Inference(factors, prior, fitted, posterior, before, after)


def _with_residuals(prior: Population, problem: Problem, factors: Factors) -> Population:
    assert factors.likelihood
    try:
        prior = prior.knowing(factors.likelihood)
    except OutOfBudget:
        raise AnalysisError(_spent(prior)) from None
    conflicts.check_the_prior(problem.gauges, prior.values[factors.likelihood])
    return prior


def _spent(population: Population) -> str:
    return (
        f"The budget was spent after {population.stages} stages, before the posterior was reached, so there is no "
        "answer. Raise method.budget: the analyses so far are in the cache."
    )


def _reached(last: Walk, problem: Problem, factors: Factors, prior: Population) -> Population:
    population, end = last
    if end is End.REACHED:
        return population
    outside = ""
    if factors.likelihood:
        outside = conflicts.outside_the_prior(problem.gauges, prior.values[factors.likelihood])
    if end is End.BUDGET:
        raise AnalysisError(f"{_spent(population)} {outside}".strip())
    if factors.likelihood and population.levels.get(factors.likelihood) != factors.likelihood.end:
        raise AnalysisError(
            "The measurements contradict the prior or each other so far that no posterior was reached. "
            f"{outside} {conflicts.ADVICE}".replace("  ", " ")
        )
    raise AnalysisError(
        f"No sample meets method.survived ({'; '.join(problem.proofs.statements)}), so it contradicts the prior, or "
        f"its margin is flat, or every sample collapses. {conflicts.ADVICE}"
    )
