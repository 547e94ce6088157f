"""The margin `g` of a study's model, which is negative where it fails."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from methods.limit_states import first_yield
from methods.limit_states.responses import Responses
from methods.limit_states.signs import OneSidedLimits, refuse_a_negative_limit
from methods.limit_states.variation import MODELS
from methods.plugin import Needs, Result, Study
from methods.reporting.wording import frame_assumptions, motion_assumptions
from methods.shaking import motions_of
from methods.unmodelled import Yielding
from models.analysis import Motion
from models.arrays import Array, Mask
from models.catalog.formula import Formula
from models.conditions import Condition
from models.errors import InputError, warn
from models.evaluation import Evaluable
from models.structure import Structure, StructureModel
from models.uncertainty.motion.motions import MotionSet, MotionSource
from models.uncertainty.variables.inputs import RandomInputs, Variables

ON_VARIABLES = Needs(model=MODELS, uncertainty=(Variables,))
OR_ON_MOTIONS = Needs(MODELS, (Variables,), otherwise=Needs((Evaluable, StructureModel), (MotionSource,)))


def refuse_intervals(inputs: RandomInputs) -> None:
    """Raise an `InputError` if a variable of `inputs` is an interval, which a method of probabilities cannot use."""
    for name, variable in inputs.by_name.items():
        if variable.distribution == "interval":
            raise InputError(
                f"uncertainty.variables.{name} is an interval, which has no probabilities. Give it a distribution, "
                "or use method=interval."
            )


def _what_is_safe(model: Any, inputs: RandomInputs, of_output: bool) -> tuple[Any, str, list[Condition]]:
    """The model to run, the kind of system, and the conditions. A formula's min or max is split into its parts."""
    if of_output and inputs.output:
        return model, inputs.system, [_not_negative(inputs.output)]
    if inputs.conditions:
        return model, inputs.system, inputs.conditions
    if isinstance(model, Formula):
        split, system = model.as_a_system()
        return split, system or inputs.system, [_not_negative(name) for name in split.expressions]
    return model, inputs.system, [_not_negative("g")]


def _not_negative(response: str) -> Condition:
    return Condition(response, ">=", 0.0)


def _name_of(condition: Condition) -> str:
    """`g>=0` is just `g`."""
    if condition == _not_negative(condition.metric):
        return condition.metric
    return str(condition)


def margin_of(condition: Condition, values: Array) -> Array:
    """How far these values of its response are on the safe side, as a share of the limit unless that is zero."""
    sign = 1.0 if ">" in condition.comparison else -1.0
    margins = (values - condition.limit) * (sign / (abs(condition.limit) or 1.0))
    if "=" not in condition.comparison:  # on the limit is not safe
        margins[margins == 0] = -1e-300
    return margins


class LimitState:
    """One limit state or a system of them. Calling it gives the margin, which is negative where the model fails.

    A collapse has the margin minus infinity, and a failed analysis has NaN.

    Args:
        study: Gives the model, the variables, what is safe, and the means to analyse.
        many_motions: Whether the uncertainty may hold more than one ground motion.
        intervals: Whether a variable may be an interval.
        of_output: Whether the margin is `uncertainty.output` itself, where that is given.

    Attributes:
        inputs: The variables.
        conditions: What is safe, one condition for each limit state. Those that the user's imply come last.
        system: `series` if any limit state that fails is failure, and `parallel` if all must fail.
        responses: Runs the model, and counts its analyses.
        motions: The ground motions, if there are any.
        structure: With every variable at its mean, if the model is a structure.
        caveat: What the result must say of members that cannot yield.
    """

    def __init__(
        self, study: Study, *, many_motions: bool = False, intervals: bool = False, of_output: bool = False
    ) -> None:
        self.inputs = study.uncertainty if isinstance(study.uncertainty, RandomInputs) else RandomInputs()
        model, self.system, self.conditions = _what_is_safe(study.model, self.inputs, of_output)
        comparisons = [condition.comparison for condition in self.conditions]
        if of_output and self.inputs.output:
            comparisons = []
        self.responses = Responses(study, model, [condition.metric for condition in self.conditions], comparisons)
        self.inputs = self.responses.variation.inputs  # with a column for each member's own value
        self.motions: MotionSet | None = None
        if isinstance(study.uncertainty, MotionSource):
            self.motions = motions_of(study)
        self._refuse_what_does_not_fit(many_motions, intervals)
        self._note_unused(study, of_output)
        self.structure = self.responses.variation.at_the_means
        self.caveat = Result({})
        if self.structure:
            self._heed_yielding(self.structure)
            self._idealise(self.structure, may_add=not of_output)
        if len(self.conditions) == 1:  # its design points are in series, if it has several
            self.system = "series"
        self._one_sided = self._heed_signs()

    def _heed_signs(self) -> OneSidedLimits:
        """Of the responses of a structure's parts. Only a translation or an axial force under load has a sign."""
        signed = [False] * len(self.conditions)
        for column, reading in enumerate(self.responses.readings):
            condition = self.conditions[column]
            signed[column] = reading.peak is not None and self.motions is None
            if not signed[column] and ("." in condition.metric or condition.metric == "max_drift"):
                refuse_a_negative_limit(condition)
        return OneSidedLimits(self.conditions, signed)

    def _heed_yielding(self, structure: Structure) -> None:
        self.caveat = Yielding(structure).of_limit_states(self.responses.wanted)
        for warning in self.caveat.warnings:
            warn(warning)

    def _idealise(self, structure: Structure, may_add: bool) -> None:
        idealisation = first_yield.idealisation_for(structure, self.conditions, self.system, may_add)
        self.responses.idealise(idealisation, structure)
        if idealisation.implied:
            self.conditions = [*self.conditions, *idealisation.implied]
            self.system = "series"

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
        """How many variables there are."""
        return len(self.inputs.names)

    @property
    def is_instant(self) -> bool:
        """Whether the model is a formula, which is evaluated on whole arrays."""
        return self.responses.is_instant

    @property
    def is_slow(self) -> bool:
        """Whether an analysis is a limit load or a time history."""
        return self.motions is not None or self.responses.is_of_strength

    @property
    def may_leave_out(self) -> bool:
        """Whether a limit state that is far off or flat may be passed over: of buckling and yield, often one is."""
        return self.responses.idealisation.straight_bars and self.system == "series"

    @property
    def without_slopes(self) -> str:
        """The way out, for a message that says that the slopes of the margins do not lead to the answer."""
        advice = "Use method=mc or subset."
        if self.responses.is_of_loading and self.motions is None:
            advice += " Or judge the loss of stability alone, with 'uncertainty.safe_if=[limit_load_factor>1]'."
        return advice

    @property
    def names(self) -> list[str]:
        """Of the limit states."""
        return [_name_of(condition) for condition in self.conditions]

    @property
    def counts(self) -> dict[str, float]:
        return self.responses.counts

    @property
    def assumptions(self) -> list[str]:
        conjunction = " or " if self.system == "parallel" else " and "
        found = [f"The structure is safe if {conjunction.join(map(str, self.conditions))}, and it has not collapsed."]
        if self.structure:
            analysed = self.responses.idealisation.collapse_limits.applied_to(self.structure)
            found += frame_assumptions(analysed, self.motions is not None)
        found += self.responses.idealisation.assumptions
        if self.motions:
            found += motion_assumptions(self.motions)
        return found + self.inputs.assumptions

    def margins(self, x: Array, motions: Sequence[Motion] = ()) -> Array:
        """The margin of each limit state.

        Args:
            x: [sample, variable], each variable in its own unit.
            motions: The ground motion of each sample. It may be left out where the study has one motion or none.

        Returns:
            [sample, limit state], scaled as in `margins_of`.
        """
        values, collapsed = self.responses(x, motions or self.motion_of_each(x))
        return self.margins_of(values, collapsed)

    def motion_of_each(self, x: Array) -> Sequence[Motion]:
        """The study's one ground motion, for each of the samples `x`. Empty if it has none."""
        if self.motions is None:
            return ()
        return self.motions.motions * len(x)

    def margins_of(self, values: Array, collapsed: Mask) -> Array:
        """The margins of responses that are already known.

        Args:
            values: [sample, limit state], the response that each condition names.
            collapsed: [sample], whether the structure collapsed.

        Returns:
            [sample, limit state]. Each margin is a share of its limit, so that limit states of different units
            compare. Where the limit is zero, it is in the response's own unit.
        """
        self._one_sided.check(values)
        margins = np.empty_like(values, dtype=float)
        for column, condition in enumerate(self.conditions):
            margins[:, column] = margin_of(condition, values[:, column])
        margins[collapsed] = -np.inf
        return margins

    def combined(self, margins: Array) -> Array:
        """[sample], the system's margin, from [sample, limit state]."""
        if self.system == "series":
            return margins.min(axis=1)
        return margins.max(axis=1)

    def __call__(self, x: Array, motions: Sequence[Motion] = ()) -> Array:
        """[sample], the system's margin. The arguments are those of `margins`."""
        return self.combined(self.margins(x, motions))
