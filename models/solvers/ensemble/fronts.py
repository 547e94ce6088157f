"""The order in which nodes are eliminated, a few at a time.

A *front* is a few nodes that are eliminated together, its *pivots*, and the later nodes that they are joined to by
then. Each member's inner nodes come just before the first of its joints, so that what they leave is still in the
processor's cache.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Indices
from models.solvers.mechanics.factors import joint_links, joint_order
from models.solvers.mechanics.mesh import Mesh

MOST_PIVOTS = 4  # more would spare memory traffic, but their columns would outgrow the cache


class Fronts(NamedTuple):
    order: Indices  # the nodes, as they are eliminated
    of_pivots: Indices  # [node], the front that eliminates it
    entries: Indices  # [entry, 2]: a front, and one of its nodes


def fronts_of(mesh: Mesh) -> Fronts:
    joints, columns = _depth_first(*_filled_columns(mesh))
    leads = _leads_a_front(columns)
    of_joints = np.empty(mesh.joints, dtype=np.int64)
    of_joints[joints] = leads.cumsum() - 1

    # An inner node is a front of its own, with the next node along its member and the joint at which that starts.
    inner = np.arange(mesh.joints, len(mesh.positions))
    member_ends = np.array([(member.start, member.end) for member in mesh.structure.members])
    ends = member_ends[mesh.member[mesh.inner_elements]]
    of_inner = np.column_stack([inner, mesh.ends[mesh.inner_elements + 1, 1], ends[:, 0]])

    turns = np.r_[2 * of_joints[ends].min(axis=1), 2 * np.arange(leads.sum()) + 1]
    numbers = np.argsort(np.argsort(turns, kind="stable"))
    of_pivots = np.r_[numbers[len(inner) :][of_joints], numbers[: len(inner)]]
    leading = [columns[place] for place in np.flatnonzero(leads)]
    sizes = np.r_[np.full(len(inner), 3), [len(column) for column in leading]]
    entries = np.column_stack([np.repeat(numbers, sizes), np.concatenate([of_inner.ravel(), *leading])])
    nodes = np.r_[inner, joints]
    return Fronts(nodes[np.argsort(of_pivots[nodes], kind="stable")], of_pivots, entries)


def _filled_columns(mesh: Mesh) -> tuple[Indices, list[list[int]]]:
    """The joints in order, and the rows of each one's column in the factor, by their places in that order."""
    order = joint_order(mesh)
    columns = [{place} for place in range(len(order))]
    for first, second in np.sort(np.argsort(order)[joint_links(mesh)], axis=1).tolist():
        columns[first].add(second)
    filled = []
    for column in columns:
        rows = sorted(column)
        if len(rows) > 1:
            columns[rows[1]].update(rows[1:])
        filled.append(rows)
    return order, filled


def _depth_first(order: Indices, columns: list[list[int]]) -> tuple[Indices, list[Indices]]:
    """An order with the same fill, that finishes one branch of the elimination tree before it begins another.

    Returns:
        The joints in that order, and their columns as joints.
    """
    root = len(columns)
    children: list[list[int]] = [[] for _ in range(root + 1)]
    for place, rows in enumerate(columns):
        children[rows[1] if len(rows) > 1 else root].append(place)
    backwards = []
    waiting = children[root]
    while waiting:
        backwards.append(waiting.pop())
        waiting += sorted(children[backwards[-1]], key=lambda child: len(columns[child]))
    places = backwards[::-1]
    return order[places], [order[columns[place]] for place in places]


def _leads_a_front(columns: list[Indices]) -> Indices:
    """One for each column that does not, or may not, go on with the rows of the one before."""
    leads = np.ones(len(columns), dtype=np.int64)
    pivots = 1
    for place in range(1, len(columns)):
        before = columns[place - 1]
        goes_on = len(before) == len(columns[place]) + 1 and before[1] == columns[place][0]
        if goes_on and pivots < MOST_PIVOTS:
            leads[place] = 0
            pivots += 1
        else:
            pivots = 1
    return leads
