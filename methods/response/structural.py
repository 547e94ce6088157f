"""`method=response` on a structure."""

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import ClassVar

from methods.limit_states.variation import Variation
from methods.plugin import Result, Study, merged
from methods.reporting.wording import frame_assumptions, motion_assumptions
from methods.response import analyses, combinations
from methods.response.figures import AXIAL_FORCE, governing_axial_forces
from methods.response.limit_load import limit_load
from methods.response.members import HARDLY_COMPRESSED
from methods.response.terms import TERMS
from methods.shaking import motions_of, shaking_result
from methods.unused_inputs import nothing_is_random
from models.arrays import Array
from models.errors import InputError, warn
from models.structure import Structure, combinations_to_run
from models.uncertainty.motion.motions import MotionSet, MotionSource
from models.uncertainty.variables.standing_for import keys_stood_for

STATUS_IN_WORDS = {"collapsed": "the structure collapses", "failed": "an analysis failed"}
METRICS_IN_WORDS = {
    "limit_load_factor": "the structure reaches its limit at {:.4g} times its loads",
    "ultimate_load_factor": "it collapses at {:.4g} times them",
    "max_displacement": "the largest displacement is {:.4g} m",
    "max_drift": "the largest storey drift is {:.3g} of the storey's height",
    "max_stress_ratio": "the largest stress is {:.3g} of the yield stress",
    "max_buckling_ratio": "the largest compression is {:.3g} of the pin-ended Euler load",
    "period_1": "the first period is {:.4g} s",
}
OWN_FACTORS = "The factors on the load cases are the combinations' own, and no variable's."
AT_THE_LIMIT = {"max_displacement": "the largest displacement at the limit is {:.4g} m"}


@dataclass(frozen=True, kw_only=True)
class StructuralResponse:
    task: ClassVar[str] = "analyses a structure"

    analysis: str
    modes: int
    load_factor: float
    ultimate: bool

    def run(self, study: Study) -> Result:
        analysis = self._chosen_analysis(isinstance(study.uncertainty, MotionSource))
        names = combinations_to_run(study.model) if analysis in ("static", "limit_load") else []
        variation = Variation(study.model.under(names[0]) if names else study.model, study.uncertainty)
        structure = variation.structure(variation.inputs.means)
        combined = {name: variation.model_at(variation.inputs.means).under(name).structure() for name in names}
        _note_unused(study, variation, analysis)
        motions = None
        if analysis == "time_history":
            motions = motions_of(study)

        modes = self._modes(study, structure, analysis)
        if combined:
            response = self._of_combinations(study, combined, analysis)
        else:
            response = self._response(study, structure, analysis, motions)

        assumptions = frame_assumptions(structure, dynamic=motions is not None)
        if motions:
            assumptions += motion_assumptions(motions)
        if combined and variation.inputs.names:
            assumptions.append(OWN_FACTORS)
            if any(key.startswith("combination.") for key in keys_stood_for(variation.inputs, variation.model, True)):
                warn(f"{OWN_FACTORS} To apply the variables' means, leave out model.combinations.")
        heading = Result({}, {"analysis": analysis}, assumptions=assumptions, structure=response.structure or structure)
        result = merged(heading, _leading(response), modes, response, shaking_result(motions))
        terms = {**result.terms, **TERMS}
        return replace(result, answer=_answer(result), colours=_colours(result), terms=terms)

    def _chosen_analysis(self, shaken: bool) -> str:
        analysis = self.analysis
        if analysis == "auto":
            analysis = "time_history" if shaken else "static"
        if analysis == "time_history" and not shaken:
            raise InputError(
                "method.analysis=time_history needs ground motion. Add uncertainty=records with "
                "uncertainty.files=[x,y,z], or uncertainty=ground_motion."
            )
        if analysis != "static" and self.load_factor != 1:
            raise InputError(f"method.load_factor applies to method.analysis=static only, not to {analysis}.")
        return analysis

    def _modes(self, study: Study, structure: Structure, analysis: str) -> Result:
        """Every analysis comes with the modes, where the structure has mass."""
        if analysis == "modal" or structure.has_moving_mass:
            return analyses.modal(study, structure, self.modes)
        study.unused(["method.modes"], "the structure has no mass")
        return Result({})

    def _of_combinations(self, study: Study, structures: dict[str, Structure], analysis: str) -> Result:
        if analysis == "static":
            return combinations.static(study, structures, self.load_factor)
        return combinations.limit_loads(study, structures, self.ultimate)

    def _response(self, study: Study, structure: Structure, analysis: str, motions: MotionSet | None) -> Result:
        if analysis == "static":
            return analyses.static(study, structure, self.load_factor)
        if analysis == "limit_load":
            return limit_load(study, structure, self.ultimate)
        if motions:
            return analyses.time_histories(study, structure, motions)
        return Result({})


def _note_unused(study: Study, variation: Variation, analysis: str) -> None:
    if analysis != "static":
        study.unused(["method.load_factor"], "it is for method.analysis=static")
    if analysis != "limit_load":
        study.unused(["method.ultimate"], "it is for method.analysis=limit_load")
    if analysis != "time_history" and isinstance(study.uncertainty, MotionSource):
        of_motion = ["uncertainty"]
        if variation.inputs.names and is_dataclass(study.uncertainty):
            of_motion = [f"uncertainty.{key.name}" for key in fields(study.uncertainty) if key.name != "variables"]
        study.unused(of_motion, f"a {analysis} analysis does not use the ground motion")
        nothing_is_random(study)


def _leading(response: Result) -> Result:
    """What the report shows of the response before it shows the modes."""
    return Result(response.metrics, figures=response.figures, shapes=response.shapes, neutral_at_zero=[AXIAL_FORCE])


def _answer(result: Result) -> str:
    """The main metrics in a sentence, before the caveats that `result` has as its answer."""
    phrases = dict(METRICS_IN_WORDS)
    if "limit_load_factor" in result.metrics:
        phrases |= AT_THE_LIMIT
    if result.metrics.get("max_buckling_ratio", 0.0) < HARDLY_COMPRESSED:
        del phrases["max_buckling_ratio"]
    clauses = []
    status = result.labels.get("status", "ok")
    if status != "ok":
        clauses.append(STATUS_IN_WORDS[status])
    for name, phrase in phrases.items():
        if name in result.metrics:
            clauses.append(phrase.format(result.metrics[name]))
    sentence = "; ".join(clauses)
    return f"{sentence[0].upper()}{sentence[1:]}. {result.answer}".strip()


def _colours(result: Result) -> dict[str, Array]:
    """What the report can colour the members by."""
    if "failure_mode" in result.tables:
        return {"Movement at failure": result.tables["failure_mode"].frame["movement"].sort_index().to_numpy()}
    if "members" not in result.tables:
        return {}
    members = result.tables["members"].frame
    colours = {}
    if members["stress_ratio"].notna().any():
        colours["Stress ratio"] = members["stress_ratio"].to_numpy()
    if members["buckling_ratio"].notna().any():
        colours["Buckling ratio"] = members["buckling_ratio"].to_numpy()

    colours[AXIAL_FORCE] = governing_axial_forces(members)
    colours["Displacement (mm)"] = 1000 * members["displacement"].to_numpy()
    return colours
