"""Truss bars that buckle, and the Euler load of any member.

A bar whose inertia is known is analysed as a chain of beam elements with a hinge at each end. A straight bar with
nothing along it does not bend until it buckles, so up to then a single element is exact, and far quicker.
"""

import math
from typing import Literal

import numpy as np

from models.arrays import Array, Mask
from models.solvers.mechanics.alike import by_member
from models.solvers.mechanics.orientation import member_axes, member_chords, plane_normal
from models.structure import Member, Structure

Bars = Literal["whole", "if_bent", "divided"]
"""Which of the bars that can buckle are divided: none, those with a bow, a load or a mass along them, or all."""


def can_buckle(member: Member) -> bool:
    """Whether it is a truss bar whose inertia is known."""
    return member.kind == "truss" and max(member.section.inertia_y, member.section.inertia_z) > 0


def is_pin_ended(member: Member) -> bool:
    """Whether it passes no bending moment to either joint."""
    return member.kind != "beam" or all(member.release_start[1:] + member.release_end[1:])


def is_divided(structure: Structure, member: Member, bars: Bars) -> bool:
    if bars == "whole" or not can_buckle(member):
        return False
    return is_bent(structure, member) or (bars == "divided" and not structure.straight_bars)


def is_bent(structure: Structure, member: Member) -> bool:
    """Whether it has a bow, or a load or a mass between its ends."""
    return structure.bow_of(member) != 0 or member.line_mass > 0 or member.is_loaded


def bar_inertias(member: Member) -> tuple[float, float]:
    """About y and z. Where only one is known, it stands for both."""
    section = member.section
    return section.inertia_y or section.inertia_z, section.inertia_z or section.inertia_y


def euler_loads(structure: Structure) -> Array:
    """The load at which each member would buckle if both its ends were pinned.

    Args:
        structure: A beam of a plane model buckles in that plane. Any other member buckles about its weak axis.

    Returns:
        [member], in N. NaN for a cable, and for a bar whose inertia is not known.
    """
    inertias = by_member(structure, bar_inertias)
    weakest = inertias.min(axis=1)
    if structure.plane:
        out_of_plane = (member_axes(structure)[:, 1:] @ plane_normal(structure.plane)) ** 2
        in_plane = (inertias * out_of_plane).sum(axis=1)
        weakest = np.where(_of_kind(structure, "beam"), in_plane, weakest)
    moduli = np.array([member.material.elastic_modulus for member in structure.members])
    loads = math.pi**2 * moduli * weakest / (member_chords(structure) ** 2).sum(axis=1)
    return np.where((weakest > 0) & ~by_member(structure, lambda member: member.is_tension_only), loads, np.nan)


def buckling_ratios(structure: Structure, least_axial: Array) -> Array:
    """Each member's compression over its `euler_loads`.

    Args:
        structure: The structure that was analysed.
        least_axial: [member], the least axial force in N. Tension is positive.

    Returns:
        [member]: zero in tension, and NaN where there is no Euler load.
    """
    return np.maximum(-least_axial, 0.0) / euler_loads(structure)


def straight_strengths(structure: Structure, share_of_yield: float = 1.0) -> Array:
    """[member], the compression in N at which a straight pin-ended member buckles or yields. See `euler_loads`.

    Residual stress leaves only a `share_of_yield` before the first fibre yields.
    """
    squash_loads = by_member(structure, lambda member: member.material.yield_stress * member.section.area)
    return np.minimum(euler_loads(structure), share_of_yield * squash_loads)


def _of_kind(structure: Structure, kind: str) -> Mask:
    return np.array([member.kind == kind for member in structure.members])
