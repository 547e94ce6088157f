"""`method=response` on a structure."""

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import ClassVar

import numpy as np

from methods.limit_states.variation import Variation
from methods.plugin import Result, Study, merged
from methods.reporting.wording import frame_assumptions, motion_assumptions
from methods.response import analyses
from methods.response.terms import TERMS
from methods.unused_inputs import nothing_is_random
from models.arrays import Array
from models.errors import InputError
from models.structure import Structure
from models.uncertainty.motion.motions import MotionSet, MotionSource


@dataclass(frozen=True, kw_only=True)
class StructuralResponse:
    task: ClassVar[str] = "analyses a structure"

    analysis: str
    modes: int
    load_factor: float

    def run(self, study: Study) -> Result:
        variation = Variation(study.model, study.uncertainty)
        structure = variation.structure(variation.inputs.means)
        analysis = self._chosen_analysis(isinstance(study.uncertainty, MotionSource))
        _note_unused(study, variation, analysis)
        motions = study.uncertainty.motions(study.seed) if analysis == "time_history" else None

        modes = self._modes(study, structure, analysis)
        response = self._response(study, structure, analysis, motions)

        assumptions = frame_assumptions(structure, bool(motions)) + (motion_assumptions(motions) if motions else [])
        heading = Result({}, {"analysis": analysis}, assumptions=assumptions, structure=structure)
        result = merged(heading, modes, response)
        return replace(result, answer=_answer(result), colours=_colours(structure, result), terms=TERMS)

    def _chosen_analysis(self, shaken: bool) -> str:
        analysis = self.analysis if self.analysis != "auto" else "time_history" if shaken else "static"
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
        if analysis == "modal" or structure.moving_masses.any():
            return analyses.modal(study, structure, self.modes)
        study.unused(["method.modes"], "the structure has no mass")
        return Result({})

    def _response(self, study: Study, structure: Structure, analysis: str, motions: MotionSet | None) -> Result:
        if analysis == "static":
            return analyses.static(study, structure, self.load_factor)
        if analysis == "limit_load":
            return analyses.limit_load(study, structure)
        if motions:
            return analyses.time_histories(study, structure, motions)
        return Result({})


def _note_unused(study: Study, variation: Variation, analysis: str) -> None:
    if analysis != "static":
        study.unused(["method.load_factor"], "it is for method.analysis=static")
    if analysis != "time_history" and isinstance(study.uncertainty, MotionSource):
        of_motion = ["uncertainty"]
        if variation.inputs.names and is_dataclass(study.uncertainty):
            of_motion = [f"uncertainty.{key.name}" for key in fields(study.uncertainty) if key.name != "variables"]
        study.unused(of_motion, f"a {analysis} analysis does not use the ground motion")
        nothing_is_random(study)


def _answer(result: Result) -> str:
    metrics, status = result.metrics, result.labels.get("status", "ok")
    said = [] if status == "ok" else ["the structure collapses" if status == "collapsed" else "an analysis failed"]
    phrases = {
        "limit_load_factor": "the structure reaches its limit at {:.4g} times its loads",
        "max_displacement": "the largest displacement is {:.4g} m",
        "max_stress_ratio": "the largest stress is {:.3g} of the yield stress",
        "period_1": "the first period is {:.4g} s",
    }
    sentence = "; ".join(said + [phrase.format(metrics[name]) for name, phrase in phrases.items() if name in metrics])
    return f"{sentence[0].upper()}{sentence[1:]}."


def _colours(structure: Structure, result: Result) -> dict[str, Array]:
    if "failure_mode" in result.tables:
        return {"Movement at failure": result.tables["failure_mode"].frame["movement"].sort_index().to_numpy()}
    if "members" not in result.tables:
        return {}
    members, moved = result.tables["members"].frame, result.tables["displacements"].frame["displacement"].to_numpy()
    axial = members["axial_max"].where(members["axial_max"] > -members["axial_min"], members["axial_min"])
    colours = {"Stress ratio": members["stress_ratio"].to_numpy()} if members["stress_ratio"].notna().any() else {}
    ends = [(member.start, member.end) for member in structure.members]
    return colours | {
        "Axial force (kN)": axial.to_numpy() / 1000,
        "Displacement (mm)": 1000 * moved[np.array(ends)].max(axis=1),
    }
