"""What a structure's model cannot represent, and what that does to each result. None of it is reported as safe.

A beam known by its properties alone cannot yield, and nor can a member with no yield stress. A truss bar known by its
area alone cannot buckle. A cable with no yield stress is elastic by nature, so it moves as it should, but nothing
says when it breaks.
"""

import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from methods.plugin import Result, merged
from models.analysis import Outcome
from models.arrays import Array, Mask
from models.errors import InputError
from models.solvers.mechanics.bars import can_buckle
from models.solvers.mechanics.caveats import COMPRESSED
from models.structure import Structure

OF_YIELDING = {"max_stress_ratio": math.inf, "yielded_fraction": 1.0}  # with the most that each can be
OF_STRENGTH = ("limit_load_factor", "ultimate_load_factor")
OF_A_MODE = re.compile(r"(omega|frequency|period)_([1-9][0-9]{0,8})")
MOST_NAMED = 3  # members in a message
LEFT_OUT = "max_stress_ratio and yielded_fraction leave them out."
CABLES_REMEDY = "Give them a yield stress, or check their axial force."


@dataclass(frozen=True)
class Yielding:
    """Which members of a structure can yield in its model."""

    structure: Structure

    @cached_property
    def without_yield_stress(self) -> Mask:
        """[member]: it may be meant as elastic."""
        return np.isinf([member.material.yield_stress for member in self.structure.members]) & ~self.elastic_cables

    @cached_property
    def elastic_cables(self) -> Mask:
        """[member]: a cable with no yield stress."""
        members = self.structure.members
        return np.array([member.kind == "cable" and math.isinf(member.material.yield_stress) for member in members])

    @cached_property
    def without_shape(self) -> Mask:
        """[member]: a beam that is meant to yield, since it has a yield stress, but whose shape is not known."""
        members = self.structure.members
        shapeless = np.array([member.kind == "beam" and member.section.outline() is None for member in members])
        return shapeless & ~self.without_yield_stress

    @property
    def unknown(self) -> Mask:
        """[member]: whether the real member could yield unseen."""
        return self.without_yield_stress | self.without_shape

    @property
    def is_possible(self) -> bool:
        """Whether any member can yield."""
        return not (self.unknown | self.elastic_cables).all()

    @property
    def is_elastic_by_choice(self) -> bool:
        """Whether no member has a yield stress."""
        return not (self.is_possible or self.without_shape.any())

    @property
    def gap(self) -> str:
        """A sentence on the members that cannot yield, and why. Empty if there are none."""
        reasons = []
        if self.without_shape.any():
            reasons.append(f"a section known by its properties alone ({named(self.structure, self.without_shape)})")
        if self.without_yield_stress.any():
            reasons.append(f"no yield stress ({named(self.structure, self.without_yield_stress)})")
        if not reasons:
            return ""
        share = f"{self.unknown.sum()} of the {len(self.unknown)} members"
        return f"{share} cannot yield in this model, for having {' or '.join(reasons)}."

    @property
    def remedy(self) -> str:
        lacks = []
        if self.without_shape.any():
            lacks.append("a designation or a shape")
        if self.without_yield_stress.any():
            lacks.append("a yield stress")
        return f"Give them {' and '.join(lacks)}."

    def reported(self, outcome: Outcome) -> Outcome:
        """The outcome, with no `yielded_fraction` where nothing can yield."""
        if self.is_possible:
            return outcome
        values = {name: value for name, value in outcome.values.items() if name != "yielded_fraction"}
        return replace(outcome, values=values)

    def caveat(self, consequence: str) -> Result:
        """A warning that says `consequence`, and a sentence for the answer. Empty if every member can yield."""
        if not self.gap:
            return Result({})
        which = f"{self.unknown.sum()} of the {len(self.unknown)} members"
        if self.unknown.all():
            which = "every member"
        return Result(
            {},
            warnings=[f"{self.gap} {consequence} {self.remedy}"],
            answer=f"This takes {which} as elastic, however high the stress.",
        )

    def of_displacements(self) -> Result:
        """The caveat on a displacement. An elastic one needs none, unless a yield stress was given in vain."""
        if not self.without_shape.any():
            return Result({})
        return self.caveat("If they yield, the real structure moves further, and may collapse.")

    def of_stresses(self, result: Result) -> Result:
        """The caveat on the stresses in `result`. They are lower bounds, so they meet no upper limit in `require`."""
        if self.is_elastic_by_choice:
            return Result({})
        of_cables = self._of_cables(LEFT_OUT)
        if not self.gap:
            return of_cables
        bounds = {name: (result.metrics.get(name, 0.0), most) for name, most in OF_YIELDING.items()}
        consequence = "max_stress_ratio and yielded_fraction leave them out, and the displacements may be too small."
        return merged(replace(self.caveat(consequence), bounds=bounds), of_cables)

    def of_strength(self, result: Result, names: Iterable[str] = OF_STRENGTH) -> Result:
        """The caveat on the load factors `names`. Where a yield stress was given in vain, they are upper bounds."""
        caveat = self.caveat("The real structure may fail by yielding, under a smaller load.")
        caveat = merged(caveat, self._of_cables("The real structure may fail by their breaking, under a smaller load."))
        if not self.without_shape.any():
            return caveat
        return replace(caveat, bounds={name: (0.0, result.metrics[name]) for name in names if name in result.metrics})

    def of_limit_states(self, responses: Collection[str]) -> Result:
        """The caveat on a study of these responses. It refuses those that the missing yielding would decide."""
        for name in responses:
            self._refuse(name)
        if any(name in OF_STRENGTH for name in responses):
            return self.of_strength(Result({}))
        if any(name in OF_YIELDING for name in responses):
            return self._of_cables(LEFT_OUT)
        if not all(map(OF_A_MODE.fullmatch, responses)):
            return self.of_displacements()
        return Result({})

    def _of_cables(self, consequence: str) -> Result:
        """The caveat on a strength, where some cables have none."""
        if not self.elastic_cables.any():
            return Result({})
        cables = named(self.structure, self.elastic_cables)
        return Result(
            {},
            warnings=[f"Cables with no yield stress carry any force ({cables}). {consequence} {CABLES_REMEDY}"],
            answer="This takes the cables that have no yield stress as unbreakable.",
        )

    def _refuse(self, response: str) -> None:
        refusal = f"uncertainty: {response} cannot be judged."
        if response in OF_YIELDING and self.gap:
            raise InputError(f"{refusal} {self.gap} {self.remedy}")
        if response == "yielded_fraction" and not self.is_possible:
            raise InputError(f"{refusal} Every member is a cable with no yield stress, and stays elastic.")
        if response in OF_STRENGTH and self.without_shape.any():
            raise InputError(f"{refusal} {self.gap} {self.remedy} For the elastic load, give them no yield stress.")


def unjudged_buckling(structure: Structure, member_forces: Array) -> Mask:
    """[member]: the truss bars that are compressed in `member_forces` [member, 5], and whose inertia is not known."""
    compressed = -member_forces[:, 0] > COMPRESSED * np.abs(member_forces[:, :2]).max()
    return compressed & np.array([member.kind == "truss" and not can_buckle(member) for member in structure.members])


def named(structure: Structure, chosen: Mask) -> str:
    """The first of the chosen members, for a message."""
    names = [structure.members[index].name for index in np.flatnonzero(chosen)]
    if len(names) == 1:
        return f"member {names[0]}"
    listed = ", ".join(names[:MOST_NAMED])
    if len(names) > MOST_NAMED:
        listed += f" and {len(names) - MOST_NAMED} more"
    return f"members {listed}"
