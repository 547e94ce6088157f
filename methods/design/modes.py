"""The ways in which a design can fail. A limit on the members' ratios has one such mode for each member."""

import numpy as np
from scipy.special import logsumexp

from methods.limit_states.first_yield import limited
from methods.limit_states.limit_state import LimitState
from methods.limit_states.member_margins import MemberMargins
from models.arrays import Array, Mask

LINEAR_UNDER = 0.1  # of a limit, under which the logarithm of a ratio goes on as a straight line
VAST = 1e30  # stands for an infinite margin on the safe side
SOFTNESS = 0.2  # standard deviations, over which the corner between parallel limit states is rounded
SYSTEM = "all together"


class Modes:
    """Each has a margin, in the logarithm of capacity over demand where the limit is not zero.

    That is nearly linear in the logarithm of a size, and in the normal variable behind a skewed load.

    Args:
        state: The limit states.
        together: Whether the target is for the system, and not for each limit state. A parallel system's always is.

    Attributes:
        limits: The names of what must meet the target.
        covers: [limit, mode], the modes that each of those fails in. A parallel system has one mode.
        count: How many modes there are.
    """

    def __init__(self, state: LimitState, together: bool) -> None:
        self._state = state
        self.of_members = MemberMargins(state)
        self._is_parallel = state.system == "parallel"
        count = len(self.of_members.judged)
        own = [np.arange(count if self._is_by_member(column) else 1) for column in range(len(state.names))]
        self._conditions = np.repeat(np.arange(len(own)), list(map(len, own)))
        self._members = np.concatenate(own)
        stated = len(state.conditions) - len(state.responses.idealisation.implied)
        self.limits = state.names[:stated]
        self.covers = np.array([self._covered_by(column, stated) for column in range(stated)])
        self.count = 1 if self._is_parallel else len(self._members)
        if self._is_parallel or (together and stated > 1):
            self.limits = [SYSTEM]
            self.covers = np.ones((1, self.count), dtype=bool)

    def _is_by_member(self, column: int) -> bool:
        return column in self.of_members.columns

    def _covered_by(self, column: int, stated: int) -> Mask:
        """Its own modes, and those that it implies: a straight bar that buckles also passes a limit on its stress."""
        covered = self._conditions == column
        structure = self._state.structure
        if structure is None or not self._is_by_member(column):
            return covered
        metric = self._state.conditions[column].metric
        named = limited(structure, "stress_ratio", metric) | limited(structure, "buckling_ratio", metric)
        return covered | ((self._conditions >= stated) & named[self._members])

    def margins(self, x: Array) -> Array:
        """Analyse the samples `x`. It gives [sample, column], as `LimitState.margins` does but member by member."""
        with self.of_members.listening():
            margins = self._state.margins(x)
        of_members = self.of_members.taken()
        parts = []
        for column, condition in enumerate(self._state.conditions):
            part = margins[:, [column]]
            if self._is_by_member(column):
                own = np.minimum(of_members[:, self.of_members.columns.index(column)], 1.0)
                part = np.where(np.isfinite(part), own, part)
            if condition.limit:
                side = 1.0 if (">" in condition.comparison) == (condition.limit > 0) else -1.0
                part = side * _log_of_one_plus(side * part)
            parts.append(part)
        return np.minimum(np.hstack(parts), VAST)

    def of_limits(self, margins: Array) -> Array:
        """[sample, limit] from [sample, column]. Only the signs compare between limits."""
        if self._is_parallel:
            return margins.max(axis=1, keepdims=True)
        return np.column_stack([margins[:, covered].min(axis=1) for covered in self.covers])

    def utilisations(self, margins: Array) -> Array:
        """[member] from [sample, column]: its largest ratio over the limit on that. NaN if no limit is on it."""
        judged = self.of_members.judged
        largest = np.zeros(len(judged))
        for column in self.of_members.columns:
            logarithms = -margins[:, self._conditions == column].min(axis=0, initial=np.inf)
            below = np.minimum(logarithms - np.log(LINEAR_UNDER), 0.0)
            largest = np.maximum(largest, np.exp(logarithms - below) + LINEAR_UNDER * below)
        return np.where(judged & bool(len(margins)), largest, np.nan)

    def scales(self, centre: Array, around: Array, radius: float) -> Array:
        """[column]: about how much the nearest margin of each condition changes with one standard deviation.

        Args:
            centre: [column], the margins at the medians.
            around: [side, variable, column], those at `radius` from there, either way along each variable.
            radius: In standard deviations.
        """
        with np.errstate(invalid="ignore"):
            changes = np.nan_to_num(np.abs(around - centre), nan=0.0, posinf=0.0)
        slopes = np.linalg.norm(changes.mean(axis=0), axis=0) / radius
        sizes = np.nan_to_num(np.abs(centre), nan=0.0, posinf=0.0)
        scales = np.ones(len(centre))
        for condition in np.unique(self._conditions):
            own = np.flatnonzero(self._conditions == condition)
            nearest = own[np.argmin(centre[own] - radius * slopes[own])]
            scales[own] = max(slopes[nearest], 1e-6 * sizes[nearest]) or 1.0
        return scales

    def scaled(self, margins: Array, scales: Array) -> Array:
        """[..., mode] in standard deviations, from [..., column]. A failed analysis is as a collapse."""
        scaled = np.where(np.isnan(margins), -np.inf, margins / scales)
        if self._is_parallel:
            return np.asarray(SOFTNESS * logsumexp(scaled / SOFTNESS, axis=-1, keepdims=True))
        return scaled


def _log_of_one_plus(values: Array) -> Array:
    least = LINEAR_UNDER - 1
    return np.log1p(np.maximum(values, least)) + np.minimum(values - least, 0.0) / LINEAR_UNDER
