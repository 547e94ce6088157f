"""The range of any model's response over a box of intervals."""

from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from methods.interval.terms import RANGE_TERMS
from methods.limit_states import first_yield
from methods.limit_states.limit_state import LimitState
from methods.plugin import Result, Study, Table
from methods.reporting.schemas import frame_of, number, table, text
from models.arrays import Array
from models.errors import AnalysisError, InputError
from models.uncertainty.variables.inputs import point_in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXTREMES = table(variable=text(), lower=number(), upper=number(), at_least=number(), at_greatest=number())


class _Collapse(Exception):
    """Its argument is the point."""


class Box:
    """The first response and the margin at points of the unit cube. It keeps all that it has seen."""

    def __init__(self, state: LimitState) -> None:
        self.state = state
        for name, variable in state.inputs.by_name.items():
            if not np.isfinite(variable.bounds).all():
                raise InputError(
                    f"uncertainty.variables.{name} has no bounds. Make it an interval, with lower and upper."
                )
        self.lower, self.upper = np.transpose([variable.bounds for variable in state.inputs.by_name.values()])
        self.points, self.responses, self.margins = np.empty((0, state.size)), np.empty(0), np.empty(0)

    def values(self, points: Array) -> Array:
        return self.lower + (self.upper - self.lower) * points

    def __call__(self, points: Array) -> Array:
        values, collapsed = self.state.responses(self.values(points), ())
        if collapsed.any():
            raise _Collapse(points[collapsed.argmax()])
        margins = self.state.combined(self.state.margins_of(values, collapsed))
        if not np.isfinite(margins).all():
            raise AnalysisError(
                f"The model has no result at {self.words(points[np.isfinite(margins).argmin()])}, so no range."
            )
        self.points, self.margins = np.vstack([self.points, points]), np.r_[self.margins, margins]
        self.responses = np.r_[self.responses, values[:, 0] if values.shape[1] == 1 else margins]
        return margins

    def words(self, point: Array) -> str:
        return point_in_words(self.state.inputs.names, self.values(point))


def search(box: Box, seed: int) -> None:
    """The corners and a Sobol set, and then a local search from the best of them, downwards and upwards."""
    from scipy.optimize import minimize
    from scipy.stats import qmc

    size, instant = box.state.size, box.state.is_instant
    corners = list(product((0.0, 1.0), repeat=size)) if size <= (12 if instant else 6) else []
    points = np.vstack([np.full(size, 0.5), *corners, qmc.Sobol(size, rng=seed).random_base2(12 if instant else 5)])
    margins, step = box(points), 1e-7 if instant else 5e-3
    scale = np.ptp(margins) or 1.0

    def with_slope(point: Array, sign: float) -> tuple[float, Array]:
        steps = np.where(point > 0.5, -step, step)
        values = sign * box(np.vstack([point, point + np.diag(steps)])) / scale
        return values[0], (values[1:] - values[0]) / steps

    for sign in (1.0, -1.0):
        for start in points[np.argsort(sign * margins)[: 8 if instant else 1]]:
            limits = {"maxfun": 200, "gtol": 1e-7} if instant else {"maxfun": 15, "gtol": 1e-3, "ftol": 1e-5}
            minimize(
                with_slope, start, args=(sign,), jac=True, bounds=[(0, 1)] * size, method="L-BFGS-B", options=limits
            )


@dataclass(frozen=True)
class ResponseRange:
    task: ClassVar[str] = "bounds a response over named intervals"

    def run(self, study: Study) -> Result:
        state = LimitState(study, intervals=True, of_output=True)
        study.unused(["uncertainty.correlation"], "every point of the box is possible")
        box = Box(state)
        try:
            search(box, study.seed)
        except _Collapse as collapse:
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
    """`beta` is the margin's middle over its radius (Fang and Huang, eq. 9): above one, no point of the box fails."""
    state = box.state
    name = state.conditions[0].metric if len(state.conditions) == 1 else "g"
    least, greatest = box.responses.argmin(), box.responses.argmax()
    low, high = float(box.responses[least]), float(box.responses[greatest])
    metrics = {"response_low": low, "response_high": high}
    labels = {"response": name}
    answer = f"{name} lies from {low:.4g} to {high:.4g}"
    limit = None
    if not state.inputs.output:
        worst, best = box.margins.min(), box.margins.max()
        limit = state.conditions[0].limit if len(state.conditions) == 1 else 0.0
        metrics["beta"] = (best + worst) / (best - worst) if best > worst else np.copysign(np.inf, worst)
        labels["verdict"] = "safe" if worst >= 0 else "unsafe" if best < 0 else "unsafe in part of the box"
        answer += f": {labels['verdict']}, with an interval index of {metrics['beta']:.3g} against 1"
    columns = (state.inputs.names, box.lower, box.upper, *box.values(box.points[[least, greatest]]))
    return Result(
        metrics | state.counts,
        labels,
        {"extremes": Table(frame_of(EXTREMES, *columns), EXTREMES)},
        {"range": partial(_draw_range, box.responses, name, limit)},
        answer=f"{answer}.",
        assumptions=["The range is found by a search, which could miss a narrow peak inside the box."]
        + [first_yield.ASSUMPTION] * state.responses.elastic,
        terms=RANGE_TERMS,
    )


def _draw_range(responses: Array, name: str, limit: float | None, figure: "Figure") -> None:
    axes = figure.subplots()
    axes.axhspan(responses.min(), responses.max(), alpha=0.15, label="Range")
    axes.plot(np.arange(1, len(responses) + 1), responses, ".", markersize=3, label="Analyses")
    if limit is not None:
        axes.axhline(limit, color="C3", linestyle="--", label="Limit")
    axes.set(xlabel="Analysis", ylabel=f"{name} (in the model's unit)")
    figure.legend(loc="outside upper center", ncols=3)
