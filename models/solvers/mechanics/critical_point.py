"""Which loads to try, to find the first critical point of a path of rising load.

Up to that point the path is stable, so load control can follow it. A step is kept only if the tangent is positive
definite at every iteration; otherwise it is undone and halved. That closes in on limit points and bifurcations
alike. The point counts as found only when a step within the tolerance meets a tangent that is not positive
definite. A step that merely does not converge proves nothing, with one exception. The tangent is not exact, so it can
stay positive by a sliver where the true one no longer is, and Newton's method then creeps. That is taken as the
critical point if the structure is elastic and has lost nearly all its stiffness.
"""

import math
from enum import Enum

import numpy as np

from models.arrays import Array
from models.solvers.mechanics.mesh import Mesh

LARGEST_TURN = 0.005  # rad, of an element's chord in one iteration, so that no unstable stretch is jumped
LARGEST_STRAIN = 0.5  # of the yield strain, in one iteration
SHORTEST_GAUGE = 1 / 4  # of a member, over which that strain is measured; the short element at a hinge strains far more
NODE_TURNS = 4  # how many times further than a chord a node may turn
PLASTIC_STEP = 0.02  # of the load, once anything has yielded
ITERATIONS = 25  # in one step
LAST_ITERATIONS = 200  # in a step so short that its failure ends the search
MOST_TRIALS = 2000
SMALLEST_STEP = 1e-30  # of the load factor, for a structure that cannot take even its first step
ALL_BUT_SINGULAR = 100  # times the flexibility at rest


class Ending(Enum):
    """How a step of load ended."""

    CONVERGED = "converged"
    UNSTABLE = "unstable"
    TOO_FAR = "too far"  # past the displacement that counts as collapse
    STALLED = "stalled"
    SNAPPED = "snapped"  # to rest in another shape, far from the last


def gauge_lengths(mesh: Mesh) -> Array:
    """[element], in m: what an element's elongation is divided by, to hold it against `LARGEST_STRAIN`."""
    shares = np.diff(mesh.stations, axis=1)[:, 0]
    return mesh.lengths * np.maximum(1.0, SHORTEST_GAUGE / shares)


class LoadSearch:
    """Which load to try next, from how the trials so far have ended. It is over once it has an `ending`."""

    def __init__(self, load_tolerance: float, start: float = 0.0, target: float = math.inf) -> None:
        """It starts at a critical point if `start` is above zero, and ends as converged if it reaches `target`."""
        self.factors = [start]  # of the stable states
        self.ending: Ending | None = None
        self._load_tolerance = load_tolerance
        self._target = target
        self._step = load_tolerance * start or math.inf
        self._failed_factor = math.inf  # of the last trial that failed
        self._successes = 0  # since that trial
        self._trials = 0
        self.at_finest_step = False
        self._all_but_singular = False
        self._longest_at_rest = 0.0

    def next_factor(self, longest_step: float, yielding: bool) -> float:
        """`longest_step` is the most that one iteration may take on."""
        factor = self.factors[-1]
        finest_step = self._load_tolerance * factor
        if not self._longest_at_rest:
            self._longest_at_rest = longest_step
        self._all_but_singular = not yielding and longest_step * ALL_BUT_SINGULAR < self._longest_at_rest
        if yielding and factor:
            longest_step = min(longest_step, PLASTIC_STEP * factor)
        step = min(self._step, max(finest_step, longest_step))
        self._step = 2.0 ** math.floor(math.log2(step))  # so that like structures meet the same loads
        self.at_finest_step = self._step <= finest_step
        return min(factor + self._step, self._target)

    @property
    def iterations(self) -> int:
        """The most that the next trial may take."""
        return LAST_ITERATIONS if self.at_finest_step else ITERATIONS

    def record(self, ending: Ending) -> None:
        """Take in how the trial of the last `next_factor` ended."""
        tried = min(self.factors[-1] + self._step, self._target)
        self._trials += 1
        if ending is Ending.CONVERGED:
            self.factors.append(tried)
            self._successes += 1
            self._step = self._step_after_success()
            if tried == self._target:
                self.ending = ending
        elif not self.at_finest_step:
            self._failed_factor = tried
            self._successes = 0
            self._step /= 2
        elif ending is Ending.STALLED and self._all_but_singular:
            self.ending = Ending.UNSTABLE
        else:
            self.ending = ending
        if (self._trials == MOST_TRIALS or self._step < SMALLEST_STEP) and not self.ending:
            self.ending = Ending.STALLED

    def _step_after_success(self) -> float:
        """Bisect towards the load that failed, but try it again soon: the step may just have been long."""
        gap = self._failed_factor - self.factors[-1]
        if gap <= 0 or math.isinf(gap):
            return 2 * self._step
        if self._successes > 2 or self.at_finest_step:
            return gap
        return gap / 2
