"""A study's observations and its limit state, as the factors that the sampling brings in."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from methods.limit_states.limit_state import LimitState
from methods.limit_states.responses import Responses
from methods.update.factors import Likelihood, Threshold
from methods.update.load_tests import LoadTest, blamed_on
from methods.update.predictions import Gauges, Proofs
from methods.update.stages import OutOfBudget
from models.arrays import Array
from models.uncertainty.variables.inputs import RandomInputs


@dataclass(frozen=True, eq=False)
class Problem:
    """What is to be updated.

    Attributes:
        inputs: The variables, with a column for each member's own value.
        gauges: The measurements.
        proofs: The conditions that were survived.
        state: The limit state in service, if there is one.
        is_instant: Whether the model is a formula.
    """

    inputs: RandomInputs
    gauges: Gauges
    proofs: Proofs
    state: LimitState | None
    is_instant: bool

    @property
    def tests(self) -> list[tuple[LoadTest, Responses]]:
        """Those of the measurements, and then those that were survived."""
        return [*self.gauges.responses.items(), *self.proofs.responses.items()]

    @cached_property
    def responses(self) -> list[Responses]:
        """Of every test, and of service."""
        in_service = [self.state.responses] if self.state else []
        return [responses for _, responses in self.tests] + in_service

    @property
    def is_slow(self) -> bool:
        """Whether an analysis is a limit load."""
        return any(responses.is_of_strength for responses in self.responses)

    @property
    def counts(self) -> dict[str, float]:
        names = ("analyses", "failed", "collapsed")
        return {name: sum(responses.counts[name] for responses in self.responses) for name in names}

    def rehearse(self) -> None:
        """One analysis of each kind, so that a response that the model lacks is refused before the first batch."""
        if self.is_instant:
            return
        means = self.inputs.means[None]
        for key, part in (("method.measurements", self.gauges), ("method.survived", self.proofs)):
            for test, responses in part.responses.items():
                with blamed_on(key):
                    responses(test.applied(means), ())
        if self.state:
            self.state.responses(means, ())


class Factors:
    """The factors of one run of the sampling, which share a budget.

    Args:
        problem: What is to be updated.
        budget: The most analyses.
        failed_count: Whether a failed analysis counts: as fitting the test, and as a failure in service. If not, it
            rules its sample out of the posterior, and is safe in service.

    Attributes:
        likelihood: Of the measurements, if there are any.
        surviving: Keeps the samples that meet every survived condition, if there are any.
        failing: Keeps those that fail in service, if there is a limit state.
        events: How many samples `failed in a test`, `failed in service`, and `collapsed` as they were measured.
    """

    def __init__(self, problem: Problem, budget: int, failed_count: bool) -> None:
        self._problem = problem
        self._left = budget
        self._failed_count = failed_count
        self.likelihood = Likelihood(self._residuals) if problem.gauges.gauges else None
        self.surviving = Threshold(self._shortfalls) if problem.proofs.statements else None
        self.failing = Threshold(self._margins) if problem.state else None
        self.events: Counter[str] = Counter()

    @property
    def any_failed(self) -> bool:
        return bool(self.events["failed in a test"] or self.events["failed in service"])

    def _paid_for(self, points: Array, responses: Iterable[Responses]) -> Array:
        """The variables' values at the points, if the budget has room for their analyses."""
        each = sum(len({reading.kind for reading in one.readings}) or 1 for one in responses)
        if each * len(points) > self._left:
            raise OutOfBudget
        self._left -= each * len(points)
        return self._problem.inputs.from_standard(points)

    def _settled(self, values: Array, event: str, counting: float, not_counting: float) -> Array:
        """With a number in place of each failed analysis."""
        failed = np.isnan(values)
        self.events[event] += int(failed.any(axis=1).sum())
        return np.where(failed, counting if self._failed_count else not_counting, values)

    def _residuals(self, points: Array) -> Array:
        gauges = self._problem.gauges
        residuals, collapsed = gauges.residuals(self._paid_for(points, gauges.responses.values()))
        residuals[collapsed] = np.inf
        self.events["collapsed"] += int(collapsed.sum())
        return self._settled(residuals, "failed in a test", 0.0, np.inf)

    def _shortfalls(self, points: Array) -> Array:
        proofs = self._problem.proofs
        margins = proofs.margins(self._paid_for(points, proofs.responses.values()))
        least = self._settled(margins, "failed in a test", np.inf, -np.inf).min(axis=1, keepdims=True)
        return np.where(least == 0, -1e-300, -least)  # a margin of zero holds

    def _margins(self, points: Array) -> Array:
        state = self._problem.state
        assert state
        margins = state(self._paid_for(points, [state.responses]))
        return self._settled(margins[:, None], "failed in service", -np.inf, np.finfo(float).max)
