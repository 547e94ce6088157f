"""OpenSees repeats analyses of the ensemble solver, from the start and by itself."""

import math
from typing import Any

from models.analysis import Analyse, Findings, Outcome, Solver, kind_of
from models.solvers.checks.differences import differences
from models.solvers.checks.ledger import Seen

LARGEST_GAP = 0.02


def repeat(chosen: list[Seen], total: int, reference: Solver, analyse: Analyse) -> Findings:
    """`chosen` are of one kind, of which the study had `total`."""
    if not chosen:
        return Findings()
    outcomes = analyse(reference, [seen.analysis for seen in chosen])
    rows = [_compared(seen, other) for seen, other in zip(chosen, outcomes, strict=True)]
    checked = [row for row in rows if not math.isnan(row["gap"])]
    warnings = []
    if len(checked) < len(rows):
        warnings.append(f"OpenSees failed on {len(rows) - len(checked)} of the audit's {len(rows)} analyses.")
    wide = [row for row in checked if row["gap"] > LARGEST_GAP or row["yield_gap"] > LARGEST_GAP]
    if wide:
        warnings.append(_too_wide(max(wide, key=lambda row: row["gap"])))
    summary = f"OpenSees repeated {len(checked)} of {total:,} {kind_of(chosen[0].analysis)} analyses in full"
    return Findings(summary=summary, rows=rows, warnings=warnings)


def _compared(seen: Seen, other: Outcome) -> dict[str, Any]:
    """The row of the response with the widest gap. That of the yielded share has a column of its own."""
    own = seen.outcome
    found = differences(own, other, seen.read)
    main = max([one for one in found if one.quantity != "yielded_fraction"] or found, key=lambda one: one.size)
    yield_gap = math.nan
    if own.status == other.status == "ok":
        yield_gap = abs(own.values.get("yielded_fraction", 0.0) - other.values.get("yielded_fraction", 0.0))
    numbers = {"ensemble": main.value, "opensees": main.other, "gap": main.size, "yield_gap": yield_gap}
    statuses = {"ensemble_status": own.status.value, "opensees_status": other.status.value}
    return {**seen.place, "quantity": main.quantity, **numbers, **statuses, "check": "repeated in full"}


def _too_wide(row: dict[str, Any]) -> str:
    in_yield = ""
    if not math.isnan(row["yield_gap"]):
        in_yield = f", and of {row['yield_gap']:.3f} in the yielded share"
    advice = "Check the result with solver=opensees."
    if row["analysis"] == "time history":
        advice = "Where members buckle a response depends on the time step: halve solver.time_step."
    return (
        f"The audit found a gap of {row['gap']:.1%} to OpenSees in {row['quantity']}{in_yield} ({row['analysis']} "
        f"{row['sample']}; see tables/audit.csv). {advice}"
    )
