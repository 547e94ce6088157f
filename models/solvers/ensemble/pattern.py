"""Where the factors of the tangent have entries. It is worked out once, for all samples of a mesh."""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, Indices
from models.solvers.mechanics.factors import elimination_order
from models.solvers.mechanics.mesh import Mesh


class Pattern(NamedTuple):
    """The lower triangle in [6 x 6] blocks, a column for each node in the order of elimination.

    A column's first block is on the diagonal.
    """

    starts: Indices  # [column + 1], each column's first block
    rows: Indices  # [block], as a node
    targets: Indices  # the block that each pair of a column's blocks updates, in the order that they are met
    free: Array  # [node, 6], one or zero
    diagonals: Indices  # [node], its block
    places: Indices  # the block of each of the mesh's `couplings`


def pattern_of(mesh: Mesh) -> Pattern:
    order = elimination_order(mesh)
    columns = filled_columns(mesh, order)
    sizes = np.array([len(column) for column in columns])
    starts = np.r_[0, sizes.cumsum()]
    rows = np.concatenate(columns)
    count = len(order)
    keys = np.repeat(np.arange(count), sizes) * count + rows

    def block(first: Indices, second: Indices) -> Indices:
        return np.searchsorted(keys, np.minimum(first, second) * count + np.maximum(first, second))

    pairs = {size: np.triu_indices(size - 1) for size in set(sizes.tolist())}
    targets = []
    for column in columns:
        upper, lower = pairs[len(column)]
        below_diagonal = column[1:]
        targets.append(block(below_diagonal[upper], below_diagonal[lower]))
    position = np.argsort(order)
    return Pattern(
        starts=starts,
        rows=order[rows],
        targets=np.concatenate(targets),
        free=1.0 - mesh.fixed,
        diagonals=starts[position],
        places=block(*position[mesh.couplings.T]),
    )


def filled_columns(mesh: Mesh, order: Indices) -> list[Indices]:
    """The rows of each column of the factor, by their place in the order."""
    columns = [{column} for column in range(len(order))]
    for first, second in np.sort(np.argsort(order)[mesh.couplings], axis=1).tolist():
        columns[first].add(second)
    for column, rows in enumerate(columns):
        below = rows - {column}
        if below:
            columns[min(below)] |= below
    return [np.array(sorted(rows)) for rows in columns]
