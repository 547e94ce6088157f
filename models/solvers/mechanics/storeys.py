"""The storeys of a building, and their drifts.

A column is a beam that is nearly vertical. A storey lies between two successive levels at which columns meet a rigid
floor, a support, or a member that spans from them.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices
from models.solvers.mechanics.orientation import COLUMN_SLOPE, are_columns, member_chords
from models.structure import Structure

SAME_LEVEL = 0.1  # of the shortest column's height: tops that are closer than this belong to one storey


@dataclass(frozen=True, eq=False)
class Storeys:
    """Their columns, storey by storey from the lowest. A column that passes a level counts in the storey at its top.

    Attributes:
        feet: [column], the node at which each stands.
        heads: [column], the node at its top.
        heights: [column], in m.
        first_columns: [storey], where each storey's columns begin.
        levels: [storey], the height z of each storey's top, in m.
    """

    feet: Indices
    heads: Indices
    heights: Array
    first_columns: Indices
    levels: Array

    def __len__(self) -> int:
        return len(self.levels)

    def drifts(self, translations: Array) -> Array:
        """[storey, 2]: the largest drift ratio along x and along y, from the nodes' `translations` [node, 3] in m."""
        shifts = np.abs(translations[self.heads, :2] - translations[self.feet, :2])
        return np.maximum.reduceat(shifts / self.heights[:, None], self.first_columns)


def storeys_of(structure: Structure) -> Storeys:
    """There are none if the structure is no building."""
    z = structure.positions[:, 2]
    feet, heads = np.array(sorted(_columns(structure), key=lambda pair: z[pair[1]]), dtype=np.int64).reshape(-1, 2).T
    heights = z[heads] - z[feet]
    rises = np.diff(z[heads], prepend=-np.inf)
    first_columns = np.flatnonzero(rises > SAME_LEVEL * heights.min(initial=np.inf))
    return Storeys(feet, heads, heights, first_columns, z[heads[first_columns]])


def _columns(structure: Structure) -> list[tuple[int, int]]:
    """From each node at a level, up its line of columns to the next."""
    chords = member_chords(structure)
    upright = are_columns(chords)
    level = np.abs(chords[:, 2]) <= COLUMN_SLOPE * np.hypot(chords[:, 0], chords[:, 1])
    at_a_level = [bool(node.diaphragm) or _is_a_support(node.fixed) or bool(node.springs) for node in structure.nodes]
    above: dict[int, int] = {}
    for index, member in enumerate(structure.members):
        if member.kind == "beam" and upright[index]:
            lower, upper = (member.start, member.end) if chords[index, 2] > 0 else (member.end, member.start)
            above[lower] = upper
        elif member.kind == "beam" or (member.kind == "truss" and level[index]):
            at_a_level[member.start] = at_a_level[member.end] = True
    columns = []
    for foot, head in above.items():
        while not at_a_level[head] and head in above:
            head = above[head]
        if at_a_level[foot] and at_a_level[head]:
            columns.append((foot, head))
    return columns


def _is_a_support(fixed: tuple[bool, ...]) -> bool:
    """A node that is held along only one of x and y is merely kept in its plane."""
    return fixed[2] or (fixed[0] and fixed[1])
