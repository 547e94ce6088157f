"""Following a path of rising load to its first critical point.

Up to that point the path is stable, so load control can follow it. A step is kept only if the tangent is positive
definite at every iteration; otherwise it is undone and halved. That closes in on limit points and bifurcations
alike. The point counts as found only when a step within the tolerance meets a tangent that is not positive
definite. A step that merely does not converge proves nothing, with one exception. The tangent is not exact, so it can
stay positive by a sliver where the true one no longer is, and Newton's method then creeps. That is taken as the
critical point if the structure is elastic and has lost nearly all its stiffness.
"""

import math
from dataclasses import dataclass
from enum import Enum
from typing import Protocol

import numpy as np
from scipy.spatial.transform import Rotation

from models.arrays import Array
from models.solvers.mechanics import linear
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.tangent import Tangent

LARGEST_TURN = 0.005  # rad, of an element's chord in one iteration, so that no unstable stretch is jumped
LARGEST_STRAIN = 0.5  # of the yield strain, in one iteration
PLASTIC_STEP = 0.02  # of the load, once anything has yielded
ITERATIONS, LAST_ITERATIONS = 25, 200
LINE_SEARCHES = 8
MOST_TRIALS = 2000
ALL_BUT_SINGULAR = 100  # times the flexibility at rest


class Equilibrium(Protocol):
    """A structure whose trial state can be set at will, and committed. Vectors are over the free freedoms."""

    yielding: bool

    def trial(self, displacements: Array) -> tuple[Array, Tangent]:
        """The internal forces and the tangent there, reached from the committed state."""
        ...

    def commit(self) -> None: ...


class Ending(Enum):
    CONVERGED = "converged"
    UNSTABLE = "unstable"
    TOO_FAR = "too far"  # past the displacement that counts as collapse
    STALLED = "stalled"


@dataclass(frozen=True, eq=False)
class State:
    moved: Array
    forces: Array
    tangent: Tangent


@dataclass(frozen=True, eq=False)
class Path:
    """Stable states from zero load. The last is within the tolerance of what `ending` names."""

    load_factors: Array
    distances: Array  # [state, node], how far each has moved
    stable: State  # the last
    beyond: State  # the trial that ended the path
    ending: Ending


class LoadSearch:
    """Which load to try next, from how the trials so far have ended. Both solvers search with it."""

    def __init__(self, load_tolerance: float) -> None:
        self.factors = [0.0]  # of the stable states
        self.ending: Ending | None = None
        self._load_tolerance = load_tolerance
        self._ceiling = self._step = math.inf
        self._successes = self._trials = 0
        self._last = self._all_but_singular = False
        self._first_longest = 0.0

    def next_factor(self, longest_step: float, yielding: bool) -> float:
        """`longest_step` is the most that one iteration may take on."""
        factor, finest = self.factors[-1], self._load_tolerance * self.factors[-1]
        self._first_longest = self._first_longest or longest_step
        self._all_but_singular = not yielding and longest_step * ALL_BUT_SINGULAR < self._first_longest
        if yielding and factor:
            longest_step = min(longest_step, PLASTIC_STEP * factor)
        step = min(self._step, max(finest, longest_step))
        self._step = 2.0 ** math.floor(math.log2(step))  # so that like structures meet the same loads
        self._last = self._step <= finest
        return factor + self._step

    @property
    def iterations(self) -> int:
        return LAST_ITERATIONS if self._last else ITERATIONS

    def record(self, ending: Ending) -> None:
        tried = self.factors[-1] + self._step
        self._trials += 1
        if ending is Ending.CONVERGED:
            # Bisect towards the load that failed, but try it again soon: the step may just have been long.
            self.factors.append(tried)
            self._successes += 1
            gap, again = self._ceiling - tried, self._successes > 2 or self._last
            self._step = 2 * self._step if gap <= 0 or math.isinf(gap) else gap if again else gap / 2
        elif self._last:
            self.ending = Ending.UNSTABLE if ending is Ending.STALLED and self._all_but_singular else ending
        else:
            self._ceiling, self._step, self._successes = tried, self._step / 2, 0
        if self._trials == MOST_TRIALS and not self.ending:
            self.ending = Ending.STALLED


def shortened(share: float, initial_push: float, push: float, stiffness: float) -> float | None:
    """The share of a change that comes back from an overshoot, towards the least energy; None if there is none.

    A section that has yielded through is so soft that a full step unloads it by far too much. Newton's method
    from the far side lands just past the kink, where the tangent knows of the unloading.
    """
    if not (push < -initial_push / 2 and stiffness > 0):
        return None
    return share + push / stiffness if share + push / stiffness > 0 else share / 2


class PathFollower:
    def __init__(self, mesh: Mesh, equilibrium: Equilibrium, tolerance: float, load_tolerance: float) -> None:
        self._mesh, self._equilibrium = mesh, equilibrium
        self._tolerance, self._load_tolerance = tolerance, load_tolerance
        self._loads = linear.free_loads(mesh)
        self._lengths, self._axes = linear.element_axes(mesh)
        strains = [m.material.yield_stress / m.material.elastic_modulus for m in mesh.structure.members]
        self._caps = np.column_stack(
            [
                np.minimum(LARGEST_STRAIN * np.array(strains)[mesh.member], LARGEST_TURN),
                np.full((len(mesh.member), 2), LARGEST_TURN),
            ]
        )

    def follow(self) -> Path:
        state = self._state(np.zeros(len(self._loads)))
        search, history = LoadSearch(self._load_tolerance), [state.moved]
        while not search.ending:
            longest = 1 / self._size(state.tangent.solve(self._loads))
            factor = search.next_factor(longest, self._equilibrium.yielding)
            ending, reached = self._step(state, factor, search.iterations)
            search.record(ending)
            if ending is Ending.CONVERGED:
                self._equilibrium.commit()
                state = reached
                history.append(state.moved)
        distances = [np.linalg.norm(linear.on_all_freedoms(self._mesh, moved)[:, :3], axis=1) for moved in history]
        return Path(np.array(search.factors), np.array(distances), state, reached, search.ending)

    def _step(self, state: State, factor: float, iterations: int) -> tuple[Ending, State]:
        """Newton's method, from the last stable state."""
        ending = Ending.STALLED
        for iteration in range(iterations):
            change = state.tangent.solve(factor * self._loads - state.forces)
            if iteration and np.linalg.norm(change) < self._tolerance:
                ending = Ending.CONVERGED
                break
            state = self._line_search(state, change / max(1.0, self._size(change)), factor)
            if not np.isfinite(state.forces).all():
                return Ending.STALLED, state
            if not state.tangent.stable:
                return Ending.UNSTABLE, state
        too_far = self._deflection(state.moved) > self._mesh.structure.collapse_displacement
        return Ending.TOO_FAR if too_far else ending, state

    def _line_search(self, start: State, change: Array, factor: float) -> State:
        initial, share = float(change @ (factor * self._loads - start.forces)), 1.0
        for _ in range(LINE_SEARCHES):
            state = self._state(self._advanced(start.moved, share * change))
            push = float(change @ (factor * self._loads - state.forces))
            if not (shorter := shortened(share, initial, push, state.tangent.along(change))):
                break
            share = shorter
        return state

    def _state(self, moved: Array) -> State:
        return State(moved, *self._equilibrium.trial(moved))

    def _advanced(self, moved: Array, change: Array) -> Array:
        """Rotations are composed, not added."""
        nodes, more = linear.on_all_freedoms(self._mesh, moved), linear.on_all_freedoms(self._mesh, change)
        turned = Rotation.from_rotvec(more[:, 3:]) * Rotation.from_rotvec(nodes[:, 3:])
        return np.hstack([nodes[:, :3] + more[:, :3], turned.as_rotvec()])[~self._mesh.fixed]

    def _size(self, change: Array) -> float:
        """Of a change in the displacements, over the most that one iteration may make."""
        nodes, ends = linear.on_all_freedoms(self._mesh, change), self._mesh.ends
        relative = np.einsum("eij,ej->ei", self._axes, nodes[ends[:, 1], :3] - nodes[ends[:, 0], :3])
        return max(
            np.abs(relative / self._lengths[:, None] / self._caps).max(),
            np.abs(nodes[:, 3:]).max() / (4 * LARGEST_TURN),
        )

    def _deflection(self, moved: Array) -> float:
        return float(np.linalg.norm(linear.on_all_freedoms(self._mesh, moved)[: self._mesh.joints, :3], axis=1).max())
