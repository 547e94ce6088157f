"""A group of analyses, from their structures to their outcomes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from models.analysis import LimitLoad, Modal, Outcome, Static, Status, TimeHistory
from models.solvers.ensemble.ensemble import Ensemble, Lane, Program
from models.solvers.ensemble.first_order_ensemble import FirstOrderEnsemble, FirstOrderLane
from models.solvers.ensemble.first_order_stepping import FirstOrderStepper
from models.solvers.ensemble.path_following import LaneEquilibrium
from models.solvers.ensemble.sample import Sample, sample_of
from models.solvers.ensemble.shaking import shake
from models.solvers.ensemble.stepping import Stepper, apply_loads
from models.solvers.ensemble.tracing import TracedHistory, Tracer
from models.solvers.mechanics import outcomes, preparation
from models.solvers.mechanics.accuracy import Accuracy
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.modes import lowest_frequencies, natural_modes
from models.solvers.mechanics.path_following import follow
from models.solvers.mechanics.stepping import Collapsed, Stalled
from models.structure import Structure


class Kinematics(NamedTuple):
    """The classes that work together for one kind of displacements."""

    ensemble: type[Ensemble]
    lane: type[Lane]
    stepper: type[Stepper]


KINEMATICS = {
    "large": Kinematics(Ensemble, Lane, Stepper),
    "small": Kinematics(FirstOrderEnsemble, FirstOrderLane, FirstOrderStepper),
}


def solve_group(analyses: Sequence[Any], accuracy: Accuracy) -> list[Outcome]:
    """An analysis that this solver does not cover, or cannot finish, is `failed`."""
    found: dict[int, Outcome] = {}
    meshes: dict[int, tuple[Mesh, str]] = {}
    alike: dict[tuple[Kinematics, object], dict[int, Sample]] = defaultdict(dict)
    for index, analysis in enumerate(analyses):
        if type(analysis) not in (Modal, Static, LimitLoad, TimeHistory, TracedHistory):
            found[index] = Outcome(Status.FAILED, message=f"it has no {type(analysis).__name__} analysis")
            continue
        if id(analysis.structure) not in meshes:
            meshes[id(analysis.structure)] = preparation.prepared_mesh(analysis.structure), _gap(analysis.structure)
        mesh, gap = meshes[id(analysis.structure)]
        start = Outcome(Status.FAILED, message=gap) if gap else _start(mesh, analysis)
        if isinstance(start, Sample):
            alike[_kinematics(analysis), start.topology][index] = start
        else:
            found[index] = start
    for (kinematics, _), samples in alike.items():
        found.update(_side_by_side(analyses, samples, kinematics, accuracy))
    for index, analysis in enumerate(analyses):
        if found[index].status is not Status.FAILED:
            warnings = preparation.mesh_warnings(meshes[id(analysis.structure)][0])
            found[index] = replace(found[index], warnings=warnings + found[index].warnings)
    return [found[index] for index in range(len(analyses))]


def _kinematics(analysis: Static | LimitLoad | TimeHistory) -> Kinematics:
    return KINEMATICS["large" if isinstance(analysis, LimitLoad) else analysis.structure.geometry]


def _gap(structure: Structure) -> str:
    """What this structure has that the solver has not."""
    if any(member.kind == "cable" or member.prestress for member in structure.members):
        return "it has no cables or prestress"
    return "it has no elastic supports" if any(node.springs for node in structure.nodes) else ""


def _start(mesh: Mesh, analysis: Any) -> Sample | Outcome:
    """The sample for a lane, or the outcome if it needs none."""
    if isinstance(analysis, Modal):
        return outcomes.vibrating(mesh, *natural_modes(mesh, analysis.modes + outcomes.SPARE_MODES), analysis.modes)
    sample = sample_of(mesh, None if isinstance(analysis, TimeHistory) else analysis.losses)
    return outcomes.as_a_mechanism(analysis) if sample is None else sample


def _side_by_side(
    analyses: Sequence[Any], samples: dict[int, Sample], kinematics: Kinematics, accuracy: Accuracy
) -> Iterator[tuple[int, Outcome]]:
    try:
        ensemble = kinematics.ensemble(next(iter(samples.values())).mesh)
    except MemoryError as error:
        yield from ((index, Outcome(Status.FAILED, message=str(error))) for index in samples)
        return

    def job(index: int, place: int) -> Program[tuple[int, Outcome]]:
        analysis, lane = analyses[index], kinematics.lane(ensemble, place, samples[index])
        program: Any = {Static: _static, LimitLoad: _limit_load}.get(type(analysis), _time_history)
        return index, (yield from program(lane, analysis, accuracy))

    yield from ensemble.run(partial(job, index) for index in samples)


def _static(lane: Lane, analysis: Static, accuracy: Accuracy) -> Program[Outcome]:
    new_stepper = partial(_kinematics(analysis).stepper, lane, accuracy.tolerance)
    try:
        yield from apply_loads(lane, analysis.load_factor, new_stepper)
    except (Collapsed, Stalled) as reason:
        return outcomes.stopped(reason)
    mesh = lane.mesh
    held = np.array([node.fixed for node in mesh.structure.nodes])
    reactions = np.where(held, -lane.unbalanced(), 0.0)
    forces = lane.of(lane.ensemble.elements.forces)
    return outcomes.loaded(mesh, lane.displacements()[: mesh.joints], reactions, forces, lane.yielded())


def _limit_load(lane: Lane, analysis: LimitLoad, accuracy: Accuracy) -> Program[Outcome]:
    preparation.require_loads(lane.mesh)
    limit = yield from follow(LaneEquilibrium(lane), accuracy.tolerance, accuracy.load_tolerance)
    outcome = outcomes.at_its_limit(lane.mesh, limit)
    return outcome if analysis.detailed else replace(outcome, arrays={})


def _time_history(lane: Lane, analysis: TimeHistory, accuracy: Accuracy) -> Program[Outcome]:
    omega = lowest_frequencies(lane.mesh)
    period = float(2 * math.pi / omega[0])
    time_step = analysis.time_step or accuracy.time_step or preparation.default_time_step(period)
    new_stepper = partial(_kinematics(analysis).stepper, lane, accuracy.tolerance)
    tracer = Tracer(lane) if isinstance(analysis, TracedHistory) else None
    try:
        if analysis.structure.gravity:
            yield from apply_loads(lane, 1.0, partial(new_stepper, on_commit=tracer.loaded if tracer else None))
        shaking = partial(new_stepper, on_commit=tracer.shaken if tracer else None)
        outcome = yield from shake(lane, analysis, omega, time_step, shaking)
        if tracer:
            outcome = replace(outcome, arrays={**outcome.arrays, **tracer.arrays()})
    except (Collapsed, Stalled) as reason:
        outcome = outcomes.stopped(reason)
    return replace(outcome, warnings=preparation.shaking_warnings(lane.mesh, time_step, period))
