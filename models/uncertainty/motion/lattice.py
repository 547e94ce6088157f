"""Representative points of the two basic variables, and the random functions of them."""

import math

import numpy as np

from models.arrays import Array, Indices


def generator(count: int) -> int:
    """The multiplier of the most even rank-1 lattice of `count` points, by the P2 criterion.

    Where `count` is a Fibonacci number, it gives the Fibonacci lattice.
    """
    steps = np.arange(count)
    bernoulli = (steps / count) ** 2 - steps / count + 1 / 6
    candidates = [h for h in range(max(1, count // 2), count) if math.gcd(h, count) == 1] or [1]
    unevenness = np.array([bernoulli @ bernoulli[steps * h % count] for h in candidates])
    best = unevenness <= unevenness.min() + 1e-11  # equal but for rounding; the first of them is taken
    return candidates[int(np.argmax(best))]


def lattice_points(count: int) -> tuple[Array, Array]:
    """Hua and Wang's representative points of the two basic variables.

    The variables are angles, so the square is a torus, on which the Voronoi cells of a lattice are all equal.

    Args:
        count: How many points.

    Returns:
        The points [point, 2], in rad from 0 to 2 pi, and the probability of each one's cell.
    """
    index = np.arange(1, count + 1)[:, None] * [1, generator(count)]
    angles = math.pi * ((2 * index - 1) % (2 * count)) / count
    return angles, np.full(count, 1 / count)


def random_function(theta: Array, indices: Indices) -> Array:
    """Hartley's cas(n theta), as [point, index] (Xu and Yuan, eq. 3)."""
    return math.sqrt(2) * np.sin(np.outer(theta, indices) + math.pi / 4)


def assign_indices(energy: Array, count: int, random: np.random.Generator) -> Indices:
    """The index n of each frequency: a random permutation, except where the lattice would spoil it.

    On `count` points cas(n theta) repeats with that period in n, and has a mean where `count` divides n.
    So the indices below `count` go to the frequencies with most energy, and its multiples to those with least.
    """
    indices = np.arange(1, len(energy) + 1)
    band = np.select([indices < count, indices % count != 0], [0, 1], 2)
    shuffled_within_bands = indices[np.lexsort((random.random(len(indices)), band))]
    strongest_first = np.argsort(-energy, kind="stable")
    assigned = np.empty_like(indices)
    assigned[strongest_first] = shuffled_within_bands
    return assigned
