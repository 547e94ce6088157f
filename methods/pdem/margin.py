"""PDEM on a limit state: the distribution of its margin, by the virtual process."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from methods.glossary import Term
from methods.limit_states import tables
from methods.limit_states.limit_state import LimitState
from methods.limit_states.probability import probability_result
from methods.pdem import figures
from methods.pdem.extremes import extreme_values, resolution
from methods.pdem.indices import Index, disagreements
from methods.pdem.points import ANALYSED_POINTS, FORMULA_POINTS, beside_motions, voronoi_points
from methods.plugin import Result, Study, Table, merged
from methods.reporting.schemas import number, share, table
from methods.unused_inputs import only_motions_are_random
from models.analysis import Motion
from models.arrays import Array

DISTRIBUTION = table(g=number(), density=number(0), cdf=share())
FURTHEST = 25  # a margin beyond so many spreads from zero is drawn in to there, which changes no reliability
TERMS = {
    "reliability": Term("probability of a margin of zero or more, by density evolution"),
    "reliability_counted": Term("the same by counting the samples, as a check"),
    "margin.cdf": Term("probability of a lower margin"),
}


@dataclass(frozen=True, kw_only=True)
class MarginDistribution:
    task: ClassVar[str] = "finds the distribution of a limit state's margin"

    points: int | None
    cells_per_deviation: float
    tvd_share: float

    def run(self, study: Study) -> Result:
        state = LimitState(study, many_motions=True)
        x, motions, probabilities = self._samples(study, state)
        margins = state(x, motions)
        index, curve = self._distribution(margins, probabilities)
        samples = Result({}, tables={"samples": tables.samples(state, x, margins, probabilities)})
        return merged(samples, _reliability(state, index, curve, probabilities, bool(np.isnan(margins).any())))

    def _samples(self, study: Study, state: LimitState) -> tuple[Array, Sequence[Motion], Array]:
        """The variables' values, each sample's motion if there are several, and each sample's probability."""
        if state.motions and len(state.motions.motions) > 1:
            study.unused(["method.points"], "each ground motion is one point")
            if not state.size:
                only_motions_are_random(study)
            u = beside_motions(state.size, state.motions.probabilities, study.seed)
            return state.inputs.from_standard(u), state.motions.motions, state.motions.probabilities
        usual = FORMULA_POINTS if state.is_instant else ANALYSED_POINTS
        u, probabilities = voronoi_points(state.size, self.points or usual, study.seed)
        return state.inputs.from_standard(u), (), probabilities

    def _distribution(self, margins: Array, probabilities: Array) -> tuple[Index, pd.DataFrame]:
        """The margin as an index whose limit is one, and the table of its distribution."""
        known = margins > -np.inf
        finite = margins[np.isfinite(margins)]
        spread = float(np.subtract(*np.quantile(finite, [0.75, 0.25])) or np.ptp(finite) or 1.0) if len(finite) else 1.0
        scale, reach = 8 * spread, FURTHEST * spread + (abs(np.median(finite)) if len(finite) else 0.0)
        demand = 1 - np.clip(margins[known], -reach, reach) / scale  # one on the limit
        demand += np.where(margins[known] < 0, 1e-12, 0.0)
        distribution = extreme_values(demand, probabilities[known], 1.0, self.cells_per_deviation, self.tvd_share)
        reliability, undecided = distribution.reliability(1.0), float(probabilities[np.isnan(margins)].sum())
        index = Index("joint", 1.0, distribution, reliability, min(1.0, reliability + undecided))

        levels, density, below = index.curve()
        curve = pd.DataFrame({"g": (1 - levels) * scale, "density": density / scale})
        curve = curve.assign(cdf=np.clip(1 - undecided - below, 0, 1)).sort_values("g")
        return index, curve


def _reliability(state: LimitState, index: Index, curve: pd.DataFrame, probabilities: Array, undecided: bool) -> Result:
    """`undecided` says whether any analysis failed."""
    reliability, count = index.reliability, len(probabilities)
    least = resolution(probabilities)
    resolved = 1 - reliability >= least
    result = probability_result(
        state, max(1 - reliability, least), "about" if resolved else "at most about", least=1 - index.upper
    )
    unresolved = (
        f"{count} points cannot resolve a failure probability below about {least:.2g}; pf and beta are given for that."
    )
    return merged(
        replace(result, bounds={**result.bounds, "reliability": (reliability, index.upper)} if undecided else {}),
        Result(
            {"reliability": reliability, "reliability_counted": index.counted, "samples": count},
            tables={"margin": Table(curve, DISTRIBUTION)},
            figures={"margin": partial(figures.margin_distribution, curve)},
            warnings=disagreements([index]) + [unresolved] * (not resolved),
            terms=TERMS,
        ),
    )
