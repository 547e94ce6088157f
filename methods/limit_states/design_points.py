"""The most likely point of failure of each limit state, in standard space.

OpenTURNS' Abdo-Rackwitz search takes the limit state as a plane at every step, and each step leaves beta times the
curvature of the error before it. Where that product is near 1 or above, it crawls or swings from side to side. SciPy's
sequential quadratic programming, which learns the curvature, then goes on from where it got to.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from methods.limit_states import figures, tables
from methods.limit_states.callbacks import openturns, require_openturns
from methods.limit_states.limit_state import LimitState
from methods.limit_states.member_search import MemberSearch
from methods.limit_states.members_own import require_slopes
from methods.limit_states.nearer_failure import refuse_nearer_failure, within_range
from methods.limit_states.other_sides import OtherSides, reach_of
from methods.limit_states.standard_space import StandardSpace
from methods.plugin import Result
from models.arrays import Array
from models.errors import AnalysisError
from models.options import Count, Positive, options

FURTHEST = 37.0  # in standard space, where the normal tail leaves the range of a float
PLANE_STEPS = 10  # the most iterations of the Abdo-Rackwitz search
RESTARTS = 3  # of the search that learns the curvature, which a noisy margin can mislead
FAR_OFF = 1e6  # a margin that sends the line search back from a collapse or a failed analysis


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """The most likely point of failure of one limit state, in standard normal space.

    Attributes:
        beta: Its distance from the origin; negative where the origin itself fails.
        direction: [variable], the unit vector towards failure.
        slope: How fast the margin falls along it.
        last: [variable], the search's last point, within its tolerance of `point`.
        component: The index of its limit state among the conditions.
    """

    beta: float
    direction: Array
    slope: float
    last: Array
    component: int = 0

    @property
    def point(self) -> Array:
        return self.beta * self.direction


@options
class Search:
    """The options of the search for design points.

    Attributes:
        step: The step of the finite differences, in standard deviations. None for what suits the model.
        tolerance: The tolerance on the design point, in standard deviations. None for what suits the model.
        iterations: The most iterations of one search. A search that needs more is an error.
    """

    name: ClassVar[str]

    step: Annotated[Positive, Field(le=1)] | None = None
    tolerance: Annotated[Positive, Field(le=0.2)] | None = None
    iterations: Annotated[Count, Field(le=10_000)] = 100

    def __post_init__(self) -> None:
        require_openturns(self.name)

    def design_points(self, space: StandardSpace) -> list[DesignPoint]:
        """One for each limit state, but for any of a truss that is too far off to count.

        The other side of a variable may add more, and so may the members.
        """
        require_slopes(space.state)
        default_step, default_tolerance = _default_step_and_tolerance(space.state)
        step = self.step or default_step
        tolerance = self.tolerance or default_tolerance
        state = space.state
        components = range(len(state.conditions))
        searches = [_OneSearch(space, component, step, tolerance, self.iterations) for component in components]

        def search_from(component: int, start: Array) -> DesignPoint:
            return searches[component].run(start)

        other_sides = OtherSides(space, search_from)
        points = other_sides.completed(_found_by(searches, state))
        points = other_sides.completed(MemberSearch(space, step).completed(points, search_from))
        _check(state, points)
        return points

    def by_member(self, space: StandardSpace, points: list[DesignPoint]) -> Result:
        """Each member's own beta, where the limits are on the members' ratios."""
        return MemberSearch(space, self.step or _default_step_and_tolerance(space.state)[0]).result(points)


def _found_by(searches: list["_OneSearch"], state: LimitState) -> list[DesignPoint]:
    """Where limit states may be left out, the one that seems nearest is searched first."""
    if not state.may_leave_out:
        return [search.run() for search in searches]
    nearest, *others = sorted(searches, key=lambda search: search.first_guess())
    points = [nearest.run()]
    for search in others:
        if not search.is_safe_at(reach_of(min(point.beta for point in points))):
            points.append(search.run())
    return sorted(points, key=lambda point: point.component)


def _check(state: LimitState, points: list[DesignPoint]) -> None:
    betas = [point.beta for point in points]
    beta = min(betas) if state.system == "series" else max(betas)
    directions = np.array([point.direction for point in points])
    in_series = range(len(state.conditions)) if state.system == "series" else ()
    refuse_nearer_failure(state, state.inputs.from_standard, beta, directions, in_series)


def _default_step_and_tolerance(state: LimitState) -> tuple[float, float]:
    """An analysis is noisier than a formula, and a limit load noisier still, so their steps are longer."""
    if state.is_instant:
        return 1e-6, 1e-3
    if state.responses.is_ultimate:
        return 0.25, 0.05
    if state.is_slow:
        return 0.05, 0.05
    return 0.02, 0.02


@dataclass(frozen=True)
class _OneSearch:
    space: StandardSpace
    component: int
    step: float
    tolerance: float
    iterations: int

    def run(self, start: Array | None = None) -> DesignPoint:
        if start is None:
            start = self._start()
        elif self._linearised_at(start) is None:
            raise AnalysisError(self._why_it_is_lost())
        last = self._abdo_rackwitz(start)
        for _ in range(RESTARTS):
            if self._linearised_at(last) is None or self._found_at(last):
                break
            last = self._quadratic_programming(last)
        found = self._found_at(last)
        if found is None:
            raise AnalysisError(self._why_it_is_lost())
        return found

    def _found_at(self, u: Array) -> DesignPoint | None:
        """The design point, if `u` is at that of its own tangent plane."""
        plane = self._linearised_at(u)
        if plane is None or np.linalg.norm(plane.point - u) >= 3 * self.tolerance:
            return None
        return plane

    def first_guess(self) -> float:
        """The beta of the tangent plane at the medians. It is infinite where the margin is flat."""
        medians = np.zeros(self.space.state.size)
        plane = self._linearised_at(medians)
        if plane is None:
            return math.copysign(math.inf, self._margin(medians))
        return plane.beta

    def is_safe_at(self, distance: float) -> bool:
        """Whether the margin is positive at the medians, and this far from them down its slope."""
        state = self.space.state
        medians = np.zeros(state.size)
        points: list[Array] = [medians]
        plane = self._linearised_at(medians)
        if plane is not None:
            points.append(within_range(state, state.inputs.from_standard, distance * plane.direction))
        return all(self._margin(point) > 0 for point in points)

    def _why_it_is_lost(self) -> str:
        state = self.space.state
        said = (
            f"The search for the design point of {self._name} did not converge in {state.responses.analyses} analyses."
        )
        if state.responses.collapsed:
            collapses = f"The structure collapsed in {state.responses.collapsed} of them"
            return f"{said} {collapses}, and may do so before it reaches that limit. {state.without_slopes}"
        return f"{said} Raise method.iterations or method.step, or use subset."

    @property
    def _name(self) -> str:
        return self.space.state.names[self.component]

    def _linearised_at(self, u: Array) -> DesignPoint | None:
        """The design point of the tangent plane at `u`. None where the search is lost, or the margin is flat."""
        if not _within_reach(u) or (u.any() and not np.isfinite(self._margin(u))):
            return None
        gradient = self._gradient(u)
        slope = float(np.linalg.norm(gradient))
        if slope == 0:
            return None
        direction = -gradient / slope
        beta = float(direction @ u + self._margin(u) / slope)
        return DesignPoint(beta, direction, slope, u, self.component)

    def _margin(self, u: Array) -> float:
        if not _within_reach(u):
            return np.nan
        return float(self.space(u[None])[0, self.component])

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

    def _scaled_margin(self, u: Array, scale: float) -> float:
        value = self._margin(u) / scale
        return value if np.isfinite(value) else -FAR_OFF

    def _abdo_rackwitz(self, start: Array) -> Array:
        """The last point of one search from `start`; NaN if it met a slope of zero."""
        slope = float(np.linalg.norm(self._gradient(start)))
        weight = max(1.0, abs(self._margin(start)) / slope)  # of the margin in the line search: enough for a whole step
        scale = slope / weight

        with openturns() as (ot, wrap):
            margin = wrap(lambda u: [self._scaled_margin(np.array(u), scale)])
            gradient = wrap(lambda u: self._gradient(np.array(u))[:, None] / scale)
            function = ot.PythonFunction(len(start), 1, margin, gradient=gradient)
            solver = ot.AbdoRackwitz(ot.NearestPointProblem(function, 0.0))
            solver.setStartingPoint(start)
            solver.setMaximumIterationNumber(min(self.iterations, PLANE_STEPS))
            solver.setMaximumCallsNumber(10**9)
            solver.setMaximumResidualError(self.tolerance)
            solver.setMaximumConstraintError(weight * self.tolerance)
            solver.setCheckStatus(False)
            with suppress(RuntimeError):
                solver.run()
                return np.array(solver.getResult().getInputSample()[-1])
        return np.full(len(start), np.nan)

    def _quadratic_programming(self, start: Array) -> Array:
        """The last point of one search from `start`; NaN if it used up the iterations."""
        from scipy.optimize import minimize

        if self.iterations <= PLANE_STEPS:
            return np.full(len(start), np.nan)
        slope = float(np.linalg.norm(self._gradient(start)))

        def gradient(u: Array) -> Array:
            if not np.isfinite(self._margin(u)) or self._found_at(u):
                raise _Ended(u.copy())
            return self._gradient(u) / slope

        on_the_limit = {"type": "eq", "fun": partial(self._scaled_margin, scale=slope), "jac": gradient}
        stopping = {"maxiter": self.iterations - PLANE_STEPS, "ftol": 1e-3 * self.tolerance**2}
        try:
            ended = minimize(_half_square, start, jac=True, method="SLSQP", constraints=on_the_limit, options=stopping)
        except _Ended as end:
            return np.asarray(end.args[0])
        if ended.nit >= stopping["maxiter"]:
            return np.full(len(start), np.nan)
        return np.asarray(ended.x)


class _Ended(Exception):
    """Stops SciPy's search at the design point, or where there is no slope. Its argument is that point."""


def _half_square(u: Array) -> tuple[float, Array]:
    """Half the square of the distance from the origin, and its gradient."""
    return float(u @ u) / 2, u.copy()


def _within_reach(u: Array) -> bool:
    """False for a point of NaN too."""
    return bool(np.linalg.norm(u) < FURTHEST)


def names_of(state: LimitState, points: list[DesignPoint]) -> list[str]:
    """Each one's limit state. Where that has several design points, they are numbered."""
    components = [point.component for point in points]
    names = [state.names[component] for component in components]
    for place, component in enumerate(components):
        if components.count(component) > 1:
            names[place] += f", point {components[: place + 1].count(component)}"
    return names


def design_point_result(state: LimitState, points: list[DesignPoint], betas: Array) -> Result:
    """Each variable's value and importance at each design point. `betas` is each limit state's own index."""
    names = names_of(state, points)
    directions = [point.direction for point in points]
    table = tables.design_points(state, names, [point.point for point in points], directions, betas)
    governing_index = np.argmin(betas) if state.system == "series" else np.argmax(betas)
    governing = names[int(governing_index)]
    labels = {}
    if max(len(state.conditions), len(points)) > 1:
        labels = {"system": state.system, "governing": governing}
    rows = table.frame[table.frame["limit_state"] == governing]
    drawing = partial(figures.design_point, rows)
    found = {"design_point": table}
    if state.inputs.members:
        point = points[int(governing_index)]
        found["design_point_members"] = tables.members_at(state, governing, point.point, point.direction)
    return Result({}, labels, tables=found, figures={"design_point": drawing})
