"""The load path past its first critical point, for both solvers.

A real load does not fall when a member buckles or a dome snaps through. The structure moves under it until it comes to
rest in another stable shape, or collapses. So where the smallest step of load meets an unstable tangent, the load is
kept, and the state slides downhill in energy. The load never falls, and the last stable state is the ultimate one.
"""

import numpy as np

from models.arrays import Array
from models.solvers.mechanics.critical_point import ITERATIONS, Ending, LoadSearch
from models.solvers.mechanics.equilibrium import Equilibrium, Waiting
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.path_following import Watcher, climb, has_gone_too_far, line_search, stable_step

LOAD_TOLERANCE = 5e-4  # of the load: the smallest step past the first critical point
LARGEST_TURN = 0.05  # rad, of an element's chord in one iteration of a snap
LARGEST_STRAIN = 10.0  # of the yield strain, the same
NUDGE = 1e-3  # rad, the turn by which an unstable equilibrium is left
MOST_NUDGES = 3  # a state that comes back so often is neutral, as a buckled round bar is about its axis
MOST_ITERATIONS = 1000
SNAP = 0.01  # rad: a member that turns by more under a steady load has snapped through. A buckling brace does not.


def follow_on(
    equilibrium: Equilibrium, start: float, tolerance: float, watch: Watcher, target: float = np.inf
) -> Waiting[LoadSearch]:
    """Go on from a critical point to collapse.

    Args:
        equilibrium: As `path_following.follow` left it.
        start: The load factor of its committed state.
        tolerance: A step has converged when its correction is shorter than this (m and rad).
        watch: Is called after each commit.
        target: A load factor at which to stop, if the path gets so far. A snap-through on the way to it ends the path.

    Returns:
        The search. It ends as too far, or as snapped, if the structure has collapsed.
    """

    def step(load_factor: float, search: LoadSearch) -> Waiting[Ending]:
        if not search.at_finest_step:
            return (yield from stable_step(equilibrium, load_factor, ITERATIONS, tolerance))
        ending = yield from _snap(equilibrium, load_factor, tolerance)
        jump = equilibrium.trial_translations() - equilibrium.translations()
        if ending is Ending.CONVERGED and target < np.inf and is_a_snap(equilibrium.mesh, jump):
            return Ending.SNAPPED
        return ending

    return (yield from climb(equilibrium, LoadSearch(LOAD_TOLERANCE, start, target), step, watch))


def is_a_snap(mesh: Mesh, jump: Array) -> bool:
    """Whether the joints, in moving by `jump` [node, 3] under a steady load, take up another shape."""
    turns = np.linalg.norm(mesh.member_turns(jump), axis=1)
    is_whole = np.bincount(mesh.spans.bar)[mesh.spans.bar] == 1  # the pieces of a brace turn as it buckles
    return bool((turns > SNAP)[is_whole | ~mesh.spans.pin_ended].any())


def _snap(equilibrium: Equilibrium, load_factor: float, tolerance: float) -> Waiting[Ending]:
    """From the committed state, downhill to where the structure rests under this load."""
    full_share, work = equilibrium.raise_load(load_factor)
    nudges = 0
    for _ in range(MOST_ITERATIONS):
        share = full_share / max(1.0, full_share * equilibrium.correction_size(LARGEST_TURN, LARGEST_STRAIN))
        reading = yield from line_search(equilibrium, share, work)
        if not np.isfinite(reading.norm):
            return Ending.STALLED
        if has_gone_too_far(equilibrium, load_factor):
            return Ending.TOO_FAR
        if reading.norm < tolerance:
            if equilibrium.is_stable() or nudges == MOST_NUDGES:
                return Ending.CONVERGED
            nudges += 1
            equilibrium.leave_unstable_state()
            reading = yield from equilibrium.move(1 / equilibrium.correction_size(NUDGE, LARGEST_STRAIN))
        full_share = 1.0
        work = reading.work
    return Ending.STALLED
