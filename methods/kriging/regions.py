"""The probability of a region of standard normal space, where its margin costs next to nothing."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from methods.subset import chains
from methods.subset.levels import OutOfBudget
from models.arrays import Array, Indices
from models.errors import AnalysisError

MOST_LEVELS = 30  # which reach a beta of about 11
CENTRES = 24
CLUSTERED = 2000  # samples at most
DRAWN = 4  # samples about the centres, for each in a level


class Region(NamedTuple):
    """Its probability is zero if it is out of reach.

    Attributes:
        probability: Of a negative margin.
        cov: The coefficient of variation of that.
        points: [point, variable], equally likely samples in it. Some are repeated.
    """

    probability: float
    cov: float
    points: Array


def region_of(margin: Callable[[Array], Array], size: int, samples: int, seed: int) -> Region:
    """Subset simulation finds the region, and importance sampling measures it again if that is much closer.

    Args:
        margin: Gives the margins [point] at points [point, variable].
        size: How many variables there are.
        samples: How many in each level; a multiple of 10.
        seed: Decides every random draw.
    """
    try:
        levels = chains.simulate(margin, size, samples, MOST_LEVELS * samples, seed)
    except (OutOfBudget, AnalysisError):
        return Region(0.0, 0.0, np.empty((0, size)))
    found = Region(levels.pf, levels.cov, levels.points)
    again = _sampled_about(found, margin, DRAWN * samples, np.random.default_rng([seed, 2]))
    if 2 * again.cov < found.cov:  # else its weights are uneven, and tend to understate both it and its error
        return again
    return found


def thinned(points: Array, most: int) -> Array:
    """Up to `most` of the `points`, evenly picked, with none repeated."""
    return np.unique(points[:: 1 + len(points) // most], axis=0)


def clusters_of(points: Array, count: int, random: np.random.Generator, weights: Array | None = None) -> Indices:
    """[point], the cluster of each, by k-means. They are numbered from 0, and there are `count` at most."""
    from sklearn.cluster import KMeans

    clustering = KMeans(min(count, len(points)), n_init=1, max_iter=20, random_state=random.integers(2**31))
    with warnings.catch_warnings(action="ignore"):  # of fewer clusters than were asked for
        return np.unique(clustering.fit_predict(points, sample_weight=weights), return_inverse=True)[1]


def _sampled_about(found: Region, margin: Callable[[Array], Array], count: int, random: np.random.Generator) -> Region:
    """From normal distributions of unit variance about the clusters of the samples that were `found`."""
    known = thinned(found.points, CLUSTERED)
    clusters = clusters_of(known, CENTRES, random)
    centres = np.array([known[clusters == cluster].mean(axis=0) for cluster in np.unique(clusters)])

    def weights_at(points: Array) -> Array:
        return np.exp(-logsumexp(points @ centres.T - (centres**2).sum(axis=1) / 2, axis=1)) * len(centres)

    points = random.choice(centres, count) + random.standard_normal((count, known.shape[1]))
    weights = weights_at(points) * (margin(points) < 0)
    probability = float(weights.mean())
    if not 0 < probability <= 1:
        return found
    # The known samples show the weights in parts of the region that the new ones may have missed.
    mean_square = max(np.mean(weights**2), probability * weights_at(known).mean())
    cov = float(np.sqrt(max(mean_square / probability**2 - 1, 0.0) / count))
    return Region(probability, cov, random.choice(points, count // DRAWN, p=weights / weights.sum()))
