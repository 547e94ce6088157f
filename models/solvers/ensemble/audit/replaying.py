"""OpenSees follows the most yielded time history through its whole record, and what it finds is put in words."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from models.analysis import Analyse, Findings, Outcome, Status, joined
from models.solvers.checks.differences import FLOOR
from models.solvers.checks.ledger import Seen
from models.solvers.ensemble.audit.imbalance import LARGEST_IMBALANCE
from models.solvers.ensemble.audit.repeats import LARGEST_GAP
from models.solvers.ensemble.audit.replayer import Replay, Replayer


def replay_histories(chosen: list[Seen], total: int, budget: int, replayer: Replayer, analyse: Analyse) -> Findings:
    """The most yielded of `total` time histories, and if that collapsed, the most yielded of those that did not.

    `budget` is for each, in elements times steps.
    """
    outcomes = analyse(replayer, [Replay(seen.analysis, budget) for seen in chosen])
    first = "most yielded" if chosen[0].outcome.values["yielded_fraction"] else "most displaced"
    names = f"the {first} of {total:,} time histories", "the worst that did not collapse"
    parts = [_findings(*one) for one in zip(chosen, outcomes, names, strict=False)]
    seconds = [part.metrics["audit_seconds"] for part in parts if part.metrics]
    metrics = {}
    if seconds:
        metrics["audit_seconds"] = max(seconds)
    return replace(joined(parts), metrics=metrics)


def _findings(seen: Seen, outcome: Outcome, name: str) -> Findings:
    if outcome.status is not Status.OK:
        return Findings(warnings=[f"The audit's replay failed, so these results are unchecked: {outcome.message}."])
    scopes = _scopes(seen, outcome)
    rows = [
        _row(seen, f"replayed: {scope}", "unbalanced force (N)", math.nan, force, ratio)
        for scope, (force, _, ratio) in zip(scopes, outcome.arrays["imbalance"].tolist(), strict=True)
    ]
    rows.append(_reported_values(seen, outcome))
    worst = max(rows, key=lambda row: row["gap"])
    warnings = []
    if not worst["gap"] <= LARGEST_IMBALANCE or rows[-1]["yield_gap"] > LARGEST_GAP:
        warnings.append(
            f"The audit found that time history {worst['sample']} does not meet OpenSees' equations: a gap of "
            f"{worst['gap']:.2%} in {worst['quantity']}, where {LARGEST_IMBALANCE:.1%} is allowed, and of "
            f"{rows[-1]['yield_gap']:.3f} in the yielded share (see tables/audit.csv). Do not rely on this result: "
            "run it with solver=opensees."
        )
    collapse = ""
    if seen.outcome.status is Status.COLLAPSED:
        collapse = ", up to its collapse"
    summary = (
        f"OpenSees replayed {name} (sample {worst['sample']}{collapse}), and checked the "
        f"balance of forces at every step for {', and for '.join(scopes)}"
    )
    return Findings({"audit_seconds": round(outcome.values["seconds"], 6)}, summary, rows, warnings)


def _scopes(seen: Seen, outcome: Outcome) -> list[str]:
    """What each pass covered."""
    values = outcome.values
    total = len(seen.analysis.structure.members)
    everything = f"all {total:,} members from {values['start']:.3g} to {values['end']:.3g} s"
    if len(outcome.arrays["imbalance"]) == 1:
        return [everything]
    watched = f"the {len(outcome.arrays['members']):,} members around the worst from 0 to {values['seconds']:.3g} s"
    return [watched, everything]


def _reported_values(seen: Seen, outcome: Outcome) -> dict[str, Any]:
    """The study's own numbers against those of the history that was replayed."""
    reported = seen.outcome.values["max_displacement"]
    replayed = outcome.values["max_displacement"]
    gap = abs(reported - replayed) / max(replayed, FLOOR)
    yielded = seen.outcome.arrays["yielded"]
    disputed = np.count_nonzero(yielded[outcome.arrays["members"]] != outcome.arrays["yielded"])
    row = _row(seen, "replayed: the reported values", "max_displacement", reported, replayed, gap)
    row["yield_gap"] = disputed / len(yielded)
    return row


def _row(seen: Seen, check: str, quantity: str, ours: float, theirs: float, gap: float) -> dict[str, Any]:
    numbers = {"ensemble": ours, "opensees": theirs, "gap": gap, "yield_gap": math.nan}
    statuses = {"ensemble_status": seen.outcome.status.value, "opensees_status": Status.OK.value}
    return {**seen.place, "quantity": quantity, **numbers, **statuses, "check": check}
