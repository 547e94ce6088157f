"""What the model says of each measurement and of each survived condition, at given values of its variables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from methods.limit_states.limit_state import LimitState, margin_of
from methods.limit_states.of_structures import reading_of
from methods.limit_states.responses import Responses
from methods.limit_states.variation import Variation
from methods.unmodelled import OF_A_MODE, Yielding
from methods.update.load_tests import LoadTest, LoadTests, blamed_on
from methods.update.observations import Measured, Proved
from models.arrays import Array, Mask
from models.errors import InputError, suggestion, warn


def responses_of_formula(service: Variation) -> list[str] | None:
    """Their names, or None if the model is no formula."""
    expressions = getattr(service.model, "expressions", None)
    return None if expressions is None else list(expressions)


def _column_of(name: str, service: Variation) -> int | None:
    """That of the variable `name` in a sample, or None if it is a response. A name that is neither is refused."""
    of_formula = responses_of_formula(service)
    inputs = service.inputs
    if name in inputs.names and name not in (of_formula or ()):
        return inputs.names.index(name)
    if name in inputs.members:
        raise InputError(f"each member has its own {name}. Name one, as {inputs.names[inputs.columns[name].start]}.")
    if of_formula is not None and name not in of_formula:
        known = [*of_formula, *inputs.by_name]
        raise InputError(f"{name} is no response and no variable, only {', '.join(known)}.{suggestion(name, known)}")
    if structure := service.at_the_means:
        reading_of(name, structure)
        for warning in Yielding(structure).of_limit_states([name]).warnings:
            warn(warning)
    return None


class Gauge(NamedTuple):
    """How a measurement is predicted.

    Attributes:
        measured: The measurement.
        column: That of the variable in a sample, if a variable itself was measured.
        test: Under which the response was read. None for a variable.
        zero: Under which the gauge was zeroed, if the reading is a change.
    """

    measured: Measured
    column: int | None = None
    test: LoadTest | None = None
    zero: LoadTest | None = None

    @property
    def circumstances(self) -> str:
        """In words, such as `snow=1, from snow=0`."""
        parts = [str(self.test or ""), f"from {self.zero}" if self.zero else ""]
        return ", ".join(filter(None, parts))


def _gauge(measured: Measured, tests: LoadTests, zeroed: Mapping[str, float] | None) -> Gauge:
    column = _column_of(measured.name, tests.service)
    own = measured.measurement
    if column is not None:
        return Gauge(measured, column)
    if own.zeroed is not None or OF_A_MODE.fullmatch(measured.name):
        zeroed = own.zeroed
    test = tests.under(own.during)
    if not zeroed:
        return Gauge(measured, test=test)
    zero = tests.under(own.during, zeroed)
    if zero is test:
        raise InputError(f"it was zeroed and read under the same values ({test}), so it is always 0.")
    return Gauge(measured, test=test, zero=zero)


class Gauges:
    """The measurements. All the responses of one test come from the same analyses.

    Args:
        measured: What was measured.
        tests: Makes the tests.
        zeroed: The values that differed when the gauges were zeroed, if they were.
    """

    def __init__(self, measured: Sequence[Measured], tests: LoadTests, zeroed: Mapping[str, float] | None) -> None:
        with blamed_on("method.zeroed"):
            tests.under(zeroed)
        self.gauges = []
        wanted: dict[LoadTest, dict[str, None]] = {}
        for one in measured:
            with blamed_on(one.source):
                gauge = _gauge(one, tests, zeroed)
            self.gauges.append(gauge)
            for test in filter(None, (gauge.test, gauge.zero)):
                wanted.setdefault(test, {})[one.name] = None
        model = tests.service.model
        self.responses = {test: Responses(test.study(), model, list(names)) for test, names in wanted.items()}
        self.values = np.array([one.measurement.value for one in measured])
        self.deviations = np.array([one.measurement.deviation for one in measured])

    def residuals(self, x: Array) -> tuple[Array, Mask]:
        """[sample, measurement] in standard deviations, with NaN if an analysis failed; and which samples collapsed."""
        found: dict[tuple[LoadTest | None, str], Array] = {}
        collapsed = np.zeros(len(x), dtype=bool)
        for test, responses in self.responses.items():
            values, fell = responses(test.applied(x), ())
            found |= {(test, name): column for name, column in zip(responses.wanted, values.T, strict=True)}
            collapsed |= fell
        predicted = np.empty((len(x), len(self.gauges)))
        for index, gauge in enumerate(self.gauges):
            name = gauge.measured.name
            predicted[:, index] = found[gauge.test, name] if gauge.column is None else x[:, gauge.column]
            if gauge.zero:
                predicted[:, index] -= found[gauge.zero, name]
        return (predicted - self.values) / self.deviations, collapsed


class Proofs:
    """The conditions that were survived. Each test is a limit state like any other, under its own loads."""

    def __init__(self, proved: Sequence[Proved], tests: LoadTests) -> None:
        self.statements = []
        self._of_variables = []
        by_test: dict[LoadTest, list[str]] = {}
        for one in proved:
            with blamed_on("method.survived"):
                column = _column_of(one.condition.metric, tests.service)
                test = tests.under(one.during)
            if column is None:
                by_test.setdefault(test, []).append(str(one.condition))
                self.statements.append(f"{one.condition} under {test}" if test.values else str(one.condition))
            else:
                self._of_variables.append((one.condition, column))
                self.statements.append(str(one.condition))
        with blamed_on("method.survived"):
            self.states = {test: LimitState(test.study(conditions)) for test, conditions in by_test.items()}

    @property
    def responses(self) -> dict[LoadTest, Responses]:
        return {test: state.responses for test, state in self.states.items()}

    def margins(self, x: Array) -> Array:
        """[sample, condition or test]: negative where it would not have held, and NaN where an analysis failed."""
        of_variables = [margin_of(condition, x[:, column]) for condition, column in self._of_variables]
        return np.column_stack([*of_variables, *(state(test.applied(x)) for test, state in self.states.items())])
