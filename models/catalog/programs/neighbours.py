"""Which things in space are near each other, in a time that grows in step with their number."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from models.arrays import Array, Indices
from models.catalog.programs.source import Bar

BATCH = 500  # spheres, so that the pairs of one batch fit in memory


def ends_of(bars: Sequence[Bar]) -> tuple[Array, Array]:
    """[bar, 3] twice: their starts and their ends."""
    ends = np.array([(bar.start.position, bar.end.position) for bar in bars], dtype=float).reshape(-1, 2, 3)
    return ends[:, 0], ends[:, 1]


def within(centres: Array, radii: Array, points: Array) -> Iterator[tuple[Indices, Indices]]:
    """In batches, the index of a sphere and that of a point in it, for each such pair."""
    tree = KDTree(points)
    for first in range(0, len(centres), BATCH):
        found = tree.query_ball_point(centres[first : first + BATCH], radii[first : first + BATCH])
        spheres = first + np.repeat(np.arange(len(found)), [len(inside) for inside in found])
        yield spheres, np.fromiter(chain.from_iterable(found), dtype=np.int64)


def touching(
    centres: Array, radii: Array, other_centres: Array, other_radii: Array
) -> Iterator[tuple[Indices, Indices]]:
    """In batches, each pair of one sphere and one other that may touch. The larger of the two finds the smaller."""
    for own, other in within(centres, 2 * radii, other_centres):
        larger = radii[own] >= other_radii[other]
        yield own[larger], other[larger]
    for other, own in within(other_centres, 2 * other_radii, centres):
        larger = other_radii[other] > radii[own]
        yield own[larger], other[larger]
