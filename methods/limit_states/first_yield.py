"""A limit at or under first yield, judged on a structure that stays elastic.

Past yield a bar's stress ratio stops at 1, or bends with the hardening, and a determinate truss collapses. Such a
margin does not say how far a sample is from the limit. The same structure of a far stronger steel responds alike up to
first yield, so the same samples are safe, and its stresses go on growing smoothly beyond it.
"""

from collections.abc import Sequence
from dataclasses import replace

from models.conditions import Condition
from models.structure import Structure

STRONGER = 1024.0  # the factor on the yield stress; a power of two, so that it changes no digit of a stress ratio
ASSUMPTION = (
    "Yielding is failure, so the steel is kept elastic under the loads. That changes no safe sample. Past first yield, "
    "stresses and displacements are the elastic ones, and a collapse that needs yielding is not counted as one."
)


def yielding_fails(conditions: Sequence[Condition], system: str) -> bool:
    """Whether every sample that yields is unsafe, whatever its other responses."""
    forbids_yield = [
        condition.metric == "max_stress_ratio" and "<" in condition.comparison and condition.limit <= 1
        for condition in conditions
    ]
    if system == "series":
        return any(forbids_yield)
    return all(forbids_yield)


def kept_elastic(structure: Structure) -> Structure:
    """The structure with a yield stress that is `STRONGER` times its own."""
    materials = {member.material for member in structure.members}
    stronger = {material: replace(material, yield_stress=STRONGER * material.yield_stress) for material in materials}
    members = tuple(replace(member, material=stronger[member.material]) for member in structure.members)
    return replace(structure, members=members)
