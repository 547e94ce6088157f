"""Models that are code: an object whose `evaluate` is called in a worker, once for each sample."""

import math
import traceback
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from models.analysis import Motion, Outcome, Status
from models.arrays import Array
from models.errors import redirected_warnings
from models.installation import with_libraries

MOTION = "ground_motion"
# Any new text will do when an evaluation's outcome changes. This one keeps users' cached scripts valid.
VERSION = "a3690f5a64d56c35 dbe7a1e552f0f5dc 959b0c9337e5a96a f2197eca2b6ca662"


@runtime_checkable
class Evaluable(Protocol):
    """A model that is code. A frozen dataclass is cached by its fields and its module's text."""

    def evaluate(self, **inputs: Any) -> Any:
        """Compute the responses of one sample.

        Args:
            **inputs: Each variable's value by its name, and a `Motion` as `ground_motion` if there is one.

        Returns:
            Numbers and histories by name, or one number, which is the margin `g`. The entry `collapsed: True` reports
            a collapse. With a ground motion, a history `displacement` is in m, at the motion's time step.
        """
        ...


@runtime_checkable
class Portable(Protocol):
    """An `Evaluable` that has a better form for the workers and the cache, such as a script's text for its path."""

    def portable(self) -> Evaluable:
        """The same model, in the form that is sent to the workers and named in the cache's key."""
        ...


@runtime_checkable
class ChecksNames(Protocol):
    """A model that can tell, before any analysis, whether it takes the variables of these names."""

    def check_names(self, names: Collection[str], /) -> None:
        """Raise an `InputError` if it does not."""
        ...


class EvaluationFailed(Exception):
    """An evaluation has no result. The message is all that the user needs to see."""


@dataclass(frozen=True)
class Evaluator:
    """The solver of evaluations."""

    @property
    def version(self) -> str:
        return with_libraries(VERSION)

    def solve(self, analysis: "Evaluation") -> Outcome:
        """Call the model. The outcome is failed if it raises `EvaluationFailed` or returns no usable number."""
        motion: dict[str, Motion] = {}
        if analysis.motion:
            motion[MOTION] = analysis.motion
        warnings: list[str] = []
        try:
            with redirected_warnings(warnings.append):
                returned = analysis.model.evaluate(**analysis.inputs, **motion)
            return replace(_as_outcome(returned, analysis.motion), warnings=tuple(warnings))
        except EvaluationFailed as failure:
            if failure.__cause__:
                traceback.print_exception(failure.__cause__)
            return Outcome(Status.FAILED, message=str(failure))


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One call of a model that is code.

    The outcome's values and arrays are whatever the model returns. A history `displacement` also gives the value
    `max_displacement` (m), and with a ground motion `time_step` (s).

    Attributes:
        model: What is evaluated.
        inputs: Each variable's value by its name, in the unit that the model expects.
        motion: The ground motion, if there is one.
    """

    solver: ClassVar[Evaluator] = Evaluator()

    model: Evaluable
    inputs: Mapping[str, float]
    motion: Motion | None = None


def _as_outcome(returned: Any, motion: Motion | None) -> Outcome:
    results = _by_name(returned)
    collapsed = bool(results.get("collapsed"))
    values, arrays = _values_and_arrays(results)
    values = _history_values(arrays, motion) | values
    if collapsed:
        return Outcome(Status.COLLAPSED, values, arrays, "reported by the model")
    _require_numbers(values)
    return Outcome(Status.OK, values, arrays)


def _by_name(returned: Any) -> Mapping[Any, Any]:
    if isinstance(returned, Real):
        return {"g": returned}
    if not isinstance(returned, Mapping):
        raise EvaluationFailed(f"evaluate returned {type(returned).__name__}, where a dict of results is needed")
    return returned


def _values_and_arrays(results: Mapping[Any, Any]) -> tuple[dict[str, float], dict[str, Array]]:
    values = {}
    arrays = {}
    for name, item in results.items():
        try:
            numbers = np.array(item, dtype=float)
        except (TypeError, ValueError):
            continue  # a note, which no method can use
        if numbers.ndim:
            arrays[str(name)] = numbers
        elif name != "collapsed":
            values[str(name)] = float(numbers)
    return values, arrays


def _history_values(arrays: Mapping[str, Array], motion: Motion | None) -> dict[str, float]:
    displacement = arrays.get("displacement", np.empty(0))
    if displacement.ndim != 1 or len(displacement) == 0:
        return {}
    values = {"max_displacement": float(np.abs(displacement).max())}
    if motion:
        values["time_step"] = motion.dt
    return values


def with_peak(outcome: Outcome) -> Outcome:
    """With `max_displacement`, which an outcome that an earlier release cached lacks if it had no ground motion."""
    if "displacement" not in outcome.arrays:
        return outcome
    return replace(outcome, values={**_history_values(outcome.arrays, None), **outcome.values})


def _require_numbers(values: Mapping[str, float]) -> None:
    if not any(math.isfinite(value) for value in values.values()):
        raise EvaluationFailed("evaluate returned no finite number")
    for name, value in values.items():
        if math.isnan(value):
            raise EvaluationFailed(f"evaluate returned NaN or None for {name}")
