"""Working something out once for all the members that share their section and their material."""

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
    found: list[T] = []
    places: dict[tuple[int, int, str], int] = {}
    indices = []
    for member in structure.members:
        make = (id(member.section), id(member.material), member.kind)
        if make not in places:
            places[make] = len(found)
            found.append(find(member))
        indices.append(places[make])
    return found, np.array(indices, dtype=np.int64)


def by_member(structure: Structure, find: Callable[[Member], object]) -> np.ndarray:
    """[member, ...], the numbers that `find` gives for each member's kind, section and material."""
    found, indices = for_each_make(structure, find)
    return np.array(found)[indices]
