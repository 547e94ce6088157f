"""Warnings that a result rests on something that the model leaves out.

None holds a number of its own analysis, so a study of many samples gives each once.
"""

from itertools import compress

import numpy as np

from models.arrays import Array, Mask
from models.solvers.mechanics.bars import can_buckle, is_pin_ended
from models.solvers.mechanics.mesh import Mesh
from models.structure import Member

NEAR_BUCKLING = 0.5  # of a straight member's strength. A real one of middle slenderness fails from about 0.6.
COMPRESSED = 1e-3  # of the largest axial force in the structure

STRAIGHT = (
    "Buckling governs, or nearly does, and the members are perfectly straight. A real member is slightly bent and "
    "carries less, by up to about 40%. Set model.bow=0.001 to allow for that."
)
STRAIGHT_IN_SHAKING = (
    "The truss bars are perfectly straight. Such a bar buckles late in shaking, and a real one carries less. "
    "Set model.bow=0.001 to allow for that."
)
AREA_ALONE = (
    "Truss bars that are known by their area alone are compressed, and cannot buckle in this model, so the result "
    "may overstate their strength. Give them a section, or an inertia."
)
PAST_A_CRITICAL_POINT = (
    "The loads are past the first critical point: members have buckled, and others carry what they shed. "
    "See each member's buckling_ratio."
)
NO_ULTIMATE_LOAD = "The load path could not be followed to collapse, so there is no ultimate_load_factor."


def under_load(mesh: Mesh, member_forces: Array) -> tuple[str, ...]:
    """From the envelope [member, 5] of a static analysis, or of a time history."""
    compression = -member_forces[:, 0]
    found = _of_bars_without_inertia(mesh, compression > COMPRESSED * np.abs(member_forces[:, :2]).max())
    braces = np.array([is_pin_ended(member) for member in mesh.structure.members])
    if not mesh.structure.bow and braces.any() and (braces & (compression > NEAR_BUCKLING * mesh.strengths)).any():
        found += (STRAIGHT,)
    return found


def in_shaking(mesh: Mesh) -> tuple[str, ...]:
    """Where the forces were not kept, any bar may have been compressed."""
    structure = mesh.structure
    found = _of_bars_without_inertia(mesh, np.ones(len(structure.members), dtype=bool))
    if not structure.bow and structure.geometry == "large" and (mesh.divided & ~mesh.is_beam).any():
        found += (STRAIGHT_IN_SHAKING,)
    return found


def at_a_critical_point(mesh: Mesh, member_forces: Array, critical_member: int, evidence: str) -> tuple[str, ...]:
    """`critical_member` moves most in the shape of failure, and `evidence` is what ended the path."""
    structure = mesh.structure
    found = under_load(mesh, member_forces)
    if structure.bow or structure.imperfection or STRAIGHT in found:
        return found
    compression = -member_forces[critical_member, 0]
    near_buckling = compression > NEAR_BUCKLING * mesh.strengths[critical_member]
    if mesh.divided[critical_member] and (near_buckling or evidence == "bifurcation"):
        found += (STRAIGHT,)
    return found


def _of_bars_without_inertia(mesh: Mesh, compressed: Mask) -> tuple[str, ...]:
    if any(map(_cannot_buckle, compress(mesh.structure.members, compressed))):
        return (AREA_ALONE,)
    return ()


def _cannot_buckle(member: Member) -> bool:
    return member.kind == "truss" and not can_buckle(member)
