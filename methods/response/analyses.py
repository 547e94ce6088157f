"""The modes of a structure, its response to loads or ground motion, and its limit load, each as a part of a result."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from methods.glossary import Term
from methods.plugin import Result, Study, Table, merged
from methods.reporting.figures import motion_figures
from methods.reporting.forces import force_tables, reactions
from methods.reporting.schemas import outcome_counts, samples_table
from methods.reporting.shapes import deformed_shape, failure_mode, vibration_modes
from methods.response import figures, tables
from methods.response.older_solvers import analysed
from methods.unmodelled import Yielding
from models.analysis import LimitLoad, Modal, Outcome, Static, Status, TimeHistory
from models.errors import AnalysisError, InputError, warn
from models.framing.buckling_lengths import spans_of
from models.framing.members import named, unjudged_buckling
from models.framing.parts import untold_storeys
from models.framing.storeys import storeys_of
from models.responses import nameable, responses_of_the_whole
from models.solvers.mechanics.member_forces import MEMBER_FORCES
from models.solvers.mechanics.modes import distinct
from models.structure import Structure
from models.uncertainty.motion.motions import MotionSet

HARDLY_COMPRESSED = 0.01  # a buckling ratio that the answer does not mention
SWAY = (
    "A frame that can sway buckles well below the pin-ended Euler load: method.analysis=limit_load finds its strength."
)

CRITICAL = "critical_load_factor"
PEAKS = {
    "members.axial_min": Term(
        "tension is positive. Each force is its own peak in time, so those in a row do not act together", "N"
    ),
    "reactions.joint": Term("each reaction is its largest size at any time, so those in a row do not act together"),
}

NO_CRITICAL_POINT = (
    "The path has no critical point before the displacement or the drift that counts as collapse "
    "(model.collapse_ratio, model.collapse_drift). The factor is the load there."
)


def modal(study: Study, structure: Structure, modes: int) -> Result:
    (outcome,) = analysed(study, [Modal(structure, modes)])
    if outcome.status is not Status.OK:
        raise AnalysisError(f"The modal analysis failed: {outcome.message}.")
    omega = outcome.arrays["omega"]
    metrics = {"omega_1": omega[0], "period_1": 2 * np.pi / omega[0]}
    if len(distinct(omega)) > 1:
        metrics["omega_2_distinct"] = distinct(omega)[1]
    metrics["moving_mass"] = outcome.arrays["moving_mass"].max()
    return Result(
        metrics | outcome_counts([outcome]),
        tables={"modes": tables.modes(omega, outcome.arrays["participation"])},
        figures={"modes": partial(figures.mode_shapes, structure, outcome.arrays)},
        shapes=vibration_modes(structure, outcome.arrays),
    )


def static(study: Study, structure: Structure, factor: float, name: str) -> Result:
    """`name` is what the table of forces calls the loads."""
    (outcome,) = analysed(study, [Static(structure, factor, detailed=True)])
    return merged(under_load(structure, factor, outcome), forces_under(name, structure, outcome))


def forces_under(name: str, structure: Structure, outcome: Outcome) -> Result:
    """The tables of forces of a single set of loads, whose reactions name no combination."""
    found = force_tables(structure, {name: outcome})
    if "reactions" in found:
        found["reactions"] = reactions(structure, outcome.arrays["reactions"])
    return Result({}, tables=found)


def under_load(structure: Structure, factor: float, outcome: Outcome) -> Result:
    counts = outcome_counts([outcome])
    labels = {"status": outcome.status.value}
    if outcome.status is not Status.OK:
        warning = f"There is no equilibrium to report ({outcome.status}): {outcome.message}."
        bounds = _open_ended(structure, [outcome], {})
        return merged(Result(counts, labels, warnings=[warning], bounds=bounds), explanation([outcome]))

    displacements = tables.displacements(structure, outcome.arrays["displacements"])
    members = tables.members(structure, [outcome])
    ratios = largest_ratios(structure, members)
    balance, residual = tables.balance(structure, factor, outcome.arrays)
    reported = Yielding(structure).reported(outcome)
    metrics = {
        **_with_further_responses({**reported.values, **ratios.metrics}, structure, [reported]),
        "total_load": -balance.frame["load"][2],
        "total_reaction": balance.frame["reaction"][2],
        "balance_error": residual,
    }
    drawing = partial(figures.displacements_and_stresses, structure, displacements.frame, members.frame)
    result = Result(
        metrics | counts,
        labels,
        tables={"displacements": displacements, "members": members, "balance": balance}
        | tables.storeys(structure, [outcome]),
        figures={"response": drawing, "axial_forces": partial(figures.axial_forces, structure, members.frame)},
        warnings=ratios.warnings,
        shapes={"Deformed shape": deformed_shape(structure, outcome.arrays)},
    )
    return with_caveats(structure, result)


def explanation(outcomes: list[Outcome]) -> Result:
    """Why the first of the outcomes that collapsed did so. Empty if none did."""
    for outcome in outcomes:
        if outcome.status is Status.COLLAPSED and outcome.message:
            sentence = f"{outcome.message[0].upper()}{outcome.message[1:]}."
            return Result({}, {"cause": outcome.cause or outcome.message}, answer=sentence)
    return Result({})


def time_histories(study: Study, structure: Structure, motions: MotionSet) -> Result:
    """Metrics and tables are the worst over the motions."""
    analyses = [TimeHistory(structure, motion, detailed=True) for motion in motions.motions]
    study.plan(len(analyses), len(analyses))
    outcomes = list(map(Yielding(structure).reported, analysed(study, analyses)))
    collapsed = [outcome for outcome in outcomes if outcome.status is Status.COLLAPSED]
    if collapsed:
        warn(
            f"The structure collapsed in {len(collapsed)} of {len(outcomes)} motions ({collapsed[0].message}). "
            "Their displacements and forces are those reached when the analysis was stopped."
        )
    samples = Result(
        {},
        labels={"status": worst_status(outcomes).value},
        tables={"samples": samples_table(motions, outcomes)},
        figures=motion_figures(motions),
    )
    envelope = _envelope(structure, motions, outcomes)
    counts = Result({"samples": len(outcomes), **outcome_counts(outcomes)})
    bounds = Result({}, bounds=_open_ended(structure, outcomes, envelope.metrics))
    return merged(samples, explanation(outcomes), envelope, counts, bounds)


def worst_status(outcomes: list[Outcome]) -> Status:
    statuses = {outcome.status for outcome in outcomes}
    if Status.COLLAPSED in statuses:
        return Status.COLLAPSED
    if Status.FAILED in statuses:
        return Status.FAILED
    return Status.OK


def _envelope(structure: Structure, motions: MotionSet, outcomes: list[Outcome]) -> Result:
    """The largest responses over the analyses that reached the shaking, and the history of the worst of them."""
    names = [motion.name for motion, outcome in zip(motions.motions, outcomes, strict=True) if outcome.values]
    shaken = [outcome for outcome in outcomes if outcome.values]
    if not shaken:
        return Result({})
    worst = int(np.argmax([outcome.values["max_displacement"] for outcome in shaken]))
    displacements = tables.peak_displacements(structure, names, shaken)
    members = tables.members(structure, shaken)
    history = tables.history(names[worst], shaken[worst])
    largest = {name: max(outcome.values[name] for outcome in shaken) for name in shaken[0].values}
    ratios = largest_ratios(structure, members)
    result = Result(
        _with_further_responses({**largest, **ratios.metrics}, structure, shaken, shaken=True),
        tables={"displacements": displacements, "members": members, "history": history}
        | tables.storeys(structure, shaken),
        figures={
            "response": partial(figures.displacements_and_stresses, structure, displacements.frame, members.frame),
            "axial_forces": partial(figures.axial_forces, structure, members.frame),
            "history": partial(figures.displacement_history, history.frame),
        },
        warnings=ratios.warnings,
        terms=PEAKS,
    )
    return with_caveats(structure, merged(result, _peak_reactions(structure, shaken)))


def _peak_reactions(structure: Structure, outcomes: list[Outcome]) -> Result:
    if not all("reactions" in outcome.arrays for outcome in outcomes):  # of an older solver
        return Result({})
    peaks = np.max([outcome.arrays["reactions"] for outcome in outcomes], axis=0)
    return Result({}, tables={"reactions": reactions(structure, peaks)})


def _with_further_responses(
    metrics: dict[str, float], structure: Structure, outcomes: list[Outcome], shaken: bool = False
) -> dict[str, float]:
    """`metrics`, and the worst of every other response of the whole structure that these outcomes give."""
    further = {}
    for response in responses_of_the_whole(structure):
        if response.name in metrics:
            continue
        with suppress(KeyError, InputError):
            if not (response.is_by_part and np.isnan(response.by_part(structure, outcomes[0], shaken)).all()):
                further[response.name] = max(response.read(structure, outcome, shaken) for outcome in outcomes)
    return metrics | further


def _open_ended(
    structure: Structure, outcomes: list[Outcome], reached: Mapping[str, float]
) -> dict[str, tuple[float, float]]:
    """After a collapse or a failure the true peaks are only known to be at least those reached."""
    if all(outcome.status is Status.OK for outcome in outcomes):
        return {}
    rows = [response.type for response in responses_of_the_whole(structure)]
    return {row.name: (-row.ceiling if row.signed else reached.get(row.name, 0.0), row.ceiling) for row in rows}


def largest_ratios(structure: Structure, members: Table) -> Result:
    """`max_stress_ratio` and `max_buckling_ratio`, where any member has such a ratio."""
    metrics = {}
    for column in ("stress_ratio", "buckling_ratio"):
        ratios = members.frame[column].dropna()
        if len(ratios):
            metrics[f"max_{column}"] = ratios.max()
    return Result(metrics, warnings=_past_euler_loads(structure, members))


def with_caveats(structure: Structure, result: Result) -> Result:
    """`result`, with what its metrics leave out. A compressed bar with no inertia leaves no `max_buckling_ratio`."""
    parts = [result, Yielding(structure).of_stresses(result), _of_storeys(structure)]
    forces = result.tables["members"].frame[list(MEMBER_FORCES)].to_numpy()
    if not unjudged_buckling(structure, forces).any():
        return merged(*parts)
    metrics = dict(result.metrics)
    of_the_others = metrics.pop("max_buckling_ratio", 0.0)
    open_ended = Result({}, bounds={"max_buckling_ratio": (of_the_others, np.inf)})
    return replace(merged(*parts, open_ended), metrics=metrics)


def _of_storeys(structure: Structure) -> Result:
    """Why there is no `max_drift`, where there are storeys."""
    doubt = storeys_of(structure).doubt
    if not doubt:
        return Result({})
    return Result({}, warnings=[f"There is no max_drift. {untold_storeys(doubt)}"], bounds={"max_drift": (0.0, np.inf)})


def of_sway(structure: Structure, result: Result) -> Result:
    """A pin-ended Euler load says little of a frame with rigid joints, but the critical load factor does."""
    if CRITICAL in result.metrics or "members" not in result.tables:
        return Result({})
    compressed = (result.tables["members"].frame["buckling_ratio"] >= HARDLY_COMPRESSED).to_numpy()
    if not compressed.any() or spans_of(structure).pin_ended[compressed].all():
        return Result({})
    return Result({}, answer=SWAY)


def _past_euler_loads(structure: Structure, members: Table) -> list[str]:
    ratios = members.frame["buckling_ratio"]
    past = (ratios > 1).to_numpy()
    if structure.geometry != "small" or not past.any():
        return []
    return [
        f"The compression is up to {ratios.max():.3g} times the pin-ended Euler load ({named(structure, past)}), but "
        "nothing buckles with model.geometry=small. Check with model.geometry=large."
    ]


def limit_load(study: Study, structure: Structure, ultimate: bool, name: str) -> Result:
    """With `ultimate`, the path is followed past its first critical point, to collapse."""
    (outcome,) = study.analyse([LimitLoad(structure, detailed=True, ultimate=ultimate)])
    return merged(at_the_limit(structure, ultimate, outcome), forces_under(times_its_limit(name), structure, outcome))


def times_its_limit(name: str) -> str:
    """What the tables of forces call a set of loads at its limit load."""
    return f"{name} at the limit"


def at_the_limit(structure: Structure, ultimate: bool, outcome: Outcome) -> Result:
    yielding = Yielding(structure)
    wanted = [row.name for row in nameable() if row.analysis == "limit load" or (ultimate and row.is_strength)]
    open_ended = {name: (0.0, np.inf) for name in wanted if name not in outcome.values}
    ending = Result(outcome_counts([outcome]), {"status": outcome.status.value}, bounds=open_ended)
    if outcome.status is not Status.OK:
        return ending
    factors = Result(yielding.reported(outcome).values, warnings=_cautions(outcome))
    return merged(factors, ending, _path_and_failure(structure, outcome), yielding.of_strength(factors))


def _cautions(outcome: Outcome) -> list[str]:
    cautions = []
    limit = outcome.values["limit_load_factor"]
    if limit < 1:
        cautions.append(_under_its_loads(limit, outcome.values.get("ultimate_load_factor")))
    if outcome.message == "displacement limit":
        cautions.append(NO_CRITICAL_POINT)
    return cautions


def _under_its_loads(limit: float, ultimate: float | None) -> str:
    """What a critical point under the full loads means, given the ultimate load if that is known."""
    if ultimate is None:
        return f"The structure may not carry its loads: it reaches its first limit at {limit:.3g} times them."
    if ultimate < 1:
        return f"The structure cannot carry its loads: it collapses at {ultimate:.3g} times them."
    return f"The structure carries its loads only after it has buckled or snapped through, at {limit:.3g} times them."


def _path_and_failure(structure: Structure, outcome: Outcome) -> Result:
    arrays = outcome.arrays
    found = {
        "load_path": tables.load_path(arrays),
        "failure_mode": tables.failure_mode(structure, arrays["member_mode"]),
    }
    whole_path = None
    if "ultimate_load_factors" in arrays:
        found["ultimate_path"] = tables.ultimate_path(arrays)
        whole_path = found["ultimate_path"].frame
        order = tables.failure_order(structure, arrays)
        if len(order.frame):
            found["failure_order"] = order
    labels = {"peak": outcome.message, "critical_member": found["failure_mode"].frame["member"].iloc[0]}
    if outcome.cause:
        labels["cause"] = outcome.cause
    collapses = "ultimate_load_factor" in outcome.values
    return Result(
        {},
        labels,
        answer=f"At the limit, {outcome.cause}." if outcome.cause else "",
        tables=found,
        figures={
            "load_path": partial(figures.load_path, found["load_path"].frame, outcome.message, whole_path, collapses),
            "failure_shape": partial(figures.failure_shape, arrays["elements"], arrays["mode"], structure.span),
        },
        shapes={"Failure mode": failure_mode(arrays)},
    )
