"""From ground motions to a reliability on two indices: the paper's method."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from methods.limit_states.variation import Variation
from methods.pdem import extremes, figures, summary, tables
from methods.pdem.drift import unjudged_drift
from methods.pdem.histories import DISPLACEMENT, evolving_density
from methods.pdem.indices import Index, assess, disagreements
from methods.pdem.shaking import seismic_samples, shake_samples
from methods.pdem.terms import TERMS
from methods.pdem.yield_index import YieldIndex
from methods.plugin import Result, Study, merged
from methods.reporting.motion_figures import motion_figures
from methods.reporting.samples import outcome_counts, samples_table
from methods.reporting.wording import motion_assumptions
from methods.shaking import Shaking, motions_of, shaking_result
from methods.unused_inputs import only_motions_are_random
from models.analysis import Modal, Outcome, Status
from models.arrays import Array
from models.errors import InputError
from models.structure import Structure
from models.uncertainty.motion.motions import MotionSet


@dataclass(frozen=True, kw_only=True)
class SeismicReliability:
    task: ClassVar[str] = "judges the displacement and the yielding in ground motion"

    displacement_limit: float | None
    yield_limit: float
    cells: int
    cells_per_deviation: float
    tvd_share: float
    points: int | None

    def run(self, study: Study) -> Result:
        model = Variation(study.model, study.uncertainty)
        limit = self._displacement_limit(model.nominal)
        given: MotionSet = motions_of(study)
        motions, values = seismic_samples(model.inputs, given, self.points, study.seed)

        first_mode = _first_mode(study, model.nominal, given)
        outcomes, yield_index = shake_samples(study, model, motions, values, self.yield_limit, limit)

        reliability = yield_index.qualified(self._reliability(motions, outcomes, limit, first_mode, yield_index))
        evolution = evolving_density(DISPLACEMENT, outcomes, motions.probabilities, self.cells, self.tvd_share, limit)
        drift = unjudged_drift(outcomes, motions.probabilities, self.cells, self.cells_per_deviation, self.tvd_share)
        _note_unused(study, model, yield_index.is_judged, evolved=bool(evolution.figures))

        result = merged(
            reliability,
            evolution,
            drift,
            Result({}, assumptions=motion_assumptions(given), terms=TERMS),
            shaking_result(given),
            _variables(model, motions, values),
            summary.by_member(model.at_the_means, motions, outcomes),
        )
        return replace(result, headline=[*reliability.headline, *drift.metrics])

    def _reliability(
        self,
        motions: MotionSet,
        outcomes: list[Outcome],
        limit: float,
        first_mode: dict[str, float],
        yield_index: YieldIndex,
    ) -> Result:
        """The reliability on each index and on both, from their extreme-value distributions (eqs. 18-26)."""
        samples = samples_table(motions, outcomes)
        judged = yield_index.judged(samples.frame)
        indices = assess(judged, limit, self.yield_limit, self.cells_per_deviation, self.tvd_share)
        if not yield_index.is_judged:
            indices = [index for index in indices if index.name != "yield"]
        *separate, joint = indices
        least_failure = extremes.resolution(motions.probabilities)
        bounds = _bounds(indices, least_failure)

        metrics = _headline_metrics(indices, bounds, outcomes)
        headline = list(metrics)
        metrics["displacement_limit"] = limit
        metrics["yield_limit"] = self.yield_limit
        metrics.update(first_mode)
        metrics.update(summary.means(judged, yield_index.is_judged))
        if motions.fit:
            metrics.update(motions.fit.metrics)

        drawings = motion_figures(motions)
        for index in separate:
            drawings[f"extreme_{index.name}"] = partial(figures.extreme_value_distribution, index)
        return Result(
            metrics,
            tables={"samples": samples, **tables.index_tables(indices)},
            figures=drawings,
            warnings=disagreements(indices) + summary.limits_of_the_answer(joint, len(outcomes), least_failure),
            bounds=bounds if metrics["failed"] else {},
            headline=headline,
            answer=summary.answer(indices, metrics["beta"], len(outcomes), least_failure),
        )

    def _displacement_limit(self, structure: Structure | None) -> float:
        if structure is None:
            return self.displacement_limit or math.inf
        limit = self.displacement_limit or structure.span / 100
        if limit > structure.collapse_displacement:
            raise InputError(
                f"method.displacement_limit, {limit:g} m, is past the {structure.collapse_displacement:g} m that "
                "counts as collapse. Lower it, or raise model.collapse_ratio."
            )
        return limit


def _bounds(indices: list[Index], least_failure: float) -> dict[str, tuple[float, float]]:
    """The range that failed analyses leave open for each reliability, and for beta."""
    bounds = {index.metric: (index.reliability, index.upper) for index in indices}
    low, high = bounds["reliability"]
    bounds["beta"] = (extremes.reliability_index(low, least_failure), extremes.reliability_index(high, least_failure))
    return bounds


def _headline_metrics(
    indices: list[Index], bounds: dict[str, tuple[float, float]], outcomes: list[Outcome]
) -> dict[str, float]:
    """Each reliability and beta at its lower bound, and then the counts."""
    metrics = {name: low for name, (low, _) in bounds.items()}
    for index in indices:
        metrics[f"{index.metric}_counted"] = index.counted
    metrics["samples"] = len(outcomes)
    metrics.update(outcome_counts(outcomes))
    return metrics


def _variables(model: Variation, motions: MotionSet, values: Array) -> Result:
    if not values.size:
        return Result({})
    columns = model.inputs.summary(values)
    shown = np.column_stack(list(columns.values()))
    return Result({}, tables={"variables": tables.variables(motions, list(columns), shown)})


def _note_unused(study: Study, model: Variation, reports_yield: bool, evolved: bool) -> None:
    study.unused(["uncertainty.system", "uncertainty.output"], "the limits are those on displacement and yielding")
    if not model.inputs.names:
        only_motions_are_random(study)
    if not reports_yield:
        study.unused(["method.yield_limit"], "the model gives no yielded_fraction that can be judged")
    if not evolved:
        study.unused(["method.cells"], "there are no displacement histories to evolve")


def _first_mode(study: Study, structure: Structure | None, given: MotionSet) -> dict[str, float]:
    """The first frequency, and how strong the motions are. This also tries the model before the long batch."""
    if structure is None:
        return {}
    (modal,) = study.analyse([Modal(structure, modes=1)])
    found = {}
    if modal.status is Status.OK:
        found["omega_1"] = float(modal.arrays["omega"][0])
    if isinstance(given, Shaking) and given.spectrum_ratio is not None:
        found["spectrum_ratio"] = given.spectrum_ratio
    return found
