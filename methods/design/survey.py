"""The worst points of a design: for each mode, the least margin within the target's distance of the medians.

FORM's beta meets the target exactly where that margin is not negative (Tu, Choi and Park, 1999). Unlike FORM's own
search, this one never leaves the likely values of the variables, however safe or unsafe the design is.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from methods.design.parameter import Design
from methods.design.sudden_failures import SuddenFailures
from methods.design.trials import Trials
from models.arrays import Array, Mask
from models.errors import InputError

NEAR = 0.5  # standard deviations: a margin that may decide
SAME_PLACE = 0.3  # standard deviations between two points that lead to one worst point
OTHER_SIDE = 0.5  # the cosine between two directions that may lead to different worst points
MOST_FOLLOWED = 12  # modes in one survey; the next survey takes up those that are left
MOST_STEPS = 30
SHORTENINGS = 6
RANDOM_PROBES = 128  # on a formula
FAR = 3.0  # by which a beta passes the target, and then has no bearing on the design
FURTHEST = 8.0
SHORT_BY = 0.05  # of a beta. A failure at the design point itself is the one that was found.


class Case(NamedTuple):
    """A point of standard space [variable] at which a design must be safe, and the mode that it was found for."""

    point: Array
    mode: int


class Plane(NamedTuple):
    """A mode's limit, taken as a plane in standard space. Its unit `direction` [variable] leads to failure.

    It `is_sudden` if it is of a collapse or a bifurcation, which the slopes of the margins do not show.
    """

    beta: float
    direction: Array
    mode: int
    is_sudden: bool = False


class _Stencil(NamedTuple):
    point: Array  # [variable]
    margins: Array  # [mode]
    slopes: Array  # [mode, variable]


class Survey:
    """The search is made at once.

    Args:
        trials: Gives the margins.
        design: What is surveyed.
        aims: [mode], how far from the medians each must be safe.
        earlier: Points at which other designs were at their worst.

    Attributes:
        scales: Turn the margins into standard deviations (see `Modes.scales`).
        cases: The worst points that were found.
    """

    def __init__(self, trials: Trials, design: Design, aims: Array, earlier: list[Case]) -> None:
        self._trials = trials
        self._design = design
        self._aims = aims
        self._tolerance = trials.precision.tolerance
        self._stencils: list[_Stencil] = []
        self.cases: list[Case] = []

        medians = np.zeros(trials.state.size)
        probes = self._probes(earlier)
        self.scales = self._scales(probes)
        if not np.isfinite(self._margins(medians[None])).all():
            self.cases = [Case(medians, 0)]
            return
        self._stencil(medians)
        self._follow_the_nearest_modes(probes)
        for case in earlier:
            is_new = all(np.linalg.norm(case.point - found.point) > SAME_PLACE for found in self.cases)
            if is_new and self._margins(case.point[None])[0, case.mode] < NEAR:
                self._add(case.mode, case.point)
        self._follow_other_sides(probes)

    def margin_at(self, case: Case) -> float:
        """The least of the modes that must be safe there, in standard deviations."""
        return float(self._margins(case.point[None])[0, applying(self._aims, case.point[None])[0]].min())

    def utilisations(self) -> Array:
        """[member], as in `Modes.utilisations`, at the worst points at which the design stands."""
        margins = self._trials([self._design], np.array([case.point for case in self.cases]))[0]
        return self._trials.modes.utilisations(margins[np.isfinite(margins).all(axis=1)])

    def _probes(self, earlier: list[Case]) -> Array:
        """The medians; then points either way along each variable, which show a force that turns round."""
        size = self._trials.state.size
        rays = np.vstack([np.eye(size), -np.eye(size)])
        if self._trials.state.is_instant and size > 1:
            random = np.random.default_rng(0).standard_normal((RANDOM_PROBES, size))
            rays = np.vstack([rays, random / np.linalg.norm(random, axis=1, keepdims=True)])
        radii = {self._aims.min(), self._aims.max()}
        return np.vstack([np.zeros(size), *(radius * rays for radius in sorted(radii)), *(c.point for c in earlier)])

    def _scales(self, probes: Array) -> Array:
        size = probes.shape[1]
        margins = self._trials([self._design], probes)[0]
        around = margins[1 : 1 + 2 * size].reshape(2, size, -1)
        return self._trials.modes.scales(margins[0], around, self._aims.min())

    def _margins(self, points: Array) -> Array:
        """[point, mode]."""
        return self._trials.modes.scaled(self._trials([self._design], points)[0], self.scales)

    def _stencil(self, point: Array) -> _Stencil:
        """Each step is towards the medians, and so away from a collapse. One that meets it is turned round."""
        steps = np.where(point > 0, -1.0, 1.0) * self._trials.precision.step
        here, *around = self._margins(np.vstack([point, point + np.diag(steps)]))
        if not np.isfinite(around).all():
            steps[~np.isfinite(around).all(axis=1)] *= -1
            around = list(self._margins(point + np.diag(steps)))
        slopes = np.nan_to_num((np.array(around) - here).T / steps, neginf=0.0, posinf=0.0)
        self._stencils.append(_Stencil(point, here, slopes))
        return self._stencils[-1]

    def _at_their_worst(self) -> tuple[Array, Array, Array]:
        """For each mode, the point, the margin and the slopes of the stencil at which its margin is least."""
        points, margins, slopes = (np.array(part) for part in zip(*self._stencils, strict=True))
        worst = margins.argmin(axis=0)
        modes = np.arange(len(worst))
        return points[worst], margins[worst, modes], slopes[worst, modes]

    def _follow_the_nearest_modes(self, probes: Array) -> None:
        """The lowest first. Modes that share its worst point, as symmetric members do, then need no search."""
        probed = np.where(applying(self._aims, probes), self._margins(probes), np.inf)
        least_probed = probed.min(axis=0)
        is_open = np.ones(len(self._aims), dtype=bool)
        for count in range(MOST_FOLLOWED):
            points, margins, slopes = self._at_their_worst()
            lengths = np.linalg.norm(slopes, axis=1)
            foreseen = margins - (slopes * points).sum(axis=1) - self._aims * lengths
            expected = np.minimum(foreseen, least_probed)
            if count:
                is_settled = margins - expected <= np.maximum(self._tolerance, expected / 2)
                wanted = is_open & (expected < NEAR) & ~is_settled
            else:
                wanted = is_open
            if not wanted.any():
                return
            mode = int(np.argmin(np.where(wanted, expected, np.inf)))
            is_open[mode] = False
            starts = np.array([probes[probed[:, mode].argmin()], _towards(-slopes[mode], self._aims[mode])])
            self._add(mode, starts[self._margins(starts)[:, mode].argmin()])
            if self.margin_at(self.cases[-1]) == -np.inf:  # a collapse, which is the worst for every mode
                return

    def _follow_other_sides(self, probes: Array) -> None:
        """One mode may fail in several directions, as the size of a sway does."""
        probed = np.where(applying(self._aims, probes), self._margins(probes), np.inf)
        for index in np.argsort(probed.min(axis=1), kind="stable"):
            point = probes[index]
            if not -np.inf < probed[index].min() < NEAR or len(self.cases) >= MOST_FOLLOWED:
                continue
            if all(_towards(point, 1.0) @ _towards(case.point, 1.0) < OTHER_SIDE for case in self.cases):
                self._add(int(probed[index].argmin()), point)

    def _add(self, mode: int, start: Array) -> None:
        self.cases.append(Case(self._followed(mode, start, self._aims[mode]), mode))

    def _followed(self, mode: int, point: Array, radius: float) -> Array:
        """Down the slope, within `radius` of the medians. A step that does not lower the margin is shortened."""
        reach = 1e6 * radius
        for _ in range(MOST_STEPS):
            margin = self._margins(point[None])[0, mode]
            if not np.isfinite(margin):
                break
            slope = self._stencil(point).slopes[mode]
            if slope @ point + radius * np.linalg.norm(slope) <= self._tolerance / 4:
                break
            for _ in range(SHORTENINGS):
                further = _within(point + _towards(-slope, reach), radius)
                foreseen = slope @ (point - further)
                if self._margins(further[None])[0, mode] < margin - foreseen / 4:
                    break
                reach = min(reach, 3 * radius) / 3
            else:
                break
            point = further
        return point

    def planes(self) -> list[Plane]:
        """Of each mode that has a slope, each worst point, and each sudden failure that comes before a limit.

        A limit's nearest is moved to its design point.
        """
        if not self._stencils:
            return []
        points, margins, slopes = self._at_their_worst()
        found = [_plane(points[mode], margins[mode], slopes[mode], mode) for mode in range(len(margins))]
        for case in self.cases:
            found.append(self._plane_at(case.point, case.mode))
        planes = [plane for plane in found if plane]
        least = min((plane.beta for plane in planes), default=np.inf)
        for covered in self._trials.modes.covers:
            own = [index for index, plane in enumerate(planes) if covered[plane.mode]]
            nearest = min((planes[index] for index in own), key=lambda plane: plane.beta, default=None)
            if nearest and nearest.beta < max(least, self._aims[nearest.mode]) + FAR:
                planes = self._with_design_point(planes, nearest)
        if not self._trials.may_collapse:
            return planes
        reach = min(max(min((plane.beta for plane in planes), default=np.inf), self._aims.max()) + FAR, FURTHEST)
        limits = range(len(self._trials.modes.covers))
        return planes + [plane for limit in limits for plane in self._of_sudden_failures(limit, planes, reach)]

    def _of_sudden_failures(self, limit: int, planes: list[Plane], reach: float) -> list[Plane]:
        """Those that come before the nearest of the limit's `planes`, and within `reach`."""
        covered = self._trials.modes.covers[limit]
        mode = int(covered.argmax())
        own = [plane for plane in planes if covered[plane.mode]]
        nearest = min(own, key=lambda plane: plane.beta, default=Plane(np.inf, np.zeros(self._trials.state.size), mode))
        reach = min(reach, nearest.beta - SHORT_BY)
        if reach <= 0:
            return []
        known = [plane.beta * plane.direction for plane in planes if plane.is_sudden]
        points = SuddenFailures(self._trials, self._design, limit).design_points(reach, nearest.direction, known)
        return [Plane(float(np.linalg.norm(point)), _towards(point, 1.0), mode, is_sudden=True) for point in points]

    def _plane_at(self, point: Array, mode: int) -> Plane | None:
        if not np.isfinite(self._margins(point[None])).all():
            return Plane(float(np.linalg.norm(point)), _towards(point, 1.0), mode, is_sudden=True)
        stencil = self._stencil(point)
        return _plane(point, stencil.margins[mode], stencil.slopes[mode], mode)

    def _with_design_point(self, planes: list[Plane], nearest: Plane) -> list[Plane]:
        """The planes that coincide with `nearest` move with it."""
        plane, radius = nearest, 0.0
        with suppress(InputError):  # so far out, the model may not take the variables' values
            for _ in range(4):
                if abs(plane.beta - radius) < 0.05 or not 0 < plane.beta < FURTHEST:
                    break
                radius = plane.beta
                point = self._followed(plane.mode, radius * plane.direction, radius)
                plane = self._plane_at(point, plane.mode) or plane
        return [plane._replace(mode=one.mode) if _coincide(one, nearest) else one for one in planes]


def applying(aims: Array, points: Array) -> Mask:
    """[point, mode]: whether the mode must be safe there."""
    return np.asarray(np.linalg.norm(points, axis=1)[:, None] <= aims * (1 + 1e-9))


def _plane(point: Array, margin: float, slope: Array, mode: int) -> Plane | None:
    length = float(np.linalg.norm(slope))
    if length <= 1e-6 * max(abs(margin), 1.0):
        return None
    return Plane(float(margin - slope @ point) / length, -slope / length, mode)


def _coincide(one: Plane, other: Plane) -> bool:
    return abs(one.beta - other.beta) < 0.01 and float(one.direction @ other.direction) > 0.999


def _towards(direction: Array, distance: float) -> Array:
    return np.asarray(distance * direction / (np.linalg.norm(direction) or 1.0))


def _within(point: Array, radius: float) -> Array:
    return _towards(point, min(radius, float(np.linalg.norm(point))))
