"""Bringing factors into a population, stage by stage (sequential Monte Carlo)."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from methods.update.chains import Chains
from methods.update.factors import Factor
from methods.update.population import Population

MOST_STAGES = 200


class OutOfBudget(Exception):
    """A factor raises it in place of analyses that the budget cannot pay for."""


class End(Enum):
    """Why the stages ended."""

    REACHED = auto()
    BUDGET = auto()
    FLAT = auto()  # no sample is nearer to the goal than another
    REMOTE = auto()  # the goal is too improbable to be worth reaching


class Walk(NamedTuple):
    """The last population, and why it is the last."""

    population: Population
    end: End


@dataclass(frozen=True)
class Effort:
    """How far the sampling goes.

    Attributes:
        samples: How many in each stage.
        most_rounds: Of the chains in a stage.
        least_pf: The failure probability under which only a bound is given.
        furthest: How many standard deviations from the prior the samples may be led.
    """

    samples: int
    most_rounds: int
    least_pf: float
    furthest: float


def walk(
    population: Population,
    factors: Sequence[Factor],
    effort: Effort,
    random: np.random.Generator,
    least_log_mass: float = -np.inf,
    renew: bool = False,
) -> Walk:
    """Bring in each factor in turn.

    Args:
        population: Where the walk starts.
        factors: What is brought in.
        effort: How far it goes.
        random: Decides every draw.
        least_log_mass: The walk ends if the population's `log_mass` falls under this.
        renew: Whether the last samples are to have equal weights.
    """
    chains = Chains(random, effort.most_rounds)
    try:
        for factor in factors:
            while population.levels.get(factor) != factor.end:
                if population.log_mass < least_log_mass or _is_remote(population, effort):
                    return Walk(population, End.REMOTE)
                population = chains.renewed(population)
                population = population.knowing(factor)
                level = factor.next_level(population.values[factor], population.levels.get(factor, factor.start))
                if level is None:
                    return Walk(population, End.FLAT)
                population = population.weighted(factor, level)
        if renew:
            population = chains.renewed(population)
    except OutOfBudget:
        return Walk(population, End.BUDGET)
    return Walk(population, End.REACHED)


def _is_remote(population: Population, effort: Effort) -> bool:
    mean_squares = population.shares @ np.square(population.points)
    return bool(population.stages >= MOST_STAGES or mean_squares.max() > effort.furthest**2)
