"""Which members are analysed, and which are then inspected."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.arrays import Indices
from models.errors import InputError, suggestion
from models.solvers.mechanics.symmetry import representatives
from models.structure import Structure, Symmetry


def stand_ins(structure: Structure, symmetry: Symmetry, names: Sequence[str] | None) -> Indices:
    """For each member, the candidate that is analysed for it; -1 where the groups and members named leave it out."""
    first = representatives(structure, symmetry)
    if not names:
        return first
    groups = sorted({member.group for member in structure.members} - {""})
    if unknown := set(names) - {*groups, *(member.name for member in structure.members)}:
        name = min(unknown)
        raise InputError(
            f"method.candidates: {name!r} is no member and no group ({', '.join(groups)}).{suggestion(name, groups)}"
        )
    named = [member.name in names or member.group in names for member in structure.members]
    return np.where(np.isin(first, first[named]), first, -1)


def top(members: pd.DataFrame, by: list[str], count: int) -> Indices:
    """The first `count` candidates by these columns, largest first. Among equals, the member's order decides."""
    ranked = members[members["analysed_as"] != ""].sort_values(by, ascending=False, kind="stable")
    return ranked.index[:count].to_numpy()
