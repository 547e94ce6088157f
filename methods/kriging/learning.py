"""The loop: analyse where the sign is in doubt, until the probability is settled and a check agrees."""

from dataclasses import dataclass
from enum import StrEnum
from math import ceil
from typing import NamedTuple

import numpy as np

from methods.kriging import points as where
from methods.kriging.branches import Branches
from methods.kriging.check import Check, corners_of, on_the_way_to
from methods.kriging.estimate import Estimate, estimated
from methods.kriging.surrogate import CERTAIN, Analysed, Surrogate
from models.arrays import Array, Mask

QUICK_SAMPLES = 2000  # in each level of the simulations that guide the learning
FEWEST_FIRST = 12  # analyses
FEWEST_CHECKS = 8  # besides the corners
MOST_WEAK_SPOTS = 24  # in a check, give or take a batch
SEARCHES = 64  # analyses that look for a side that none has shown, besides two for each variable
PLAIN_SAMPLES = 64  # that bound its probability, if they find none


class Purpose(StrEnum):
    """Why a point was analysed."""

    FIRST = "first"
    DOUBT = "doubt"
    CHECK = "check"
    SEARCH = "search"
    PLAIN = "random"


class Ending(StrEnum):
    CONVERGED = "converged"
    ONE_SIDED = "one-sided"
    BUDGET = "budget"


@dataclass(frozen=True)
class Settings:
    """As the options of `Kriging`, with the study's seed."""

    batch: int
    budget: int
    tolerance: float
    samples: int
    seed: int


class Round(NamedTuple):
    analyses: int
    estimate: Estimate


class Learning:
    """Active learning in batches, after AK-MCS (Echard, Gayton and Lemaire, 2011).

    The budget only cuts the sequence of points short, so a larger one goes on from the cached analyses.

    Args:
        model: Gives the margins at points of standard normal space.
        settings: When to stop, and how many points to add at a time.

    Attributes:
        data: The analyses.
        purposes: Why each was made.
        surprises: [point], whether the surrogate had been certain of the other side.
        surrogate: Fitted to them all.
        rounds: The estimate after each batch.
    """

    def __init__(self, model: Branches, settings: Settings) -> None:
        self._model = model
        self._size = model.size
        self._random = np.random.default_rng([settings.seed, 11])
        self._checked = False
        self.settings = settings
        first = where.first_points(model.size, first_count(model.size, settings.batch), self._random)
        first = model.feasible(first)
        self.data = Analysed(first, model(first), model.system)
        self.purposes = [Purpose.FIRST] * len(first)
        self.surprises: Mask = np.zeros(len(first), dtype=bool)
        self.surrogate = Surrogate(self.data)
        self.rounds: list[Round] = []

    def run(self) -> Ending:
        """Learn until there is a reason to stop. The last of `rounds` then has the answer."""
        while True:
            estimate = self._estimate()
            self.rounds.append(Round(len(self.purposes), estimate))
            is_found = self._has_found_the_limit(estimate)
            is_settled = is_found and estimate.doubt <= self.settings.tolerance
            if is_settled and self._checked:
                return Ending.CONVERGED
            if not is_found and (self._is_spent or Purpose.PLAIN in self.purposes):
                return Ending.ONE_SIDED
            if self._is_spent:
                return Ending.BUDGET
            if is_settled:
                self._check(estimate)
            elif is_found:
                self._learn(estimate)
            else:
                self._search(estimate)

    @property
    def _is_spent(self) -> bool:
        return len(self.purposes) >= self.settings.budget

    def _has_found_the_limit(self, estimate: Estimate) -> bool:
        """Whether analyses have shown both sides, and not only where the probability is too small to find."""
        safe = self.data.margin >= 0
        if not estimate.likely:
            safe = safe[np.linalg.norm(self.data.points, axis=1) <= where.FURTHEST]
        return bool(safe.any() and not safe.all())

    def _estimate(self) -> Estimate:
        """A quick one, unless it may be the last."""
        settings = self.settings
        seed = self._new_seed()
        quick = estimated(self.surrogate, self._size, min(QUICK_SAMPLES, settings.samples), seed)
        may_be_last = self._is_spent or (self._checked and quick.doubt <= settings.tolerance)
        if may_be_last and self._has_found_the_limit(quick):
            return estimated(self.surrogate, self._size, settings.samples, seed, self.data.points)
        return quick

    def _learn(self, estimate: Estimate) -> None:
        candidates = estimate.doubtful
        if not len(candidates):
            candidates = self._between_the_sides()
        self._analyse(self._most_doubtful(candidates), Purpose.DOUBT)

    def _between_the_sides(self) -> Array:
        """For where the simulation finds no region about the analyses of the rarer side."""
        safe = self.data.margin >= 0
        ends = [self._random.choice(self.data.points[side], where.DIRECTIONS) for side in (safe, ~safe)]
        return ends[0] + self._random.random((where.DIRECTIONS, 1)) * (ends[1] - ends[0])

    def _check(self, estimate: Estimate) -> None:
        """Try to prove the surrogate wrong. A surprise is traced towards the medians, and calls for a new check."""
        start = len(self.purposes)
        batch = self.settings.batch
        check = Check(estimate, self._random)
        corners, shell = check.far_points(self.surrogate)
        count = ceil((FEWEST_CHECKS + len(corners)) / batch) * batch
        is_whole = self._analyse(self._spread(corners, shell, count), Purpose.CHECK)
        for _ in range(MOST_WEAK_SPOTS // batch + 1):
            if self.surprises[start:].any() or not is_whole:
                break
            spots = check.weak_spots(self.surrogate, self.data.points, batch)
            if not len(spots):
                break
            is_whole = self._analyse(self._model.feasible(spots), Purpose.CHECK)
        surprises = self.data.points[start:][self.surprises[start:]]
        self._checked = is_whole and not len(surprises)
        if len(surprises):
            self._analyse(on_the_way_to(surprises, batch), Purpose.DOUBT)

    def _search(self, estimate: Estimate) -> None:
        """Where the surrogate suspects the unseen side, and far out. Last, at random, which bounds its probability."""
        searched = self.purposes.count(Purpose.SEARCH)
        if searched >= SEARCHES + 2 * self._size:
            self._analyse(self._random.standard_normal((PLAIN_SAMPLES, self._size)), Purpose.PLAIN)
            return
        suspects = estimate.doubtful if len(estimate.doubtful) else estimate.predicted
        points = self._model.feasible(self._most_doubtful(suspects))
        if not len(points):
            radius = min(where.FURTHEST, where.FIRST_REACH + searched / 8)
            shell = where.in_a_shell(self._size, 1.0, radius + np.sqrt(self._size) - 1, self._random)
            points = self._spread(corners_of(self._size, radius, self._random), shell, self.settings.batch)
        self._analyse(points, Purpose.SEARCH)

    def _spread(self, corners: Array, shell: Array, count: int) -> Array:
        """The `corners` that are new, and then the points of the `shell` that are furthest from any other."""
        first = where.emptiest(self._model.feasible(corners), self.data.points, count)
        others = where.emptiest(shell, np.vstack([self.data.points, first]), count - len(first))
        return np.vstack([first, self._model.feasible(others)])

    def _most_doubtful(self, candidates: Array) -> Array:
        return where.most_doubtful(self.surrogate, candidates, self.settings.batch, self._random)

    def _new_seed(self) -> int:
        return int(self._random.integers(2**31))

    def _analyse(self, wanted: Array, purpose: Purpose) -> bool:
        """As many of the `wanted` points as the budget allows. It returns whether that is all of them."""
        points = wanted[: self.settings.budget - len(self.purposes)]
        if len(points):
            expected = self.surrogate(points)
            self.data = self.data.joined_by(points, self._model(points))
            safe = self.data.margin[-len(points) :] >= 0
            surprises = (safe != (expected.mean >= 0)) & (expected.certainty > CERTAIN)
            self.surprises = np.r_[self.surprises, surprises]
            self.purposes += [purpose] * len(points)
            self.surrogate = Surrogate(self.data, self.surrogate)
        return len(points) == len(wanted)


def first_count(size: int, batch: int) -> int:
    """How many analyses come before any learning: whole batches, and more than a plane needs."""
    return ceil(max(FEWEST_FIRST, size + 6) / batch) * batch
