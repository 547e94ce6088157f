"""The margins of many designs at points of standard normal space, in one batch of analyses."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from methods.design.modes import Modes
from methods.design.parameter import Design
from methods.design.problem import Problem
from methods.limit_states.limit_state import LimitState
from methods.limit_states.variation import Variation
from models.analysis import Motion
from models.arrays import Array
from models.errors import InputError
from models.evaluation import Evaluation
from models.structure import Structure, copy_with
from models.uncertainty.variables.inputs import Variables

MOST_VARIABLES = 200
MOST_REMEMBERED = 2 * 10**7  # margins


class Precision(NamedTuple):
    """What suits the noise and the cost of a kind of model.

    Attributes:
        step: Of a slope in standard space, in standard deviations.
        size_step: Of a slope along a parameter, as a share of its range.
        tolerance: On a margin, in standard deviations.
        budget: The most analyses of a search, unless the user says otherwise.
    """

    step: float
    size_step: float
    tolerance: float
    budget: int


def precision_of(state: LimitState) -> Precision:
    if state.is_instant:
        return Precision(1e-6, 1e-7, 1e-5, 5_000_000)
    if state.responses.is_ultimate:
        return Precision(0.25, 0.03, 0.03, 2000)
    if state.is_slow:
        return Precision(0.05, 0.005, 0.01, 2000)
    return Precision(0.02, 0.002, 0.004, 10_000)


class OutOfBudget(Exception):
    """The next batch would pass the budget."""


class Trials:
    """No design is analysed twice at a point. Members that draw their own values share one here.

    Attributes:
        state: The limit states, which count the analyses.
        modes: The ways to fail.
        precision: The steps and the tolerance.
        budget: The most analyses.
    """

    def __init__(self, problem: Problem, together: bool, budget: int | None) -> None:
        self._problem = problem
        study = problem.study_at(problem.heaviest)
        LimitState(study)  # which refuses what is wrong with the members' own values
        self._variables = _shared_by_members(study.uncertainty)
        self.state = LimitState(replace(study, uncertainty=self._variables))
        if self.state.size > MOST_VARIABLES:
            raise InputError(f"uncertainty.variables: method=design takes {MOST_VARIABLES} at most.")
        self.modes = Modes(self.state, together)
        self.precision = precision_of(self.state)
        self.budget: float = budget or self.precision.budget
        self._variation = self.state.responses.variation
        self._known: dict[tuple[Design, bytes], Array] = {}

    def __call__(self, designs: Sequence[Design], points: Array) -> Array:
        """[design, point, column], as in `Modes.margins`. The model must be able to take each design."""
        if len(self._known) * self.modes.count > MOST_REMEMBERED:
            self._known.clear()
        by_key = {(point + 0.0).tobytes(): point for point in points}
        new = {design: [key for key in by_key if (design, key) not in self._known] for design in designs}
        new = {design: keys for design, keys in new.items() if keys}
        pairs = [(design, key) for design, keys in new.items() for key in keys]
        if self.state.responses.analyses + len(pairs) > self.budget:
            raise OutOfBudget
        if pairs:
            margins = self._analysed({design: np.array([by_key[key] for key in keys]) for design, keys in new.items()})
            self._known.update(zip(pairs, margins, strict=True))
        return np.array([[self._known[design, (point + 0.0).tobytes()] for point in points] for design in designs])

    @contextmanager
    def unlimited(self) -> Iterator[None]:
        """Within it the budget does not apply."""
        budget, self.budget = self.budget, math.inf
        try:
            yield
        finally:
            self.budget = budget

    def values_at(self, design: Design, points: Array) -> Array:
        """[point, variable], each variable in its own unit."""
        return self._problem.targets.variables_at(self._variables, self._problem.values(design)).from_standard(points)

    def accepts(self, design: Design, point: Array) -> bool:
        """Whether the model can take the variables' values at this point."""
        return self._variation.accepts(self.values_at(design, point[None])[0])

    @property
    def may_collapse(self) -> bool:
        """Whether the model is a structure under its loads, or a script, which may say that it has collapsed."""
        return self.state.responses.is_of_loading or not (self.state.structure or self.state.is_instant)

    def _analysed(self, points: dict[Design, Array]) -> Array:
        variations = [self._variation_at(design) for design in points]
        samples = [self.values_at(design, own) for design, own in points.items()]
        if self.state.is_instant:
            return np.vstack([self._margins(*pair) for pair in zip(variations, samples, strict=True)])
        numbered = [np.column_stack([x, np.full(len(x), number)]) for number, x in enumerate(samples)]
        return self._margins(_OfSeveral(variations), np.vstack(numbered))

    def _variation_at(self, design: Design) -> Variation:
        model = self._problem.targets.model_at(self._variation.model, self._problem.values(design))
        return copy_with(self._variation, model=model, nominal=None)

    def _margins(self, variation: Variation, x: Array) -> Array:
        self.state.responses.variation = variation
        with self._problem.study.unaudited():  # a design's beta rests on its check alone
            return self.modes.margins(x)


class _OfSeveral(Variation):
    """Each sample's last number says which of the `variations` it is of."""

    def __init__(self, variations: Sequence[Variation]) -> None:
        vars(self).update(vars(variations[0]))
        self._variations = variations

    def structure(self, x: Array) -> Structure:
        return self._variations[int(x[-1])].structure(x[:-1])

    def evaluation(self, x: Array, motion: Motion | None) -> Evaluation:
        return self._variations[int(x[-1])].evaluation(x[:-1], motion)


def _shared_by_members(variables: Variables) -> Variables:
    shared = {name: replace(variable, each=None, within=None) for name, variable in variables.by_name.items()}
    return replace(variables, variables=shared)
