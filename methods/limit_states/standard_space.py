"""A limit state as a function of independent standard normal variables."""

from hashlib import blake2b

import numpy as np

from methods.limit_states.limit_state import LimitState
from methods.limit_states.member_margins import MemberMargins
from models.arrays import Array
from models.errors import AnalysisError
from models.uncertainty.variables.inputs import point_in_words


class StandardSpace:
    """The margins at points of standard normal space. No point is analysed twice.

    Points are remembered by their digests: one slope of n variables has n points of n numbers.
    """

    def __init__(self, state: LimitState) -> None:
        self.state = state
        self._known: dict[bytes, Array] = {}
        self.members = MemberMargins(state)
        self._of_members: dict[bytes, Array] = {}

    def __call__(self, points: Array) -> Array:
        """[point, limit state] from [point, variable]."""
        keys = [_digest(point) for point in points]
        new = {key: point for key, point in zip(keys, points, strict=True) if key not in self._known}
        if new:
            x = self.state.inputs.from_standard(np.array(list(new.values())))
            with self.members.listening():
                self._known.update(zip(new, self.state.margins(x), strict=True))
            self._of_members.update(zip(new, self.members.taken(), strict=False))  # none, if no limit is on members
        return np.array([self._known[key] for key in keys])

    def of_members(self, points: Array) -> Array:
        """[point, limit, member], as in `MemberMargins.taken`."""
        self(points)
        return np.array([self._of_members[_digest(point)] for point in points])

    def finite(self, points: Array, component: int) -> Array:
        """The margins of one limit state, where a collapse or a failed analysis is an error."""
        values = self(points)[:, component]
        if np.isfinite(values).all():
            return values
        x = self.state.inputs.from_standard(points[~np.isfinite(values)])[0]
        at = point_in_words(self.state.inputs.names, x)
        fate = "fails" if np.isnan(values).any() else "collapses"
        raise AnalysisError(
            f"The limit state has no slope at {at}, where the model {fate}. {self.state.without_slopes}"
        )


def _digest(point: Array) -> bytes:
    without_negative_zeros = point + 0.0
    return blake2b(without_negative_zeros.tobytes(), digest_size=16).digest()
