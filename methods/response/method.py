"""`method=response`."""

from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from methods.general.variation import MODELS, Variation
from methods.motion_figures import motion_figures
from methods.plugin import Needs, Result, Study, Table, merged
from methods.response import figures, tables
from methods.response.evaluated import evaluated
from methods.samples import outcome_counts, samples_table
from methods.wording import frame_assumptions, motion_assumptions
from models.analysis import LimitLoad, Modal, Outcome, Static, Status, TimeHistory
from models.arrays import Array
from models.errors import AnalysisError, InputError, warn
from models.evaluation import Evaluable
from models.frame.frequencies import distinct
from models.motion.motions import MotionSet, MotionSource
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
        parts = [_modal(study, structure, self.modes)] if analysis == "modal" or structure.moving_masses.any() else []
        if analysis == "static":
            parts.append(_static(study, structure, self.load_factor))
        elif analysis == "limit_load":
            parts.append(_limit_load(study, structure))
        elif motions:
            parts.append(_time_histories(study, structure, motions))
        assumptions = frame_assumptions(structure, bool(motions)) + (motion_assumptions(motions) if motions else [])
        result = merged(Result({}, {"analysis": analysis}, assumptions=assumptions, structure=structure), *parts)
        return replace(result, answer=_answer(result), colours=_colours(structure, result))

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


def _modal(study: Study, structure: Structure, modes: int) -> Result:
    (outcome,) = study.analyse([Modal(structure, modes)])
    if outcome.status is not Status.OK:
        raise AnalysisError(f"The modal analysis failed: {outcome.message}.")
    omega, shapes = outcome.arrays["omega"], outcome.arrays["shapes"]
    metrics = {"omega_1": omega[0], "period_1": 2 * np.pi / omega[0]}
    if len(distinct(omega)) > 1:
        metrics["omega_2_distinct"] = distinct(omega)[1]
    metrics["moving_mass"] = structure.moving_masses.sum(axis=0).max()
    return Result(
        metrics | outcome_counts([outcome]),
        tables={"modes": tables.modes(structure, omega, shapes)},
        figures={"modes": partial(figures.mode_shapes, structure, omega, shapes)},
    )


def _static(study: Study, structure: Structure, factor: float) -> Result:
    (outcome,) = study.analyse([Static(structure, factor)])
    counts, labels = outcome_counts([outcome]), {"status": outcome.status.value}
    if outcome.status is not Status.OK:
        warn(f"There is no equilibrium to report ({outcome.status}): {outcome.message}.")
        return Result(counts, labels, bounds=_open_ended([outcome], {}))
    joints, members = (
        tables.displacements(structure, outcome.arrays["displacements"]),
        tables.members(structure, [outcome]),
    )
    balance, residual = tables.balance(structure, factor, outcome.arrays)
    totals = {"total_load": -balance.frame["load"][2], "total_reaction": balance.frame["reaction"][2]}
    reactions = tables.reactions(structure, outcome.arrays["reactions"])
    return Result(
        {**outcome.values, **_largest_stress(members), **totals, "balance_error": residual, **counts},
        labels,
        tables={"displacements": joints, "members": members, "reactions": reactions, "balance": balance},
        figures={"response": partial(figures.displacements_and_stresses, structure, joints.frame, members.frame)},
    )


def _limit_load(study: Study, structure: Structure) -> Result:
    (outcome,) = study.analyse([LimitLoad(structure, detailed=True)])
    counts, labels = outcome_counts([outcome]), {"status": outcome.status.value}
    if outcome.status is not Status.OK:
        return Result(counts, labels, bounds={"limit_load_factor": (0.0, np.inf)})
    factor, arrays = outcome.values["limit_load_factor"], outcome.arrays
    if factor < 1:
        warn(f"The structure cannot carry its loads: it fails at {factor:.3g} times them.")
    if outcome.message == "displacement limit":
        warn("The path has no critical point before model.collapse_ratio is reached. The factor is the load there.")
    path, members = tables.load_path(arrays), tables.failure_mode(structure, arrays["member_mode"])
    return Result(
        {**outcome.values, **counts},
        labels | {"peak": outcome.message, "critical_member": members.frame["member"].iloc[0]},
        tables={"load_path": path, "failure_mode": members},
        figures={
            "load_path": partial(figures.load_path, path.frame, outcome.message),
            "failure_shape": partial(figures.failure_shape, arrays["elements"], arrays["mode"], structure.span),
        },
    )


def _time_histories(study: Study, structure: Structure, motions: MotionSet) -> Result:
    """Metrics and tables are the worst over the motions."""
    outcomes = study.analyse([TimeHistory(structure, motion, detailed=True) for motion in motions.motions])
    counts = {"samples": len(outcomes), **outcome_counts(outcomes)}
    written, drawn = {"samples": samples_table(motions, outcomes)}, motion_figures(motions)
    labels = {"status": "collapsed" if counts["collapsed"] else "failed" if counts["failed"] else "ok"}
    if collapsed := [outcome for outcome in outcomes if outcome.status is Status.COLLAPSED]:
        warn(
            f"The structure collapsed in {len(collapsed)} of {len(outcomes)} motions ({collapsed[0].message}). "
            "Their displacements and forces are those reached when the analysis was stopped."
        )
    names = [motion.name for motion, outcome in zip(motions.motions, outcomes, strict=True) if outcome.values]
    shaken = [outcome for outcome in outcomes if outcome.values]
    if not shaken:
        return Result(counts, labels, written, drawn, bounds=_open_ended(outcomes, {}))
    worst = int(np.argmax([outcome.values["max_displacement"] for outcome in shaken]))
    joints, members = tables.peak_displacements(structure, names, shaken), tables.members(structure, shaken)
    written |= {"displacements": joints, "members": members, "history": tables.history(names[worst], shaken[worst])}
    drawn["response"] = partial(figures.displacements_and_stresses, structure, joints.frame, members.frame)
    drawn["history"] = partial(figures.displacement_history, written["history"].frame)
    metrics = {name: max(outcome.values[name] for outcome in shaken) for name in shaken[0].values}
    metrics |= _largest_stress(members)
    return Result(metrics | counts, labels, written, drawn, bounds=_open_ended(outcomes, metrics))


def _open_ended(outcomes: list[Outcome], reached: dict[str, float]) -> dict[str, tuple[float, float]]:
    """After a collapse or a failure the true peaks are only known to be at least those reached."""
    if all(outcome.status is Status.OK for outcome in outcomes):
        return {}
    ceilings = {"max_displacement": np.inf, "yielded_fraction": 1.0, "max_stress_ratio": np.inf}
    return {name: (reached.get(name, 0.0), ceiling) for name, ceiling in ceilings.items()}


def _largest_stress(members: Table) -> dict[str, float]:
    ratios = members.frame["stress_ratio"].dropna()
    return {"max_stress_ratio": ratios.max()} if len(ratios) else {}
