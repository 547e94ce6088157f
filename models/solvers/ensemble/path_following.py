"""Following a path of rising load to its first critical point, by the rules of `frame.critical_point`."""

import numpy as np

from models.arrays import Array
from models.solvers.ensemble import factorisation, layout
from models.solvers.ensemble.ensemble import Lane, Program, Task
from models.solvers.ensemble.lanes import lane_array
from models.solvers.ensemble.safeguards import correction_size, line_search
from models.solvers.mechanics import critical_point
from models.solvers.mechanics.critical_point import Ending, LoadSearch
from models.solvers.mechanics.outcomes import Limit


def follow(lane: Lane, tolerance: float, load_tolerance: float) -> Program[Limit]:
    search, history = LoadSearch(load_tolerance), [lane.distances.copy()]
    ending, yielding = Ending.STALLED, False
    while not search.ending:
        # The response to one more unit of load gives the longest step, and the first move of any step.
        lane.revert()
        lane.order[layout.LOAD_FACTOR] = search.factors[-1] + 1
        unit = yield from lane.move(Task.ITERATE if ending is Ending.CONVERGED else Task.FACTORISE, share=0.0)
        if not 0 < (size := _size(lane)) < np.inf:
            break
        lane.order[layout.LOAD_FACTOR] = factor = search.next_factor(1 / size, yielding)
        step = factor - search.factors[-1]
        ending = yield from _step(lane, step / max(1.0, step * size), step * unit.work, search.iterations, tolerance)
        search.record(ending)
        if ending is Ending.CONVERGED:
            yield from lane.commit()
            history.append(lane.distances.copy())
            yielding = yielding or bool(lane.plastic_fibres().any())
    mode = _softest_mode(lane) if search.ending is Ending.UNSTABLE else _translations(lane)
    return Limit(np.array(search.factors), np.array(history), search.ending or Ending.STALLED, mode, lane.yielded())


def _step(lane: Lane, share: float, push: float, iterations: int, tolerance: float) -> Program[Ending]:
    """Newton's method. It starts with a share of the lane's correction, on which the residual does the work `push`."""
    ending = Ending.STALLED
    for _ in range(iterations):
        seen = yield from line_search(lane, share, push)
        if not np.isfinite(seen.push):
            return Ending.STALLED
        if not lane.stable:
            return Ending.UNSTABLE
        if seen.norm < tolerance:
            ending = Ending.CONVERGED
            break
        share, push = 1 / max(1.0, _size(lane)), seen.work
    furthest = np.linalg.norm(lane.of(lane.ensemble.nodes.trial)[: lane.mesh.joints, :3], axis=1).max()
    return Ending.TOO_FAR if furthest > lane.mesh.structure.collapse_displacement else ending


def _size(lane: Lane) -> float:
    return correction_size(lane, critical_point.LARGEST_TURN, critical_point.LARGEST_STRAIN)


def _softest_mode(lane: Lane) -> Array:
    """By inverse iteration on the tangent just past the critical point."""
    vectors, free = lane_array(len(lane.mesh.positions), 6), ~lane.mesh.fixed
    mode = lane.of(vectors)
    mode[:] = np.random.default_rng(0).normal(size=mode.shape)
    for _ in range(8):
        factorisation.solve(lane.ensemble.pattern, lane.ensemble.blocks, vectors, False)
        if not np.isfinite(mode).all():  # exactly singular, as where a bar yields with no hardening
            return lane.of(lane.ensemble.nodes.increment)[free]
        mode /= np.abs(mode).max()
    return mode[free]


def _translations(lane: Lane) -> Array:
    moved = lane.of(lane.ensemble.nodes.committed)[:, :3]
    return np.hstack([moved, 0 * moved])[~lane.mesh.fixed]
