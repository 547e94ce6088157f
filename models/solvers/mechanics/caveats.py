"""Warnings that a result rests on something that the model leaves out.

None holds a number of its own analysis, so a study of many samples gives each once.
"""

from itertools import compress

import numpy as np

from models.arrays import Array, Mask
from models.solvers.mechanics.bars import is_pin_ended
from models.solvers.mechanics.mesh import Mesh

NEAR_BUCKLING = 0.5  # of a straight member's strength. A real one of middle slenderness fails from about 0.6.
DEEP = 2  # the ratio of its inertias, from which a beam may buckle sideways
COMPRESSED = 1e-3  # of the largest axial force in the structure

STRAIGHT = (
    "Buckling governs, or nearly does, and the members are perfectly straight. A real member is slightly bent and "
    "carries less, by up to about 40%. Set model.bow=0.001 to allow for that."
)
STRAIGHT_IN_SHAKING = (
    "The truss bars are perfectly straight. Such a bar buckles late in shaking, and a real one carries less. "
    "Set model.bow=0.001 to allow for that."
)
SIDEWAYS = (
    "A beam fails by buckling sideways as it twists. Warping is not modelled, and nor is a floor or a purlin that "
    "holds the beam, so its real strength differs, and is usually higher. Check that beam by your code. To hold it, "
    "add nodes along it, or set model.plane."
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
    structure = mesh.structure
    near_buckling = compress(structure.members, compression > NEAR_BUCKLING * mesh.strengths)
    if any(is_pin_ended(member) and not structure.bow_of(member) for member in near_buckling):
        found += (STRAIGHT,)
    return found


def in_shaking(mesh: Mesh) -> tuple[str, ...]:
    """Where the forces were not kept, any bar may have been compressed."""
    structure = mesh.structure
    found = _of_bars_without_inertia(mesh, np.ones(len(structure.members), dtype=bool))
    if structure.geometry == "large" and (mesh.divided & ~mesh.is_beam & _straight(mesh)).any():
        found += (STRAIGHT_IN_SHAKING,)
    return found


def at_a_critical_point(mesh: Mesh, member_forces: Array, mode: Array, evidence: str) -> tuple[str, ...]:
    """`mode` [node, 3] is the shape of failure, and `evidence` is what ended the path."""
    structure = mesh.structure
    found = under_load(mesh, member_forces)
    element, end = np.unravel_index(np.linalg.norm(mode, axis=1)[mesh.ends].argmax(), mesh.ends.shape)
    member = mesh.member[element]
    near_buckling = -member_forces[member, 0] > NEAR_BUCKLING * mesh.strengths[member]
    if not near_buckling and evidence != "displacement limit" and _bends_sideways(mesh, mode, element, end):
        return (*found, SIDEWAYS)
    if structure.bow_of(structure.members[member]) or structure.imperfection or STRAIGHT in found:
        return found
    if mesh.divided[member] and (near_buckling or evidence == "bifurcation"):
        found += (STRAIGHT,)
    return found


def _bends_sideways(mesh: Mesh, mode: Array, element: int, end: int) -> bool:
    """Whether this end of an element of a deep beam moves from its member's chord, and along the weak way."""
    member = mesh.structure.members[mesh.member[element]]
    if member.kind != "beam" or member.section.inertia_y < DEEP * member.section.inertia_z:
        return False
    node = mesh.ends[element, end]
    from_chord = mode[node] - mesh.along_chords(mode[: mesh.joints])[node]
    return bool(abs(from_chord @ mesh.axes[element, 1]) > np.linalg.norm(mode[node]) / 2)


def _straight(mesh: Mesh) -> Mask:
    return np.array([not mesh.structure.bow_of(member) for member in mesh.structure.members])


def _of_bars_without_inertia(mesh: Mesh, compressed: Mask) -> tuple[str, ...]:
    no_euler_load = np.isnan(mesh.strengths)
    if any(member.kind == "truss" for member in compress(mesh.structure.members, compressed & no_euler_load)):
        return (AREA_ALONE,)
    return ()
