"""`require`: conditions on a result's metrics. They are parsed, never evaluated as code."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from methods.plugin import Result
from models.conditions import COMPARISONS, Condition
from models.conditions import CONDITION as CONDITION
from models.errors import InputError, suggestion


@dataclass(frozen=True)
class Verdict:
    condition: Condition
    value: float  # the one that decided: where failed analyses leave a range, its unfavourable end

    @property
    def met(self) -> bool:
        return bool(COMPARISONS[self.condition.comparison](self.value, self.condition.limit))

    def __str__(self) -> str:
        if self.met:
            head = f"{self.condition} is met: {self.condition.metric}"
            gap_words = "a margin of"
        else:
            head = f"{self.condition} is NOT met: {self.condition.metric}"
            gap_words = "off by"
        if not math.isfinite(self.value):
            return f"{head} has no finite value."
        gap = abs(self.value - self.condition.limit)
        return f"{head} is {self.value:.6g}, {gap_words} {gap:.3g}."


def judge(conditions: Sequence[Condition], result: Result) -> list[Verdict]:
    verdicts = []
    for condition in conditions:
        name = condition.metric
        if name not in result.metrics and name not in result.bounds:
            known = ", ".join(result.metrics)
            raise InputError(
                f"require: {name} is not a metric of this run.{suggestion(name, result.metrics)} They are: {known}."
            )
        values = result.bounds.get(name) or [result.metrics[name]]
        ends = [Verdict(condition, float(value)) for value in values]
        verdicts.append(min(ends, key=_favourability))
    return verdicts


def _favourability(verdict: Verdict) -> tuple[bool, float]:
    """Sorts from the widest miss to the widest margin."""
    gap = abs(verdict.value - verdict.condition.limit)
    if verdict.met:
        return True, gap
    return False, -gap
