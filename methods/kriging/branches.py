"""The separate ways to fail, each of which has a smooth margin where the least of them has kinks."""

import numpy as np

from methods.limit_states.limit_state import LimitState
from methods.limit_states.standard_space import StandardSpace
from models.arrays import Array, Indices

ALWAYS_APART = 6  # margins; so few each get a process
MOST_GROUPS = 12
ALIKE = 0.995  # the correlation from which two margins share a process
REMOTE = 5.0  # a margin's mean over its spread in the analyses, past which it gets no process of its own
STEP_BACK = 0.85  # of the distance from the medians

Group = tuple[int, ...]
"""Margins, by their columns, of which the least is learnt."""


class Branches:
    """Gives [point, branch] at points [point, variable] of standard normal space.

    A limit on the largest of the members' ratios is a branch for each member. Any other limit state is one branch.

    Attributes:
        space: Gives the margins of the limit states themselves.
        system: `series` or `parallel`, of the branches.
    """

    def __init__(self, state: LimitState) -> None:
        self._state = state
        self.space = StandardSpace(state)
        self.size = state.size
        self.system = state.system

    def __call__(self, points: Array) -> Array:
        margins = self.space(points)
        split = self.space.members.columns
        if not split:
            return margins
        of_members = self.space.of_members(points).reshape(len(points), -1)
        branches = np.hstack([np.delete(margins, split, axis=1), of_members])
        branches[np.isneginf(margins).all(axis=1)] = -np.inf
        return branches

    def feasible(self, points: Array) -> Array:
        """The `points`, each moved towards the medians until the model can take it: no area is negative there."""
        moved = points.copy()
        for point in moved:
            while np.abs(point).max() > 1 and not self._can_take(point):
                point *= STEP_BACK
        return moved

    def _can_take(self, point: Array) -> bool:
        return self._state.responses.variation.can_build(self._state.inputs.from_standard(point[None])[0])


def grouped(margins: Array, system: str) -> list[Group]:
    """Among many branches in series, those that move together are one group, and all the remote ones another.

    Args:
        margins: [point, branch], with no NaN. A branch that does not apply has infinity.
        system: `series` or `parallel`.
    """
    columns = np.arange(margins.shape[1])
    if system == "parallel" or len(columns) <= ALWAYS_APART:
        return [(column,) for column in columns.tolist()]
    if len(margins) < 2:
        return [tuple(columns.tolist())]
    values = within_reach(margins)
    spreads = np.maximum(values.std(axis=0), 1e-100)
    remoteness = values.mean(axis=0) / spreads
    standardised = (values - values.mean(axis=0)) / spreads
    left = columns[np.argsort(remoteness, kind="stable")]
    groups: list[Indices] = []
    while len(left) and remoteness[left[0]] < REMOTE and len(groups) < MOST_GROUPS:
        alike = standardised[:, left[0]] @ standardised[:, left] >= ALIKE * len(values)
        alike[0] = True
        groups.append(left[alike])
        left = left[~alike]
    return [tuple(sorted(group.tolist())) for group in (*groups, left) if len(group)]


def within_reach(margins: Array) -> Array:
    """With the size of the largest finite margin in place of any infinity."""
    reach = np.abs(margins[np.isfinite(margins)]).max(initial=0.0) or 1.0
    return np.clip(margins, -min(reach, 1e100), min(reach, 1e100))
