"""PDEM in ground motion on the user's own limits, which take the place of the paper's two indices."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from methods.glossary import MOTIONS, Term
from methods.limit_states.first_yield import IMPLIED
from methods.limit_states.limit_state import LimitState
from methods.limit_states.responses import Batch
from methods.pdem import figures, tables
from methods.pdem.histories import HISTORIES, evolving_density, only_histories
from methods.pdem.margin import MarginDistribution, Samples
from methods.pdem.terms import OF_OWN_LIMITS
from methods.plain_names import plain_name
from methods.plugin import Result, Study, Table, merged
from methods.reporting.motion_figures import motion_figures
from methods.reporting.schemas import frame_of
from models.analysis import Outcome
from models.arrays import Array
from models.conditions import Condition
from models.uncertainty.variables.inputs import RandomInputs

UNITS = {
    **dict.fromkeys(("max_displacement", "displacement", "ux", "uy", "uz"), "m"),
    "axial": "N",
    "omega_1": "rad/s",
    "period_1": "s",
}


@dataclass(frozen=True, kw_only=True)
class OwnLimits(MarginDistribution):
    """Beside the system's margin: the distribution of each response's peak, and its density through time."""

    task: ClassVar[str] = "judges uncertainty.safe_if in ground motion"

    cells: int

    def run(self, study: Study) -> Result:
        state = LimitState(study, many_motions=True)
        outcomes: list[Outcome] = []

        def keep_histories(batch: Batch) -> None:
            outcomes.extend(map(only_histories, batch.outcomes))

        with state.responses.heard_by(keep_histories):
            samples = self._analysed(study, state)
        system = self._of_the_system(state, samples)
        each = self._of_each_limit(state, samples, system.metrics["reliability"])
        through_time = self._through_time(state, outcomes, samples.probabilities)
        if not through_time.figures:
            study.unused(["method.cells"], "only max_displacement and max_drift have histories to evolve")
        return merged(system, each, through_time, _of_the_motions(state))

    def _of_each_limit(self, state: LimitState, samples: Samples, of_the_system: float) -> Result:
        parts = []
        rows = []
        curves = []
        names = _numbered([condition.metric for condition in state.conditions])
        files = _numbered([condition.metric.partition(".")[0] for condition in state.conditions])
        for condition, name, file, margins in zip(state.conditions, names, files, samples.margins.T, strict=True):
            index, of_margin = self._distribution(margins, samples.probabilities)
            # Each has its own grid, whose smoothing must not make one limit less reliable than a series of them.
            reliability = (max if state.system == "series" else min)(index.reliability, of_the_system)
            upper = min(1.0, reliability + index.upper - index.reliability)
            peaks = _peaks(condition, margins, samples.probabilities, of_margin, reliability, index.counted)
            rows.append((name, condition.limit, reliability, upper, index.counted))
            curves.append(frame_of(tables.EXTREME_VALUES, name, peaks.levels, peaks.density, peaks.cdf))
            metric = f"reliability_{name}"
            parts.append(
                Result(
                    {metric: reliability},
                    figures={f"extreme_{file}": partial(figures.peak_distribution, peaks)},
                    bounds={metric: (reliability, upper)} if upper > reliability else {},
                    terms={metric: Term(f"probability of {condition}", name=f"Reliability on {condition}")},
                )
            )
        found = {
            "reliability": Table(pd.DataFrame(rows, columns=list(tables.RELIABILITY.columns)), tables.RELIABILITY),
            "extreme_values": Table(pd.concat(curves, ignore_index=True), tables.EXTREME_VALUES),
        }
        return merged(*parts, Result({}, tables=found, terms=OF_OWN_LIMITS))

    def _through_time(self, state: LimitState, outcomes: list[Outcome], probabilities: Array) -> Result:
        parts = []
        for response, history in HISTORIES.items():
            limits = [condition.limit for condition in state.conditions if condition.metric == response]
            if limits:
                parts.append(evolving_density(history, outcomes, probabilities, self.cells, self.tvd_share, limits[0]))
        return merged(*parts)


def own_metrics(uncertainty: object) -> list[str]:
    """The names that the reliabilities on the single limits can have."""
    stated = uncertainty.conditions if isinstance(uncertainty, RandomInputs) else []
    responses = _numbered([condition.metric for condition in (*stated, *IMPLIED)])
    return [f"reliability_{response}" for response in responses]


def _numbered(names: list[str]) -> list[str]:
    """A name that comes again gets `_2`, `_3` and so on."""
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name}_{seen[name]}")
    return numbered


def _peaks(
    condition: Condition, margins: Array, probabilities: Array, curve: pd.DataFrame, reliability: float, counted: float
) -> figures.Peaks:
    """The distribution of a margin (`curve`), as that of the response itself."""
    scale = abs(condition.limit) or 1.0
    stood = np.isfinite(margins)
    is_upper = "<" in condition.comparison
    per_margin = -scale if is_upper else scale
    not_failed = 1 - probabilities[np.isnan(margins)].sum()
    safer = not_failed - curve["cdf"].to_numpy()
    cdf = safer if is_upper else probabilities[stood].sum() - safer
    levels = condition.limit + per_margin * curve["g"].to_numpy()
    is_shown = (curve["density"].to_numpy() > 0) | (curve["g"].to_numpy() == 0)
    ends = max(0.0, levels[is_shown].min()), levels[is_shown].max()  # no peak of size is negative
    order = np.argsort(levels)
    order = order[(ends[0] <= levels[order]) & (levels[order] <= ends[1])]
    unit = UNITS.get(condition.metric.partition(".")[0], "")
    return figures.Peaks(
        axis=figures.Axis(plain_name(condition.metric), unit),
        levels=levels[order],
        density=curve["density"].to_numpy()[order] / scale,
        cdf=np.clip(cdf[order], 0, 1),
        values=condition.limit + per_margin * margins[stood],
        probabilities=probabilities[stood],
        threshold=condition.limit,
        title=figures.title_of(reliability, counted),
    )


def _of_the_motions(state: LimitState) -> Result:
    motions = state.motions
    if motions is None:
        return Result({})
    result = Result({}, figures=motion_figures(motions))
    if motions.fit:
        return replace(result, metrics=motions.fit.metrics, terms={name: MOTIONS[name] for name in motions.fit.metrics})
    return result
