"""What OpenSees checks of a study, within its share of the time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from models.analysis import Analyse, Findings, Modal, TimeHistory, joined
from models.errors import AnalysisError
from models.solvers.checks.ledger import Seen, governing, nearest_to_limits, once, spread
from models.solvers.checks.self_check import MOST, SelfCheck
from models.solvers.ensemble.audit import costs
from models.solvers.ensemble.audit.repeats import repeat
from models.solvers.ensemble.audit.replayer import Replayer
from models.solvers.ensemble.audit.replaying import replay_histories

FEWEST = 2  # repeats of a kind, unless the user says how many


class EnsembleAudit(SelfCheck):
    """`share` is what OpenSees may take of the study's time, where `samples` does not say how many it repeats."""

    def __init__(self, replayer: Replayer, samples: int | None, share: float) -> None:
        super().__init__(replayer.solver, samples, extremes=2)  # the lanes run them side by side
        self._replayer = replayer
        self._reference = replayer.solver.reference
        self._share = share

    def _against_opensees(self, analyse: Analyse) -> Findings:
        own = {kind: self._own(kind) for kind in costs.SPEED_UP}
        kinds = [kind for kind in own if own[kind] and kind is not Modal]
        has_limits = bool(nearest_to_limits(own[Modal]))
        if own[Modal] and (has_limits or not kinds):  # any other analysis tests the stiffness too
            kinds.append(Modal)
        parts = []
        try:
            for kind in kinds:
                parts += self._of_one_kind(kind, own[kind], analyse)
        except AnalysisError as error:
            return Findings(warnings=[f"The audit could not run, so these results are unchecked: {error}"])
        found = joined(parts)
        if not kinds:
            return found
        return replace(found, metrics={**_gaps(found.rows), **found.metrics})

    def _own(self, kind: type) -> list[Seen]:
        """Those that the ensemble solver did not hand to OpenSees."""
        return [seen for seen in self._ledger.kept.get(kind, ()) if not seen.outcome.handed_over]

    def _of_one_kind(self, kind: type, candidates: list[Seen], analyse: Analyse) -> list[Findings]:
        total = self._ledger.counts[kind]
        shaken = [seen for seen in candidates if len(seen.outcome.arrays.get("displacement", ())) > 1]
        if kind is TimeHistory and shaken:
            return self._of_histories(candidates, shaken, analyse)
        affordable = round(self._share * total / costs.SPEED_UP[kind])
        count = self._samples or int(np.clip(affordable, FEWEST, MOST))
        return [repeat(_to_repeat(candidates, count), total, self._reference, analyse)]

    def _of_histories(self, candidates: list[Seen], shaken: list[Seen], analyse: Analyse) -> list[Findings]:
        """Replay the worst of those that were shaken. The time that is left pays for repeats in full."""
        total = self._ledger.counts[TimeHistory]
        standing = governing(shaken, 1)[0]
        worst = once([*spread(shaken, 1), standing])  # two, where the most yielded has collapsed
        seconds = self._share * (costs.START_UP + total * costs.history_cost(standing, costs.IN_A_LANE))
        budget = int(seconds / len(worst) / costs.REPLAYED[standing.analysis.structure.geometry])
        replay_seconds = sum(costs.history_cost(seen, costs.REPLAYED) for seen in worst)
        seconds_left = max(0.0, seconds - replay_seconds)
        affordable = int(seconds_left / costs.history_cost(standing, costs.IN_OPENSEES))
        count = self._samples or min(MOST, affordable)
        return [
            replay_histories(worst, total, budget, self._replayer, analyse),
            repeat(_to_repeat(candidates, count), total, self._reference, analyse),
        ]


def _to_repeat(candidates: list[Seen], count: int) -> list[Seen]:
    """The worst, then those nearest to the study's limits, then others at even steps towards the mildest."""
    others = spread(candidates, count)
    return once(others[:1] + nearest_to_limits(candidates) + others)[:count]


def _gaps(rows: Sequence[Any]) -> dict[str, float]:
    checked = [row for row in rows if not math.isnan(row["gap"])]
    metrics: dict[str, float] = {"audit_samples": len({(row["analysis"], row["sample"]) for row in checked})}
    if checked:
        metrics["audit_gap"] = max(row["gap"] for row in checked)
        metrics["audit_yield_gap"] = float(np.nanmax([0.0, *(row["yield_gap"] for row in checked)]))
    return metrics
