"""Working something out once for all the members that share their section and their material."""

import functools
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from models.arrays import Indices
from models.structure import Member, Structure

T = TypeVar("T")


def for_each_make(structure: Structure, find: Callable[[Member], T]) -> tuple[list[T], Indices]:
    """`find` for one member of each kind, section and material, and for every member the index of its result.

    Sections and materials are told apart as objects, which is far quicker than by their values.
    """
    examples, indices = _makes(_Same(structure.members))
    return [find(member) for member in examples], indices


class _Same:
    """Members as a cache's key, which only the very same tuple matches. Hashing their values would be slow."""

    def __init__(self, members: tuple[Member, ...]) -> None:
        self.members = members

    def __hash__(self) -> int:
        return id(self.members)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.members is self.members


@functools.lru_cache(maxsize=16)  # as many structures as run side by side, and more
def _makes(key: _Same) -> tuple[list[Member], Indices]:
    examples: list[Member] = []
    places: dict[tuple[int, int, str], int] = {}
    indices = []
    for member in key.members:
        make = (id(member.section), id(member.material), member.kind)
        if make not in places:
            places[make] = len(examples)
            examples.append(member)
        indices.append(places[make])
    return examples, np.array(indices, dtype=np.int64)


def by_member(structure: Structure, find: Callable[[Member], object]) -> np.ndarray:
    """[member, ...], the numbers that `find` gives for each member's kind, section and material."""
    found, indices = for_each_make(structure, find)
    return np.array(found)[indices]
