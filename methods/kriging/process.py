"""A Gaussian process of one margin, by scikit-learn."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr

from methods.kriging.scales import Scale, scales_for
from models.arrays import Array

AT_ONCE = 1024  # points in a prediction, which holds a few arrays of [point, analysis]
MOST_TUNED_ON = 320  # points
LENGTH = 3.0  # standard deviations for each square root of the variables: the likeliest correlation length
LENGTH_SPREAD = 1.5  # of the logarithm of a correlation length, before any data
LEAST_NOISE = 1e-8  # as a share of the margin's variance
POOR_FORECAST = 3.0  # standard deviations, in the mean square over a batch


class Tuning(NamedTuple):
    """What is chosen by the likelihood, and kept until the data have grown."""

    scale: Scale
    unit: float
    kernel: Any


class MarginProcess:
    """A plane, a Matern 5/2 process with a length for each variable, and noise, fitted to a margin's values.

    Its predictions have the margin's sign, and a spread of about 1 over the analysed points.

    Args:
        points: [point, variable], in standard normal space.
        margins: [point].
        tuning: From `tuned`.

    Attributes:
        score: The logarithm of the probability of each margin's sign, given the other margins, summed.
    """

    def __init__(self, points: Array, margins: Array, tuning: Tuning) -> None:
        from scipy.linalg import cho_solve

        self._tuning = tuning
        values = self._scaled(margins)
        self._middle = float(values.mean())
        self._regressor = regressor(tuning.kernel, points, values - self._middle)

        # Each point is left out in turn (Dubrule, 1983). Near the limit, the errors may exceed the process's doubt.
        stds = cho_solve((self._regressor.L_, True), np.eye(len(values))).diagonal() ** -0.5
        errors = self._regressor.alpha_ * stds  # in standard deviations
        near = np.abs(values) <= np.median(np.abs(values))
        self._widening = max(1.0, float(np.sqrt(np.mean(errors[near] ** 2))))
        certainty = np.where(values >= 0, 1, -1) * (values / stds - errors) / self._widening
        self.score = float(log_ndtr(certainty).sum())

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation, each [point]."""
        mean, std = predicted(self._regressor, points)
        return mean + self._middle, std * self._widening

    @property
    def noise(self) -> float:
        """The part of the standard deviation that no further analysis would remove."""
        return float(np.sqrt(self._regressor.kernel_.k2.noise_level)) * self._widening

    def foresaw(self, points: Array, margins: Array) -> bool:
        """Whether it predicts these further analyses about as well as it claims to."""
        mean, std = self(points)
        errors = (self._scaled(margins) - mean) / std
        return bool(np.mean(errors**2) < POOR_FORECAST**2)

    def refitted(self, points: Array, margins: Array) -> "MarginProcess":
        return MarginProcess(points, margins, self._tuning)

    def _scaled(self, margins: Array) -> Array:
        return self._tuning.scale(margins)[0] / self._tuning.unit


def tuned(points: Array, margins: Array) -> Tuning:
    """The likeliest scale and kernel for the `margins` [point] at the `points` [point, variable]."""
    chosen = np.unique(np.linspace(0, len(points) - 1, MOST_TUNED_ON).round().astype(int))
    size = points.shape[1]
    fits = []
    for scale in scales_for(margins):
        values, slopes = scale(margins[chosen])
        unit = float(values.std())
        standardised = (values - values.mean()) / unit
        fitted = regressor(_kernel(size), points[chosen], standardised, tune=partial(_likeliest, size))
        likelihood = fitted.log_marginal_likelihood_value_ + np.log(slopes / unit).sum()
        fits.append((likelihood, Tuning(scale, unit, fitted.kernel_)))
    return max(fits, key=lambda fit: fit[0])[1]


def regressor(kernel: Any, points: Array, values: Array, variances: Array | float = 1e-10, tune: Any = None) -> Any:
    """scikit-learn's process through `values` that have these `variances`. Without `tune`, the kernel stays."""
    from sklearn.gaussian_process import GaussianProcessRegressor

    with warnings.catch_warnings(action="ignore"):  # of a parameter at its bound, as the noise usually is
        return GaussianProcessRegressor(kernel, alpha=variances, optimizer=tune).fit(points, values)


def predicted(fitted: Any, points: Array) -> tuple[Array, Array]:
    """The mean and the standard deviation of a `regressor`, each [point]."""
    with warnings.catch_warnings(action="ignore"):  # of a variance that rounds to under zero
        parts = [fitted.predict(points[at : at + AT_ONCE], return_std=True) for at in range(0, len(points), AT_ONCE)]
    mean, std = np.concatenate(parts or [np.empty((2, 0))], axis=1)
    return mean, np.maximum(std, 1e-9)


def plane_kernel(size: int) -> Any:
    """Any plane in `size` variables whose slope is about 1."""
    from sklearn.gaussian_process.kernels import ConstantKernel, DotProduct

    return ConstantKernel(1 / size, "fixed") * DotProduct(3 * np.sqrt(size), "fixed")


def _kernel(size: int) -> Any:
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    lengths = np.full(size, LENGTH * np.sqrt(size))
    smooth = ConstantKernel(1.0, (1e-4, 1e4)) * Matern(lengths, (0.05, 1e3), nu=2.5)
    return plane_kernel(size) + smooth + WhiteKernel(1e-5, (LEAST_NOISE, 1.0))


def _likeliest(
    size: int, misfit: Callable[[Array], tuple[float, Array]], usual: Array, bounds: Array
) -> tuple[Array, float]:
    """The logarithms of the kernel's parameters, with a weak prior on the lengths; and their misfit."""
    from scipy.optimize import minimize

    weights = np.r_[0.0, np.full(size, LENGTH_SPREAD**-2), 0.0]

    def penalised(parameters: Array) -> tuple[float, Array]:
        value, slope = misfit(parameters)
        pull = weights * (parameters - usual)
        return value + pull @ (parameters - usual) / 2, slope + pull

    found = minimize(penalised, usual, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": 30, "ftol": 1e-4})
    return found.x, found.fun
