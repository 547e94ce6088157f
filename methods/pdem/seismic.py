"""From ground motions to a reliability on two indices: the paper's method."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from methods.limit_states.variation import Variation
from methods.pdem import extremes, figures, summary, tables
from methods.pdem.evolution import displacement_evolution
from methods.pdem.indices import assess, disagreements
from methods.pdem.shaking import seismic_samples, shake_samples
from methods.pdem.terms import TERMS
from methods.plugin import Result, Study, merged
from methods.reporting.motion_figures import motion_figures
from methods.reporting.samples import outcome_counts, samples_table
from methods.reporting.wording import motion_assumptions
from methods.unused_inputs import only_motions_are_random
from models.analysis import Modal, Outcome, Status
from models.errors import InputError, warn
from models.structure import Structure
from models.uncertainty.motion.motions import MotionSet
from models.uncertainty.motion.response_spectrum import pseudo_acceleration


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
        given: MotionSet = study.uncertainty.motions(study.seed)
        motions, x = seismic_samples(model.inputs, given, self.points, study.seed)

        first_mode = _first_mode(study, model.nominal, motions) if model.nominal else {}
        outcomes, yields = shake_samples(study, model, motions, x)
        result = self._assessed(motions, outcomes, limit, first_mode, yields)
        _note_unused(study, model, yields, evolved="density_surface" in result.figures)

        parts = [result, Result({}, assumptions=motion_assumptions(given), terms=TERMS)]
        if x.size:
            parts.append(Result({}, tables={"variables": tables.variables(motions, model.inputs.names, x)}))
        if model.nominal:
            parts.append(summary.by_member(model.nominal, motions, outcomes))
        return replace(merged(*parts), headline=result.headline)

    def _assessed(
        self, motions: MotionSet, outcomes: list[Outcome], limit: float, first_mode: dict[str, float], yields: bool
    ) -> Result:
        """`yields` says whether the model reports a yielded share."""
        samples = samples_table(motions, outcomes)
        indices = assess(samples.frame, limit, self.yield_limit, self.cells_per_deviation, self.tvd_share)
        indices = [index for index in indices if yields or index.name != "yield"]
        least_failure = extremes.resolution(motions.probabilities)
        bounds = {index.metric: (index.reliability, index.upper) for index in indices}
        low, high = (extremes.reliability_index(bound, least_failure) for bound in bounds["reliability"])
        bounds["beta"] = (low, high)
        metrics = {name: lower for name, (lower, _) in bounds.items()}
        metrics |= {f"{index.metric}_counted": index.counted for index in indices}
        metrics |= {"samples": len(outcomes), **outcome_counts(outcomes)}
        headline = list(metrics)
        metrics |= {"displacement_limit": limit, "yield_limit": self.yield_limit, **first_mode}
        metrics |= {name: mean for name, mean in summary.means(samples.frame).items() if yields or "yield" not in name}
        metrics |= motions.fit.metrics if motions.fit else {}

        written = {"samples": samples, **tables.index_tables(indices)}
        drawn = motion_figures(motions)
        drawn |= {f"extreme_{i.name}": partial(figures.extreme_value_distribution, i) for i in indices[:-1]}
        if evolution := displacement_evolution(outcomes, motions.probabilities, self.cells, self.tvd_share):
            written |= tables.evolution_tables(evolution)
            drawn["density_surface"] = partial(figures.density_surface, evolution, limit=limit)
            drawn["density_contours"] = partial(figures.density_contours, evolution, limit=limit)
        return Result(
            metrics,
            tables=written,
            figures=drawn,
            warnings=disagreements(indices) + summary.limits_of_the_answer(indices[-1], len(outcomes), least_failure),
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


def _note_unused(study: Study, model: Variation, yields: bool, evolved: bool) -> None:
    study.unused(["uncertainty.system", "uncertainty.output"], "the limits are those on displacement and yielding")
    if not model.inputs.names:
        only_motions_are_random(study)
    if not yields:
        study.unused(["method.yield_limit"], "the model gives no yielded_fraction")
    if not evolved:
        study.unused(["method.cells"], "there are no displacement histories to evolve")


def _first_mode(study: Study, structure: Structure, motions: MotionSet) -> dict[str, float]:
    """The first frequency, and how strong the motions, as cut, are there. It also tries the model out."""
    (modal,) = study.analyse([Modal(structure, modes=1)])
    if modal.status is not Status.OK:
        return {}
    metrics = {"omega_1": float(modal.arrays["omega"][0])}
    period = np.array([2 * math.pi / metrics["omega_1"]])
    if motions.site is None or np.isnan(target := motions.site.target(period)[0]):
        return metrics
    shaking = [motion.histories[0] for motion in motions.motions]
    spectra = pseudo_acceleration(shaking, motions.motions[0].dt, period, motions.site.damping)
    metrics["spectrum_ratio"] = ratio = float(motions.probabilities @ spectra[:, 0] / target)
    if ratio < 0.95:
        warn(
            f"At the first period, {period[0]:.3g} s, the motions as cut reach only {ratio:.0%} of the target "
            "spectrum. Raise uncertainty.duration."
        )
    return metrics
