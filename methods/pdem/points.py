"""Representative points of named variables, each with its probability."""

import math

import numpy as np
from scipy.special import ndtri

from models.arrays import Array

FORMULA_POINTS, ANALYSED_POINTS = 2048, 256
PROBES = 2**17  # that measure the Voronoi cells


def voronoi_points(size: int, count: int, seed: int) -> tuple[Array, Array]:
    """Standard normal points [point, variable] from a Sobol set, with the probabilities of their Voronoi cells."""
    points = sobol_points(size, count, seed)
    probes, cells = sobol_points(size, max(PROBES, 16 * count), seed + 1), np.zeros(count)
    for block in np.array_split(probes, len(probes) * count // 2**22 + 1):
        cells += np.bincount((block @ points.T - (points**2).sum(axis=1) / 2).argmax(axis=1), minlength=count)
    probabilities = (cells + 1) / (cells + 1).sum()
    return rearranged(points, probabilities), probabilities


def sobol_points(size: int, count: int, seed: int) -> Array:
    from scipy.stats import qmc

    return qmc.Sobol(size, rng=np.random.default_rng([seed, 4])).random_base2(math.ceil(math.log2(count)))[:count]


def rearranged(points: Array, probabilities: Array) -> Array:
    """Each coordinate moved to the middle of its own share of probability, in standard normal space.

    That gives every variable its distribution whatever the weights (Chen, Yang and Li's GF rearrangement, 2016).
    """
    order = points.argsort(axis=0)
    middles = probabilities[order].cumsum(axis=0) - probabilities[order] / 2
    return ndtri(np.clip(np.take_along_axis(middles, order.argsort(axis=0), axis=0), 1e-12, 1 - 1e-12))


def beside_motions(size: int, probabilities: Array, seed: int) -> Array:
    """A point for each motion, which keeps its probability. They are shuffled, or two even sets would fall in step."""
    if not size:
        return np.empty((len(probabilities), 0))
    return rearranged(
        np.random.default_rng([seed, 5]).permutation(sobol_points(size, len(probabilities), seed)), probabilities
    )
