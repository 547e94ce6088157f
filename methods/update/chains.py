"""Markov chains that turn weighted samples into equally likely ones (Dau and Chopin's waste-free sampling).

All the chains take each step together, as one batch.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from methods.update.estimates import effective_count
from methods.update.factors import Factor
from methods.update.mixture import Normal, fitted
from methods.update.moves import Moves
from methods.update.population import CHAIN, Population, has_moved
from models.arrays import Array, Mask

FORGOTTEN = 0.3  # the correlation with their starts at which the chains stop
MOST_POINTS = 1000  # that a mixture is fitted to, and ten more for each variable


class _State(NamedTuple):
    points: Array  # [chain, variable]
    values: dict[Factor, Array]  # [chain, value]


class Chains:
    """They go on until they have forgotten their starts, or have taken `CHAIN` steps `most_rounds` times."""

    def __init__(self, random: np.random.Generator, most_rounds: int) -> None:
        self._random = random
        self._most_rounds = most_rounds
        self._moves = Moves(random)

    def renewed(self, population: Population) -> Population:
        """As many samples of the same law, with equal weights."""
        if population.weights is None:
            return population
        seeds = population.drawn(population.chains, self._random)
        families = population.families[seeds]
        halves = self._halves(population, families % 2 == 0)
        start = _State(population.points[seeds], {one: population.values[one][seeds] for one in population.levels})
        states = [start]
        rounds, memory = 0, 1.0
        while memory >= FORGOTTEN and rounds < self._most_rounds:
            for _ in range(CHAIN):
                states.append(self._step(states[-1], population, halves))
            memory = _memory(start, states[-1])
            rounds += 1
        kept = states[rounds::rounds]
        return replace(
            population,
            points=_chain_by_chain([state.points for state in kept]),
            families=families.repeat(CHAIN),
            weights=None,
            values={one: _chain_by_chain([state.values[one] for state in kept]) for one in start.values},
            memory=max(population.memory, memory),
        )

    def _halves(self, population: Population, is_even: Mask) -> list[tuple[Mask, list[Normal]]]:
        """Half of the families move by a fit to the other half. A fit to their own starts would bias them."""
        most = 2 * (MOST_POINTS + 10 * population.points.shape[1])
        effective = int(effective_count(population.shares))
        drawn = np.unique(population.drawn(min(effective, most), self._random))
        points = population.points[drawn]
        is_new = has_moved(points)
        of_even = population.families[drawn] % 2 == 0
        return [(is_even, fitted(points[is_new & ~of_even])), (~is_even, fitted(points[is_new & of_even]))]

    def _step(self, state: _State, population: Population, halves: list[tuple[Mask, list[Normal]]]) -> _State:
        """No factor is above 1, so a candidate is analysed only while it can still be accepted."""
        kinds = self._moves.kinds(len(state.points))
        candidates = np.empty_like(state.points)
        credit = self._random.standard_exponential(len(kinds))
        for own, mixture in halves:
            candidates[own], log_odds = self._moves.propose(state.points[own], kinds[own], mixture)
            credit[own] += log_odds
        for factor, level in population.levels.items():
            credit -= factor.log_weights(state.values[factor], level)
        found = {factor: values.copy() for factor, values in state.values.items()}
        for factor, level in reversed(list(population.levels.items())):  # the newest rejects the most
            hopeful = credit > 0
            if hopeful.any():
                found[factor][hopeful] = factor.evaluate(candidates[hopeful])
                credit[hopeful] += factor.log_weights(found[factor][hopeful], level)
        accepted = credit > 0
        self._moves.learn(kinds, accepted)
        values = {factor: np.where(accepted[:, None], found[factor], state.values[factor]) for factor in found}
        return _State(np.where(accepted[:, None], candidates, state.points), values)


def _chain_by_chain(steps: list[Array]) -> Array:
    """[sample, column], from [chain, column] at each step."""
    return np.stack(steps, axis=1).reshape(-1, steps[0].shape[1])


def _memory(start: _State, end: _State) -> float:
    """The largest correlation between the chains' starts and ends, in a variable or in the rank of a factor's score.

    What the largest of so many would be by chance is taken off.
    """
    first, last = _traits(start), _traits(end)
    spreads = first.std(axis=0) * last.std(axis=0)
    covariances = ((first - first.mean(axis=0)) * (last - last.mean(axis=0))).mean(axis=0)
    correlations = covariances[spreads > 0] / spreads[spreads > 0]
    chance = np.sqrt(2 * np.log(first.shape[1]) / len(first))
    largest = np.clip(correlations.max(initial=0.0), 0.0, 1 - 1e-9)
    return float(np.tanh(np.arctanh(largest) - chance))


def _traits(state: _State) -> Array:
    scores = [factor.scores(values) for factor, values in state.values.items()]
    return np.column_stack([state.points, *(np.searchsorted(np.sort(one), one) for one in scores)])
