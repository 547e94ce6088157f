"""PDEM on a limit state: the distribution of its margin, by the virtual process."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from methods.general import tables
from methods.general.limit_state import LimitState
from methods.general.probability import probability_result
from methods.glossary import Term
from methods.pdem import figures
from methods.pdem.extremes import extreme_values, resolution
from methods.pdem.indices import Index, disagreements
from methods.pdem.points import ANALYSED_POINTS, FORMULA_POINTS, beside_motions, voronoi_points
from methods.plugin import Result, Study, Table, merged
from methods.schemas import number, share, table

DISTRIBUTION = table(g=number(), density=number(0), cdf=share())
FURTHEST = 25  # a margin beyond so many spreads from zero is drawn in to there, which changes no reliability
TERMS = {
    "reliability": Term("probability of a margin of zero or more, by density evolution"),
    "reliability_counted": Term("the same by counting the samples, as a check"),
    "margin.cdf": Term("probability of a lower margin"),
}


def margin_distribution(study: Study, points: int | None, cells_per_deviation: float, tvd_share: float) -> Result:
    state = LimitState(study, many_motions=True)
    if state.motions and len(state.motions.motions) > 1:
        motions, probabilities = state.motions.motions, state.motions.probabilities
        u = beside_motions(state.size, probabilities, study.seed)
    else:
        motions, (u, probabilities) = (
            (),
            voronoi_points(state.size, points or (FORMULA_POINTS if state.is_instant else ANALYSED_POINTS), study.seed),
        )
    x = state.inputs.from_standard(u)
    margins = state(x, motions)

    known = margins > -np.inf
    finite = margins[np.isfinite(margins)]
    spread = float(np.subtract(*np.quantile(finite, [0.75, 0.25])) or np.ptp(finite) or 1.0) if len(finite) else 1.0
    scale, reach = 8 * spread, FURTHEST * spread + (abs(np.median(finite)) if len(finite) else 0.0)
    demand = 1 - np.clip(margins[known], -reach, reach) / scale  # one on the limit
    demand += np.where(margins[known] < 0, 1e-12, 0.0)
    distribution = extreme_values(demand, probabilities[known], 1.0, cells_per_deviation, tvd_share)
    reliability, undecided = distribution.reliability(1.0), float(probabilities[np.isnan(margins)].sum())
    index = Index("joint", 1.0, distribution, reliability, min(1.0, reliability + undecided))

    levels, density, below = index.curve()
    curve = pd.DataFrame({"g": (1 - levels) * scale, "density": density / scale})
    curve = curve.assign(cdf=np.clip(1 - undecided - below, 0, 1)).sort_values("g")
    least = resolution(probabilities)
    resolved = 1 - reliability >= least
    result = probability_result(
        state, max(1 - reliability, least), "about" if resolved else "at most about", least=1 - index.upper
    )
    unresolved = (
        f"{len(x)} points cannot resolve a failure probability below about {least:.2g}; pf and beta are given for that."
    )
    return merged(
        replace(result, bounds={**result.bounds, "reliability": (reliability, index.upper)} if undecided else {}),
        Result(
            {"reliability": reliability, "reliability_counted": index.counted, "samples": len(x)},
            tables={"samples": tables.samples(state, x, margins, probabilities), "margin": Table(curve, DISTRIBUTION)},
            figures={"margin": partial(figures.margin_distribution, curve)},
            warnings=disagreements([index]) + [unresolved] * (not resolved),
            terms=TERMS,
        ),
    )
