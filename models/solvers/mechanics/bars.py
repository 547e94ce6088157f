"""Truss bars that buckle.

A bar whose inertia is known is analysed as a chain of beam elements with a hinge at each end. A straight bar with
nothing along it does not bend until it buckles, so up to then a single element is exact, and far quicker.
"""

from typing import Literal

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
