"""Where to analyse: at first, where the sign is in doubt, and where a missed failure could hide."""

import numpy as np
from scipy.special import ndtr

from methods.kriging.regions import clusters_of
from methods.kriging.surrogate import Surrogate
from models.arrays import Array

FIRST_REACH = 4.0  # standard deviations
FURTHEST = 11.0  # standard deviations, past which no probability is found
DIRECTIONS = 2000  # from which the emptiest are chosen


def first_points(size: int, count: int, random: np.random.Generator) -> Array:
    """The medians, and a Latin hypercube about them that reaches about `FIRST_REACH` in any direction."""
    from scipy.stats import qmc

    cube = qmc.LatinHypercube(size, rng=random).random(count - 1)
    half_side = FIRST_REACH * size**-0.25
    return np.vstack([np.zeros(size), half_side * (2 * cube - 1)])


def most_doubtful(surrogate: Surrogate, candidates: Array, count: int, random: np.random.Generator) -> Array:
    """Up to `count` of the `candidates`: of each cluster of them, the one whose sign is least certain."""
    if len(candidates) <= count:
        return candidates
    chance_of_error = ndtr(-surrogate(candidates).certainty) + 1e-12
    clusters = clusters_of(candidates, count, random, chance_of_error)
    return candidates[[np.argmax(chance_of_error * (clusters == cluster)) for cluster in np.unique(clusters)]]


def emptiest(candidates: Array, known: Array, count: int, apart: float = 1e-6) -> Array:
    """Up to `count` of the `candidates`, each the furthest from the `known` and the chosen, and over `apart` away."""
    from scipy.spatial.distance import cdist

    distances = cdist(candidates, known).min(axis=1, initial=np.inf)
    chosen: list[int] = []
    while len(chosen) < count and distances.max(initial=0.0) > apart:
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(candidates - candidates[chosen[-1]], axis=1))
    return candidates[chosen]


def in_a_shell(size: int, inner: float, outer: float, random: np.random.Generator) -> Array:
    """Points in all directions, between two distances from the medians."""
    directions = random.standard_normal((DIRECTIONS, size))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return directions * random.uniform(inner, outer, (DIRECTIONS, 1))
