"""The candidates of the Markov chains. Each kind of move leaves a known law unchanged, as Metropolis' rule needs."""

from collections.abc import Sequence

import numpy as np

from methods.update.mixture import Normal, prior
from models.arrays import Array, Indices, Mask

JUMP, LOCAL, ABOUT_THE_PRIOR = range(3)
ACCEPTANCE = 0.35  # the share of candidates that a step is tuned to have accepted
LEAST_SHARE = 0.07  # of the moves, for a kind that has not paid


class Moves:
    """Proposes moves of three kinds, and learns which of them pay.

    A jump is a fresh draw from a mixture, which can reach another mode. A local move mixes a point with noise about
    its own part of the mixture (Crank and Nicolson's rule). The third does so about the prior, in any dimension.
    """

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._steps = np.array([1.0, 0.8, 0.5])  # the share of noise in a candidate of each kind
        self._gains = np.array([0.5, 0.3, 0.1])  # its mean squared step, with a rejection as none

    def kinds(self, count: int) -> Indices:
        """A kind of move for each of `count` chains."""
        merits = np.square(self._gains / self._gains.max()) if self._gains.any() else np.ones(3)
        shares = LEAST_SHARE + (1 - 3 * LEAST_SHARE) * merits / merits.sum()
        return self._random.choice(3, count, p=shares)

    def propose(self, points: Array, kinds: Indices, mixture: Sequence[Normal]) -> tuple[Array, Array]:
        """Candidates [chain, variable], and the logarithm of their odds [chain] under the prior alone."""
        standard = prior(points.shape[1])
        by_part = _log_densities(points, mixture)
        parts = self._parts(by_part, kinds, mixture)
        candidates = np.empty_like(points)
        for index, part in enumerate([*mixture, standard]):
            own = parts == index
            steps = self._steps[kinds[own], None]
            noise = part.stretched(self._random.standard_normal(points[own].shape))
            candidates[own] = part.mean + np.sqrt(1 - steps**2) * (points[own] - part.mean) + steps * noise
        before = standard.log_density(points) - _log_sum(by_part)
        after = standard.log_density(candidates) - _log_sum(_log_densities(candidates, mixture))
        return candidates, np.where(kinds == ABOUT_THE_PRIOR, 0.0, after - before)

    def _parts(self, by_part: Array, kinds: Indices, mixture: Sequence[Normal]) -> Indices:
        """The part that each chain moves about. The prior comes after the last."""
        log_shares = np.log([part.share for part in mixture])
        log_odds = np.where(kinds == JUMP, log_shares[:, None], by_part)
        running = np.exp(log_odds - log_odds.max(axis=0)).cumsum(axis=0)
        chosen = (running < running[-1] * self._random.random(len(kinds))).sum(axis=0)
        return np.where(kinds == ABOUT_THE_PRIOR, len(mixture), chosen)

    def learn(self, kinds: Indices, accepted: Mask) -> None:
        """Tune the steps, and the share of each kind, by what was accepted."""
        for kind in np.unique(kinds).tolist():
            own = accepted[kinds == kind]
            trust = len(own) / (len(own) + 20)
            self._gains[kind] += trust * (own.mean() * self._steps[kind] ** 2 - self._gains[kind])
            if kind != JUMP:
                self._steps[kind] = min(1.0, self._steps[kind] * np.exp(2 * trust * (own.mean() - ACCEPTANCE)))


def _log_densities(points: Array, mixture: Sequence[Normal]) -> Array:
    """[part, point]."""
    return np.array([part.log_density(points) for part in mixture])


def _log_sum(by_part: Array) -> Array:
    largest = by_part.max(axis=0)
    return np.asarray(largest + np.log(np.exp(by_part - largest).sum(axis=0)))
