"""Which members make up each fabricated cable."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Array, Indices, Mask
from models.errors import InputError, suggestion
from models.files.names import Names
from models.structure import Structure


class CableModel(ABC):
    """A model with prestressed cables."""

    @abstractmethod
    def structure(self) -> Structure: ...


@dataclass(frozen=True, eq=False)
class Cables:
    """The fabricated cables of a structure. Each has one length error, and each of its members is a limit state.

    Attributes:
        names: [cable], the name of each.
        groups: [cable], the group of each.
        lengths: [cable], in m.
        members: [cable member], the index of each in `Structure.members`.
        owner: [cable member], the index of the cable that it is a part of.
        rigidity: [cable member], E A in N.
        forces: [cable member], the design force in N.
    """

    names: tuple[str, ...]
    groups: tuple[str, ...]
    lengths: Array
    members: Indices
    owner: Indices
    rigidity: Array
    forces: Array

    @classmethod
    def of(cls, structure: Structure) -> "Cables":
        indices = [index for index, member in enumerate(structure.members) if member.kind == "cable"]
        if not indices:
            raise InputError("The structure has no cables.")
        members = [structure.members[index] for index in indices]
        group_of = {member.cable or member.name: member.group or "cables" for member in members}
        index_of = {name: index for index, name in enumerate(group_of)}
        owner = np.array([index_of[member.cable or member.name] for member in members])
        member_lengths = [structure.length(member) for member in members]
        return cls(
            names=tuple(group_of),
            groups=tuple(group_of.values()),
            lengths=np.bincount(owner, member_lengths).astype(float),
            members=np.array(indices),
            owner=owner,
            rigidity=np.array([member.axial_rigidity for member in members]),
            forces=np.array([member.prestress for member in members]),
        )

    def added_tension(self, errors: Array) -> Array:
        """The tension that length errors add while the nodes are held.

        An error is spread along its cable, which is clamped at every node.

        Args:
            errors: [..., cable], how much too short each cable is, in m.

        Returns:
            [..., cable member], in N.
        """
        return self.rigidity * (errors / self.lengths)[..., self.owner]

    @cached_property
    def _known(self) -> Names:
        return Names([*self.groups, *self.names])

    def named(self, name: str) -> Mask:
        """The cable, or the group of cables, of this name. Raises `ValueError` with the names that exist."""
        wanted = self.exact_name(name)
        return np.array([wanted in pair for pair in zip(self.names, self.groups, strict=True)])

    def exact_name(self, name: str) -> str:
        """How the structure spells this cable or group. Raises `ValueError` with the names that exist."""
        wanted = self._known.find(name)
        if wanted is None:
            known = [*dict.fromkeys(self.groups), *self.names]
            listed = ", ".join(known[:8])
            if len(known) > 8:
                listed += ", ..."
            raise ValueError(f"{name!r} is no cable and no group (allowed: {listed}).{suggestion(name, known)}")
        return wanted

    def select(self, names: Sequence[str] | None, key: str) -> Mask:
        """The cables that the option `key` names, or all of them if it names none."""
        if not names:
            return np.ones(len(self.names), bool)
        try:
            return np.any([self.named(name) for name in names], axis=0)
        except ValueError as error:
            raise InputError(f"{key}: {error}") from error
