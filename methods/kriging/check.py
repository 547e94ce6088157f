"""Where a settled surrogate is most likely to be wrong: far from the analyses, and where its margin dips."""

import numpy as np
from scipy.special import ndtri

from methods.kriging import points as where
from methods.kriging.estimate import MOST_KEPT, Estimate
from methods.kriging.regions import region_of, thinned
from methods.kriging.surrogate import Band, Surrogate
from models.arrays import Array

NEGLIGIBLE = 0.1  # of the probability: a check looks for whatever would add more
SUSPICION = 3.0  # times the surrogate's doubt
SUSPICIOUS_GROWTH = 2.0  # of the probability
SUSPECT_SAMPLES = 2000
DESCENTS = 32
STEPS = np.geomspace(1.0, 0.03, 24)  # standard deviations, of each descent
DEEP = 0.5  # of the margin at the medians: a dip goes under that
KNOWN_WITHIN = 0.25  # standard deviations from an analysis, for each square root of the variables


class Check:
    """Chooses points that the surrogate puts on the likelier side, which is the safe one unless most samples fail."""

    def __init__(self, estimate: Estimate, random: np.random.Generator) -> None:
        self._estimate = estimate
        self._random = random
        self._size = estimate.predicted.shape[1]
        self._reach = min(where.FURTHEST, -float(ndtri(estimate.likely * NEGLIGIBLE)))

    def far_points(self, surrogate: Surrogate) -> tuple[Array, Array]:
        """Corners, and a shell to choose more from, out to where a missed failure would not change the answer."""
        corners = corners_of(self._size, self._reach, self._random)
        is_hidden = self._band(surrogate, corners).mean < 0
        corners[is_hidden] = self._turned_aside(corners[is_hidden])
        shell = where.in_a_shell(self._size, self._reach / 2, self._reach + np.sqrt(self._size) - 1, self._random)
        return corners[self._band(surrogate, corners).mean >= 0], shell[self._band(surrogate, shell).mean >= 0]

    def weak_spots(self, surrogate: Surrogate, known: Array, count: int) -> Array:
        """Up to `count` points, or none. A process is too sure of itself at the tip of a cone or in a narrow valley."""
        dips = where.emptiest(self._dips(surrogate), known, count, KNOWN_WITHIN * np.sqrt(self._size))
        if len(dips) == count:
            return dips
        suspects = where.most_doubtful(surrogate, self._suspects(surrogate), count - len(dips), self._random)
        return np.vstack([dips, suspects])

    def _band(self, surrogate: Surrogate, points: Array) -> Band:
        return surrogate(points).facing(self._estimate.of_failure)

    def _turned_aside(self, points: Array) -> Array:
        """Without their parts in the direction of the known failure, which would hide any other."""
        centre = self._estimate.predicted.mean(axis=0)
        return points - np.outer(points @ centre, centre) / max(centre @ centre, 1e-12)

    def _dips(self, surrogate: Surrogate) -> Array:
        """The deep local minima of the prediction within reach that do not cross the limit, by steepest descent."""
        points = where.in_a_shell(self._size, 0.0, self._reach, self._random)[:DESCENTS]
        nudges = 1e-3 * np.vstack([np.zeros(self._size), np.eye(self._size)])
        for step in STEPS:
            nudged = (points[:, None] + nudges).reshape(-1, self._size)
            values = self._band(surrogate, nudged).mean.reshape(DESCENTS, -1)
            slopes = values[:, 1:] - values[:, :1]
            points = points - step * slopes / np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1e-100)
            points /= np.maximum(1.0, np.linalg.norm(points, axis=1, keepdims=True) / self._reach)
        lowest = self._band(surrogate, points).mean
        at_the_medians = self._band(surrogate, nudges[:1]).mean
        return points[(lowest >= 0) & (lowest < DEEP * at_the_medians)]

    def _suspects(self, surrogate: Surrogate) -> Array:
        """Samples of what would add much to the probability, if the doubt were `SUSPICION` times as wide."""

        def widened(points: Array) -> Array:
            band = self._band(surrogate, points)
            return band.mean - SUSPICION * (band.mean - band.low)

        region = region_of(widened, self._size, SUSPECT_SAMPLES, int(self._random.integers(2**31)))
        if region.probability < SUSPICIOUS_GROWTH * self._estimate.possibly:
            return region.points[:0]
        points = thinned(region.points, MOST_KEPT)
        return points[self._band(surrogate, points).low >= 0]


def corners_of(size: int, reach: float, random: np.random.Generator) -> Array:
    """Every variable high or low by `reach`, in the rows of a Hadamard matrix and their opposites.

    The mean square of their distances along any direction is `reach` squared. So whatever fails beyond a plane that
    is nearer than `reach`, however that is turned, fails at one of them at least.
    """
    from scipy.linalg import hadamard

    order = 2 ** (size - 1).bit_length()
    rows = hadamard(order)[:, random.permutation(order)[:size]] * random.choice([-reach, reach], size)
    return np.vstack([rows, -rows])


def on_the_way_to(ends: Array, count: int) -> Array:
    """`count` points on the lines from the medians to the nearest few of the `ends`."""
    nearest = ends[np.argsort(np.linalg.norm(ends, axis=1))[: max(1, count // 4)]]
    shares = np.linspace(0.3, 0.9, count + 2)[1:-1]
    return shares[:, None] * np.resize(nearest, (count, ends.shape[1]))
