"""Which members are analysed, and which are then inspected."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from methods.ee.loadings import Loadings
from models.arrays import Indices
from models.errors import InputError, suggestion
from models.solvers.mechanics.symmetry import representatives
from models.structure import Structure, Symmetry


def left_by(loadings: Loadings, claimed: Symmetry) -> Symmetry:
    """As much of the `claimed` symmetry as the structure has under every one of the `loadings`."""

    def holds(part: Symmetry) -> bool:
        try:
            for structure in loadings.values():
                representatives(structure, part)
        except InputError:
            return False
        return True

    sectors = claimed.sectors if holds(Symmetry(sectors=claimed.sectors)) else 1
    return Symmetry(sectors, claimed.mirror and holds(Symmetry(mirror=True)))


def stand_ins(structure: Structure, symmetry: Symmetry, names: Sequence[str] | None) -> Indices:
    """For each member, the index of the symmetric twin that is analysed for it; -1 where `names` leaves it out."""
    twins = representatives(structure, symmetry)
    if not names:
        return twins
    is_named = [member.name in names or member.group in names for member in structure.members]
    is_wanted = np.isin(twins, twins[is_named])
    return np.where(is_wanted, twins, -1)


def check_names(structure: Structure, names: Sequence[str]) -> None:
    groups = sorted({member.group for member in structure.members if member.group})
    members = {member.name for member in structure.members}
    unknown = set(names) - set(groups) - members
    if unknown:
        name = min(unknown)
        raise InputError(
            f"method.candidates: {name!r} is no member and no group ({', '.join(groups)}).{suggestion(name, groups)}"
        )


def top(members: pd.DataFrame, by: list[str], count: int) -> Indices:
    """The first `count` candidates by these columns, largest first. Among equals, the member's order decides."""
    analysed = members[members["analysed_as"] != ""]
    ranked = analysed.sort_values(by, ascending=False, kind="stable")
    return ranked.index[:count].to_numpy()
