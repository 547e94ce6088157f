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
SMALLEST = 10.0**-MOST_LEVELS
SETTLING = 100  # steps of a chain from a hint, and as many again over which its place is averaged
CENTRES = 24
CLUSTERED = 2000  # samples at most
DRAWN = 4  # samples about the centres, for each in a level

Margin = Callable[[Array], Array]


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


def region_of(margin: Margin, size: int, samples: int, seed: int, hints: Array | None = None) -> Region:
    """Subset simulation finds the region, and importance sampling measures it again.

    The second estimate is kept if it is much closer, or shows that the first missed a part. Otherwise its weights
    are uneven, and tend to understate both it and its error.

    Args:
        margin: Gives the margins [point] at points [point, variable].
        size: How many variables there are.
        samples: How many in each level; a multiple of 10.
        seed: Decides every random draw.
        hints: [point, variable], which may lie in parts of the region that no slope of the margin leads to.
    """
    random = np.random.default_rng([seed, 2])
    found = _simulated(margin, size, samples, seed)
    known = thinned(found.points, CLUSTERED)
    centres = _centres_of(known, random)
    if hints is not None:
        centres += _centres_of(_settled(hints[margin(hints) < 0], margin, random), random)
    if not centres:
        return found
    again = _sampled_about(np.array(centres), known, margin, DRAWN * samples, random)
    if again and (2 * again.cov < found.cov or again.probability > found.probability * (1 + 3 * found.cov)):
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


def _simulated(margin: Margin, size: int, samples: int, seed: int) -> Region:
    try:
        levels = chains.simulate(margin, size, samples, MOST_LEVELS * samples, seed)
    except (OutOfBudget, AnalysisError):
        return Region(0.0, 0.0, np.empty((0, size)))
    return Region(levels.pf, levels.cov, levels.points)


def _centres_of(points: Array, random: np.random.Generator) -> list[Array]:
    if not len(points):
        return []
    clusters = clusters_of(points, CENTRES, random)
    return [points[clusters == cluster].mean(axis=0) for cluster in np.unique(clusters)]


def _settled(points: Array, margin: Margin, random: np.random.Generator) -> Array:
    """The mean place of a Markov chain from each point, which drifts to the likeliest part of the region about it."""
    total = np.zeros_like(points)
    for number in range(2 * SETTLING):
        steps = random.uniform(0.1, 0.6, (len(points), 1))
        candidates = np.sqrt(1 - steps**2) * points + steps * random.standard_normal(points.shape)
        points = np.where((margin(candidates) < 0)[:, None], candidates, points)
        if number >= SETTLING:
            total += points
    return total / SETTLING


def _sampled_about(
    centres: Array, known: Array, margin: Margin, count: int, random: np.random.Generator
) -> Region | None:
    """From normal distributions of unit variance about the `centres`. `known` are samples of the region."""

    def weights_at(points: Array) -> Array:
        return np.exp(-logsumexp(points @ centres.T - (centres**2).sum(axis=1) / 2, axis=1)) * len(centres)

    points = random.choice(centres, count) + random.standard_normal((count, centres.shape[1]))
    weights = weights_at(points) * (margin(points) < 0)
    probability = float(weights.mean())
    if not SMALLEST < probability <= 1:
        return None
    # The known samples show the weights in parts of the region that the new ones may have missed.
    mean_square = max(np.mean(weights**2), probability * weights_at(known).sum() / max(1, len(known)))
    cov = float(np.sqrt(max(mean_square / probability**2 - 1, 0.0) / count))
    return Region(probability, cov, random.choice(points, count // DRAWN, p=weights / weights.sum()))
