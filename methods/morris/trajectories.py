"""Morris' (1991) trajectories through the unit cube, off the grid.

On his grid every jump is half of the range, between a few fixed values. A response that repeats after such a jump,
as one of an angle does, then shows no effect at all. Here the starts and the jumps are both continuous.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices

TAIL = 0.005  # of the probability, cut from each end, so that an unbounded variable has a range
SHORTEST_JUMP = 0.25  # of the range; the longest is the range less this


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Each moves one variable at a time from its start to its end. All arrays are [trajectory, variable]."""

    starts: Array  # cumulative probabilities
    ends: Array
    turns: Indices  # the step at which each variable moves, from zero

    @classmethod
    def drawn(cls, count: int, variables: int, levels: int, seed: int) -> "Trajectories":
        """A variable's starts are shared evenly among `levels` equally likely slices, and lie anywhere in them.

        A jump that leaves the range comes in again at its other end, so the ends are spread as evenly as the starts.
        """
        random = np.random.default_rng(seed)
        starts = _in_slices(random, count, variables, levels)
        jumps = SHORTEST_JUMP + (1 - 2 * SHORTEST_JUMP) * _in_slices(random, count, variables, count)
        ends = (starts + jumps) % 1
        turns = random.permuted(np.tile(np.arange(variables), (count, 1)), axis=1)
        return cls(TAIL + (1 - 2 * TAIL) * starts, TAIL + (1 - 2 * TAIL) * ends, turns)

    def points(self) -> Array:
        """[point, variable]: one trajectory after another, each with one point more than there are variables."""
        variables = self.starts.shape[1]
        moved = self.turns[:, None, :] < np.arange(variables + 1)[:, None]
        return np.where(moved, self.ends[:, None, :], self.starts[:, None, :]).reshape(-1, variables)

    def effects(self, responses: Array) -> Array:
        """[trajectory, variable]: the change of the response over that of the probability, from one at each point."""
        changes = np.diff(responses.reshape(len(self.starts), -1), axis=1)
        return np.take_along_axis(changes, self.turns, axis=1) / (self.ends - self.starts)


def _in_slices(random: np.random.Generator, count: int, variables: int, slices: int) -> Array:
    """[count, variable], uniform from 0 to 1. Each variable visits all of the equal slices before it repeats one."""
    order = random.permuted(np.tile(np.arange(slices)[:, None], variables), axis=0)
    visited = random.permuted(order[np.arange(count) % slices], axis=0)
    return (visited + random.random((count, variables))) / slices
