"""A design's failure probabilities by sampling, which takes none of FORM's planes on trust."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from methods.design.modes import VAST, Modes
from methods.design.parameter import Design
from methods.design.problem import Problem
from methods.design.proposal import Proposal
from methods.design.survey import Plane
from methods.limit_states.limit_state import LimitState
from methods.limit_states.member_counts import MemberCounts
from methods.limit_states.probability import beta_of
from methods.limit_states.tally import Tally
from methods.plugin import Result
from methods.subset import chains
from methods.subset.levels import CHAIN, OutOfBudget
from models.arrays import Array

MOST_VARIABLES = 30  # for importance sampling; among more, wide samples do not meet a failure that the search missed
FEWEST_EVENTS = 10
MAY_DECIDE = 0.5  # of a beta, over the target or over the least
ROUGH = 0.3  # a coefficient of variation
KEPT_FAILURES = 4
VALUES_AT_ONCE = 2**21
IMPORTANCE = "importance sampling"
SUBSET = "subset simulation"


class Estimate(NamedTuple):
    """A failure probability, with failed analyses taken as failures.

    Attributes:
        pf: It is 0 where no sample failed.
        low: The lower end of its 95% interval.
        high: The upper end.
        least: With failed analyses taken as safe.
        cov: Its coefficient of variation.
    """

    pf: float
    low: float
    high: float
    least: float
    cov: float

    @property
    def beta(self) -> float:
        return beta_of(self.pf)


@dataclass(frozen=True, eq=False)
class Check:
    """What sampling says of a design.

    Attributes:
        state: Its limit states, with the counts of the analyses.
        how: The method, in words.
        limits: The estimate for each of `Modes.limits`.
        system: That for all of them together.
        failures: [point, variable], the failing samples that are nearest to the medians, in standard space.
        members: Each member's own failure probability.
        is_bound: Whether no failure was reached, so that each `pf` is only an upper bound.
        is_cut_short: Whether the samples ran out before the estimates were as close as was asked.
    """

    state: LimitState
    how: str
    limits: list[Estimate]
    system: Estimate
    failures: Array
    members: Result
    is_bound: bool = False
    is_cut_short: bool = False

    @property
    def governing(self) -> int:
        return int(np.argmax([estimate.pf for estimate in self.limits]))

    @property
    def worst(self) -> Estimate:
        return self.limits[self.governing]


@dataclass(frozen=True)
class Checker:
    """`target` is the beta to meet. `target_cov` and `samples` are None for what suits the model."""

    problem: Problem
    together: bool
    target: float
    target_cov: float | None
    samples: int | None

    def check(self, design: Design, planes: list[Plane], number: int) -> Check:
        """The `planes` say only where to sample. Each `number` has samples of its own."""
        study = self.problem.study_at(design)
        with_own_seed = replace(study, seed=int(np.random.SeedSequence([study.seed, number]).generate_state(1)[0]))
        state = LimitState(with_own_seed)
        modes = Modes(state, self.together)
        if not state.inputs.members and state.size <= MOST_VARIABLES:
            check = self._by_importance(state, modes, planes, with_own_seed.seed)
            if check.worst.pf and (check.worst.cov < ROUGH or check.worst.beta < self.target + MAY_DECIDE):
                return check
        return self._by_subsets(state, modes, with_own_seed.seed)

    def effort(self, state: LimitState) -> tuple[float, int, int]:
        """The coefficient of variation to reach, and the fewest and the most samples."""
        cov, fewest, most = 0.1, 512, 5000
        if state.is_instant:
            cov, fewest, most = 0.01, 2**16, 2**21
        elif state.is_slow:
            cov, fewest, most = 0.1, 256, 2500
        return self.target_cov or cov, fewest, self.samples or most

    def _by_importance(self, state: LimitState, modes: Modes, planes: list[Plane], seed: int) -> Check:
        target_cov, fewest, most = self.effort(state)
        proposal = Proposal(planes, modes.covers, state.size, self.target, seed)
        *tallies, system = (Tally() for _ in range(len(modes.limits) + 1))
        members = MemberCounts(state)
        failures = np.empty((0, state.size))
        batch = min(fewest, 2 ** int(math.log2(VALUES_AT_ONCE / proposal.width))) if state.is_instant else 256
        while system.samples < most and (system.samples < fewest or not self._is_enough(tallies, target_cov)):
            points, weights = proposal.draw(batch, most - system.samples)
            with members.listening():
                margins = modes.of_limits(modes.margins(state.inputs.from_standard(points)))
            least = margins.min(axis=1)
            members.add(least, weights)
            for tally, own in zip([*tallies, system], [*margins.T, least], strict=True):
                tally.add(own, weights)
            failures = np.vstack([failures, points[~(least >= 0)]])
            failures = failures[np.argsort(np.linalg.norm(failures, axis=1))[:KEPT_FAILURES]]
        whole = _estimate(system)
        check = Check(state, IMPORTANCE, list(map(_estimate, tallies)), whole, failures, _of_members(members, whole))
        return replace(check, is_cut_short=not self._is_enough(tallies, target_cov))

    def _is_enough(self, tallies: list[Tally], target_cov: float) -> bool:
        near = min(float(ndtr(-self.target)), max(tally.pf for tally in tallies))
        deciding = [tally for tally in tallies if beta_of(tally.pf) <= beta_of(near) + MAY_DECIDE]
        return all(tally.events >= FEWEST_EVENTS and tally.cov <= target_cov for tally in deciding)

    def _by_subsets(self, state: LimitState, modes: Modes, seed: int) -> Check:
        """Of the system. Each limit has its share of the samples that failed."""
        levels = math.ceil(-math.log10(ndtr(-self.target))) + 2
        samples = min(self.effort(state)[2] // 5, 50_000, 10**7 // state.size)
        samples = max(100, samples // CHAIN * CHAIN)
        watched = _Watched(state, modes)
        no_points = np.empty((0, state.size))
        try:
            found = chains.simulate(watched, state.size, samples, samples * levels, seed)
        except OutOfBudget as spent:
            bound = Estimate(spent.args[1], 0.0, spent.args[1], spent.args[1], math.inf)
            return Check(state, SUBSET, [bound] * len(modes.limits), bound, no_points, Result({}), is_bound=True)
        failing = np.vstack(watched.failing)
        spread = float(found.spreads[-1])

        def estimate(margins: Array) -> Estimate:
            pf = found.pf * float(np.mean(~(margins >= 0)))
            least = 0.0 if state.responses.failed else pf  # failed analyses draw the chains away from real failures
            return Estimate(pf, least / spread, min(1.0, pf * spread), least, found.cov)

        system = estimate(failing.min(axis=1))
        limits = list(map(estimate, failing.T))
        return Check(state, SUBSET, limits, system, no_points, _of_members(watched.members, system))


class _Watched:
    """The system's margin at points of standard space. It keeps the limits' margins at those that fail."""

    def __init__(self, state: LimitState, modes: Modes) -> None:
        self._state = state
        self._modes = modes
        self._scales: Array | None = None
        self.members = MemberCounts(state)
        self.failing: list[Array] = []

    def __call__(self, points: Array) -> Array:
        with self.members.listening():
            margins = self._modes.of_limits(self._modes.margins(self._state.inputs.from_standard(points)))
        if self._scales is None:  # so that limit states of different units compare
            self._scales = np.array([_spread(own) for own in margins.T])
        least = (margins / self._scales).min(axis=1)
        self.members.add(least)
        self.failing.append(margins[~(least >= 0)])
        return np.asarray(np.clip(np.nan_to_num(least, nan=-VAST), -VAST, VAST))


def _spread(margins: Array) -> float:
    finite = margins[np.isfinite(margins)]
    return (float(finite.std()) if len(finite) else 0.0) or 1.0


def _estimate(tally: Tally) -> Estimate:
    return Estimate(tally.pf, *tally.interval, min(1.0, tally.least_pf), tally.cov)


def _of_members(members: MemberCounts, system: Estimate) -> Result:
    if not system.pf:
        return Result({})
    metrics = {"pf": system.pf, "pf_low": system.low, "pf_high": system.high, "cov": system.cov}
    return members.of_the_failures(Result(metrics))
