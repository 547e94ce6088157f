"""Active learning: where to analyse next, until the probability is settled and a check agrees.

The first points are a Latin hypercube. Later ones go where the sign is uncertain, and where a failure could hide.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from enum import StrEnum
from math import ceil

import numpy as np
from scipy.special import ndtr

from methods.kriging.simulation import RarerSide, clusters_of, rarer_side
from methods.kriging.surrogate import CERTAIN, Analysed, Band, Surrogate
from methods.limit_states.standard_space import StandardSpace
from methods.reliability.check import PULLED_IN, RISK, Sphere, reach_of, spread_out
from methods.reliability.estimate import Margin, Probability, beta_of
from methods.reliability.form import margin_and_gradient
from models.arrays import Array, Mask

QUICK_SAMPLES = 2000  # in each level of the simulations that guide the learning
FEWEST_FIRST = 12  # analyses
ON_THE_SPHERE = 3  # points of a check, for each variable and one more
MOST_DIPS = 24  # in a check, give or take a batch
LACKING = 0.03  # the share of known failures that the surrogate may be sure is safe
SEARCHES = 64  # analyses that look for a side that none has shown, besides two for each variable
PLAIN_SAMPLES = 64  # that bound its probability, if they find none

DESCENTS = 32
STEPS = np.geomspace(1.0, 0.03, 24)  # standard deviations, of each descent
DEEP = 0.9  # of the margin at the medians: a dip goes under that
KNOWN_WITHIN = 0.1  # standard deviations from an analysis, for each square root of the variables

FIRST_REACH = 4.0  # standard deviations
FURTHEST = 11.0  # standard deviations, past which no probability is found
CANDIDATES = 2000  # points, from which a batch is chosen


class Purpose(StrEnum):
    """Why a point was analysed."""

    FIRST = "first"
    UNCERTAIN = "doubt"
    CHECK = "check"
    SEARCH = "search"
    PLAIN = "random"


class LearningEnding(StrEnum):
    """Why the learning ended."""

    CONVERGED = "converged"
    ONE_SIDED = "one-sided"
    BUDGET = "budget"


@dataclass(frozen=True)
class LearningSettings:
    """The options of `Kriging`, with the study's seed."""

    batch: int
    budget: int
    tolerance: float
    samples: int
    seed: int


class Learning:
    """Active learning in batches, after AK-MCS (Echard, Gayton and Lemaire, 2011).

    The budget only cuts the sequence of points short, so a larger one goes on from the cached analyses.

    Args:
        space: Gives the margins at points of standard normal space.
        settings: When to stop, and how many points to add at a time.
        probing: As `Study.probing`, for the points far out.

    Attributes:
        data: The analyses.
        purposes: Why each was made.
        surprises: [point], whether the surrogate had been certain of the other side.
        surrogate: Fitted to them all.
        estimate: The latest.
        rounds: How many analyses there were after each batch, and the probability then.
        sphere: What the last check proves.
        ending: Why it stopped.
    """

    def __init__(
        self, space: StandardSpace, settings: LearningSettings, probing: Callable[[], AbstractContextManager[object]]
    ) -> None:
        self._space = space
        self._size = space.state.size
        self._probing = probing
        self._random = np.random.default_rng([settings.seed, 11])
        self._checked = False
        self.settings = settings
        first = first_points(self._size, first_count(self._size, settings.batch), self._random)
        self.data = Analysed(*self._analysed_at(first, Purpose.FIRST), space.state.system)
        self.purposes = [Purpose.FIRST] * len(first)
        self.surprises: Mask = np.zeros(len(first), dtype=bool)
        self.surrogate = Surrogate(self.data)
        self.rounds: list[tuple[int, Probability]] = []
        self.sphere = Sphere(self._size, self._random)
        self.ending = self._run()

    def resume_from(self, failures: Array) -> bool:
        """Go on if it lacks some of these equally likely `failures` [sample, variable]. It returns whether it did."""
        lacking = failures[self.surrogate(failures).low > 0]
        if self._is_spent or len(lacking) <= LACKING * len(failures):
            return False
        self._analyse(spread_out(lacking, self.settings.batch, self.data.points), Purpose.CHECK)
        self.ending = self._run()
        return True

    def _run(self) -> LearningEnding:
        while True:
            self.estimate = estimate = self._estimate()
            self.rounds.append((len(self.purposes), estimate.probability))
            is_found = self._has_found_the_limit(estimate)
            is_settled = is_found and estimate.uncertainty <= self.settings.tolerance
            if is_settled and self._checked:
                return LearningEnding.CONVERGED
            if not is_found and (self._is_spent or Purpose.PLAIN in self.purposes):
                return LearningEnding.ONE_SIDED
            if self._is_spent:
                return LearningEnding.BUDGET
            if is_settled:
                self._check(estimate)
            elif is_found:
                self._learn(estimate)
            else:
                self._search(estimate)

    @property
    def _is_spent(self) -> bool:
        return len(self.purposes) >= self.settings.budget

    def _has_found_the_limit(self, estimate: RarerSide) -> bool:
        """Whether analyses have shown both sides, and not only where the probability is too small to find."""
        safe = self.data.margin >= 0
        if not estimate.likely:
            safe = safe[np.linalg.norm(self.data.points, axis=1) <= FURTHEST]
        return bool(safe.any() and not safe.all())

    def _estimate(self) -> RarerSide:
        """A quick estimate, unless it may be the last."""
        settings = self.settings
        seed = int(self._random.integers(2**31))
        quick = rarer_side(self.surrogate, self._size, min(QUICK_SAMPLES, settings.samples), seed)
        may_be_last = self._is_spent or (self._checked and quick.uncertainty <= settings.tolerance)
        if may_be_last and self._has_found_the_limit(quick):
            return rarer_side(self.surrogate, self._size, settings.samples, seed, self.data.points)
        return quick

    def _learn(self, estimate: RarerSide) -> None:
        candidates = estimate.uncertain if len(estimate.uncertain) else self._between_the_sides()
        self._analyse(self._most_uncertain(candidates), Purpose.UNCERTAIN)

    def _between_the_sides(self) -> Array:
        """Points between safe and unsafe analyses, for where the simulation finds no region about the rarer ones."""
        safe = self.data.margin >= 0
        ends = [self._random.choice(self.data.points[side], CANDIDATES) for side in (safe, ~safe)]
        return ends[0] + self._random.random((CANDIDATES, 1)) * (ends[1] - ends[0])

    def _check(self, estimate: RarerSide) -> None:
        """Try to prove the surrogate wrong where it predicts the likelier side: on the sphere, inside it, and in dips.

        A surprise is traced towards the medians, and calls for a new check.
        """

        def band(points: Array) -> Band:
            return self.surrogate(points).facing(estimate.of_failure)

        start, batch, beta = len(self.purposes), self.settings.batch, max(1.0, beta_of(estimate.likely))
        count = ON_THE_SPHERE * (self._size + 1)
        self.sphere = Sphere(self._size, self._random)
        outer = self.sphere.draw(beta, count, count, lambda points: np.zeros(len(points), dtype=bool))
        is_known = band(outer).mean < 0  # others in their place would crowd at corners, and spoil the fit
        self.sphere.answered(outer[is_known])
        outer = outer[~is_known]
        ball = in_a_ball(self._size, beta, CANDIDATES, self._random)
        rest = ceil(count / batch) * batch - len(outer)
        inner = spread_out(ball[band(ball).mean >= 0], rest, np.vstack([self.data.points, outer]))
        is_whole = self._analyse(np.vstack([outer, inner]), Purpose.CHECK)
        on_the_sphere = slice(start, start + len(outer))
        self.sphere.answered(self.data.points[on_the_sphere][~self.data.failed[on_the_sphere]])
        for _ in range(MOST_DIPS // batch + 1):
            if self.surprises[start:].any() or not is_whole:
                break
            dips = dips_of(lambda points: band(points).mean, self._size, reach_of(beta, RISK), self._random)
            if not len(new := spread_out(dips, batch, self.data.points, KNOWN_WITHIN * np.sqrt(self._size))):
                break
            is_whole = self._analyse(new, Purpose.CHECK)
        surprises = self.data.points[start:][self.surprises[start:]]
        self._checked = is_whole and not len(surprises)
        if len(surprises):
            self._analyse(on_the_way_to(surprises, batch), Purpose.UNCERTAIN)

    def _search(self, estimate: RarerSide) -> None:
        """Where the surrogate suspects the unseen side, and far out. Last, at random, which bounds its probability."""
        searched = self.purposes.count(Purpose.SEARCH)
        if searched >= SEARCHES + 2 * self._size:
            self._analyse(self._random.standard_normal((PLAIN_SAMPLES, self._size)), Purpose.PLAIN)
            return
        points = self._most_uncertain(estimate.uncertain if len(estimate.uncertain) else estimate.predicted)
        if not len(points):
            reach = min(FURTHEST, FIRST_REACH + searched / 8)
            cube = self._random.uniform(-reach, reach, (CANDIDATES, self._size))
            points = spread_out(cube, self.settings.batch, self.data.points)
        self._analyse(points, Purpose.SEARCH)

    def _analysed_at(self, points: Array, purpose: Purpose) -> tuple[Array, Array]:
        """The `points`, moved towards the medians until the model takes them, and their margins.

        Where it cannot take a random point, or any of the uncertain ones, that is a likely fate, and it refuses.
        """
        space = self._space
        while (outside := ~space.state.responses.takes(space.values_at(points))).any():
            is_likely = purpose is Purpose.PLAIN or (purpose is Purpose.UNCERTAIN and outside.all())
            if is_likely or np.abs(points[outside]).max() < 1:
                break
            points = np.where(outside[:, None], PULLED_IN * points, points)
        with self._probing() if purpose is Purpose.CHECK else nullcontext():
            margins = space(points)
        if space.refusal:
            raise space.refusal
        return points, margins

    def _most_uncertain(self, candidates: Array) -> Array:
        """Up to a batch of the `candidates`: of each cluster of them, the one whose sign is least certain."""
        if len(candidates) <= self.settings.batch:
            return candidates
        chance_of_error = ndtr(-self.surrogate(candidates).certainty) + 1e-12
        clusters = clusters_of(candidates, self.settings.batch, self._random, chance_of_error)
        return candidates[[np.argmax(chance_of_error * (clusters == cluster)) for cluster in np.unique(clusters)]]

    def _analyse(self, wanted: Array, purpose: Purpose) -> bool:
        """As many of the `wanted` points as the budget allows. It returns whether that is all of them."""
        points = wanted[: self.settings.budget - len(self.purposes)]
        if len(points):
            points, margins = self._analysed_at(points, purpose)
            expected = self.surrogate(points)
            self.data = self.data.joined_by(points, margins)
            safe = self.data.margin[-len(points) :] >= 0
            surprises = (safe != (expected.mean >= 0)) & (expected.certainty > CERTAIN)
            self.surprises = np.r_[self.surprises, surprises]
            self.purposes += [purpose] * len(points)
            self.surrogate = Surrogate(self.data, self.surrogate)
        return len(points) == len(wanted)


def first_count(size: int, batch: int) -> int:
    """How many analyses come before any learning: whole batches, and more than a plane needs."""
    return ceil(max(FEWEST_FIRST, size + 6) / batch) * batch


def in_a_ball(size: int, radius: float, count: int, random: np.random.Generator) -> Array:
    """Points in all directions, whose distances from the medians are uniform up to the `radius`."""
    directions = random.standard_normal((count, size))
    return directions * random.uniform(0, radius, (count, 1)) / np.linalg.norm(directions, axis=1, keepdims=True)


def dips_of(margin: Margin, size: int, reach: float, random: np.random.Generator) -> Array:
    """The local minima of a predicted margin within `reach` that do not cross the limit, by steepest descent.

    A process is too sure of itself at the tip of a cone, and an island of failure there lies within the sphere.
    """
    points = in_a_ball(size, reach, DESCENTS, random)
    for step in STEPS:
        _, gradients = margin_and_gradient(margin, points, 1e-3)
        points = points - step * gradients / np.maximum(np.linalg.norm(gradients, axis=1, keepdims=True), 1e-100)
        points /= np.maximum(1.0, np.linalg.norm(points, axis=1, keepdims=True) / reach)
    lowest = margin(points)
    is_inside = np.linalg.norm(points, axis=1) < reach - 2 * STEPS[-1]
    return np.asarray(points[is_inside & (lowest >= 0) & (lowest < DEEP * margin(np.zeros((1, size))))])


def on_the_way_to(ends: Array, count: int) -> Array:
    """`count` points on the lines from the medians to the nearest few of the `ends`."""
    nearest = ends[np.argsort(np.linalg.norm(ends, axis=1))[: max(1, count // 4)]]
    shares = np.linspace(0.3, 0.9, count + 2)[1:-1]
    return shares[:, None] * np.resize(nearest, (count, ends.shape[1]))


def first_points(size: int, count: int, random: np.random.Generator) -> Array:
    """The medians, and a Latin hypercube about them that reaches about `FIRST_REACH` in any direction."""
    from scipy.stats import qmc

    cube = qmc.LatinHypercube(size, rng=random).random(count - 1)
    half_side = FIRST_REACH * size**-0.25
    return np.vstack([np.zeros(size), half_side * (2 * cube - 1)])
