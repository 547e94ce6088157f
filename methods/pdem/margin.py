"""PDEM on a limit state: the distribution of its margin, and in ground motion that of each response's peak."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from methods.glossary import MOTIONS, Term, response_term
from methods.limit_states.check import WaysToFail
from methods.limit_states.idealisation import IMPLIED
from methods.limit_states.limit_state import LimitState
from methods.limit_states.members import MemberCounts
from methods.limit_states.probability import checked_by_its_samples, estimate_result
from methods.limit_states.responses import AT_ONCE
from methods.limit_states.sampling import sample_rows, sample_table
from methods.pdem import figures
from methods.pdem.extremes import Index, disagreements, extreme_values, resolution
from methods.pdem.points import ANALYSED_POINTS, FORMULA_POINTS, beside_motions, refuse_for_points, voronoi_points
from methods.pdem.report import EXTREME_VALUES, HISTORIES, OF_OWN_LIMITS, RELIABILITY, evolving_density, only_histories
from methods.plain_names import plain_name
from methods.plugin import NOT_VOUCHED_FOR, Result, Study, Table, merged
from methods.reliability.estimate import Probability, clopper_pearson
from methods.reliability.sampling import FEWEST_EVENTS
from methods.reporting.figures import motion_figures
from methods.reporting.schemas import frame_of, number, share, table
from methods.unused_inputs import only_motions_are_random
from models.analysis import Motion, Outcome
from models.arrays import Array
from models.conditions import METRIC, Condition, sides_of
from models.uncertainty.variables.formulas import FormulaCondition, as_one_name, may_be_a_formula
from models.uncertainty.variables.inputs import RandomInputs

DISTRIBUTION = table(g=number(), density=number(0), cdf=share())
FORMULA = "formula"  # in the names of metrics and files, in place of its text
FURTHEST = 25  # spreads beyond the median's size at which a margin is clipped, which changes no reliability
OF_THE_MARGIN = {
    "reliability": Term("probability of a margin of zero or more, by density evolution"),
    "reliability_counted": Term("the same by counting the samples, as a check"),
    "margin.cdf": Term("probability of a lower margin"),
}


class AnalysedPoints(NamedTuple):
    """The representative points, once they are analysed.

    Attributes:
        values: [sample, variable].
        probabilities: [sample].
        margins: [sample, limit state].
        by_member: What they show of each member.
        outcomes: With their histories alone, if those were asked for.
    """

    values: Array
    probabilities: Array
    margins: Array
    by_member: Result
    outcomes: list[Outcome]


@dataclass(frozen=True, kw_only=True)
class MarginDistribution:
    """The distribution of the system's margin, by the virtual process. Its fields are those of `Pdem`."""

    task: ClassVar[str] = "finds the distribution of a limit state's margin"

    points: int | None
    cells_per_deviation: float
    tvd_share: float

    def run(self, study: Study) -> Result:
        state = LimitState(study, many_motions=True)
        return self._of_the_system(study, state, self._analysed(study, state))

    def _analysed(self, study: Study, state: LimitState, keep_histories: bool = False) -> AnalysedPoints:
        values, motions, probabilities = self._samples(study, state)
        members = MemberCounts(state)
        at_once = len(values) if state.is_vectorised else AT_ONCE
        margins = []
        outcomes: list[Outcome] = []
        for start in range(0, len(values), at_once):
            batch = slice(start, start + at_once)
            found = state.evaluate(values[batch], motions[batch], keep_outcomes=keep_histories)
            margins.append(found.values)
            members.add(found, probabilities[batch])
            outcomes += map(only_histories, found.outcomes)
        by_member = members.of_all_samples(1 / resolution(probabilities))
        return AnalysedPoints(values, probabilities, np.vstack(margins), by_member, outcomes)

    def _of_the_system(self, study: Study, state: LimitState, samples: AnalysedPoints) -> Result:
        margins = state.combined(samples.margins)
        index, curve = self._distribution(margins, samples.probabilities)
        estimate = _estimate(index, samples.probabilities)
        checked = _checked(study, state, estimate, samples.probabilities)
        reliability = _reliability(state, index, curve, estimate, len(margins))
        rows = sample_rows(state, samples.values, margins, samples.probabilities)
        return merged(Result({}, tables={"samples": sample_table(rows)}), reliability, checked, samples.by_member)

    def _samples(self, study: Study, state: LimitState) -> tuple[Array, Sequence[Motion], Array]:
        """The variables' values, each sample's motion if there are several, and each sample's probability."""
        if state.motions and _has_many_motions(state):
            study.unused(["method.points"], "each ground motion is one point")
            if not state.size:
                only_motions_are_random(study)
            standard = beside_motions(state.size, state.motions.probabilities, study.seed)
            return state.inputs.from_standard(standard), state.motions.motions, state.motions.probabilities
        refuse_for_points(state.inputs)
        default_count = FORMULA_POINTS if state.is_vectorised else ANALYSED_POINTS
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


def _estimate(index: Index, probabilities: Array) -> Probability:
    """Its interval is that of the effective count of independent points. Under one of them, it is only a bound."""
    count = 1 / float(probabilities @ probabilities)
    pf, least = 1 - index.reliability, max(0.0, 1 - index.upper)
    (low, _), (_, high) = clopper_pearson([least * count, max(pf, 1 - index.counted) * count], count)
    if pf < resolution(probabilities):
        return Probability(float(high), 0.0, float(high), least=least, is_bound=True)
    return Probability(pf, float(low), float(high), least=least)


def _checked(study: Study, state: LimitState, estimate: Probability, probabilities: Array) -> Result:
    """How far the estimate was checked. A set of ground motions has no space to check but its own samples."""
    count = 1 / float(probabilities @ probabilities)
    checked = checked_by_its_samples(int(count + 1e-6))
    if not _has_many_motions(state):
        ways = WaysToFail(state, study.seed)
        ways.beside(estimate)
        if ways.check.is_complete or ways.finds_more_than(estimate):
            checked = ways.result(estimate)
    if checked.bounds:
        return replace(checked, bounds={**checked.bounds, "reliability": NOT_VOUCHED_FOR})
    if estimate.is_bound or estimate.pf * count >= FEWEST_EVENTS or "pf_sampled" in checked.metrics:
        return checked
    warning = f"Few of the points fail, so pf may be too low, or too high. It may be as much as {estimate.high:.2g}."
    return merged(checked, Result({}, warnings=[warning]))


def _has_many_motions(state: LimitState) -> bool:
    return state.motions is not None and len(state.motions.motions) > 1


def _reliability(state: LimitState, index: Index, curve: pd.DataFrame, estimate: Probability, count: int) -> Result:
    probability = estimate_result(state, estimate)
    warnings = disagreements([index])
    if estimate.is_bound:
        warnings.append(
            f"{count} points cannot resolve so small a failure probability, so pf and beta are only bounds. "
            "For rarer failures use method=subset."
        )
    bounds = {}
    if index.upper > index.reliability:
        bounds = {**probability.bounds, "reliability": (index.reliability, index.upper)}
    distribution = Result(
        {"reliability": index.reliability, "reliability_counted": index.counted, "samples": count},
        tables={"margin": Table(curve, DISTRIBUTION)},
        figures={"margin": partial(figures.margin_distribution, curve)},
        warnings=warnings,
        terms=OF_THE_MARGIN,
    )
    return merged(replace(probability, bounds=bounds), distribution)


@dataclass(frozen=True, kw_only=True)
class OwnLimits(MarginDistribution):
    """Beside the system's margin: the distribution of each response's peak, and its density through time."""

    task: ClassVar[str] = "judges uncertainty.safe_if in ground motion"

    cells: int

    def run(self, study: Study) -> Result:
        state = LimitState(study, many_motions=True)
        samples = self._analysed(study, state, keep_histories=True)
        system = self._of_the_system(study, state, samples)
        each = self._of_each_limit(state, samples, system.metrics["reliability"])
        through_time = self._through_time(state, samples.outcomes, samples.probabilities)
        if not through_time.figures:
            study.unused(["method.cells"], "only max_displacement and max_drift have histories to evolve")
        return merged(system, each, through_time, _of_the_motions(state))

    def _of_each_limit(self, state: LimitState, samples: AnalysedPoints, of_the_system: float) -> Result:
        parts = []
        rows = []
        curves = []
        subjects = [FORMULA if isinstance(one, FormulaCondition) else one.metric for one in state.conditions]
        names = _numbered(subjects)
        files = _numbered([subject.partition(".")[0] for subject in subjects])
        for column, (condition, name, file) in enumerate(zip(state.conditions, names, files, strict=True)):
            margins = samples.margins[:, column]
            index, of_margin = self._distribution(margins, samples.probabilities)
            # Each has its own grid, whose smoothing must not make one limit less reliable than a series of them.
            reliability = (max if state.system == "series" else min)(index.reliability, of_the_system)
            upper = min(1.0, reliability + index.upper - index.reliability)
            scale = state.quantities.scale(column)
            peaks = _peaks(condition, scale, margins, samples.probabilities, of_margin, reliability, index.counted)
            rows.append((name, condition.limit, reliability, upper, index.counted))
            curves.append(frame_of(EXTREME_VALUES, name, peaks.levels, peaks.density, peaks.cdf))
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
            "reliability": Table(pd.DataFrame(rows, columns=list(RELIABILITY.columns)), RELIABILITY),
            "extreme_values": Table(pd.concat(curves, ignore_index=True), EXTREME_VALUES),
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
    inputs = uncertainty if isinstance(uncertainty, RandomInputs) else RandomInputs()
    sides = [as_one_name(side) for text in inputs.safe_if for side in sides_of(text)[::2]]
    sides = [side for side in sides if re.fullmatch(METRIC, side)]
    formulas = [FORMULA for text in inputs.safe_if if may_be_a_formula(text, inputs.by_name)]
    responses = _numbered([*sides, *formulas, *(condition.metric for condition in IMPLIED)])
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
    condition: Condition,
    scale: float,
    margins: Array,
    probabilities: Array,
    curve: pd.DataFrame,
    reliability: float,
    counted: float,
) -> figures.Peaks:
    """The distribution of a margin (`curve`), which is a share of `scale`, as that of the response or the formula."""
    is_formula = isinstance(condition, FormulaCondition)
    stood = np.isfinite(margins)
    is_upper = "<" in condition.comparison
    per_margin = -scale if is_upper else scale
    not_failed = 1 - probabilities[np.isnan(margins)].sum()
    safer = not_failed - curve["cdf"].to_numpy()
    cdf = safer if is_upper else probabilities[stood].sum() - safer
    levels = condition.limit + per_margin * curve["g"].to_numpy()
    is_shown = (curve["density"].to_numpy() > 0) | (curve["g"].to_numpy() == 0)
    least = -np.inf if is_formula else 0.0  # no peak of size is negative
    ends = max(least, levels[is_shown].min()), levels[is_shown].max()
    axis = figures.Axis(plain_name(condition.metric), response_term(condition.metric).unit)
    order = np.argsort(levels)
    order = order[(ends[0] <= levels[order]) & (levels[order] <= ends[1])]
    return figures.Peaks(
        axis=figures.Axis(condition.metric, "") if is_formula else axis,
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
