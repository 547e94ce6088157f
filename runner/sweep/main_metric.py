"""Choosing the metric that a sweep plots."""

import math
from collections.abc import Sequence

from methods.glossary import is_bookkeeping
from models.conditions import Condition
from models.errors import suggestion, warn
from runner.output.ending import RunEnding

USUAL = ("reliability", "beta")
SAME = 1e-6  # the relative difference that a solver's tolerance can make


def main_metric(runs: Sequence[RunEnding], wanted: str | None, conditions: Sequence[Condition]) -> str | None:
    """The one asked for, or else the first that differs between the runs; best if all runs have it.

    Those in `require` come first, then the usual ones, then the method's own order.
    """
    results = [run for run in runs if run.metrics]
    known = dict.fromkeys(name for result in results for name in result.metrics)
    if wanted in known:
        return wanted
    if wanted and known:
        warn(f"sweep_metric: {wanted} is no metric of these runs, so another is plotted.{suggestion(wanted, known)}")
    required = [condition.metric for condition in conditions]
    headline = [name for result in results for name in result.headline]
    candidates = [name for name in dict.fromkeys((*required, *USUAL, *headline, *known)) if name in known]

    def drawbacks(name: str) -> tuple[bool, bool, bool]:
        values = [result.metrics[name] for result in results if name in result.metrics]
        return is_bookkeeping(name) and name not in required, not differs(values), len(values) < len(results)

    return min(candidates, key=drawbacks, default=None)


def differs(values: Sequence[float]) -> bool:
    return not math.isclose(min(values), max(values), rel_tol=SAME)
