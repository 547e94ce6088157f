"""A limit at or under first yield or first buckling, judged on a structure that stays elastic and straight.

Past yield a bar's stress ratio stops at 1, or bends with the hardening, and a determinate truss collapses. Such a
margin does not say how far a sample is from the limit. The same structure of a far stronger steel responds alike up to
first yield, so the same samples are safe, and its stresses go on growing smoothly beyond it. Straight truss bars that
are kept from buckling do the same for buckling. What they hide is then a limit state of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Mask
from models.conditions import Condition
from models.solvers.mechanics.bars import can_buckle, is_divided
from models.structure import Structure

STRONGER = 1024.0  # the factor on the yield stress; a power of two, so that it changes no digit of a stress ratio
NO_BAR_BUCKLES = Condition("bar_buckling_ratio", "<", 1.0)
NO_BAR_IS_SQUASHED = Condition("bar_squash_ratio", "<", 1.0)

ASSUMPTION = (
    "Yielding is failure, so the steel is kept elastic under the loads. That changes no safe sample. Past first yield, "
    "stresses and displacements are the elastic ones, and a collapse that needs yielding is not counted as one."
)
STRAIGHT_BARS = (
    "The buckling of a straight truss bar is failure, so those bars are kept straight, and their forces go on growing "
    "past that point. A collapse that needs their buckling is not counted as one."
)
IMPLIED = {
    NO_BAR_BUCKLES: (
        "A straight truss bar that reaches its Euler load bends and yields, so that counts as failure too. This is "
        f"the limit state {NO_BAR_BUCKLES}."
    ),
    NO_BAR_IS_SQUASHED: (
        "A straight truss bar that yields in compression buckles, so that counts as failure too. This is the limit "
        f"state {NO_BAR_IS_SQUASHED}."
    ),
}


@dataclass(frozen=True)
class Idealisation:
    """How a structure is changed under its loads or in ground motion, so that its margins are smooth.

    Attributes:
        elastic: Whether its steel is made `STRONGER`.
        straight_bars: Whether its straight truss bars are kept from buckling.
        implied: The conditions that then join the user's in series, so that the same samples are safe.
    """

    elastic: bool = False
    straight_bars: bool = False
    implied: tuple[Condition, ...] = ()

    def applied_to(self, structure: Structure) -> Structure:
        if self.elastic:
            structure = kept_elastic(structure)
        if self.straight_bars:
            structure = replace(structure, straight_bars=True)
        return structure

    @property
    def assumptions(self) -> list[str]:
        found = []
        if self.elastic:
            found.append(ASSUMPTION)
        if self.straight_bars:
            found.append(STRAIGHT_BARS)
        return found + [IMPLIED[condition] for condition in self.implied]


def idealisation_for(structure: Structure, conditions: Sequence[Condition], system: str, may_add: bool) -> Idealisation:
    """As much as changes no safe sample. Without `may_add`, nothing that needs a condition beside the user's."""
    no_yielding = yielding_fails(conditions, system)
    no_buckling = _is_forbidden("max_buckling_ratio", conditions, system)
    elastic = no_yielding and not structure.residual_stress  # which would grow with the yield stress
    if not (no_yielding or no_buckling) or not straight_bars(structure).any():
        return Idealisation(elastic)

    implied: tuple[Condition, ...] = ()
    if not no_buckling:
        implied = (NO_BAR_BUCKLES,)
    if not no_yielding:
        implied = (NO_BAR_IS_SQUASHED,)
    is_in_series = system == "series" or len(conditions) == 1
    if implied and not (may_add and is_in_series):
        return Idealisation(elastic)
    return Idealisation(elastic, True, implied)


def yielding_fails(conditions: Sequence[Condition], system: str) -> bool:
    """Whether every sample that yields is unsafe, whatever its other responses."""
    return _is_forbidden("max_stress_ratio", conditions, system)


def _is_forbidden(ratio: str, conditions: Sequence[Condition], system: str) -> bool:
    """Whether every sample in which this ratio passes 1 is unsafe."""
    forbids = [one.metric == ratio and "<" in one.comparison and one.limit <= 1 for one in conditions]
    if system == "series":
        return any(forbids)
    return all(forbids)


def straight_bars(structure: Structure) -> Mask:
    """[member]: the truss bars that can buckle, and have no bow, load or mass along them."""
    return np.array([can_buckle(one) and not is_divided(structure, one, "if_bent") for one in structure.members])


def kept_elastic(structure: Structure) -> Structure:
    """The structure with a yield stress that is `STRONGER` times its own."""
    materials = {member.material for member in structure.members}
    stronger = {material: replace(material, yield_stress=STRONGER * material.yield_stress) for material in materials}
    members = tuple(replace(member, material=stronger[member.material]) for member in structure.members)
    return replace(structure, members=members)
