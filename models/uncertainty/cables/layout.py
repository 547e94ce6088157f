"""Which members make up each fabricated cable."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices, Mask
from models.errors import InputError, suggestion
from models.files.text import fold
from models.structure import Structure


class CableModel(ABC):
    """A model with prestressed cables."""

    @abstractmethod
    def structure(self) -> Structure: ...


@dataclass(frozen=True, eq=False)
class Cables:
    """Each cable has one length error, and each of its members is a limit state."""

    names: tuple[str, ...]
    groups: tuple[str, ...]  # [cable]
    lengths: Array  # [cable]
    members: Indices  # the cable members, as places in `Structure.members`
    owner: Indices  # [cable member], its cable
    rigidity: Array  # [cable member], EA
    forces: Array  # [cable member], the design force

    @classmethod
    def of(cls, structure: Structure) -> "Cables":
        places = [index for index, member in enumerate(structure.members) if member.kind == "cable"]
        if not places:
            raise InputError("The structure has no cables.")
        members = [structure.members[index] for index in places]
        groups = {member.cable or member.name: member.group or "cables" for member in members}
        number = {name: index for index, name in enumerate(groups)}
        owner = np.array([number[member.cable or member.name] for member in members])
        return cls(
            names=tuple(groups),
            groups=tuple(groups.values()),
            lengths=np.bincount(owner, [structure.length(member) for member in members]).astype(float),
            members=np.array(places),
            owner=owner,
            rigidity=np.array([member.axial_rigidity for member in members]),
            forces=np.array([member.prestress for member in members]),
        )

    def added_tension(self, errors: Array) -> Array:
        """[..., cable member] with the nodes held, when the cables are too short by `errors` [..., cable].

        An error is spread along its cable, which is clamped at every node.
        """
        return self.rigidity * (errors / self.lengths)[..., self.owner]

    def named(self, name: str) -> Mask:
        """The cable, or the group of cables, of this name. Raises `ValueError` with the names that exist."""
        chosen = np.array(
            [fold(name) in (fold(own), fold(group)) for own, group in zip(self.names, self.groups, strict=True)]
        )
        if not chosen.any():
            known = [*dict.fromkeys(self.groups), *self.names]
            listed = ", ".join(known[:8]) + (", ..." if len(known) > 8 else "")
            raise ValueError(f"{name!r} is no cable and no group (allowed: {listed}).{suggestion(name, known)}")
        return chosen

    def select(self, names: Sequence[str] | None, key: str) -> Mask:
        """The cables that an option names; all for None."""
        try:
            return np.any([self.named(name) for name in names], axis=0) if names else np.ones(len(self.names), bool)
        except ValueError as error:
            raise InputError(f"{key}: {error}") from error
