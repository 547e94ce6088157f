"""A named number against a limit, such as `beta>=3.2`. It is parsed, never evaluated as code."""

import operator
import re
from dataclasses import dataclass

COMPARISONS = {">=": operator.ge, "<=": operator.le, "==": operator.eq, ">": operator.gt, "<": operator.lt}
METRIC = r"[^\W\d]\w*(?:\.[^<>=]*?)?"  # after a dot comes the user's name of a part, as in `uz.top left`
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
CONDITION = re.compile(rf"\s*({METRIC})\s*(>=|<=|==|>|<)\s*({NUMBER})\s*")


@dataclass(frozen=True)
class Condition:
    """A named number against a limit.

    Attributes:
        metric: The name of a metric or of a response.
        comparison: One of `COMPARISONS`.
        limit: In the unit of the metric.
    """

    metric: str
    comparison: str
    limit: float

    def __str__(self) -> str:
        return f"{self.metric}{self.comparison}{self.limit:.12g}"


def condition_in(text: str) -> Condition | None:
    """The condition that the text states, or None if it is not one."""
    match = CONDITION.fullmatch(text)
    if not match:
        return None
    metric, comparison, limit = match.groups()
    return Condition(metric, comparison, float(limit))
