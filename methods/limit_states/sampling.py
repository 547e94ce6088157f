"""Sampling in batches, until the estimate is good enough or the budget is spent."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import betaincinv

from methods.limit_states import figures, tables
from methods.limit_states.limit_state import LimitState
from methods.limit_states.probability import probability_result
from methods.plugin import Result, Table, merged
from models.arrays import Array
from models.errors import AnalysisError
from models.options import Count, NonNegative, options

KEPT = 10_000  # samples in the table
FEWEST_EVENTS = 10  # failures, and survivals too, before an estimate of the spread is believed
VALUES_AT_ONCE = 2**18

Draw = Callable[[int], tuple[Array, Array, Array | None]]
"""So many samples: their variables, their margins, and their weights unless all are one."""


@options
class Stopping:
    target_cov: Annotated[NonNegative, Field(le=1)] | None = None
    budget: Annotated[Count, Field(ge=2, le=10**11)] | None = None

    def limits(self, state: LimitState) -> tuple[float, int]:
        """By default, what suits the model's cost."""
        target, budget = (0.05, 10**7) if state.is_instant else (0.1, 1000 if state.is_slow else 5000)
        return target if self.target_cov is None else self.target_cov, self.budget or budget


@dataclass
class Tally:
    """Running sums, so that memory does not grow with the samples."""

    weighted: bool = False
    samples: int = 0
    events: int = 0
    sums: Array = field(default_factory=lambda: np.zeros(3))  # unsafe or failed; its squares; surely unsafe
    trace: list[tuple[int, float, float, float]] = field(default_factory=list)

    def add(self, margins: Array, weights: Array | None) -> None:
        """In pieces, each of which adds a point to the trace."""
        self.weighted, start = weights is not None, 0
        while start < len(margins):
            piece = slice(start, start + max(16, self.samples // 8))
            unsafe, sure = ~(margins[piece] >= 0), margins[piece] < 0
            count, start = int(np.count_nonzero(unsafe)), piece.stop
            if weights is None:
                self.sums += (count, count, int(np.count_nonzero(sure)))
            else:
                self.sums += (weights[piece] @ unsafe, weights[piece] ** 2 @ unsafe, weights[piece] @ sure)
            self.samples, self.events = self.samples + len(unsafe), self.events + count
            if not self.trace or self.samples >= 1.05 * self.trace[-1][0]:
                self.trace.append((self.samples, self.pf, *self.interval))

    @property
    def pf(self) -> float:
        return min(1.0, float(self.sums[0]) / self.samples)

    @property
    def error(self) -> float:
        return float(np.sqrt(max(0.0, self.sums[1] / self.samples - self.pf**2) / self.samples))

    @property
    def cov(self) -> float:
        return self.error / self.pf if self.pf else np.inf

    @property
    def interval(self) -> tuple[float, float]:
        """At 95%: Clopper and Pearson's for a count, and the normal one for weights."""
        count, (unsafe, _, sure) = self.samples, self.sums.tolist()
        if self.weighted:
            return max(0.0, sure / count - 1.96 * self.error), min(1.0, self.pf + 1.96 * self.error)
        low = betaincinv(sure, count - sure + 1, 0.025) if sure else 0.0
        return float(low), float(betaincinv(unsafe + 1, count - unsafe, 0.975) if unsafe < count else 1.0)


def sample(state: LimitState, draw: Draw, stopping: Stopping) -> Result:
    """Batches double up to a cap, whatever the number of workers, so a seed gives the same result anywhere."""
    target, budget = stopping.limits(state)
    first, cap = (
        (1024, 2 ** int(np.log2(max(1024, VALUES_AT_ONCE / max(4, state.size))))) if state.is_instant else (64, 256)
    )
    tally, kept, good_enough = Tally(), [], False
    while tally.samples < budget and not good_enough:
        x, margins, weights = draw(min(max(first, tally.samples), cap, budget - tally.samples))
        if (room := KEPT - tally.samples) > 0:
            kept.append(
                np.column_stack(
                    [x[:room], margins[:room], np.ones(len(x))[:room] if weights is None else weights[:room]]
                )
            )
        tally.add(margins, weights)
        good_enough = tally.cov <= target > 0 and min(tally.events, tally.samples - tally.events) >= FEWEST_EVENTS
    trace = pd.DataFrame(
        [*tally.trace, (tally.samples, tally.pf, *tally.interval)], columns=list(tables.CONVERGENCE.columns)
    )
    trace, rows = trace.drop_duplicates("samples"), np.vstack(kept)
    found = Result(
        {"samples": tally.samples} | ({"cov": tally.cov} if tally.events else {}),
        {"stopped": f"at the target cov of {target:g}" if good_enough else f"at the budget of {budget:,} samples"},
        {
            "convergence": Table(trace, tables.CONVERGENCE),
            "samples": tables.samples(state, rows[:, :-2], *rows[:, -2:].T),
        },
        {
            "convergence": partial(figures.convergence, trace),
            "margins": partial(figures.margins, rows[:, -2], tally.weighted),
        },
        _cautions(tally, target if not good_enough else 0.0),
    )
    if tally.events:
        return merged(
            probability_result(state, tally.pf, "about", tally.interval, tally.sums[2] / tally.samples), found
        )
    if tally.weighted:
        raise AnalysisError("No sample about the design point fails, so it is none. Use method=subset.")
    return merged(
        probability_result(state, tally.interval[1], "at most", tally.interval),
        found,
        Result({}, {"estimate": "upper bound"}),
    )


def _cautions(tally: Tally, missed_target: float) -> list[str]:
    if not tally.events:
        return [
            f"None of {tally.samples:,} samples fails. pf is the upper bound {tally.interval[1]:.3g}, and beta the "
            "lower bound that goes with it. For rare failures use method=subset or method=form."
        ]
    if 0 < missed_target < tally.cov:
        needed = tally.samples * (tally.cov / missed_target) ** 2
        return [
            f"The budget ended sampling at a cov of {tally.cov:.2g}. The target of {missed_target:g} needs a "
            f"method.budget of about {needed:.2g}."
        ]
    return []
