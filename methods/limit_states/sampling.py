"""A study's Monte Carlo simulation or importance sampling: the options that stop it, and its result."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Annotated, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from methods.limit_states.check import WaysToFail
from methods.limit_states.figures import MARGIN
from methods.limit_states.limit_state import LimitState
from methods.limit_states.members import MemberCounts
from methods.limit_states.probability import checked_by_its_samples, estimate_result
from methods.plugin import Result, Table, merged
from methods.reliability.estimate import Probability
from methods.reliability.sampling import StoppingRule, Tally, sample
from methods.reporting.schemas import count, number, share, status, table
from models.analysis import Motion
from models.arrays import Array
from models.errors import AnalysisError
from models.options import Count, NonNegative, options

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ROUGH = 0.15  # a coefficient of variation
KEPT = 10_000  # samples in the table
VALUES_AT_ONCE = 2**18
MARGINS_AT_ONCE = 2**21  # of members
QUICK_BUDGET = 5 * 10**7  # members times samples, which the elastic solver does in about a minute
CONVERGENCE = table(samples=count(1), pf=share(), pf_low=share(), pf_high=share())


class Draw(NamedTuple):
    """Samples that are yet to be analysed.

    Attributes:
        points: [sample, variable], in standard normal space.
        weights: [sample]. None if all are one.
        motions: The ground motion of each, where the study has several.
    """

    points: Array
    weights: Array | None = None
    motions: Sequence[Motion] = ()


@options
class Stopping:
    """When sampling stops: at the target or at the budget, whichever comes first.

    Attributes:
        target_cov: The coefficient of variation of the estimate to reach; 0 spends the whole budget. None for 0.05 on
            a formula and with the elastic solver, and else 0.1.
        budget: The most samples. None for 1e7 on a formula, up to 1e6 with the elastic solver, 1000 for limit loads and
            time histories, and else 5000.
    """

    target_cov: Annotated[NonNegative, Field(le=1)] | None = None
    budget: Annotated[Count, Field(ge=2, le=10**11)] | None = None

    def rule(self, state: LimitState) -> StoppingRule:
        """The rule with the target and the budget as given, or else with what suits the model's cost so far."""
        target, budget, batches = 0.1, 1000 if state.is_slow else 5000, (64, 256)
        if state.is_vectorised:
            fitting = max(1024, VALUES_AT_ONCE / max(4, state.size))
            target, budget, batches = 0.05, 10**7, (1024, 2 ** int(np.log2(fitting)))
        elif state.responses.is_quick:
            fitting = max(256, MARGINS_AT_ONCE / max(state.responses.member_count, state.size))
            budget = int(np.clip(QUICK_BUDGET // state.responses.member_count, budget, 10**6))
            target, batches = 0.05, (1024, 2 ** int(np.log2(fitting)))
        return StoppingRule(target if self.target_cov is None else self.target_cov, self.budget or budget, *batches)


def sampled_result(
    state: LimitState, draw: Callable[[int], Draw], stopping: Stopping, ways: WaysToFail | None = None
) -> Result:
    """Estimate the failure probability from as many samples as `stopping` asks for.

    `draw` gives so many of them. They are plain samples, unless they are drawn about the `ways` to fail.
    """
    members = MemberCounts(state)
    kept: list[pd.DataFrame] = []

    def trial(count: int) -> tuple[Array, Array | None]:
        points, weights, motions = draw(count)
        x = state.inputs.from_standard(points)
        # The first batch tells which members are judged at all.
        margins = state.evaluate(x, motions, needed="unsafe members" if kept else "members")
        members.add(margins, weights)
        if room := KEPT - sum(map(len, kept)):
            own_weights = np.ones(count) if weights is None else weights
            kept.append(sample_rows(state, x[:room], margins.system[:room], own_weights[:room]))
        return margins.system, weights

    (tally,) = sample(trial, partial(stopping.rule, state), plan=state.plan)
    estimate = _estimate_or_bound(tally)
    return merged(
        estimate_result(state, estimate),
        ways.result(estimate, is_about_them=True) if ways else checked_by_its_samples(tally.samples),
        _progress(tally, stopping.rule(state)),
        members.of_the_failures(estimate) if tally.weighted else members.of_all_samples(tally.samples),
        _tables_and_figures(tally, pd.concat(kept, ignore_index=True)),
    )


def _estimate_or_bound(tally: Tally) -> Probability:
    if tally.events:
        return tally.estimate
    if tally.weighted:
        raise AnalysisError("No sample about the design point fails, so it is none. Use method=subset.")
    return Probability.at_most(tally.estimate.high)


def _progress(tally: Tally, rule: StoppingRule) -> Result:
    """How far the sampling got, and why it stopped."""
    target, estimate = rule.target_cov, tally.estimate
    stopped = (
        f"at the target cov of {target:g}" if rule.is_met([tally]) else f"at the budget of {tally.samples:,} samples"
    )
    if not tally.events:
        warning = (
            f"None of {tally.samples:,} samples fails. pf is the upper bound {estimate.high:.3g}, and beta the "
            "lower bound that goes with it. For rare failures use method=subset or method=form."
        )
        return Result({"samples": tally.samples}, {"stopped": stopped, "estimate": "upper bound"}, warnings=[warning])
    warnings = []
    if 0 < target < estimate.cov:
        needed = tally.samples * (estimate.cov / target) ** 2
        rough = f", so pf may be {estimate.high / estimate.pf:.2g} times too low" if estimate.cov > ROUGH else ""
        warnings.append(
            f"The budget ended sampling at a cov of {estimate.cov:.2g}{rough}. The target of {target:g} needs a "
            f"method.budget of about {needed:.2g}."
        )
    return Result({"samples": tally.samples, "cov": estimate.cov}, {"stopped": stopped}, warnings=warnings)


def sample_rows(state: LimitState, x: Array, margins: Array, weights: Array) -> pd.DataFrame:
    """The rows of the table `samples`. A variable whose name another column has gets an underscore."""
    statuses = np.select([np.isnan(margins), np.isneginf(margins)], ["failed", "collapsed"], "ok")
    own = {"g": np.where(np.isfinite(margins), margins, np.nan), "weight": weights, "status": statuses}
    values = {}
    for name, column in state.inputs.summary(x).items():
        header = f"{name}_" if name in own else name
        values[header] = column
    return pd.DataFrame(values | own)


def sample_table(rows: pd.DataFrame) -> Table:
    """The table `samples`, from `sample_rows`."""
    own = {"g": number(gaps=True), "weight": number(0), "status": status()}
    return Table(rows, table(**dict.fromkeys(rows.columns, number()) | own), "g")


def _tables_and_figures(tally: Tally, rows: pd.DataFrame) -> Result:
    estimates = tally.trace | {tally.samples: tally.estimate}
    history = [(samples, one.pf, one.low, one.high) for samples, one in estimates.items()]
    trace = pd.DataFrame(history, columns=list(CONVERGENCE.columns))
    return Result(
        {},
        tables={"convergence": Table(trace, CONVERGENCE), "samples": sample_table(rows)},
        figures={
            "convergence": partial(_draw_convergence, trace),
            "margins": partial(_draw_margins, rows["g"].to_numpy(), tally.weighted),
        },
    )


def _draw_convergence(trace: pd.DataFrame, figure: "Figure") -> None:
    axes = figure.subplots()
    seen = trace[trace["pf"] > 0]
    lowest = seen["pf"].min() if len(seen) else trace["pf_high"].min()
    floor = lowest / 10
    axes.fill_between(trace["samples"], trace["pf_low"].clip(floor), trace["pf_high"], alpha=0.25, label="95% interval")
    axes.plot(seen["samples"], seen["pf"], label="Estimate")
    axes.set(xscale="log", yscale="log", xlabel="Samples", ylabel="Failure probability", ylim=(floor, None))
    axes.legend()


def _draw_margins(values: Array, weighted: bool, figure: "Figure") -> None:
    axes = figure.subplots()
    finite = values[np.isfinite(values)]
    axes.hist(finite, bins=int(np.clip(np.sqrt(len(finite)), 8, 60)))
    axes.axvline(0, color="C3", linestyle="--", label="Failure to the left")
    drawn = "drawn about the design point" if weighted else "with a margin"
    axes.set(xlabel=MARGIN, ylabel="Samples", title=f"The first {len(finite):,} samples {drawn}")
    axes.legend()
