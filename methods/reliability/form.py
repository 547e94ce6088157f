"""The first-order reliability method (FORM): the gradient of a margin, its tangent plane, and its design point.

The search is Hasofer, Lind, Rackwitz and Fiessler's, with Abdo and Rackwitz's line search. It takes the limit state as
a plane at every step, and each step leaves beta times the curvature of the error before it. Where that product is near
1 or above, it crawls or swings from side to side. Sequential quadratic programming, which learns the curvature, then
goes on from where it got to. A failure that has no gradient, such as a collapse, is found by bisection.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from methods.reliability.estimate import Margin
from models.arrays import Array, Mask
from models.errors import AnalysisError

FURTHEST = 37.0  # in standard space, where the normal tail leaves the range of a float
PLANE_STEPS = 10  # the most iterations before the search that learns the curvature takes over
RESTARTS = 3  # of that search, which a noisy margin can mislead
FAR_OFF = 1e6  # a margin that sends a line search back from a collapse or a failed analysis
SHORTEST = 1e-5  # standard deviations, of a step of the line search
ARMIJO = 1e-4  # the share of the promised fall in merit that a step must give
LONGEST = 8.0  # standard deviations, of a step from near the origin

COLLAPSE = -1  # in place of a part's index
BISECTIONS = 9  # along a ray
SPREAD = 0.25  # the tangent of the angle between a ray and its neighbours
SETTLED = 0.998  # the cosine between two rays, at which a search by bisection ends
MOST_TURNS = 8  # of that search


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """The most likely point of failure of a limit state, or of its tangent plane, in standard normal space.

    Attributes:
        beta: Its distance from the origin; negative where the origin itself fails.
        alpha: [variable], the unit vector towards failure.
        component: The index of its limit state, where there are several.
        gradient_norm: How fast the margin falls along `alpha`, for each standard deviation.
        tangent_at: [variable], where the gradient was taken. None if there was none.
        part: The index of its margin, where the limit states are divided into parts.
    """

    beta: float
    alpha: Array
    component: int = 0
    gradient_norm: float = math.nan
    tangent_at: Array | None = None
    part: int = 0

    @property
    def point(self) -> Array:
        """[variable], in standard deviations."""
        return self.beta * self.alpha


class TangentPlanes(NamedTuple):
    """The design points of many planes, as arrays.

    Attributes:
        betas: [...], each one's distance from the origin. NaN where the margin is flat.
        alphas: [..., variable], the unit vectors towards failure.
    """

    betas: Array
    alphas: Array


class FlatMargin(AnalysisError):
    """The margin does not change with the variables where a search could start."""


class NotConverged(AnalysisError):
    """The search found no design point."""


class NoGradient(AnalysisError):
    """A difference needs the margin at a `point` where its `value` is not finite."""

    def __init__(self, point: Array, value: float) -> None:
        super().__init__(f"The margin has no gradient at {point}, where it is {value}.")
        self.point = point
        self.value = value


def margin_and_gradient(
    margin: Margin, point: Array, step: float | Array, central: bool = False
) -> tuple[Array, Array]:
    """The margins at a point and their gradients by finite differences, from one call of `margin`.

    Args:
        margin: Gives one margin [point], or many [point, ...], at points [point, variable].
        point: [variable], or several points [point, variable].
        step: Of the differences, in the variables' unit: one for all, or [variable] with its sign.
        central: Whether to step both ways, at twice the cost.

    Returns:
        The margins [...] and their gradients [..., variable], with a first axis for the points if there are several.
    """
    size = point.shape[-1]
    steps = np.broadcast_to(step, size)
    moves = np.diag(steps)
    offsets = np.vstack([np.zeros(size), moves, -moves] if central else [np.zeros(size), moves])
    points = point[..., None, :] + offsets
    values = margin(points.reshape(-1, size))
    values = np.moveaxis(values.reshape(points.shape[:-1] + values.shape[1:]), point.ndim - 1, -1)
    here, ahead, behind = np.split(values, [1, 1 + size], axis=-1)
    if central:
        return here[..., 0], (ahead - behind) / (2 * steps)
    return here[..., 0], (ahead - here) / steps


def tangent_planes(point: Array, margins: Array, gradients: Array, flat: float = 0.0) -> TangentPlanes:
    """The design points of the planes that have these `margins` [...] and `gradients` [..., variable] at `point`.

    A gradient is only rounding if its norm is within `flat` times the margin at the origin, or within `flat` itself.
    """
    norms = np.linalg.norm(gradients, axis=-1)
    at_the_origin = margins - (gradients * point).sum(axis=-1)
    is_sloping = norms > flat * np.maximum(np.abs(at_the_origin), 1.0)
    alphas = -gradients / np.where(norms > 0, norms, 1.0)[..., None]
    return TangentPlanes(at_the_origin / np.where(is_sloping, norms, np.nan), alphas)


def tangent_plane(margin: Margin, point: Array, step: float) -> DesignPoint | None:
    """The design point of the margin's tangent plane at `point` [variable]. None where the margin is flat."""
    value, gradient = margin_and_gradient(finite(margin), point, step)
    beta, alpha = tangent_planes(point, value, gradient)
    if np.isnan(beta):
        return None
    return DesignPoint(float(beta), alpha, gradient_norm=float(np.linalg.norm(gradient)), tangent_at=point)


def finite(margin: Margin) -> Margin:
    """The same margin, but it raises `NoGradient` in place of a value that is not finite."""

    def checked(points: Array) -> Array:
        values = margin(points)
        lost = ~np.isfinite(values)
        if lost.any():
            raise NoGradient(points[lost.argmax()], float(values[lost].sum()))
        return values

    return checked


def remembered(margin: Margin) -> Margin:
    """The same margin, but no point is analysed twice. Points are kept as digests, since a gradient has many."""
    known: dict[bytes, Array] = {}

    def look_up(points: Array) -> Array:
        without_negative_zeros = points + 0.0
        keys = [blake2b(point.tobytes(), digest_size=16).digest() for point in without_negative_zeros]
        new = {key: point for key, point in zip(keys, points, strict=True) if key not in known}
        if new:
            known.update(zip(new, margin(np.array(list(new.values()))), strict=True))
        return np.array([known[key] for key in keys])

    return look_up


def design_point(
    margin: Margin,
    size: int,
    step: float = 1e-6,
    tolerance: float = 1e-3,
    iterations: int = 100,
    start: Array | None = None,
    watch: Callable[[DesignPoint], None] = lambda plane: None,
) -> DesignPoint:
    """The point of the limit state that is nearest to the origin, or at least nearer than any about it.

    Args:
        margin: Gives the margins [point] at points [point, variable] of standard normal space.
        size: How many variables there are.
        step: Of the finite differences, in standard deviations.
        tolerance: On the design point, in standard deviations.
        iterations: The most of the search.
        start: [variable], in standard deviations. None for the origin, or a point beside it if it is flat there.
        watch: Sees the tangent plane of each of the first steps, and may end the search by raising an error.

    Raises:
        AnalysisError: One of `FlatMargin`, `NoGradient` and `NotConverged`.
    """
    return _Search(remembered(margin), step, tolerance, iterations, watch).run(size, start)


def design_point_by_bisection(fails: Callable[[Array], Mask], failure: Array) -> DesignPoint:
    """The design point of a failure of which an analysis says only whether it has come.

    The limit state is found by bisection along rays, and its tangent plane through the crossings of neighbouring rays.
    The Hasofer-Lind iteration then goes on for as long as it comes nearer.

    Args:
        fails: Says whether each of some points [point, variable] of standard normal space fails.
        failure: [variable], a point that does. The origin does not.
    """
    from scipy.linalg import null_space

    def crossings(inner: Array, outer: Array) -> Array:
        """[ray, variable]: the nearest failure between these points, or else the `outer` one."""
        for _ in range(BISECTIONS):
            middle = (inner + outer) / 2
            is_beyond = fails(middle)[:, None]
            inner, outer = np.where(is_beyond, inner, middle), np.where(is_beyond, middle, outer)
        return outer

    (point,) = crossings(0 * failure[None], failure[None])
    for _ in range(MOST_TURNS if len(point) > 1 else 0):
        distance = np.linalg.norm(point)
        neighbours = point + SPREAD * distance * null_space(point[None]).T
        on_the_limit = np.vstack([point, crossings(neighbours / 2, 3 * neighbours / 2)])
        normal = np.linalg.solve(on_the_limit, np.ones(len(point)))
        foot = normal[None] / (normal @ normal)
        on_the_limit = np.vstack([on_the_limit, crossings(foot / 2, 3 * foot / 2)])
        previous, point = point, min(on_the_limit[fails(on_the_limit)], key=np.linalg.norm, default=point)
        if point @ previous > SETTLED * distance * np.linalg.norm(point):
            break
    return DesignPoint(float(np.linalg.norm(point)), point / np.linalg.norm(point))


def design_points_at_once(
    margins: Callable[[Array], Array], count: int, size: int, reach: float, iterations: int = 20
) -> TangentPlanes:
    """The plain Rackwitz-Fiessler iteration, for many cheap and nearly linear margins side by side.

    Args:
        margins: Gives [margin, point], each margin at its own points [margin, point, variable].
        count: How many margins there are.
        size: How many variables.
        reach: How far from the origin a design point is looked for, in standard deviations.
        iterations: The most that are made.

    Returns:
        The design points. A beta is NaN if it is out of reach, or has not settled.
    """

    def each_at_its_own(points: Array) -> Array:
        return margins(points.reshape(count, -1, size)).ravel()

    points: Array = np.zeros((count, size))
    for _ in range(iterations):
        betas, alphas = tangent_planes(points, *margin_and_gradient(each_at_its_own, points, SHORTEST))
        previous = points
        points = np.nan_to_num(np.clip(betas, -reach, reach))[:, None] * np.nan_to_num(alphas)
        if np.abs(points - previous).max() < 1e-4:
            break
    has_settled = (np.linalg.norm(points - previous, axis=1) < 1e-3) & (np.abs(betas) < reach)
    return TangentPlanes(np.where(has_settled, betas, np.nan), alphas)


@dataclass(frozen=True)
class _Search:
    """The search for one design point. A point of NaN stands for a search that is lost."""

    margin: Margin
    step: float
    tolerance: float
    iterations: int
    watch: Callable[[DesignPoint], None]

    def run(self, size: int, start: Array | None) -> DesignPoint:
        point = self._first_point(size) if start is None else start
        if self._plane_at(point) and (start is None or not self._converged_at(start)):
            point = self._abdo_rackwitz(point)
        for _ in range(RESTARTS):
            if self._plane_at(point) is None or self._converged_at(point):
                break
            point = self._quadratic_programming(point)
        found = self._converged_at(point)
        if found is None:
            raise NotConverged("The search for the design point did not converge.")
        return found

    def _first_point(self, size: int) -> Array:
        for start in (np.zeros(size), np.linspace(1, 0.5, size), np.linspace(-1, -0.5, size)):
            if 1e4 * np.linalg.norm(self._gradient(start)) > abs(self._value(start)):
                return start
        raise FlatMargin("The margin does not change with the variables near their medians.")

    def _converged_at(self, point: Array) -> DesignPoint | None:
        """The design point, if `point` is at that of its own tangent plane."""
        plane = self._plane_at(point)
        if plane is None or np.linalg.norm(plane.point - point) >= 3 * self.tolerance:
            return None
        return plane

    def _plane_at(self, point: Array) -> DesignPoint | None:
        if point.any() and not np.isfinite(self._value(point)):
            return None
        return tangent_plane(self.margin, point, self.step)

    def _value(self, point: Array) -> float:
        if not np.linalg.norm(point) < FURTHEST:
            return math.nan
        return float(self.margin(point[None])[0])

    def _scaled_value(self, point: Array, scale: float) -> float:
        value = self._value(point) / scale
        return value if np.isfinite(value) else -FAR_OFF

    def _gradient(self, point: Array) -> Array:
        return margin_and_gradient(finite(self.margin), point, self.step)[1]

    def _abdo_rackwitz(self, point: Array) -> Array:
        """Step towards the design point of each tangent plane in turn, as far as that lowers the merit."""
        norm = float(np.linalg.norm(self._gradient(point)))
        weight = max(1.0, abs(self._value(point)) / norm)  # of the margin in the merit: enough for a whole first step
        scale = norm / weight
        penalty = 0.0
        for _ in range(min(self.iterations, PLANE_STEPS) + 1):
            plane = tangent_plane(self.margin, point, self.step)
            if plane is None:
                return np.full(len(point), np.nan)
            self.watch(plane)
            penalty = max(penalty + 1, 1.2 * float(np.linalg.norm(point)) * scale / plane.gradient_norm)
            previous, point = point, self._line_search(point, plane, penalty, scale)
            is_on_the_limit = abs(self._scaled_value(point, scale)) < weight * self.tolerance
            is_at_the_plane = np.linalg.norm(point - plane.point) < self.tolerance
            has_stalled = np.linalg.norm(point - previous) < SHORTEST * min(1.0, float(np.linalg.norm(point)))
            if (is_on_the_limit and is_at_the_plane) or has_stalled:
                break
        return point

    def _line_search(self, start: Array, plane: DesignPoint, penalty: float, scale: float) -> Array:
        """Halve the step to the `plane`'s design point until it lowers the merit enough (Armijo's rule)."""

        def merit(point: Array) -> float:
            return float(point @ point) / 2 + penalty * abs(self._scaled_value(point, scale))

        move = plane.point - start
        promised = float(start @ move) - penalty * abs(self._scaled_value(start, scale))
        while np.linalg.norm(move) > max(LONGEST, 2 * float(np.linalg.norm(start))):
            move, promised = move / 2, promised / 2
        while merit(start + move) > merit(start) + ARMIJO * promised / 2 and np.linalg.norm(move) >= 2 * SHORTEST:
            move, promised = move / 2, promised / 2
        return np.asarray(start + move)

    def _quadratic_programming(self, start: Array) -> Array:
        """SciPy's SLSQP, which finds the least distance on the limit state."""
        from scipy.optimize import minimize

        lost = np.full(len(start), np.nan)
        if self.iterations <= PLANE_STEPS:
            return lost
        scale = float(np.linalg.norm(self._gradient(start)))

        def gradient(point: Array) -> Array:
            if not np.isfinite(self._value(point)) or self._converged_at(point):
                raise _Ended(point.copy())
            return self._gradient(point) / scale

        on_the_limit = {"type": "eq", "fun": partial(self._scaled_value, scale=scale), "jac": gradient}
        stopping = {"maxiter": self.iterations - PLANE_STEPS, "ftol": 1e-3 * self.tolerance**2}
        try:
            ended = minimize(_half_square, start, jac=True, method="SLSQP", constraints=on_the_limit, options=stopping)
        except _Ended as end:
            return np.asarray(end.args[0])
        return lost if ended.nit >= stopping["maxiter"] else np.asarray(ended.x)


class _Ended(Exception):
    """Stops SciPy's search at the design point, or where there is no gradient. Its argument is that point."""


def _half_square(point: Array) -> tuple[float, Array]:
    """Half the square of the distance from the origin, and its gradient."""
    return float(point @ point) / 2, point.copy()
