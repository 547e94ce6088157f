"""The design points of the members that a search for the structure's own does not find.

The largest stress ratio fails where any member does. Snow may govern one member and wind another, each with a design
point of its own, and a search arrives at only one. The other members' margins there show where to look for the rest.
"""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

import numpy as np
from scipy.special import ndtr

from methods.limit_states.member_planes import AT_DESIGN_POINTS, Planes, Stencil, first_order, on_either_side, result_of
from methods.limit_states.standard_space import StandardSpace
from methods.plugin import Result
from models.arrays import Array
from models.errors import AnalysisError, warn

MOST_SEARCHES = 12
WORTH_A_SEARCH = 0.02  # the share that a member must add to the failure probability
TURNED = -1e-3  # the product of a variable's parts in two unit directions, where they are on its two sides
SAME_DIRECTION = 0.999  # the cosine between two design points of one failure


class Found(Protocol):
    """A design point, as `design_points.DesignPoint` describes it."""

    @property
    def beta(self) -> float: ...
    @property
    def direction(self) -> Array: ...
    @property
    def last(self) -> Array: ...
    @property
    def component(self) -> int: ...


Point = TypeVar("Point", bound=Found)


def is_new(found: Found, points: Sequence[Found]) -> bool:
    """Whether it lies in another direction than each of `points`, or clearly nearer."""
    return all(found.direction @ point.direction < SAME_DIRECTION or found.beta < point.beta - 0.1 for point in points)


class MemberSearch:
    """Works from the slopes that the searches took with this `step`, so that it needs no analysis of its own."""

    def __init__(self, space: StandardSpace, step: float) -> None:
        self._space = space
        self._members = space.members
        self._step = step
        self._linearised: dict[tuple[int, bytes], tuple[Array, Planes]] = {}

    def result(self, points: Sequence[Found]) -> Result:
        """Each member's beta."""
        if not self._members.are_several:
            return Result({})
        return result_of(self._members, on_either_side(self._planes(points)), AT_DESIGN_POINTS)

    def completed(self, points: list[Point], search: Callable[[int, Array], Point]) -> list[Point]:
        """`points`, and those of other members. `search` takes a limit state's index, and the point to start from."""
        if not self._members.are_several or self._space.state.system != "series":
            return points
        points = list(points)
        tried: list[tuple[float, Array]] = []
        for searches in range(MOST_SEARCHES + 1):
            planes = self._planes(points)
            shares = _added_shares(planes, [(point.beta, point.direction) for point in points], tried)
            largest = np.unravel_index(shares.argmax(), shares.shape)
            if shares[largest] < WORTH_A_SEARCH:
                break
            limit, _, member = largest
            beta, direction = planes.betas[largest], planes.directions[largest]
            if searches == MOST_SEARCHES:
                self._warn_of(int(member), beta, f"only {MOST_SEARCHES} more are searched for")
                break
            tried.append((beta, direction))
            try:
                found = search(self._members.columns[limit], beta * direction)
            except AnalysisError:
                self._warn_of(int(member), beta, "the search for it did not converge")
                continue
            if is_new(found, points):
                points.append(found)
        return points

    def _warn_of(self, member: int, beta: float, reason: str) -> None:
        assert self._space.state.structure
        warn(
            f"Member {self._space.state.structure.members[member].name} seems to have a design point of its own, with "
            f"a beta of about {beta:.3g}, but {reason}. So pf may be too low: check it with method=subset or mc."
        )

    def _planes(self, points: Sequence[Found]) -> Planes:
        """[limit, side, member], as in `_of_both_sides`.

        A limit state that was left out has none, and had its slopes taken at the medians.
        """
        chosen = []
        for limit, component in enumerate(self._members.columns):
            centres = [point.last for point in points if point.component == component]
            margins, planes = zip(
                *(self._about(centre, limit) for centre in centres or [np.zeros(self._space.state.size)]), strict=True
            )
            betas, directions = (np.array(part) for part in zip(*planes, strict=True))
            chosen.append(_of_both_sides(np.array(margins), Planes(betas, directions)))
        return Planes(*(np.array(part) for part in zip(*chosen, strict=True)))

    def _about(self, centre: Array, limit: int) -> tuple[Array, Planes]:
        """The members' margins at this point, and their planes."""
        key = (limit, centre.tobytes())
        if key not in self._linearised:
            around = np.vstack([centre, centre + self._step * np.eye(len(centre))])
            stencil = Stencil(around, self._space.of_members(around)[:, limit])
            self._linearised[key] = stencil.margins[0], first_order(self._space.state.inputs, stencil)
        return self._linearised[key]


def _of_both_sides(margins: Array, planes: Planes) -> Planes:
    """[side, member] from [design point, member].

    The first side is from the design point at which that member is nearest to the limit. The second is from the nearest
    at which some variable drives the member the other way. Its beta is NaN if there is none.
    """
    members = np.arange(margins.shape[1])
    gaps = np.where(np.isnan(planes.betas), np.inf, np.abs(margins))
    first = gaps.argmin(axis=0)
    has_turned = ((planes.directions * planes.directions[first, members]).min(axis=-1) < TURNED) & (planes.betas > 0)
    second = np.where(has_turned, gaps, np.inf).argmin(axis=0)
    betas = planes.betas[[first, second], members]
    betas[1, ~has_turned.any(axis=0)] = np.nan
    return Planes(betas, planes.directions[[first, second], members])


def _added_shares(planes: Planes, found: list[tuple[float, Array]], tried: list[tuple[float, Array]]) -> Array:
    """About how much each of `planes` fails where no known one does, over the likeliest one's probability."""
    betas, directions = (np.array(part) for part in zip(*found, *tried, strict=True))
    cosines = np.minimum(planes.directions @ directions.T, SAME_DIRECTION)
    still_safe = ndtr((betas - cosines * planes.betas[..., None]) / np.sqrt(np.maximum(1 - cosines**2, 1e-6)))
    is_known = (cosines == SAME_DIRECTION) & (planes.betas[..., None] > betas - 0.1)
    added = ndtr(-planes.betas) * np.where(is_known, 0.0, still_safe).min(axis=-1)
    likeliest = max(ndtr(-beta) for beta, _ in found)
    return np.nan_to_num(added / max(likeliest, 1e-300))
