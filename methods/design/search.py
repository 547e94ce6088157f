"""The lightest design that meets the aims by FORM.

Sizing at fixed points and the survey for a design's worst points take turns (after Du and Chen, 2004). Every point lies
within the aim's distance of the medians, so it binds every design, and the points that were found are kept.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from methods.design import continuous
from methods.design.lightest import combinations_of, lightest, tries_all
from methods.design.parameter import Design
from methods.design.problem import Problem
from methods.design.sizing import Sizing
from methods.design.survey import NEAR, Case, Plane, Survey
from methods.design.trials import OutOfBudget, Trials
from models.arrays import Array
from models.errors import StudyWarning

PRUNED_FOR = 3  # iterations, in which points that do not decide are dropped; after that they might come back for ever
MOST_RESTARTS = 3  # of one run, each with the design points of the sudden failures that it missed
MISSED_BY = 0.05  # of a beta


class Ending(Enum):
    CONVERGED = auto()
    STALLED = auto()  # the sizes no longer change, but the slopes do not show that they are the least
    ITERATIONS = auto()
    BUDGET = auto()
    UNREACHABLE = auto()


class Found(NamedTuple):
    """Where a search ended.

    Attributes:
        design: The best that it reached.
        ending: Why it ended.
        planes: FORM's, of the design's modes.
        utilisations: [member], its largest ratio over the limit, at the design's worst points.
    """

    design: Design
    ending: Ending
    planes: list[Plane]
    utilisations: Array


class Step(NamedTuple):
    """One iteration. `margin` is the design's least at its worst points, in standard deviations."""

    analyses: int
    design: Design
    objective: float
    margin: float


class Search:
    """Each `run` goes on from the design and the points of the one before.

    Attributes:
        steps: The iterations of all the runs.
        tried_all: How many combinations of choices there are, if each was tried or is heavier. Else 0.
    """

    def __init__(self, problem: Problem, trials: Trials, iterations: int) -> None:
        self.problem = problem
        self.trials = trials
        self.steps: list[Step] = []
        self.tried_all = 0
        self._iterations = iterations
        self._design = problem.heaviest
        self._cases: list[Case] = []
        self._aims: Array = np.ones(trials.modes.count)

    def run(self, aims: Array) -> Found:
        """`aims` is [mode]."""
        self._cases = [Case(case.point * aims[case.mode] / self._aims[case.mode], case.mode) for case in self._cases]
        self._aims = aims
        found = self._searched()
        for _ in range(MOST_RESTARTS):
            missed = [one for one in found.planes if one.is_sudden and one.beta < aims[one.mode] - MISSED_BY]
            if not missed or found.ending not in (Ending.CONVERGED, Ending.STALLED):
                break
            self._keep([Case(aims[plane.mode] * plane.direction, plane.mode) for plane in missed])
            found = self._searched()
        return found

    def _searched(self) -> Found:
        with _without_warnings():
            try:
                ending = self._iterate()
            except OutOfBudget:
                ending = Ending.BUDGET
            with self.trials.unlimited():
                survey = self._survey()
                return Found(self._design, ending, survey.planes(), survey.utilisations())

    def learns_from(self, failures: Array) -> bool:
        """Take in the points [point, variable] at which the last design failed. True if it had missed any."""
        with _without_warnings(), self.trials.unlimited():
            margins = self.trials([self._design], failures)[0]
            scaled = self.trials.modes.scaled(margins, self._survey().scales)
        missed = [
            Case(point, int(own.argmin()))
            for point, own in zip(failures, scaled, strict=True)
            if own.min() < -self.trials.precision.tolerance and np.linalg.norm(point) <= self._aims[own.argmin()]
        ]
        self._cases += missed
        return bool(missed)

    def _survey(self) -> Survey:
        return Survey(self.trials, self._design, self._aims, self._cases)

    def _iterate(self) -> Ending:
        if not self.steps:
            self._design = self._safest_start()
        survey = self._survey()
        self._keep(survey.cases)
        was_safe = True
        for iteration in range(self._iterations):
            earlier = self._design
            sizing = self._size(survey)
            survey = self._survey()
            margin = min(map(survey.margin_at, [*survey.cases, *self._cases]))
            objective = self.problem.objective(self._design)
            self.steps.append(Step(self.trials.state.responses.analyses, self._design, objective, margin))
            is_safe = sizing.is_safe(self._design)
            if not (is_safe or was_safe):
                return Ending.UNREACHABLE
            was_safe = is_safe
            holds = margin >= -2 * self.trials.precision.tolerance
            if is_safe and holds and self._has_settled(earlier):
                is_least = not self.problem.continuous or continuous.is_least(sizing, self._design)
                return Ending.CONVERGED if is_least else Ending.STALLED
            if iteration < PRUNED_FOR and not holds:
                self._cases = [case for case in self._cases if survey.margin_at(case) < NEAR]
            self._keep([case for case in survey.cases if survey.margin_at(case) < -self.trials.precision.tolerance])
        return Ending.ITERATIONS

    def _safest_start(self) -> Design:
        """One that is safe at the medians, if possible. Its slopes show the way even where lighter designs collapse."""
        problem = self.problem
        medians = np.zeros((1, self.trials.state.size))
        for starts in ([problem.start, problem.heaviest], [problem.start, problem.heaviest, problem.at(0.0)]):
            starts = list(filter(problem.is_possible, starts))
            margins = self.trials.modes.of_limits(self.trials(starts, medians)[:, 0])
            least = np.nan_to_num(margins.min(axis=1), nan=-np.inf)
            if least.max() > 0:
                break
        return starts[int(least.argmax())]

    def _size(self, survey: Survey) -> Sizing:
        sizing = Sizing(self.problem, self.trials, self._cases, self._aims, survey.scales)
        self.tried_all = combinations_of(sizing) if self.problem.discrete and tries_all(sizing) else 0
        try:
            self._design = lightest(sizing, self._design)
        except OutOfBudget:
            if sizing.best and sizing.is_safe(sizing.best):
                self._design = sizing.best
            raise
        return sizing

    def _keep(self, cases: list[Case]) -> None:
        for case in cases:
            if all(np.linalg.norm(case.point - kept.point) > self.trials.precision.tolerance for kept in self._cases):
                self._cases.append(case)

    def _has_settled(self, earlier: Design) -> bool:
        """Sizes must have been found with the scales of a design like their own. Choices do not depend on scales."""
        parameters = self.problem.parameters
        return all(
            abs(parameters[index].share_of(earlier[index]) - parameters[index].share_of(self._design[index])) < 0.05
            for index in self.problem.continuous
        ) or self.problem.objective(earlier) == self.problem.objective(self._design)


@contextmanager
def _without_warnings() -> Iterator[None]:
    """They would be of designs that were only tried. The check gives those of the design that is chosen."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StudyWarning)
        yield
