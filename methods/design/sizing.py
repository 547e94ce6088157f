"""A design problem with no randomness: the least objective that is safe at a few fixed points."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from methods.design.parameter import Design
from methods.design.problem import Problem
from methods.design.survey import Case, applying
from methods.design.trials import Trials
from models.arrays import Array

PENALTY = 100.0  # on one standard deviation of violation, beside an objective whose slope is 1


class Sizing:
    """Calling it gives the margins [design, constraint] in standard deviations: one for each mode at each point.

    They are minus infinity where a design collapses, or the model cannot take it.

    Attributes:
        best: The lightest safe design so far, or else the one that is nearest to safe. None before the first.
    """

    def __init__(self, problem: Problem, trials: Trials, cases: list[Case], aims: Array, scales: Array) -> None:
        self.problem = problem
        self.precision = trials.precision
        self.is_instant = trials.state.is_instant
        self.best: Design | None = None
        self._trials = trials
        self._points = np.array([case.point for case in cases])
        self._applying = applying(aims, self._points)
        self._scales = scales
        self._least: dict[Design, float] = {}

    def __call__(self, designs: Sequence[Design]) -> Array:
        margins = np.full((len(designs), int(self._applying.sum())), -np.inf)
        possible = [index for index, design in enumerate(designs) if self.problem.is_possible(design)]
        if possible:
            found = self._trials([designs[index] for index in possible], self._points)
            margins[possible] = self._trials.modes.scaled(found, self._scales)[:, self._applying]
        self._least.update(zip(designs, margins.min(axis=1).tolist(), strict=True))
        self.best = min([*designs, self.best or designs[0]], key=self.rank)
        return margins

    def least_margin(self, design: Design) -> float:
        if design not in self._least:
            self([design])
        return self._least[design]

    def is_safe(self, design: Design) -> bool:
        return self.least_margin(design) >= -self.precision.tolerance

    def rank(self, design: Design) -> tuple[float, float]:
        """Sorts the safe designs by their objective, and then the others by how nearly safe they are."""
        objective = self.problem.objective(design)
        if self.is_safe(design):
            return 0.0, objective
        return -self.least_margin(design), (-objective if math.isfinite(objective) else math.inf)

    def best_of(self, designs: Iterable[Design]) -> Design:
        designs = list(designs)
        self(designs)
        return min(designs, key=self.rank)

    def spread(self) -> list[Design]:
        """Designs from all over the ranges. They are the same whatever the seed."""
        from scipy.stats import qmc

        problem = self.problem
        shares = qmc.Sobol(len(problem.parameters), rng=0).random(64 if self.is_instant else 8)
        return [problem.heaviest, problem.start, problem.at(1.0), problem.at(0.0), *map(problem.at, shares)]
