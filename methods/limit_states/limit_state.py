"""The margin `g` of a study's model, which is negative where it fails."""

from collections.abc import Sequence

import numpy as np

from methods.limit_states import first_yield
from methods.limit_states.responses import Responses
from methods.limit_states.variation import MODELS
from methods.plugin import Needs, Study
from methods.reporting.wording import frame_assumptions, motion_assumptions
from models.analysis import Motion
from models.arrays import Array
from models.catalog.formula import Formula
from models.conditions import Condition
from models.errors import InputError
from models.evaluation import Evaluable
from models.structure import StructureModel
from models.uncertainty.motion.motions import MotionSet, MotionSource
from models.uncertainty.variables.inputs import RandomInputs, Variables

ON_VARIABLES = Needs(model=MODELS, uncertainty=(Variables,))
OR_ON_MOTIONS = Needs(MODELS, (Variables,), otherwise=Needs((Evaluable, StructureModel), (MotionSource,)))


def refuse_intervals(inputs: RandomInputs) -> None:
    for name, variable in inputs.by_name.items():
        if variable.distribution == "interval":
            raise InputError(
                f"uncertainty.variables.{name} is an interval, which has no probabilities. Give it a distribution, "
                "or use method=interval."
            )


class LimitState:
    """One limit state or a system of them. A collapse has the margin minus infinity, and a failed analysis NaN.

    Only with `many_motions` may the ground motion be uncertain too, and only with `intervals` may a variable be one.
    With `of_output` the margin is `uncertainty.output` itself, where that is given.
    """

    def __init__(
        self, study: Study, *, many_motions: bool = False, intervals: bool = False, of_output: bool = False
    ) -> None:
        model = study.model
        self.inputs = inputs = study.uncertainty if isinstance(study.uncertainty, RandomInputs) else RandomInputs()
        self.system, self.conditions = inputs.system, inputs.conditions
        if of_output and inputs.output:
            self.conditions = [Condition(inputs.output, ">=", 0.0)]
        if not self.conditions and isinstance(model, Formula):
            model, system = model.as_a_system()
            self.system, self.conditions = (
                system or self.system,
                [Condition(name, ">=", 0.0) for name in model.expressions],
            )
        self.conditions = self.conditions or [Condition("g", ">=", 0.0)]
        wanted = [condition.metric for condition in self.conditions]
        self.responses = Responses(study, model, wanted, first_yield.yielding_fails(self.conditions, self.system))
        self.motions: MotionSet | None = None
        if isinstance(study.uncertainty, MotionSource):
            self.motions = study.uncertainty.motions(study.seed)
        self._refuse_what_does_not_fit(many_motions, intervals)
        self._note_unused(study, of_output)

    def _note_unused(self, study: Study, of_output: bool) -> None:
        if not of_output:
            study.unused(["uncertainty.output"], "this method studies the margin")
        elif self.inputs.output:
            study.unused(["uncertainty.safe_if"], "uncertainty.output is studied in place of the margin")
        if len(self.conditions) == 1:
            study.unused(["uncertainty.system"], "there is only one limit state")
        elif self.system != self.inputs.system:
            study.unused(["uncertainty.system"], f"the formula's min or max makes it a {self.system} system")

    def _refuse_what_does_not_fit(self, many_motions: bool, intervals: bool) -> None:
        several = self.motions is not None and len(self.motions.motions) > 1
        if several and not many_motions:
            raise InputError("This method takes one ground motion at most. For many, use method=pdem or method=mc.")
        if not self.inputs.names and not several:
            raise InputError("Nothing is uncertain. Give uncertainty.variables.")
        if not intervals:
            refuse_intervals(self.inputs)

    @property
    def size(self) -> int:
        return len(self.inputs.names)

    @property
    def is_instant(self) -> bool:
        return self.responses.is_instant

    @property
    def is_slow(self) -> bool:
        """Whether an analysis is a limit load or a time history."""
        return self.motions is not None or "limit_load_factor" in self.responses.wanted

    @property
    def names(self) -> list[str]:
        return [c.metric if (c.comparison, c.limit) == (">=", 0) else str(c) for c in self.conditions]

    @property
    def counts(self) -> dict[str, float]:
        responses = self.responses
        return {"analyses": responses.analyses, "failed": responses.failed, "collapsed": responses.collapsed}

    @property
    def assumptions(self) -> list[str]:
        joined = " or " if self.system == "parallel" else " and "
        found = [f"The structure is safe if {joined.join(map(str, self.conditions))}, and it has not collapsed."]
        if structure := self.responses.variation.nominal:
            found += frame_assumptions(structure, self.motions is not None)
        if self.responses.elastic:
            found.append(first_yield.ASSUMPTION)
        found += motion_assumptions(self.motions) if self.motions else []
        if self.inputs.correlation:
            return [*found, "Correlations are Pearson's, and the variables are joined by Nataf's model."]
        return [*found, "The variables are independent."]

    def margins(self, x: Array, motions: Sequence[Motion] = ()) -> Array:
        """[sample, limit state] from [sample, variable]."""
        return self.margins_of(*self.responses(x, motions or (self.motions.motions * len(x) if self.motions else ())))

    def margins_of(self, values: Array, collapsed: Array) -> Array:
        """Each is a share of its limit, unless that is zero, so that limit states of different units compare."""
        limits = np.array([condition.limit for condition in self.conditions])
        signs = np.array([1.0 if ">" in condition.comparison else -1.0 for condition in self.conditions])
        margins = (values - limits) * (signs / np.where(limits == 0, 1.0, np.abs(limits)))
        for column, condition in enumerate(self.conditions):
            if "=" not in condition.comparison:  # on the limit is not safe
                margins[margins[:, column] == 0, column] = -1e-300
        margins[collapsed] = -np.inf
        return margins

    def combined(self, margins: Array) -> Array:
        return margins.min(axis=1) if self.system == "series" else margins.max(axis=1)

    def __call__(self, x: Array, motions: Sequence[Motion] = ()) -> Array:
        return self.combined(self.margins(x, motions))
