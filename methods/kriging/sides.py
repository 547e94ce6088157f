"""A Gaussian process of a boundary, from analyses that show only which side of it they are on.

That is all that a collapse, a failed analysis or a margin of a few fixed values shows. Expectation propagation
(Rasmussen and Williams, 2006, section 3.6) turns each side into a value with a variance, for the usual regression.
scikit-learn's classifier would take the sides to be noisy, so its doubt would not shrink as the boundary is closed in.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr

from methods.kriging.process import plane_kernel, predicted, regressor
from models.arrays import Array

SHAPES = ((1.0, 12.0), (9.0, 8.0), (9.0, 3.0), (9.0, 1.0))  # the variance and the length of what is added to a plane
BLUR = 1e-5  # the variance of the noise on the boundary
DAMPING = 0.5
MOST_SWEEPS = 60


class _Sites(NamedTuple):
    values: Array
    variances: Array
    score: float


class SideProcess:
    """Its predictions are positive on the safe side.

    Args:
        points: [point, variable], in standard normal space.
        margins: [point], of which only the signs are used.
        shape: One of `SHAPES`.

    Attributes:
        score: The logarithm of the probability of each side, given the others, summed.
    """

    noise = 0.0

    def __init__(self, points: Array, margins: Array, shape: tuple[float, float]) -> None:
        self._shape = shape
        kernel = _kernel(points.shape[1], *shape)
        values, variances, self.score = _propagated(kernel(points), _sides_of(margins))
        self._regressor = regressor(kernel, points, values, variances)

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation, each [point]."""
        return predicted(self._regressor, points)

    def foresaw(self, points: Array, margins: Array) -> bool:
        """Whether it allows for the sides of these further analyses."""
        mean, std = self(points)
        return bool((_sides_of(margins) * mean > -2 * std).all())

    def refitted(self, points: Array, margins: Array) -> "SideProcess":
        return SideProcess(points, margins, self._shape)


def _sides_of(margins: Array) -> Array:
    return np.where(margins >= 0, 1.0, -1.0)


def _kernel(size: int, variance: float, length: float) -> Any:
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern

    return plane_kernel(size) + ConstantKernel(variance, "fixed") * Matern(length * np.sqrt(size / 2), "fixed", nu=2.5)


def _propagated(covariance: Array, sides: Array) -> _Sites:
    """All the sites are updated together (eqs. 3.56, 3.58 and 3.59)."""
    precisions = np.zeros(len(sides))
    shifts = np.zeros(len(sides))  # each site's precision times its value
    before = np.full(len(sides), np.inf)
    for _ in range(MOST_SWEEPS):
        mean, variance = _without_own_site(covariance, precisions, shifts)
        spread = np.sqrt(variance + BLUR)
        z = sides * mean / spread
        if np.abs(z - before).max() < 0.01:
            break
        before = z
        hazard = np.exp(-(z**2) / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
        curvature = hazard * (z + hazard) / spread**2
        kept = np.maximum(1 - variance * curvature, 1e-6)  # the share of the variance that the side leaves
        precisions += DAMPING * (curvature / kept - precisions)
        shifts += DAMPING * ((mean * curvature + sides * hazard / spread) / kept - shifts)
    precisions = np.maximum(precisions, 1e-12)
    return _Sites(shifts / precisions, 1 / precisions, float(log_ndtr(z).sum()))


def _without_own_site(covariance: Array, precisions: Array, shifts: Array) -> tuple[Array, Array]:
    """The mean and the variance at each point, given all the other points (eqs. 3.56 and 3.68)."""
    from scipy.linalg import cholesky, solve_triangular

    roots = np.sqrt(precisions)
    factor = cholesky(np.eye(len(roots)) + roots[:, None] * covariance * roots, lower=True)
    explained = solve_triangular(factor, roots[:, None] * covariance, lower=True)
    variance = np.maximum(covariance.diagonal() - (explained**2).sum(axis=0), 1e-12)
    mean = covariance @ shifts - explained.T @ (explained @ shifts)
    own_variance = 1 / np.maximum(1 / variance - precisions, 1 / covariance.diagonal())
    return own_variance * (mean / variance - shifts), own_variance
