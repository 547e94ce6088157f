"""OpenSees repeats some of a study's analyses, and the gaps between the two solvers go into the result.

What is repeated follows from the study alone, never from a clock, so a run gives the same audit on every machine.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from models.analysis import Analyse, Findings, LimitLoad, Modal, Outcome, Solver, Static, Status, TimeHistory, kind_of
from models.errors import AnalysisError
from models.motion.motions import points_within

LARGEST_GAP = 0.02
# How many analyses of a study, with its share of the run's other work, take as long as one in OpenSees.
SPEED_UP = {TimeHistory: 250, LimitLoad: 150, Static: 100, Modal: 1}
FEWEST, MOST = 2, 20  # of a kind, unless the user says how many
SHORTEST_PART = 25  # steps


class Seen(NamedTuple):
    number: int  # among the study's analyses of its kind, from one
    analysis: Any
    outcome: Outcome


class EnsembleAudit:
    def __init__(self, solver: Solver, reference: Solver, samples: int | None, share: float) -> None:
        self._solver, self._reference, self._samples, self._share = solver, reference, samples, share
        self._counts: Counter[type] = Counter()
        self._candidates: dict[type, list[Seen]] = defaultdict(list)

    def observe(self, analyses: Sequence[Any], outcomes: Sequence[Outcome]) -> None:
        batch: dict[type, list[Seen]] = defaultdict(list)
        for analysis, outcome in zip(analyses, outcomes, strict=True):
            self._counts[type(analysis)] += 1
            if type(analysis) in SPEED_UP and not outcome.handed_over and outcome.status is not Status.FAILED:
                batch[type(analysis)].append(Seen(self._counts[type(analysis)], analysis, outcome))
        for kind, seen in batch.items():  # a motion that is mild as a whole may be the heaviest at first
            self._candidates[kind] += seen if kind is TimeHistory else _spread(seen, self._samples or MOST)

    def findings(self, analyse: Analyse) -> Findings:
        if self._samples == 0 or not self._candidates:
            return Findings()
        kinds = [kind for kind in self._candidates if kind is not Modal] or [Modal]  # a history tests the modes too
        plans = {kind: self._plan(kind, analyse) for kind in kinds}
        chosen = [seen for plan, _ in plans.values() for seen in plan]
        try:
            theirs = analyse(self._reference, [seen.analysis for seen in chosen])
        except AnalysisError as error:
            return Findings(warnings=[f"The audit could not run, so these results are unchecked: {error}"])
        rows = [_compared(seen, other) for seen, other in zip(chosen, theirs, strict=True)]
        return _findings(rows, "; ".join(words for _, words in plans.values()))

    def _plan(self, kind: type, analyse: Analyse) -> tuple[list[Seen], str]:
        """What to repeat of one kind, and that in words."""
        candidates, paid_for = self._candidates[kind], self._share * self._counts[kind] / SPEED_UP[kind]
        count = min(len(candidates), self._samples or int(np.clip(round(paid_for), FEWEST, MOST)))
        words = f"{count} of {self._counts[kind]:,} {kind_of(candidates[0].analysis)} analyses"
        shaken = [seen for seen in candidates if "displacement" in seen.outcome.arrays]
        if self._samples or paid_for >= count or len(shaken) < count:
            return _spread(candidates, count), words
        step = shaken[0].outcome.values["time_step"]
        seconds = step * max(
            SHORTEST_PART, round(paid_for / count * max(s.analysis.motion.duration for s in shaken) / step)
        )
        chosen = _spread(shaken, count, seconds)
        parts = [_leading_part(seen.analysis, seconds) for seen in chosen]
        again = zip(chosen, parts, analyse(self._solver, parts), strict=True)
        return [
            Seen(seen.number, part, outcome) for seen, part, outcome in again
        ], f"{words}, over their first {seconds:.3g} s"


def _spread(candidates: list[Seen], count: int, seconds: float = math.inf) -> list[Seen]:
    """The most heavily loaded, and others at even steps from it towards the mildest."""
    ranked = sorted(candidates, key=lambda seen: _severity(seen.outcome, seconds), reverse=True)
    return [ranked[place * len(ranked) // count] for place in range(count)] if count < len(ranked) else ranked


def _severity(outcome: Outcome, seconds: float) -> float:
    values = outcome.values
    if math.isfinite(seconds):
        return float(outcome.arrays["displacement"][: points_within(seconds, values["time_step"])].max())
    if "limit_load_factor" in values:
        return 1 / values["limit_load_factor"] if values["limit_load_factor"] else 0.0  # a mechanism needs no solver
    return values.get("max_displacement", math.inf)


def _leading_part(analysis: TimeHistory, seconds: float) -> TimeHistory:
    motion = analysis.motion
    histories = tuple(history[: max(2, points_within(seconds, motion.dt))] for history in motion.histories)
    return replace(analysis, motion=replace(motion, histories=histories), detailed=False)


def _main_value(outcome: Outcome) -> tuple[str, float]:
    if "omega" in outcome.arrays:
        return "omega_1", float(outcome.arrays["omega"][0])
    name = "limit_load_factor" if "limit_load_factor" in outcome.values else "max_displacement"
    return name, outcome.values.get(name, math.nan)


def _compared(seen: Seen, other: Outcome) -> dict[str, Any]:
    """Two collapses agree, wherever each was stopped. A collapse in one solver alone is a gap of one."""
    own = seen.outcome
    (quantity, ours), (_, theirs) = _main_value(own), _main_value(other)
    gap, yield_gap = float(own.status is not other.status), math.nan
    if other.status is Status.FAILED:
        gap = math.nan
    elif own.status is other.status is Status.OK:
        gap = abs(ours - theirs) / (abs(theirs) or abs(ours)) if ours != theirs else 0.0
        yield_gap = abs(own.values.get("yielded_fraction", 0.0) - other.values.get("yielded_fraction", 0.0))
    name = seen.analysis.motion.name if isinstance(seen.analysis, TimeHistory) else str(seen.number)
    place = {"analysis": kind_of(seen.analysis), "sample": name, "quantity": quantity}
    statuses = {"ensemble_status": own.status.value, "opensees_status": other.status.value}
    return place | {"ensemble": ours, "opensees": theirs, "gap": gap, "yield_gap": yield_gap} | statuses


def _findings(rows: list[dict[str, Any]], what: str) -> Findings:
    checked = [row for row in rows if not math.isnan(row["gap"])]
    metrics: dict[str, float] = {"audit_samples": len(checked)}
    warnings = []
    if len(checked) < len(rows):
        warnings.append(f"OpenSees failed on {len(rows) - len(checked)} of the audit's {len(rows)} analyses.")
    if checked:
        metrics["audit_gap"] = max(row["gap"] for row in checked)
        metrics["audit_yield_gap"] = float(np.nanmax([0.0, *(row["yield_gap"] for row in checked)]))
    if wide := [row for row in checked if row["gap"] > LARGEST_GAP or row["yield_gap"] > LARGEST_GAP]:
        worst = max(wide, key=lambda row: row["gap"])
        warnings.append(
            f"The audit found a gap of {metrics['audit_gap']:.1%} to OpenSees, and of {metrics['audit_yield_gap']:.3f} "
            f"in the yielded share ({worst['analysis']} {worst['sample']}; see tables/audit.csv). Where members buckle "
            "a response depends on the time step: halve solver.time_step and see whether the answer moves."
        )
    return Findings(metrics, f"OpenSees repeated {what}", rows, warnings)
