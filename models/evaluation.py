"""Models that are code: an object whose `evaluate` is called in a worker, once for each sample."""

import math
import traceback
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from models.analysis import Motion, Outcome, Status
from models.installation import with_libraries

MOTION = "ground_motion"
# Any new text will do when an evaluation's outcome changes. This one keeps users' cached scripts valid.
VERSION = "a3690f5a64d56c35 dbe7a1e552f0f5dc 959b0c9337e5a96a f2197eca2b6ca662"


@runtime_checkable
class Evaluable(Protocol):
    """`evaluate` gets each variable by name, and a `Motion` as `ground_motion` if there is one.

    It returns numbers and histories by name, or one number, which is `g`. `collapsed: True` reports a collapse.
    A frozen dataclass is cached by its fields and its module's text.
    """

    def evaluate(self, **inputs: Any) -> Any: ...


@runtime_checkable
class Portable(Protocol):
    """An `Evaluable` that has a better form for the workers and the cache, such as a script's text for its path."""

    def portable(self) -> Evaluable: ...


@runtime_checkable
class ChecksNames(Protocol):
    """A model that can tell, before any analysis, whether it takes the variables of these names."""

    def check_names(self, names: Collection[str], /) -> None:
        """Raise an `InputError` if it does not."""
        ...


class EvaluationFailed(Exception):
    """Its message is all that the user needs to see."""


@dataclass(frozen=True)
class Evaluator:
    """The solver of evaluations."""

    @property
    def version(self) -> str:
        return with_libraries(VERSION)

    def solve(self, analysis: "Evaluation") -> Outcome:
        motion = {MOTION: analysis.motion} if analysis.motion else {}
        try:
            return _as_outcome(analysis.model.evaluate(**analysis.inputs, **motion), analysis.motion)
        except EvaluationFailed as failure:
            if failure.__cause__:
                traceback.print_exception(failure.__cause__)
            return Outcome(Status.FAILED, message=str(failure))


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Values and arrays: whatever the model returns. A history `displacement` also gives `max_displacement`."""

    solver: ClassVar[Evaluator] = Evaluator()

    model: Evaluable
    inputs: Mapping[str, float]
    motion: Motion | None = None


def _as_outcome(returned: Any, motion: Motion | None) -> Outcome:
    named = {"g": returned} if isinstance(returned, Real) else returned
    if not isinstance(named, Mapping):
        raise EvaluationFailed(f"evaluate returned {type(returned).__name__}, where a dict of results is needed")
    values, arrays, collapsed = {}, {}, bool(named.get("collapsed"))
    for name, item in named.items():
        try:
            numbers = np.array(item, dtype=float)
        except (TypeError, ValueError):
            continue  # a note, which no method can use
        if numbers.ndim:
            arrays[str(name)] = numbers
        elif name != "collapsed":
            values[str(name)] = float(numbers)
    if motion and (history := arrays.get("displacement")) is not None and history.ndim == 1 and len(history):
        values = {"max_displacement": float(np.abs(history).max()), "time_step": motion.dt} | values
    if not collapsed and not any(map(math.isfinite, values.values())):
        raise EvaluationFailed("evaluate returned no finite number")
    if not collapsed and (unknown := [name for name, value in values.items() if math.isnan(value)]):
        raise EvaluationFailed(f"evaluate returned NaN or None for {unknown[0]}")
    return Outcome(Status.COLLAPSED if collapsed else Status.OK, values, arrays, "reported by the model" * collapsed)
