"""A mixture of normal laws that is roughly like some samples, from which the chains take their candidates.

It has a part for each mode, and several along a curved ridge. A poor fit slows the chains, and does not bias them.
"""

from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Array

DEPTH = 4  # how many times the samples may be halved
CUTS_TRIED = 3  # directions, for each halving
PRIOR_SHARE = 0.05  # of the mixture, so that its tails are never lighter than those of the samples' law
WIDE_SHARE = 0.5  # of each part, that goes to its wider copy
WIDER = 2.5  # how much wider that is, as a share, if it differs from the prior along one axis
MOST_FITTED = 400  # variables; with more, the candidates follow the prior alone


@dataclass(frozen=True, eq=False)
class Normal:
    """A normal law that is the standard one, but for its mean and its scale along some axes.

    Attributes:
        share: Of the mixture.
        mean: [variable].
        axes: [variable, axis], orthonormal.
        scales: [axis], the standard deviation along each.
    """

    share: float
    mean: Array
    axes: Array
    scales: Array

    def stretched(self, offsets: Array, power: int = 1) -> Array:
        """Standard normal `offsets` [point, variable], as offsets from this law's mean. The power -1 undoes that."""
        return np.asarray(offsets + (offsets @ self.axes * (self.scales**power - 1)) @ self.axes.T)

    def log_density(self, points: Array) -> Array:
        """With its share, and without the constant that all normal laws have."""
        standard = self.stretched(points - self.mean, -1)
        squares = np.einsum("ij,ij->i", standard, standard)
        return np.asarray(np.log(self.share) - np.log(self.scales).sum() - squares / 2)


def prior(size: int, share: float = 1.0) -> Normal:
    return Normal(share, np.zeros(size), np.empty((size, 0)), np.empty(0))


def fitted(points: Array) -> list[Normal]:
    """The parts of a mixture for these distinct points [point, variable]. Too few of them give the prior."""
    count, size = points.shape
    if count < 1.5 * size + 5 or size > MOST_FITTED:
        return [prior(size)]
    clusters, _ = _clusters(points, DEPTH)
    parts = [_normal(cluster, (1 - PRIOR_SHARE) * len(cluster) / count) for cluster in clusters]
    return [*(copy for part in parts for copy in _with_long_tails(part)), prior(size, PRIOR_SHARE)]


def _with_long_tails(part: Normal) -> list[Normal]:
    """The part and a wider copy. The next stage lies in the tail of this one, where a normal fit is far too thin."""
    factor = 1 + WIDER / np.sqrt(max(1, len(part.scales)))
    scales = np.maximum(part.scales, np.minimum(factor * part.scales, 1.0))
    wide = replace(part, share=WIDE_SHARE * part.share, scales=scales)
    return [replace(part, share=part.share - wide.share), wide]


def _principal_axes(points: Array) -> tuple[Array, Array]:
    """The variances, from the least, and their axes [variable, axis]."""
    offsets = points - points.mean(axis=0)
    variances, axes = np.linalg.eigh(offsets.T @ offsets / (len(points) - 1))
    return np.maximum(variances, 1e-15 * variances[-1] + 1e-30), axes


def _normal(points: Array, share: float) -> Normal:
    """What chance alone could have given (Marchenko and Pastur's bounds) is left as the prior has it."""
    count, size = points.shape
    variances, axes = _principal_axes(points)
    crowding = size / count
    differs = np.abs(np.sqrt(variances) - 1) > np.sqrt(crowding) + 1 / np.sqrt(count)
    mean = points.mean(axis=0) @ axes
    noise = np.count_nonzero(~differs) / count
    mean[~differs] *= max(0.0, 1 - noise / (np.square(mean[~differs]).sum() + 1e-300))  # James and Stein
    widening = (1 + 0.4 / np.sqrt(size)) / (1 - crowding)
    return Normal(share, axes @ mean, axes[:, differs], np.sqrt(widening * variances[differs]))


def _cost(points: Array) -> float:
    """Of describing the points as one cluster, by Schwarz's criterion. A chain's points double its penalty."""
    count, size = points.shape
    variances, _ = _principal_axes(points)
    parameters = (size + 1) * (size + 2) / 2
    return float(count * (np.log(variances).sum() / 2 - np.log(count)) + parameters * np.log(count))


def _clusters(points: Array, depth: int) -> tuple[list[Array], float]:
    """The points, halved again and again as far as that lowers their cost, and that cost."""
    whole = _cost(points)
    fewest = 3 * points.shape[1] + 6
    if not depth or len(points) < 2 * fewest:
        return [points], whole
    halves = min(_cuts(points, fewest), key=lambda halves: sum(map(_cost, halves)))
    (first, first_cost), (second, second_cost) = (_clusters(half, depth - 1) for half in halves)
    if first_cost + second_cost < whole:
        return first + second, first_cost + second_cost
    return [points], whole


def _cuts(points: Array, fewest: int) -> list[tuple[Array, Array]]:
    """Across the longest axis, and across those along which the points fall most clearly into two (Otsu's rule)."""
    count = len(points)
    _, axes = _principal_axes(points)
    offsets = points - points.mean(axis=0)
    along = np.hstack([offsets, offsets @ axes])
    order = along.argsort(axis=0)
    below = np.arange(fewest, count - fewest + 1)
    sums = np.take_along_axis(along, order, axis=0).cumsum(axis=0)[below - 1]
    explained = sums**2 / (below * (count - below))[:, None] / (along.var(axis=0) + 1e-300)
    clearest = np.argsort(-explained.max(axis=0))[: CUTS_TRIED - 1]
    cuts = []
    for axis in dict.fromkeys([along.shape[1] - 1, *clearest.tolist()]):
        cut = below[explained[:, axis].argmax()]
        cuts.append((points[order[:cut, axis]], points[order[cut:, axis]]))
    return cuts
