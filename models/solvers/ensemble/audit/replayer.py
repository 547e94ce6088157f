"""The replay of one time history, as it runs in a worker: the ensemble solver traces it, and OpenSees follows.

Where the whole structure through the whole record is too dear, there are two passes. The members around the most
yielded ones go through the whole record, which checks the steel. The whole structure goes through a stretch of it,
which checks every mass, load and damper.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from models.analysis import Outcome, Status, TimeHistory
from models.arrays import Array, Indices
from models.solvers.ensemble.audit.imbalance import largest_imbalance
from models.solvers.ensemble.tracing import TracedHistory
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.modes import lowest_frequencies
from models.solvers.mechanics.parts import Part, part_of
from models.solvers.mechanics.preparation import prepared_mesh
from models.solvers.mechanics.stepping import Stalled
from models.solvers.opensees.replay import Passage, replay, steps_between

if TYPE_CHECKING:
    from models.solvers.ensemble.solver import EnsembleSolver

VERSION = "1"  # raise it when any outcome changes, so that cached ones are computed again
FEWEST_STEPS = 10  # of the whole structure


@dataclass(frozen=True, eq=False)
class Replay:
    """Values: the traced `max_displacement`, and the whole structure's stretch from `start` to `end` (s).

    Arrays: `members` that went through the whole record, and whether they `yielded` in OpenSees; each pass's
    `imbalance`, as in `audit.imbalance`.
    """

    history: TimeHistory
    budget: int  # elements times steps


@dataclass(frozen=True)
class Replayer:
    """The solver of replays."""

    solver: "EnsembleSolver"

    @property
    def version(self) -> str:
        return f"{VERSION} {self.solver.version}"

    def solve(self, analysis: Replay) -> Outcome:
        history = analysis.history
        (traced,) = self.solver.solve_group([TracedHistory(history.structure, history.motion)])
        if "states" not in traced.arrays:
            return Outcome(Status.FAILED, message=f"the history did not run again: {traced.message}")
        try:
            return self._replayed(prepared_mesh(history.structure), history, traced.arrays, analysis.budget)
        except Stalled as reason:
            return Outcome(Status.FAILED, message=str(reason))

    def _replayed(self, mesh: Mesh, history: TimeHistory, trace: Mapping[str, Array], budget: int) -> Outcome:
        times = trace["times"]
        at_rest, last = int(np.count_nonzero(times <= 0)) - 1, len(times) - 1
        furthest = np.array([np.linalg.norm(state[: mesh.joints, :3], axis=1).max() for state in trace["states"]])
        everything = np.arange(len(mesh.structure.members))
        passes: list[tuple[Indices, int, int]] = [(everything, at_rest, last)]
        if len(mesh.member) * (last - at_rest) > budget:
            watched = _around_the_most_yielded(mesh, trace, int(furthest.argmax()), budget // 2 // (last - at_rest))
            steps = max(FEWEST_STEPS, budget // 2 // len(mesh.member))
            middle = min(int(np.searchsorted(times, trace["first_yield"])), at_rest + int(furthest[at_rest:].argmax()))
            first = max(at_rest, min(middle - steps // 2, last - steps))  # nothing has yielded since the rest
            passes = [(watched, at_rest, last), (everything, first, min(last, first + steps))]

        imbalances, yielded = [], []
        for members, first, end in passes:
            part = part_of(mesh, members)
            passage = _passage(part, trace, at_rest, first, end)
            replayed = replay(part.mesh, history, lowest_frequencies(mesh), passage)
            imbalances.append(largest_imbalance(part, passage, replayed, self.solver.tolerance))
            yielded.append(replayed.yielded)
        _, first, end = passes[-1]
        values = {"max_displacement": furthest[at_rest:].max(), "seconds": times[-1]}
        values |= {"start": times[first], "end": times[end]}
        arrays = {"members": passes[0][0], "yielded": yielded[0], "imbalance": np.array(imbalances)}
        return Outcome(Status.OK, {name: float(value) for name, value in values.items()}, arrays)


def _around_the_most_yielded(mesh: Mesh, trace: Mapping[str, Array], peak: int, elements: int) -> Indices:
    """All the members at each end of the most yielded, then of the next, as far as so many elements go.

    Among members that have not yielded, those that moved furthest in the state `peak` come first.
    """
    ends = np.array([(member.start, member.end) for member in mesh.structure.members])
    moved = np.linalg.norm(trace["states"][peak][ends, :3], axis=2).max(axis=1)
    sizes = np.bincount(mesh.member)
    chosen = np.zeros(len(ends), dtype=bool)
    for member in np.lexsort((-moved, -trace["ductility"])):
        more = chosen | np.isin(ends, ends[member]).any(axis=1)
        if chosen.any() and sizes[more].sum() > elements:
            break
        chosen = more
    return np.flatnonzero(chosen)


def _passage(part: Part, trace: Mapping[str, Array], at_rest: int, first: int, last: int) -> Passage:
    """Under the loads, straight on to the state `first`, and from there step by step."""
    states, times = trace["states"], trace["times"]
    velocity = acceleration = np.zeros((len(part.nodes), 6))
    for state in range(at_rest, first):  # Newmark's average acceleration
        pair = states[state : state + 2, part.nodes]
        (move,) = steps_between(pair) if part.mesh.structure.geometry == "large" else np.diff(pair, axis=0)
        rate = 2 / (times[state + 1] - times[state])
        gain = rate * move - 2 * velocity
        velocity, acceleration = velocity + gain, rate * gain - acceleration
    visited = np.r_[0 : at_rest + 1, first : last + 1]
    return Passage(states[np.ix_(visited, part.nodes)], times[first : last + 1], velocity, acceleration)
