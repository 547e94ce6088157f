"""The design points on the other side of a variable, which a search down the slope never comes to.

A wind may blow either way, and a column may lean either way. A search follows the slope at the medians to one side, and
finds half of the probability or less. So the model is tried at mirror images of each design point, as far out as a
failure would still count. Where one fails, another search starts from it.
"""

from collections.abc import Callable, Sequence
from typing import Generic

import numpy as np
from scipy.special import ndtr

from methods.limit_states.member_search import WORTH_A_SEARCH, Found, Point, is_new
from methods.limit_states.nearer_failure import SHORT_BY, within_range
from methods.limit_states.standard_space import StandardSpace
from models.arrays import Array, Mask
from models.errors import AnalysisError, InputError, warn
from models.uncertainty.variables.inputs import point_in_words

NEGLIGIBLE = 12.0  # by which the square of one beta exceeds that of another, for under 0.3% of its probability
FURTHEST = 36.0  # in standard space, just short of where a search is lost
MOST_SEARCHES = 16
FLAT = 1e-3  # of a unit direction: a variable with less has no side of its own
HALVINGS = 5  # of the way to a collapse


def reach_of(beta: float) -> float:
    """The distance beyond which a failure adds next to nothing to one with this reliability index."""
    return float(np.sqrt(max(beta, 0.0) ** 2 + NEGLIGIBLE))


def mirror_images(point: Found, reach: float, signed: Mask) -> Array:
    """[image, variable], all at the distance `reach`. The first is opposite to the design point.

    Each of the others has one variable turned round, or all the `signed` ones together. The rest stay just short of the
    design point, so no image fails if the margin only ever falls one way with each variable.
    """
    direction = point.direction
    base = max(min(point.beta, reach) - SHORT_BY, 0.0) * direction
    axes = np.eye(len(direction))
    turns = [*(np.where(direction < 0, 1.0, -1.0)[:, None] * axes)]
    turns += [*(np.where(direction < 0, -1.0, 1.0)[:, None] * axes)[np.abs(direction) < FLAT]]
    together = np.where(signed & (np.abs(direction) >= FLAT), -direction, 0.0)
    if np.count_nonzero(together) > 1:
        turns.append(together / np.linalg.norm(together))
    images = [-reach * direction]
    for turn in turns:
        kept = np.where(turn == 0, base, 0.0)
        image = kept + np.sqrt(reach**2 - kept @ kept) * turn
        if not np.allclose(image, images[0]):
            images.append(image)
    return np.array(images)


class OtherSides(Generic[Point]):
    """Looks at the mirror images of each design point once, with about one analysis for each variable.

    Args:
        space: Gives the margins.
        search: Gives a design point, from a limit state's index and the point to start from.
    """

    def __init__(self, space: StandardSpace, search: Callable[[int, Array], Point]) -> None:
        self._space = space
        self._state = space.state
        self._search = search
        self._mirrored = 0
        self._searches = 0
        self._has_warned = False

    def completed(self, points: list[Point]) -> list[Point]:
        """`points`, and those on their other sides. A later call takes the same ones, with more at the end."""
        points = list(points)
        while self._mirrored < len(points):
            point = points[self._mirrored]
            self._mirrored += 1
            if min(point.beta, self._beta(points)) <= 0:  # the medians fail already
                continue
            try:
                self._add_other_sides(point, points)
            except InputError as error:
                warn(f"Failure with a variable turned round could not be looked for, so pf may be too low. {error}")
        return points

    def _beta(self, points: Sequence[Point]) -> float:
        betas = [point.beta for point in points]
        return min(betas) if self._state.system == "series" else max(betas)

    def _add_other_sides(self, point: Point, points: list[Point]) -> None:
        reach = min(reach_of(self._beta(points)), FURTHEST)
        images = mirror_images(point, reach, self._signed(reach))
        images = np.array([within_range(self._state, self._state.inputs.from_standard, image) for image in images])
        left_out = set(range(len(self._state.conditions))) - {one.component for one in points}
        for component in (point.component, *sorted(left_out)):
            unknown = [place for place, image in enumerate(images) if not _is_known(image, component, points)]
            if not unknown:
                continue
            margins = self._space(images[unknown])[:, component]
            for place, margin in zip(unknown, margins, strict=True):
                if _is_known(images[place], component, points):
                    continue
                if margin < 0:
                    self._follow_failure(images[place], component, points)
                elif place == 0 and component == point.component and self._has_turned(margin, component):
                    self._follow_turn(images[place], component, points)

    def _signed(self, reach: float) -> Mask:
        """[variable]: those that can have either sign, as a wind or a lean can."""
        lowest, highest = self._state.inputs.from_standard(np.outer([-reach, reach], np.ones(self._state.size)) / 2)
        return np.asarray(lowest * highest < 0)

    def _has_turned(self, opposite: float, component: int) -> bool:
        """Whether the margin opposite to the design point is lower than at the medians, where it should be higher."""
        return opposite < self._margin(np.zeros(self._state.size), component)

    def _follow_turn(self, image: Array, component: int, points: list[Point]) -> None:
        """No failure was seen there, so it is no fault if none is found."""
        if self._state.system == "series" and self._searches < MOST_SEARCHES:
            self._add_from(image, component, points)

    def _follow_failure(self, image: Array, component: int, points: list[Point]) -> None:
        start = self._short_of_a_collapse(image, component)
        if np.isinf(self._margin(start, component)):
            if ndtr(-np.linalg.norm(start)) > WORTH_A_SEARCH * ndtr(-self._beta(points)):
                self._warn_of(start, "The structure collapses", "that has no design point")
            return
        fails = f"{self._state.names[component]} also fails"
        if self._state.system != "series":
            self._warn_of(start, fails, "a parallel system counts one design point for each limit state")
        elif self._searches == MOST_SEARCHES:
            self._warn_of(start, fails, f"only {MOST_SEARCHES} more design points are searched for")
        else:
            self._add_from(start, component, points)
            if not _is_known(2 * start, component, points):  # nearer to a plane than that, it is only its curvature
                self._warn_of(start, fails, "a search found none there")

    def _add_from(self, start: Array, component: int, points: list[Point]) -> None:
        """Add the design point that a search from `start` finds, if it is new and counts."""
        self._searches += 1
        try:
            found = self._search(component, start)
        except AnalysisError:
            return
        own = [point for point in points if point.component == component]
        if 0 < found.beta < reach_of(self._beta(points)) and is_new(found, own):
            points.append(found)

    def _short_of_a_collapse(self, image: Array, component: int) -> Array:
        """A point on the way to `image` that fails with a finite margin, or else the nearest collapse that was seen."""
        safe, failing = 0 * image, image
        for _ in range(HALVINGS):
            if np.isfinite(self._margin(failing, component)):
                break
            middle = (safe + failing) / 2
            if self._margin(middle, component) < 0:
                failing = middle
            else:
                safe = middle
        return failing

    def _margin(self, u: Array, component: int) -> float:
        return float(self._space(u[None])[0, component])

    def _warn_of(self, u: Array, failure: str, reason: str) -> None:
        """Once, because the images of one failure are many."""
        if self._has_warned:
            return
        self._has_warned = True
        at = point_in_words(self._state.inputs.names, self._state.inputs.from_standard(u[None])[0])
        warn(
            f"{failure} at {at}, away from the design points that were found, but {reason}. So pf may be too low: "
            "check it with method=subset or mc."
        )


def _is_known(image: Array, component: int, points: Sequence[Found]) -> bool:
    """Whether it lies beyond the plane of one of this limit state's design points."""
    return any(point.component == component and point.direction @ image >= point.beta for point in points)
