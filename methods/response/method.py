"""`method=response`."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from methods.general.variation import MODELS, Variation
from methods.plugin import Needs, Result, Study, merged
from methods.response import analyses
from methods.response.evaluated import evaluated
from methods.response.terms import TERMS
from methods.wording import frame_assumptions, motion_assumptions
from models.arrays import Array
from models.errors import InputError, warn
from models.evaluation import Evaluable
from models.motion.motions import MotionSource
from models.nothing import NoUncertainty
from models.options import Numeric, Positive, options
from models.structure import Structure, StructureModel
from models.variables.inputs import Variables


@options
class Response:
    name: ClassVar[str] = "response"
    needs: ClassVar[Needs] = Needs(
        (StructureModel, Evaluable), (NoUncertainty, MotionSource, Variables), Needs(MODELS, (NoUncertainty, Variables))
    )

    analysis: Literal["auto", "modal", "static", "limit_load", "time_history"] = "auto"
    modes: Annotated[int, Field(ge=1, le=500), Numeric] = 12
    load_factor: Positive = 1.0

    def run(self, study: Study) -> Result:
        """Every analysis comes with the modes, where the structure has mass."""
        variation = Variation(study.model, study.uncertainty) if isinstance(study.model, StructureModel) else None
        if not (variation and variation.is_structure):
            return evaluated(study)
        structure = variation.structure(variation.inputs.means)
        analysis = self._chosen_analysis(isinstance(study.uncertainty, MotionSource))
        motions = study.uncertainty.motions(study.seed) if analysis == "time_history" else None
        parts = (
            [analyses.modal(study, structure, self.modes)]
            if analysis == "modal" or structure.moving_masses.any()
            else []
        )
        if analysis == "static":
            parts.append(analyses.static(study, structure, self.load_factor))
        elif analysis == "limit_load":
            parts.append(analyses.limit_load(study, structure))
        elif motions:
            parts.append(analyses.time_histories(study, structure, motions))
        assumptions = frame_assumptions(structure, bool(motions)) + (motion_assumptions(motions) if motions else [])
        result = merged(Result({}, {"analysis": analysis}, assumptions=assumptions, structure=structure), *parts)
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
        if shaken and analysis != "time_history":
            warn(f"A {analysis} analysis does not use the ground motion.")
        return analysis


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
