"""The most likely point of failure of each limit state, by OpenTURNS' Abdo-Rackwitz search in standard space."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from hashlib import blake2b
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from methods.limit_states import figures, tables
from methods.limit_states.callbacks import openturns, require_openturns
from methods.limit_states.limit_state import LimitState
from methods.plugin import Result
from models.arrays import Array
from models.errors import AnalysisError
from models.options import Count, Positive, options
from models.uncertainty.variables.inputs import point_in_words

FURTHEST = 37.0  # in standard space, where the normal tail leaves the range of a float
RESTARTS = 4
FAR_OFF = 1e6  # a margin that sends the line search back from a collapse or a failed analysis


@dataclass(frozen=True, eq=False)
class DesignPoint:
    beta: float
    direction: Array  # the unit vector towards failure
    slope: float  # of the margin along it
    last: Array  # the search's last point, within its tolerance of `point`

    @property
    def point(self) -> Array:
        return self.beta * self.direction


class StandardSpace:
    """The margins at points of standard normal space. No point is analysed twice.

    Points are remembered by their digests: one slope of n variables has n points of n numbers.
    """

    def __init__(self, state: LimitState) -> None:
        self.state = state
        self._known: dict[bytes, Array] = {}

    def __call__(self, points: Array) -> Array:
        keys = [blake2b((point + 0.0).tobytes(), digest_size=16).digest() for point in points]
        if new := {key: point for key, point in zip(keys, points, strict=True) if key not in self._known}:
            x = self.state.inputs.from_standard(np.array(list(new.values())))
            self._known.update(zip(new, self.state.margins(x), strict=True))
        return np.array([self._known[key] for key in keys])

    def finite(self, points: Array, component: int) -> Array:
        values = self(points)[:, component]
        if not np.isfinite(values).all():
            x = self.state.inputs.from_standard(points[~np.isfinite(values)])[0]
            at = point_in_words(self.state.inputs.names, x)
            fate = "fails" if np.isnan(values).any() else "collapses"
            raise AnalysisError(
                f"The limit state has no slope at {at}, where the model {fate}. Use method=mc or subset."
            )
        return values


@options
class Search:
    """`step` and `tolerance` are in standard deviations."""

    name: ClassVar[str]

    step: Annotated[Positive, Field(le=1)] | None = None
    tolerance: Annotated[Positive, Field(le=0.2)] | None = None
    iterations: Annotated[Count, Field(le=10_000)] = 100

    def __post_init__(self) -> None:
        require_openturns(self.name)

    def design_points(self, space: StandardSpace) -> list[DesignPoint]:
        """An analysis is noisier than a formula, and a limit load noisier still, so their steps are longer."""
        state = space.state
        step, tolerance = (1e-6, 1e-3) if state.is_instant else (0.05, 0.05) if state.is_slow else (0.02, 0.02)
        settings = self.step or step, self.tolerance or tolerance, self.iterations
        return [_OneSearch(space, component, *settings).run() for component in range(len(state.conditions))]


@dataclass(frozen=True)
class _OneSearch:
    space: StandardSpace
    component: int
    step: float
    tolerance: float
    iterations: int

    def run(self) -> DesignPoint:
        """OpenTURNS judges the margin by its slope at the start. Where that has changed much, it starts again."""
        last = self._start()
        for _ in range(RESTARTS):
            last = self._abdo_rackwitz(last)
            if not (np.linalg.norm(last) < FURTHEST and (slope := float(np.linalg.norm(self._gradient(last))))):
                break
            direction = -self._gradient(last) / slope
            found = DesignPoint(float(direction @ last + self._margin(last) / slope), direction, slope, last)
            if np.linalg.norm(found.point - last) < 3 * self.tolerance:
                return found
        raise AnalysisError(
            f"The search for the design point of {self._name} did not converge in "
            f"{self.space.state.responses.analyses} analyses. Raise method.iterations or method.step, or use subset."
        )

    @property
    def _name(self) -> str:
        return self.space.state.names[self.component]

    def _margin(self, u: Array) -> float:
        return float(self.space(u[None])[0, self.component]) if np.linalg.norm(u) < FURTHEST else np.nan

    def _gradient(self, u: Array) -> Array:
        values = self.space.finite(np.vstack([u, u + self.step * np.eye(len(u))]), self.component)
        return (values[1:] - values[0]) / self.step

    def _start(self) -> Array:
        """The medians, unless the margin is flat there."""
        size = self.space.state.size
        for start in (np.zeros(size), np.linspace(1, 0.5, size), np.linspace(-1, -0.5, size)):
            if 1e4 * np.linalg.norm(self._gradient(start)) > abs(self._margin(start)):
                return start
        raise AnalysisError(f"{self._name} does not change with the variables near their medians. Use mc or subset.")

    def _abdo_rackwitz(self, start: Array) -> Array:
        slope = np.linalg.norm(self._gradient(start))
        weight = max(1.0, abs(self._margin(start)) / slope)  # of the margin in the line search: enough for a whole step
        scale = slope / weight

        def margin(u: Any) -> list[float]:
            value = self._margin(np.array(u)) / scale
            return [float(value) if np.isfinite(value) else -FAR_OFF]

        with openturns() as (ot, wrap):
            gradient = wrap(lambda u: self._gradient(np.array(u))[:, None] / scale)
            function = ot.PythonFunction(len(start), 1, wrap(margin), gradient=gradient)
            solver = ot.AbdoRackwitz(ot.NearestPointProblem(function, 0.0))
            solver.setStartingPoint(start)
            solver.setMaximumIterationNumber(self.iterations)
            solver.setMaximumCallsNumber(10**9)
            solver.setMaximumResidualError(self.tolerance)
            solver.setMaximumConstraintError(weight * self.tolerance)
            solver.setCheckStatus(False)
            with suppress(RuntimeError):  # a slope of zero
                solver.run()
                if solver.getResult().getIterationNumber() < max(2, self.iterations):
                    return np.array(solver.getResult().getInputSample()[-1])
        return np.full(len(start), np.nan)


def design_point_result(state: LimitState, points: list[DesignPoint], betas: Array) -> Result:
    """Each variable's value and importance at each design point. `betas` is each limit state's own index."""
    table = tables.design_points(state, [point.point for point in points], [point.direction for point in points], betas)
    governing = state.names[int(np.argmin(betas) if state.system == "series" else np.argmax(betas))]
    labels = {"system": state.system, "governing": governing} if len(points) > 1 else {}
    rows = table.frame[table.frame["limit_state"] == governing]
    return Result({}, labels, {"design_point": table}, {"design_point": partial(figures.design_point, rows)})
