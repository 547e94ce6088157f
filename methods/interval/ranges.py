"""The range of any model's response over a box of intervals."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from methods.interval.box import Box, Collapse, search
from methods.interval.terms import RANGE_TERMS
from methods.limit_states.limit_state import LimitState
from methods.plugin import Result, Study, Table
from methods.reporting.schemas import frame_of, number, table, text
from methods.reporting.wording import frame_assumptions
from models.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXTREMES = table(variable=text(), lower=number(), upper=number(), at_least=number(), at_greatest=number())


@dataclass(frozen=True)
class ResponseRange:
    task: ClassVar[str] = "bounds a response over named intervals"

    def run(self, study: Study) -> Result:
        state = LimitState(study, intervals=True, of_output=True)
        study.unused(["uncertainty.correlation"], "every point of the box is possible")
        box = Box(state)
        try:
            search(box, study.seed)
        except Collapse as collapse:
            return _collapsed(box, collapse.args[0])
        return _range(box)


def _collapsed(box: Box, point: Array) -> Result:
    said = f"The structure collapses within the bounds, at {box.words(point)}."
    return Result(
        box.state.counts,
        {"verdict": "unsafe"},
        warnings=[said],
        bounds={"beta": (-np.inf, 1.0)},
        answer=said,
        terms=RANGE_TERMS,
    )


def _range(box: Box) -> Result:
    """The least and the greatest response and, unless the study asks only for an output, the verdict on its limit."""
    state = box.state
    name = "g"
    limit: float | None = 0.0
    if len(state.conditions) == 1:
        name = state.conditions[0].metric
        limit = state.conditions[0].limit

    least = box.responses.argmin()
    greatest = box.responses.argmax()
    low, high = float(box.responses[least]), float(box.responses[greatest])
    at_least, at_greatest = box.values(box.points[[least, greatest]])
    extremes = frame_of(EXTREMES, state.inputs.names, box.lower, box.upper, at_least, at_greatest)

    metrics = {"response_low": low, "response_high": high}
    labels = {"response": name}
    answer = f"{name} lies from {low:.4g} to {high:.4g}"
    if state.inputs.output:
        limit = None
    else:
        metrics["beta"] = _interval_index(box.margins)
        labels["verdict"] = _verdict(box.margins)
        answer += f": {labels['verdict']}, with an interval index of {metrics['beta']:.3g} against 1"

    assumptions = ["The range is found by a search, which could miss a narrow peak inside the box."]
    if state.structure:
        assumptions += frame_assumptions(state.structure, state.motions is not None)
    assumptions += state.responses.idealisation.assumptions
    return Result(
        metrics | state.counts,
        labels=labels,
        tables={"extremes": Table(extremes, EXTREMES)},
        figures={"range": partial(_draw_range, box.responses, name, limit)},
        answer=f"{answer}. {state.caveat.answer}".strip(),
        assumptions=assumptions,
        terms=RANGE_TERMS,
    )


def _interval_index(margins: Array) -> float:
    """The margin's middle over its radius (Fang and Huang, eq. 9). Above one, no point of the box fails."""
    worst = margins.min()
    best = margins.max()
    if best == worst:
        return np.copysign(np.inf, worst)
    return (best + worst) / (best - worst)


def _verdict(margins: Array) -> str:
    if margins.min() >= 0:
        return "safe"
    if margins.max() < 0:
        return "unsafe"
    return "unsafe in part of the box"


def _draw_range(responses: Array, name: str, limit: float | None, figure: "Figure") -> None:
    axes = figure.subplots()
    axes.axhspan(responses.min(), responses.max(), alpha=0.15, label="Range")
    axes.plot(np.arange(1, len(responses) + 1), responses, ".", markersize=3, label="Analyses")
    if limit is not None:
        axes.axhline(limit, color="C3", linestyle="--", label="Limit")
    axes.set(xlabel="Analysis", ylabel=f"{name} (in the model's unit)")
    figure.legend(loc="outside upper center", ncols=3)
