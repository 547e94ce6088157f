"""Supports, springs and releases in words, for the report's tables and its 3D view."""

import numpy as np

from models.structure import FIXED, PINNED, Member, Node, Release, Spring

FREEDOMS = ("x", "y", "z", "rx", "ry", "rz")
MOMENTS = ("torque", "My", "Mz")
USUAL_SUPPORTS: dict[tuple[bool, ...], str] = {FIXED: "Fixed", PINNED: "Pinned"}


def held(node: Node) -> str:
    """Such as `x y z`."""
    return " ".join(name for name, fixed in zip(FREEDOMS, node.fixed, strict=True) if fixed)


def support_in_words(node: Node) -> str:
    """Empty for a node that no rigid support holds."""
    if not any(node.fixed):
        return ""
    if usual := USUAL_SUPPORTS.get(tuple(node.fixed)):
        return f"{usual}, holds {held(node)}"
    return f"Holds {held(node)}"


def spring_in_words(spring: Spring) -> str:
    axes = np.flatnonzero(spring.direction)
    direction = "(" + ", ".join(f"{part + 0.0:.3g}" for part in spring.direction) + ")"
    if len(axes) == 1:
        direction = FREEDOMS[axes[0]]
    return f"Spring of {spring.stiffness / 1000:.6g} kN/m along {direction}"


def releases_of(member: Member) -> list[tuple[int, str]]:
    """Each released end of a beam, 0 for its start and 1 for its end, with what it does not pass."""
    if member.kind != "beam":
        return []
    ends = enumerate((member.release_start, member.release_end))
    return [(end, _released(release)) for end, release in ends if any(release)]


def releases_in_words(member: Member) -> list[str]:
    return [f"Released at its {('start', 'end')[end]}: {moments}" for end, moments in releases_of(member)]


def _released(release: Release) -> str:
    return ", ".join(name for name, free in zip(MOMENTS, release, strict=True) if free)
