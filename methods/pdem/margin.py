"""PDEM on a limit state: the distribution of its margin, by the virtual process."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from methods.glossary import Term
from methods.limit_states import tables
from methods.limit_states.limit_state import LimitState
from methods.limit_states.member_counts import MemberCounts
from methods.limit_states.members_own import refuse_for_points
from methods.limit_states.probability import probability_result
from methods.limit_states.responses import AT_ONCE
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
FURTHEST = 25  # spreads beyond the median's size at which a margin is clipped, which changes no reliability
TERMS = {
    "reliability": Term("probability of a margin of zero or more, by density evolution"),
    "reliability_counted": Term("the same by counting the samples, as a check"),
    "margin.cdf": Term("probability of a lower margin"),
}


class Samples(NamedTuple):
    """The representative points, once they are analysed.

    Attributes:
        values: [sample, variable].
        probabilities: [sample].
        margins: [sample, limit state].
        by_member: What they show of each member.
    """

    values: Array
    probabilities: Array
    margins: Array
    by_member: Result


@dataclass(frozen=True, kw_only=True)
class MarginDistribution:
    task: ClassVar[str] = "finds the distribution of a limit state's margin"

    points: int | None
    cells_per_deviation: float
    tvd_share: float

    def run(self, study: Study) -> Result:
        state = LimitState(study, many_motions=True)
        return self._of_the_system(state, self._analysed(study, state))

    def _analysed(self, study: Study, state: LimitState) -> Samples:
        values, motions, probabilities = self._samples(study, state)
        members = MemberCounts(state)
        at_once = len(values) if state.is_instant else AT_ONCE
        margins = []
        for start in range(0, len(values), at_once):
            batch = slice(start, start + at_once)
            with members.listening():
                margins.append(state.margins(values[batch], motions[batch]))
            members.add(state.combined(margins[-1]), probabilities[batch])
        by_member = members.of_all_samples(1 / resolution(probabilities))
        return Samples(values, probabilities, np.vstack(margins), by_member)

    def _of_the_system(self, state: LimitState, samples: Samples) -> Result:
        margins = state.combined(samples.margins)
        index, curve = self._distribution(margins, samples.probabilities)
        reliability = _reliability(state, index, curve, samples.probabilities, bool(np.isnan(margins).any()))
        rows = Result({}, tables={"samples": tables.samples(state, samples.values, margins, samples.probabilities)})
        return merged(rows, reliability, samples.by_member)

    def _samples(self, study: Study, state: LimitState) -> tuple[Array, Sequence[Motion], Array]:
        """The variables' values, each sample's motion if there are several, and each sample's probability."""
        if state.motions and len(state.motions.motions) > 1:
            study.unused(["method.points"], "each ground motion is one point")
            if not state.size:
                only_motions_are_random(study)
            standard = beside_motions(state.size, state.motions.probabilities, study.seed)
            return state.inputs.from_standard(standard), state.motions.motions, state.motions.probabilities
        refuse_for_points(state.inputs)
        default_count = FORMULA_POINTS if state.is_instant else ANALYSED_POINTS
        standard, probabilities = voronoi_points(state.size, self.points or default_count, study.seed)
        return state.inputs.from_standard(standard), (), probabilities

    def _distribution(self, margins: Array, probabilities: Array) -> tuple[Index, pd.DataFrame]:
        """The margin as an index whose limit is one, and the table of its distribution."""
        stood = margins > -np.inf  # a collapse is minus infinity, and a failed analysis is NaN
        undecided = float(probabilities[np.isnan(margins)].sum())
        scale, reach = _scale_and_reach(margins)
        demand = 1 - np.clip(margins[stood], -reach, reach) / scale  # one on the limit
        demand += np.where(margins[stood] < 0, 1e-12, 0.0)  # so that rounding makes no negative margin safe

        distribution = extreme_values(demand, probabilities[stood], 1.0, self.cells_per_deviation, self.tvd_share)
        reliability = distribution.reliability(1.0)
        index = Index("joint", 1.0, distribution, reliability, min(1.0, reliability + undecided))

        levels, density, demand_cdf = index.curve()
        margin_cdf = np.clip(1 - undecided - demand_cdf, 0, 1)
        curve = pd.DataFrame({"g": (1 - levels) * scale, "density": density / scale, "cdf": margin_cdf})
        return index, curve.sort_values("g")


def _scale_and_reach(margins: Array) -> tuple[float, float]:
    """The margin that counts as one unit of demand, and the size at which margins are clipped."""
    finite = margins[np.isfinite(margins)]
    spread = 1.0
    centre = 0.0
    if len(finite):
        lower, upper = np.quantile(finite, [0.25, 0.75])
        spread = float(upper - lower or np.ptp(finite) or 1.0)  # the first that is not zero
        centre = abs(float(np.median(finite)))
    return 8 * spread, FURTHEST * spread + centre


def _reliability(
    state: LimitState, index: Index, curve: pd.DataFrame, probabilities: Array, any_failed: bool
) -> Result:
    count = len(probabilities)
    failure = 1 - index.reliability
    least_failure = resolution(probabilities)
    warnings = disagreements([index])
    if failure >= least_failure:
        probability = probability_result(state, failure, "about", least=1 - index.upper)
    else:
        probability = probability_result(state, least_failure, "at most about", least=1 - index.upper)
        warnings.append(
            f"{count} points cannot resolve a failure probability below about {least_failure:.2g}; "
            "pf and beta are given for that. For rarer failures use method=subset."
        )

    bounds = {}
    if any_failed:
        bounds = {**probability.bounds, "reliability": (index.reliability, index.upper)}
    distribution = Result(
        {"reliability": index.reliability, "reliability_counted": index.counted, "samples": count},
        tables={"margin": Table(curve, DISTRIBUTION)},
        figures={"margin": partial(figures.margin_distribution, curve)},
        warnings=warnings,
        terms=TERMS,
    )
    return merged(replace(probability, bounds=bounds), distribution)
