"""The design points of failures of which the margins give no sign until they come: collapse, and bifurcation.

An analysis says only on which side of such a failure it is. So the limit state is found by bisection along rays, and
its tangent plane through the crossings of neighbouring rays.
"""

import numpy as np
from scipy.linalg import null_space

from methods.design.parameter import Design
from methods.design.trials import Trials
from models.arrays import Array, Mask

HALVINGS = 9
SPREAD = 0.25  # the tangent of the angle between a ray and its neighbours
SAME_DIRECTION = 0.998  # a cosine
MOST_TURNS = 5  # of the search for one design point
MOST_POINTS = 4
BEHIND = 0.95  # of a plane's distance, from which a failure is taken to be that plane's


class SuddenFailures:
    """Of one of the `Modes.limits` of a design that meets it at the medians. Points are in standard space."""

    def __init__(self, trials: Trials, design: Design, limit: int) -> None:
        self._trials = trials
        self._design = design
        self._limit = limit

    def design_points(self, reach: float, direction: Array, known: list[Array]) -> list[Array]:
        """From the `known` failures, and any within `reach`: along each variable, and about the unit `direction`."""
        axes = np.eye(len(direction))
        axes = np.vstack([axes, -axes])
        rays = (
            np.vstack([axes, _unit(direction + 2 * SPREAD * np.vstack([axes, direction]))]) if direction.any() else axes
        )
        probes = np.array([*known, *(self._within_range(reach * ray) for ray in rays)])
        probes = probes[self._fails_at(probes)]
        found: list[Array] = []
        while len(probes) and len(found) < MOST_POINTS:
            point = self._nearest_from(self._crossings(0 * probes[:1], probes[:1])[0])
            found.append(point)
            probes = probes[1:][probes[1:] @ point < BEHIND * point @ point]
        return found

    def _nearest_from(self, point: Array) -> Array:
        """The Hasofer-Lind iteration from a `point` of the limit state, for as long as it comes nearer."""
        for _ in range(MOST_TURNS if len(point) > 1 else 0):
            distance = np.linalg.norm(point)
            neighbours = point + SPREAD * distance * null_space(point[None]).T
            crossings = np.vstack([point, self._crossings(neighbours / 2, 3 * neighbours / 2)])
            normal = np.linalg.solve(crossings, np.ones(len(point)))
            foot = normal[None] / (normal @ normal)
            crossings = np.vstack([crossings, self._crossings(foot / 2, 3 * foot / 2)])
            nearest = min(crossings[self._fails_at(crossings)], key=np.linalg.norm)
            has_settled = _unit(nearest) @ _unit(point) > SAME_DIRECTION
            point = nearest
            if has_settled:
                break
        return point

    def _crossings(self, inner: Array, outer: Array) -> Array:
        """[ray, variable]: the nearest failure that bisection finds between these points, or else the `outer` one."""
        for _ in range(HALVINGS):
            middle = (inner + outer) / 2
            fails = self._fails_at(middle)[:, None]
            inner = np.where(fails, inner, middle)
            outer = np.where(fails, middle, outer)
        return outer

    def _fails_at(self, points: Array) -> Mask:
        """[point]. False where the analysis fails, or the model cannot take the values."""
        fails = np.array([self._trials.accepts(self._design, point) for point in points])
        if fails.any():
            margins = self._trials.modes.of_limits(self._trials([self._design], points[fails])[0])
            fails[fails] = margins[:, self._limit] < 0
        return fails

    def _within_range(self, point: Array) -> Array:
        """Or nearer to the medians, if the model refuses its values, such as a modulus under zero."""
        while np.linalg.norm(point) > 1 and not self._trials.accepts(self._design, point):
            point = 0.9 * point
        return point


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))
