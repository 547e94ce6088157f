"""A `Static` analysis in which truss bars buckle, for both solvers.

A static analysis first keeps the straight bars whole, which is exact as long as none reaches its strength. If one
does, the bars are divided, and the load path is followed through their buckling. Following the path also settles an
analysis whose steps of load did not converge.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from models.analysis import Outcome, Static, Status
from models.solvers.mechanics import caveats, outcomes
from models.solvers.mechanics.accuracy import Accuracy
from models.solvers.mechanics.alike import by_member
from models.solvers.mechanics.bars import can_buckle, is_bent, is_divided, is_pin_ended, straight_strengths
from models.solvers.mechanics.critical_point import Ending
from models.solvers.mechanics.equilibrium import Equilibrium, Waiting
from models.solvers.mechanics.path_following import follow, unwatched
from models.solvers.mechanics.snapping import follow_on
from models.solvers.mechanics.stepping import Collapsed, Stalled
from models.solvers.mechanics.stresses import member_forces
from models.structure import Member, Structure


@dataclass(frozen=True, eq=False)
class PastBuckling(Static):
    """The second try. It never leaves a solver."""


def second_try(analysis: object, outcome: Outcome) -> PastBuckling | None:
    """The analysis to run in place of one whose `outcome` the buckling of bars may change."""
    if type(analysis) is not Static or analysis.structure.geometry == "small":
        return None
    structure = analysis.structure
    again = PastBuckling(structure, analysis.load_factor, analysis.losses, analysis.detailed)
    if outcome.status is Status.FAILED:
        return again if analysis.load_factor > 0 and structure.is_loaded else None
    if outcome.status is Status.COLLAPSED:  # which may be the buckling of one brace, that other members can relieve
        return again if any(_is_divided_brace(structure, member) for member in structure.members) else None
    whole = by_member(structure, can_buckle) & [not is_bent(structure, member) for member in structure.members]
    if structure.straight_bars or not whole.any():
        return None
    left = np.ones(len(whole)) if analysis.losses is None else 1 - np.asarray(analysis.losses)
    strengths = (left * straight_strengths(structure, 1 - structure.residual_stress))[left > 0]
    compression = -outcome.arrays["member_forces"][:, 0]
    if (whole[left > 0] & (compression >= (1 - 1e-9) * strengths)).any():
        return again
    return None


def _is_divided_brace(structure: Structure, member: Member) -> bool:
    """Whether it is pinned at both ends, and could already buckle in the first try."""
    if member.kind == "beam":
        return is_pin_ended(member)
    return is_divided(structure, member, "if_bent")


def past_buckling(equilibrium: Equilibrium, analysis: PastBuckling, accuracy: Accuracy) -> Waiting[Outcome]:
    """From the unloaded structure, whose mesh has the losses in its sections."""
    target = analysis.load_factor
    if target <= 0:
        return outcomes.stopped(Stalled("a bar buckles, which is followed only under a load factor above zero"))
    search = yield from follow(equilibrium, accuracy.tolerance, accuracy.load_tolerance, unwatched, target)
    critical = search.factors[-1]
    warnings: tuple[str, ...] = ()
    mesh = equilibrium.mesh
    has_braces = any(map(is_pin_ended, compress(mesh.structure.members, mesh.divided)))
    if has_braces and search.ending in (Ending.UNSTABLE, Ending.STALLED) and critical > 0:
        search = yield from follow_on(equilibrium, critical, accuracy.tolerance, unwatched, target)
        warnings = (caveats.PAST_A_CRITICAL_POINT,)
    reached = search.factors[-1]
    if search.ending in (Ending.TOO_FAR, Ending.UNSTABLE):
        collapse = outcomes.stopped(Collapsed(f"the structure buckles or yields at {reached / target:.1%} of the load"))
        forces = member_forces(mesh, equilibrium.basic_forces(), reached)
        return replace(collapse, warnings=caveats.under_load(mesh, forces))
    if search.ending is not Ending.CONVERGED:
        return outcomes.stopped(Stalled(f"no convergence at a load factor of {reached:.6g}"))
    unbalanced = yield from equilibrium.unbalanced()
    state = equilibrium.displacements(), unbalanced, equilibrium.basic_forces(), equilibrium.yielded()
    outcome = outcomes.loaded(mesh, analysis, *state)
    return replace(outcome, warnings=(*outcome.warnings, *warnings))
