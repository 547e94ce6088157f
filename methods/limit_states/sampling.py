"""Sampling in batches, until the estimate is good enough or the budget is spent."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from methods.limit_states import figures, tables
from methods.limit_states.limit_state import LimitState
from methods.limit_states.member_counts import MemberCounts
from methods.limit_states.probability import probability_result
from methods.limit_states.tally import Tally
from methods.plugin import Result, Table, merged
from models.arrays import Array
from models.errors import AnalysisError
from models.options import Count, NonNegative, options

KEPT = 10_000  # samples in the table
FEWEST_EVENTS = 10  # failures, and survivals too, before an estimate of the spread is believed
VALUES_AT_ONCE = 2**18

Draw = Callable[[int], tuple[Array, Array, Array | None]]
"""Draws a number of samples. It returns their variables, their margins, and their weights (None if all are one)."""


@options
class Stopping:
    """When sampling stops: at the target or at the budget, whichever comes first.

    Attributes:
        target_cov: The coefficient of variation of the estimate to reach; 0 spends the whole budget. None for 0.05 on
            a formula, and else 0.1.
        budget: The most samples. None for 1e7 on a formula, 1000 for limit loads and time histories, and else 5000.
    """

    target_cov: Annotated[NonNegative, Field(le=1)] | None = None
    budget: Annotated[Count, Field(ge=2, le=10**11)] | None = None

    def limits(self, state: LimitState) -> tuple[float, int]:
        """The target and the budget: as given, or else what suits the model's cost."""
        target, budget = _default_target_and_budget(state)
        if self.target_cov is not None:
            target = self.target_cov
        return target, self.budget or budget


def _default_target_and_budget(state: LimitState) -> tuple[float, int]:
    if state.is_instant:
        return 0.05, 10**7
    if state.is_slow:
        return 0.1, 1000
    return 0.1, 5000


def sample(state: LimitState, draw: Draw, stopping: Stopping) -> Result:
    """Estimate the failure probability from as many samples as `stopping` asks for.

    Batches double up to a cap, whatever the number of workers, so a seed gives the same result anywhere.
    """
    target, budget = stopping.limits(state)
    smallest, largest = _batch_sizes(state)
    tally = Tally()
    members = MemberCounts(state)
    kept = []
    while tally.samples < budget and not _good_enough(tally, target):
        count = min(max(smallest, tally.samples), largest, budget - tally.samples)
        with members.listening():
            x, margins, weights = draw(count)
        members.add(margins, weights)
        if tally.samples < KEPT:
            kept.append(_first_rows(state, x, margins, weights, KEPT - tally.samples))
        tally.add(margins, weights)
    progress = _progress(tally, target, budget)
    evidence = _tables_and_figures(state, tally, pd.concat(kept, ignore_index=True))
    estimate = merged(_probability(state, tally), progress)
    by_member = members.of_the_failures(estimate) if tally.weighted else members.of_all_samples(tally.samples)
    return merged(estimate, by_member, evidence)


def _batch_sizes(state: LimitState) -> tuple[int, int]:
    """The first and the largest. Both are powers of two."""
    if not state.is_instant:
        return 64, 256
    fitting = max(1024, VALUES_AT_ONCE / max(4, state.size))
    return 1024, 2 ** int(np.log2(fitting))


def _good_enough(tally: Tally, target: float) -> bool:
    survivals = tally.samples - tally.events
    if target == 0 or min(tally.events, survivals) < FEWEST_EVENTS:
        return False
    return tally.cov <= target


def _first_rows(state: LimitState, x: Array, margins: Array, weights: Array | None, count: int) -> pd.DataFrame:
    """Up to `count` samples, as rows of the table `samples`."""
    if weights is None:
        weights = np.ones(len(x))
    return tables.samples(state, x[:count], margins[:count], weights[:count]).frame


def _probability(state: LimitState, tally: Tally) -> Result:
    if tally.events:
        return probability_result(state, tally.pf, "about", tally.interval, tally.least_pf)
    if tally.weighted:
        raise AnalysisError("No sample about the design point fails, so it is none. Use method=subset.")
    _, upper_bound = tally.interval
    return probability_result(state, upper_bound, "at most", tally.interval)


def _progress(tally: Tally, target: float, budget: int) -> Result:
    """How far the sampling got, and why it stopped."""
    if _good_enough(tally, target):
        labels = {"stopped": f"at the target cov of {target:g}"}
    else:
        labels = {"stopped": f"at the budget of {budget:,} samples"}
    metrics: dict[str, float] = {"samples": tally.samples}
    if tally.events:
        metrics["cov"] = tally.cov
    else:
        labels["estimate"] = "upper bound"
    return Result(metrics, labels, warnings=_cautions(tally, target))


def _tables_and_figures(state: LimitState, tally: Tally, rows: pd.DataFrame) -> Result:
    """`rows` are those of `_first_rows`."""
    last_point = (tally.samples, tally.pf, *tally.interval)
    trace = pd.DataFrame([*tally.trace, last_point], columns=list(tables.CONVERGENCE.columns))
    trace = trace.drop_duplicates("samples")
    return Result(
        {},
        tables={"convergence": Table(trace, tables.CONVERGENCE), "samples": tables.samples_in(rows)},
        figures={
            "convergence": partial(figures.convergence, trace),
            "margins": partial(figures.margins, rows["g"].to_numpy(), tally.weighted),
        },
    )


def _cautions(tally: Tally, target: float) -> list[str]:
    if not tally.events:
        return [
            f"None of {tally.samples:,} samples fails. pf is the upper bound {tally.interval[1]:.3g}, and beta the "
            "lower bound that goes with it. For rare failures use method=subset or method=form."
        ]
    if 0 < target < tally.cov:
        needed = tally.samples * (tally.cov / target) ** 2
        return [
            f"The budget ended sampling at a cov of {tally.cov:.2g}. The target of {target:g} needs a "
            f"method.budget of about {needed:.2g}."
        ]
    return []
