"""The likelihood of a normal variable that is known exactly, or only to lie between two bounds.

Its parameters are (mean / deviation, 1 / deviation). In those the log-likelihood is concave, so it has one peak, and
each confidence region is convex.
"""

from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from models.arrays import Array, Indices

RAYS = 240  # from the peak to the edge of a confidence region
FLATTEST = 1e-9  # the least 1 / deviation
STEP = 1e-4  # of the finite differences


def log_normal_share(low: Array, high: Array) -> Array:
    """The logarithm of the standard normal probability from `low` to `high`, accurate in both tails."""
    mirrored = low > 0
    larger = log_ndtr(np.where(mirrored, -low, high))
    smaller = log_ndtr(np.where(mirrored, -high, low))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.nan_to_num(larger + np.log1p(-np.exp(smaller - larger)), nan=-np.inf, neginf=-np.inf)


class Likelihood:
    """Each observation lies from `low` to `high`, which may be infinite or equal. Values should be of order one."""

    def __init__(self, low: Array, high: Array, weights: Array) -> None:
        distinct, self._kinds = np.unique(np.column_stack([low, high]), axis=0, return_inverse=True)
        self._low, self._high = distinct.T
        self._weights = weights
        self._totals = np.bincount(self._kinds, weights)

    def __call__(self, parameters: Array) -> Array:
        """The log-likelihood of each of `parameters` [..., 2]."""
        return self._terms(parameters) @ self._totals

    def _terms(self, parameters: Array) -> Array:
        offset = parameters[..., :1]
        slope = np.maximum(parameters[..., 1:], FLATTEST)
        low = slope * self._low - offset
        terms = np.log(slope) - low**2 / 2
        bounded = self._low < self._high
        if bounded.any():
            terms[..., bounded] = log_normal_share(low[..., bounded], slope * self._high[bounded] - offset)
        return terms

    @cached_property
    def peak(self) -> Array:
        """The parameters of greatest likelihood."""
        from scipy.optimize import minimize

        simplex = [[0.0, 1.0], [0.5, 1.0], [0.0, 1.5]]
        settings = {"xatol": 1e-7, "fatol": 1e-9, "maxiter": 2000, "initial_simplex": simplex}
        return minimize(lambda parameters: -self(parameters), simplex[0], method="Nelder-Mead", options=settings).x

    @cached_property
    def covariance(self) -> Array:
        """Of the parameters, if the observations are independent."""
        steps = STEP * np.eye(2)
        curvature = np.array([self._totals @ (self._scores(-step) - self._scores(step)) for step in steps]) / (2 * STEP)
        return np.linalg.inv((curvature + curvature.T) / 2)

    def _scores(self, shift: Array) -> Array:
        """[distinct observation, 2], the slopes of each one's term, at this shift from the peak."""
        steps = STEP * np.eye(2)
        at = self.peak + shift
        return (self._terms(at + steps) - self._terms(at - steps)).T / (2 * STEP)

    def clustered_covariance(self, clusters: Indices) -> Array:
        """Huber's sandwich: the covariance if only observations of different `clusters` are independent."""
        scores = self._weights[:, None] * self._scores(np.zeros(2))[self._kinds]
        sums = np.column_stack([np.bincount(clusters, column) for column in scores.T])
        count = len(sums)
        return self.covariance @ (sums.T @ sums) @ self.covariance * count / max(count - 1, 1)

    def edge(self, deviance: float) -> Array:
        """[ray, 2], the parameters at which twice the log-likelihood is `deviance` under its peak."""
        angles = np.linspace(0, 2 * np.pi, RAYS, endpoint=False)
        rays = np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.cholesky(self.covariance).T
        lowest = self(self.peak) - deviance / 2
        reach = np.full((RAYS, 1), np.sqrt(deviance))
        factor = 16.0
        for _ in range(18):  # bisection of the logarithm
            inside = self(self.peak + reach * rays) > lowest
            reach *= np.where(inside, factor, 1 / factor)[:, None]
            factor = np.sqrt(factor)
        return self.peak + reach * rays
