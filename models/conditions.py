"""A named number against a limit, such as `beta>=3.2`. It is parsed, never evaluated as code."""

import operator
import re
from dataclasses import dataclass

COMPARISONS = {">=": operator.ge, "<=": operator.le, "==": operator.eq, ">": operator.gt, "<": operator.lt}
CONDITION = re.compile(r"\s*([^\W\d][\w.]*)\s*(>=|<=|==|>|<)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*")


@dataclass(frozen=True)
class Condition:
    metric: str
    comparison: str
    limit: float

    def __str__(self) -> str:
        return f"{self.metric}{self.comparison}{self.limit:.12g}"


def condition_in(text: str) -> Condition | None:
    match = CONDITION.fullmatch(text)
    return Condition(match[1], match[2], float(match[3])) if match else None
