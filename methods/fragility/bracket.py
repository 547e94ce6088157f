"""What one sample's analyses say of its capacity for one state."""

import math
from collections.abc import Mapping


class Bracket:
    """The capacity is the lowest intensity at which the state is exceeded, even if a stronger motion is survived.

    Args:
        margins: By intensity, from the lowest. One is negative where the state is exceeded, and NaN where it failed.

    Attributes:
        high: The lowest intensity that exceeds the state. Infinite if none does.
        low: The highest under it that does not. Zero if there is none.
        failed: The intensities between the two at which the analysis failed.
    """

    def __init__(self, margins: Mapping[float, float]) -> None:
        self._margins = margins
        self.high = min((level for level, margin in margins.items() if margin < 0), default=math.inf)
        self._safe = [level for level, margin in margins.items() if margin >= 0 and level < self.high]
        self.low = max(self._safe, default=0.0)
        self.failed = [level for level in margins if self.low < level < self.high]

    @property
    def is_closed(self) -> bool:
        return self.low > 0 and self.high < math.inf

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """Where the capacity lies if the failed analyses exceed the state, and then where it lies if they do not."""
        if self.failed:
            return [(self.low, self.failed[0]), (self.failed[-1], self.high)]
        return [(self.low, self.high)]

    @property
    def guess(self) -> float | None:
        """Where the margins point to, if that is within the bracket.

        A response such as the stress ratio levels off past its limit, so the line through the two ends can point too
        high. The line from the safe side is taken where it points lower.
        """
        at_rest = 0.0
        before_low = max(self._safe[:-1], default=at_rest)
        zeros = [self._zero_of_line(before_low, self.low), self._zero_of_line(self.low, self.high)]
        return min((zero for zero in zeros if self.low < zero <= self.high), default=None)

    @property
    def capacity(self) -> float:
        """The best estimate within a closed bracket."""
        return self.guess or math.sqrt(self.low * self.high)

    def _zero_of_line(self, first: float, second: float) -> float:
        """NaN if the margin does not fall between them. At rest the response is taken as zero, for a margin of 1."""
        before = self._margins.get(first, 1.0)
        after = self._margins.get(second, math.nan)
        has_no_slope = first > 0 and before == 1
        if has_no_slope or not 0 < before - after < math.inf:
            return math.nan
        return first + (second - first) * before / (before - after)
