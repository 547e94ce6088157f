"""Newton's method along a path of rising load, for both solvers. `critical_point` chooses the loads."""

from collections.abc import Callable

import numpy as np

from models.arrays import Array
from models.solvers.mechanics import critical_point, linear
from models.solvers.mechanics.collapse import Failure
from models.solvers.mechanics.critical_point import Ending, LoadSearch
from models.solvers.mechanics.equilibrium import Equilibrium, Movable, R, Waiting
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.movement import collapse_of

LINE_SEARCHES = 8  # the most moves along one direction
INVERSE_ITERATIONS = 8

Watcher = Callable[[float], bool]
"""Is told the load factor of each state that is committed, and says whether that state is past failure."""
Step = Callable[[float, LoadSearch], Waiting[Ending]]
"""Tries a load factor from the committed state."""


def unwatched(_: float) -> bool:
    """The `Watcher` of a path whose states are not wanted."""
    return False


def follow(
    equilibrium: Equilibrium, tolerance: float, load_tolerance: float, watch: Watcher, target: float = np.inf
) -> Waiting[LoadSearch]:
    """Raise the load from zero to the first critical point.

    Args:
        equilibrium: The unloaded structure, in either solver.
        tolerance: A step has converged when its correction is shorter than this (m and rad).
        load_tolerance: How closely the critical load is found, as a share of it.
        watch: Is called after each commit.
        target: A load factor at which to stop, if the path gets so far.

    Returns:
        The search, with the load factors of the stable states and what ended the path.
    """

    def step(load_factor: float, search: LoadSearch) -> Waiting[Ending]:
        return stable_step(equilibrium, load_factor, search.iterations, tolerance)

    return (yield from climb(equilibrium, LoadSearch(load_tolerance, target=target), step, watch))


def climb(equilibrium: Equilibrium, search: LoadSearch, step: Step, watch: Watcher) -> Waiting[LoadSearch]:
    """Try the loads that the search asks for, until it has an ending."""
    while not search.ending:
        yield from equilibrium.restart()
        size_per_load = _correction_size(equilibrium)
        if not 0 < size_per_load < np.inf:
            search.ending = Ending.STALLED
            break
        load_factor = search.next_factor(1 / size_per_load, equilibrium.yielding)
        ending = yield from step(load_factor, search)
        search.record(ending)
        if ending is Ending.CONVERGED:
            yield from equilibrium.commit()
            if watch(load_factor):
                search.ending = Ending.TOO_FAR
    return search


def line_search(structure: Movable[R], share: float, initial_push: float) -> Waiting[R]:
    """Move by a share of the correction, and come back from an overshoot towards the least energy.

    `initial_push` is the residual dotted with the correction, before the move.

    A section that has yielded through is so soft that a full step unloads it by far too much. Newton's method
    from the far side lands just past the kink, where the tangent knows of the unloading.
    """
    reading = yield from structure.move(share)
    for _ in range(LINE_SEARCHES - 1):
        overshot = reading.push < -initial_push / 2
        if not overshot:
            break
        stiffness = structure.stiffness_along_move()
        if not stiffness > 0:
            break
        shorter = share + reading.push / stiffness
        if not shorter > 0:
            shorter = share / 2
        reading = yield from structure.move(shorter - share, new_direction=False)
        share = shorter
    return reading


def softest_mode(solve: Callable[[Array], Array], last_move: Array) -> Array:
    """The shape of failure, by inverse iteration on a tangent just past the critical point.

    Where the tangent is exactly singular, as when a bar yields with no hardening, `solve` gives numbers that are not
    finite. The shape is then `last_move`, from the committed state to the trial.
    """
    mode: Array = np.random.default_rng(0).normal(size=last_move.shape)
    for _ in range(INVERSE_ITERATIONS):
        mode = solve(mode)
        if not np.isfinite(mode).all():
            return last_move
        mode /= np.abs(mode).max()
    return mode


def unstable_direction(mesh: Mesh, solve: Callable[[Array], Array], downhill: Callable[[Array], Array]) -> Array:
    """[node, 6], along which the tangent's stiffness is negative.

    The two solutions, both from forces [node, 6] to displacements, differ only by what the negative pivots give.
    """
    forces = np.random.default_rng(0).normal(size=mesh.fixed.shape) * ~mesh.fixed
    return downhill(forces) - solve(forces)


def stable_step(equilibrium: Equilibrium, load_factor: float, iterations: int, tolerance: float) -> Waiting[Ending]:
    """Newton's method, from the committed state to this load. It gives up at the first tangent that is not stable."""
    ending = Ending.STALLED
    full_share, work = equilibrium.raise_load(load_factor)
    for _ in range(iterations):
        share = full_share / max(1.0, full_share * _correction_size(equilibrium))
        reading = yield from line_search(equilibrium, share, work)
        if not np.isfinite(reading.push):
            return Ending.STALLED
        if not equilibrium.is_stable():
            return Ending.UNSTABLE
        if reading.norm < tolerance:
            ending = Ending.CONVERGED
            break
        full_share = 1.0
        work = reading.work
    if has_gone_too_far(equilibrium, load_factor):
        return Ending.TOO_FAR
    return ending


def has_gone_too_far(equilibrium: Equilibrium, load_factor: float) -> bool:
    """Whether the trial state, under this load, is past the displacement that counts as collapse."""
    return bool(collapse_of(equilibrium.mesh, equilibrium.trial_translations(), load_factor))


def failure_at(equilibrium: Equilibrium, search: LoadSearch) -> Failure:
    """The last stable state of a search that has just ended short of its target."""
    mesh = equilibrium.mesh
    mode = None
    if search.ending in (Ending.UNSTABLE, Ending.STALLED):
        mode = linear.on_all_freedoms(mesh, equilibrium.failure_mode())
    state = equilibrium.basic_forces().copy(), equilibrium.translations(), equilibrium.yielded()
    return Failure(mesh, search.factors[-1], *state, mode)


def _correction_size(equilibrium: Equilibrium) -> float:
    return equilibrium.correction_size(critical_point.LARGEST_TURN, critical_point.LARGEST_STRAIN)
