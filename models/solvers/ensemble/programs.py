"""A group of analyses, from their structures to their outcomes."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from models.analysis import LimitLoad, Modal, Outcome, Static, Status, TimeHistory
from models.solvers.ensemble.ensemble import Ensemble, Lane, Program, ShakenEnsemble
from models.solvers.ensemble.first_order_ensemble import FirstOrderEnsemble, FirstOrderLane
from models.solvers.ensemble.first_order_stepping import FirstOrderStepper
from models.solvers.ensemble.layout import LOAD_FACTOR
from models.solvers.ensemble.path_following import LaneEquilibrium
from models.solvers.ensemble.sample import Sample, sample_of
from models.solvers.ensemble.shaking import shake
from models.solvers.ensemble.stepping import Stepper, apply_loads, apply_loads_at_once
from models.solvers.ensemble.tracing import TracedHistory, Tracer
from models.solvers.mechanics import outcomes, preparation
from models.solvers.mechanics.accuracy import Accuracy
from models.solvers.mechanics.collapse import Failure
from models.solvers.mechanics.damping import damping_in
from models.solvers.mechanics.limit_load import limit_load
from models.solvers.mechanics.member_mass import with_consistent_mass
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.modes import natural_modes
from models.solvers.mechanics.static_path import JUMPED, PastBuckling, past_buckling, second_try, settled
from models.solvers.mechanics.stepping import Collapsed, Stalled


class Kinematics(NamedTuple):
    """The classes that work together for one kind of displacements."""

    ensemble: type[Ensemble]
    lane: type[Lane]
    stepper: type[Stepper]


KINEMATICS = {
    "large": Kinematics(Ensemble, Lane, Stepper),
    "shaken": Kinematics(ShakenEnsemble, Lane, Stepper),
    "small": Kinematics(FirstOrderEnsemble, FirstOrderLane, FirstOrderStepper),
}


def solve_group(analyses: Sequence[Any], accuracy: Accuracy) -> list[Outcome]:
    """An analysis that this solver does not cover, or cannot finish, is `failed`."""
    found = _solve_once(analyses, accuracy)
    tries = map(second_try, analyses, found)
    again = {index: analysis for index, analysis in enumerate(tries) if analysis}
    for index, outcome in zip(again, _solve_once(list(again.values()), accuracy), strict=True):
        found[index] = settled(analyses[index], found[index], outcome)
    return found


def _solve_once(analyses: Sequence[Any], accuracy: Accuracy) -> list[Outcome]:
    found: dict[int, Outcome] = {}
    meshes: dict[tuple[int, type, int], Mesh] = {}
    alike: dict[tuple[Kinematics, object], dict[int, Sample]] = defaultdict(dict)
    for index, analysis in enumerate(analyses):
        if type(analysis) not in (Modal, *PROGRAMS):
            found[index] = Outcome(Status.FAILED, message=f"it has no {type(analysis).__name__} analysis")
            continue
        if _mesh_key(analysis) not in meshes:
            meshes[_mesh_key(analysis)] = preparation.mesh_for(analysis)
        start = _start(meshes[_mesh_key(analysis)], analysis)
        if isinstance(start, Sample):
            alike[_kinematics(analysis), start.topology][index] = start
        else:
            found[index] = start
    for (kinematics, _), samples in alike.items():
        found.update(_side_by_side(analyses, samples, kinematics, accuracy))
    for index, analysis in enumerate(analyses):
        if found[index].status is not Status.FAILED:
            warnings = _warnings_about(meshes[_mesh_key(analysis)], analysis)
            found[index] = replace(found[index], warnings=warnings + found[index].warnings)
    return [found[index] for index in range(len(analyses))]


def _warnings_about(mesh: Mesh, analysis: Any) -> tuple[str, ...]:
    """They can take a buckling analysis, so they wait until the ensemble has given back its memory."""
    if isinstance(analysis, TimeHistory):
        return preparation.mesh_warnings(mesh) + preparation.gravity_warnings(mesh)
    return preparation.mesh_warnings(mesh)


def _mesh_key(analysis: Any) -> tuple[int, type, int]:
    return id(analysis.structure), type(analysis), analysis.modes if isinstance(analysis, Modal) else 0


def _kinematics(analysis: Static | LimitLoad | TimeHistory) -> Kinematics:
    if isinstance(analysis, LimitLoad):
        return KINEMATICS["large"]
    if isinstance(analysis, TimeHistory) and analysis.structure.geometry == "large":
        return KINEMATICS["shaken"]
    return KINEMATICS[analysis.structure.geometry]


def _start(mesh: Mesh, analysis: Any) -> Sample | Outcome:
    """The sample for a lane, or the outcome if it needs none."""
    if isinstance(analysis, Modal):
        lumped = natural_modes(mesh, analysis.modes + outcomes.SPARE_MODES)
        return outcomes.vibrating(mesh, *with_consistent_mass(mesh, *lumped), analysis.modes)
    losses = None if isinstance(analysis, TimeHistory) else analysis.losses
    sample = sample_of(mesh, losses, with_stresses=isinstance(analysis, Static) or analysis.detailed)
    if sample is None:
        return outcomes.as_a_mechanism(analysis)
    return sample


def _side_by_side(
    analyses: Sequence[Any], samples: dict[int, Sample], kinematics: Kinematics, accuracy: Accuracy
) -> Iterator[tuple[int, Outcome]]:
    try:
        ensemble = kinematics.ensemble(next(iter(samples.values())))
    except MemoryError as error:
        yield from ((index, Outcome(Status.FAILED, message=str(error))) for index in samples)
        return

    def job(index: int, place: int) -> Program[tuple[int, Outcome]]:
        analysis = analyses[index]
        lane = kinematics.lane(ensemble, place, samples[index])
        outcome = yield from PROGRAMS[type(analysis)](lane, analysis, accuracy)
        return index, outcome

    yield from ensemble.run(partial(job, index) for index in samples)


def _static(lane: Lane, analysis: Static, accuracy: Accuracy) -> Program[Outcome]:
    large = analysis.structure.geometry == "large"
    even = True
    if not (large and (yield from apply_loads_at_once(lane, analysis.load_factor, accuracy.tolerance))):
        lane = type(lane)(lane.ensemble, lane.index, lane.sample)
        new_stepper = partial(_kinematics(analysis).stepper, lane, accuracy.tolerance)
        try:
            even = yield from apply_loads(lane, analysis.load_factor, new_stepper)
        except (Collapsed, Stalled) as reason:
            return _stopped(lane, reason)
    state = lane.displacements(), lane.unbalanced(), lane.of(lane.ensemble.elements.forces), lane.yielded()
    outcome = outcomes.loaded(lane.mesh, analysis, *state)
    return outcome if even else replace(outcome, cause=JUMPED)


def _stopped(lane: Lane, reason: Collapsed | Stalled) -> Outcome:
    if isinstance(reason, Stalled):
        return outcomes.stopped(reason)
    state = lane.of(lane.ensemble.elements.forces), lane.translations(), lane.yielded()
    return outcomes.collapsed_in_steps(Failure(lane.mesh, float(lane.order[LOAD_FACTOR]), *state), reason)


def _past_buckling(lane: Lane, analysis: PastBuckling, accuracy: Accuracy) -> Program[Outcome]:
    return past_buckling(LaneEquilibrium(lane), analysis, accuracy)


def _limit_load(lane: Lane, analysis: LimitLoad, accuracy: Accuracy) -> Program[Outcome]:
    return limit_load(LaneEquilibrium(lane), analysis, accuracy)


def _time_history(lane: Lane, analysis: TimeHistory, accuracy: Accuracy) -> Program[Outcome]:
    damping = damping_in(lane.mesh, analysis.motion)
    time_step = analysis.time_step or accuracy.time_step or damping.time_step(analysis.motion)
    loading_stepper = partial(_kinematics(analysis).stepper, lane, accuracy.tolerance)
    shaking_stepper = loading_stepper
    tracer = None
    if isinstance(analysis, TracedHistory):
        tracer = Tracer(lane)
        loading_stepper = partial(loading_stepper, on_commit=tracer.loaded)
        shaking_stepper = partial(shaking_stepper, on_commit=tracer.shaken)
    even = True
    try:
        if (load_factor := preparation.loads_before_shaking(analysis.structure)) is not None:
            even = yield from apply_loads(lane, load_factor, loading_stepper)
        outcome = yield from shake(lane, analysis, damping, time_step, shaking_stepper)
        if tracer:
            outcome = replace(outcome, arrays={**outcome.arrays, **tracer.arrays()})
    except (Collapsed, Stalled) as reason:
        outcome = _stopped(lane, reason)
    if not even and outcome.status is Status.OK:
        outcome = replace(outcome, cause=JUMPED)
    return replace(outcome, warnings=damping.step_warnings(analysis.motion, time_step) + outcome.warnings)


PROGRAMS: dict[type, Callable[[Lane, Any, Accuracy], Program[Outcome]]] = {
    Static: _static,
    PastBuckling: _past_buckling,
    LimitLoad: _limit_load,
    TimeHistory: _time_history,
    TracedHistory: _time_history,
}
