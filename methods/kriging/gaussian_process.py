"""The Gaussian process of one limit state: a regression of its margins, or a classifier of their signs.

A collapse, a failed analysis or a margin of a few fixed values shows only a sign. Expectation propagation (Rasmussen
and Williams, 2006, section 3.6) turns each sign into a value with a variance, for the usual regression. scikit-learn's
classifier would take the signs to be noisy, so its uncertainty would not shrink as the boundary is closed in.
Its regression takes three times as long as this one, and is its oracle in the tests.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from models.arrays import Array

AT_ONCE = 2**15  # points times analyses in a prediction, whose arrays then stay in the processor's cache
MOST_TUNED_ON = 320  # points
LENGTH = 3.0  # standard deviations for each square root of the variables: the likeliest correlation length
LENGTH_SPREAD = 1.5  # of the logarithm of a correlation length, before any data
LEAST_NOISE = 1e-8  # as a share of the margin's variance
LEVEL = 9.0  # the variance of the plane at the origin
JITTER = 1e-10  # a variance that keeps the covariance positive definite
POOR_FORECAST = 3.0  # standard deviations, in the mean square over a batch

FIRST_FEW = 16  # analyses, which are spread widely

SHAPES = ((1.0, 12.0), (9.0, 8.0), (9.0, 3.0), (9.0, 1.0))  # the variance and the length of what is added to a plane
BLUR = 1e-5  # the variance of the noise on the boundary
DAMPING = 0.5
MOST_SWEEPS = 60

RETUNE_AFTER = 1.25  # the growth of the data
FEWEST_TO_COMPARE = 48  # analyses, before the signs alone may prove the better guide
CLEARLY_BETTER = 3.0  # in the score
FAR = 1e3  # the prediction of what is safe everywhere


class Kernel(NamedTuple):
    """The covariance of any plane whose gradient is about 1, a Matern 5/2 process, and noise."""

    variance: float  # of the process
    lengths: Array | float  # of its correlation: [variable], or one for all
    noise: float = 0.0  # a variance

    def __call__(self, first: Array, second: Array) -> Array:
        """[first point, second point], without the noise."""
        from scipy.spatial.distance import cdist

        distances = cdist(np.sqrt(5) * first / self.lengths, np.sqrt(5) * second / self.lengths)
        smooth = (self.variance + distances * (self.variance + self.variance / 3 * distances)) * np.exp(-distances)
        return np.asarray(smooth + (LEVEL + first @ (second.T / first.shape[1])))


class Regression:
    """A Gaussian process through `values` with these `variances` (Rasmussen and Williams, algorithm 2.1).

    Attributes:
        factor: Cholesky's lower one, of the covariance of the values.
        weights: [point], of each covariance in the mean.
    """

    def __init__(self, kernel: Kernel, points: Array, values: Array, variances: Array | float = JITTER) -> None:
        from scipy.linalg import cho_solve, cholesky

        self._kernel = kernel
        self._points = points
        self.factor = cholesky(kernel(points, points) + (kernel.noise + variances) * np.eye(len(points)), lower=True)
        self.weights = cho_solve((self.factor, True), values)

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation, each [point]."""
        from scipy.linalg.blas import dtrsm

        mean = np.empty(len(points))
        variance = LEVEL + np.square(points).mean(axis=1) + self._kernel.variance + self._kernel.noise
        at_once = AT_ONCE // len(self._points)
        for rows in (slice(start, start + at_once) for start in range(0, len(points), at_once)):
            covariance = self._kernel(self._points, points[rows]).T
            mean[rows] = covariance @ self.weights
            explained = dtrsm(1.0, self.factor, covariance, side=1, lower=1, trans_a=1, overwrite_b=1)
            variance[rows] -= np.einsum("ij,ij->i", explained, explained)
        return mean, np.sqrt(np.maximum(variance, 1e-18))


Scale = Callable[[Array], tuple[Array, Array]]
"""Gives the margins on a scale that may be smoother, and its derivative at each. It keeps the sign, where finite."""


def _plain(margins: Array) -> tuple[Array, Array]:
    return margins, np.ones(len(margins))


@dataclass(frozen=True)
class _Compressed:
    """Past the `knee` it grows as a logarithm, so that a few huge margins do not decide the fit."""

    knee: float

    def __call__(self, margins: Array) -> tuple[Array, Array]:
        return self.knee * np.arcsinh(margins / self.knee), 1 / np.hypot(1, margins / self.knee)


@dataclass(frozen=True)
class _OfARatio:
    """The logarithm of a response over its limit. `side` is 1 for a lower limit, and -1 for an upper one."""

    side: int

    def __call__(self, margins: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            return self.side * np.log1p(self.side * margins), 1 / (1 + self.side * margins)


def scales_for(margins: Array) -> list[Scale]:
    """The scales that can hold these margins, which are in the order of their analyses."""
    knee = float(np.median(np.abs(margins[margins != 0][:FIRST_FEW])))
    scales: list[Scale] = [_plain, _Compressed(knee), _OfARatio(1), _OfARatio(-1)]
    return [scale for scale in scales if np.isfinite(scale(margins)).all()]


class Tuning(NamedTuple):
    """What is chosen by the likelihood, and kept until the data have grown."""

    scale: Scale
    unit: float
    kernel: Kernel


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
        self._regression = Regression(tuning.kernel, points, values - self._middle)

        # Each point is left out in turn (Dubrule, 1983). Near the limit, the errors may exceed its uncertainty.
        stds = cho_solve((self._regression.factor, True), np.eye(len(values))).diagonal() ** -0.5
        errors = self._regression.weights * stds  # in standard deviations
        near = np.abs(values) <= np.median(np.abs(values))
        self._widening = max(1.0, float(np.sqrt(np.mean(errors[near] ** 2))))
        certainty = np.where(values >= 0, 1, -1) * (values / stds - errors) / self._widening
        self.score = float(log_ndtr(certainty).sum())

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation, each [point]."""
        mean, std = self._regression(points)
        return mean + self._middle, std * self._widening

    @property
    def noise(self) -> float:
        """The part of the standard deviation that no further analysis would remove."""
        return float(np.sqrt(self._tuning.kernel.noise)) * self._widening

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
    fits = []
    for scale in scales_for(margins):
        values, derivatives = scale(margins[chosen])
        unit = float(values.std())
        kernel, misfit = _likeliest(points[chosen], (values - values.mean()) / unit)
        fits.append((np.log(derivatives / unit).sum() - misfit, Tuning(scale, unit, kernel)))
    return max(fits, key=lambda fit: fit[0])[1]


def misfit_of(kernel: Kernel, points: Array, values: Array) -> tuple[float, Array]:
    """Minus the log likelihood, and its gradient in the logarithms of the kernel's parameters (eqs. 5.8 and 5.9)."""
    from scipy.linalg import cho_solve
    from scipy.spatial.distance import cdist

    fitted = Regression(kernel, points, values)
    pulls = (cho_solve((fitted.factor, True), np.eye(len(values))) - np.outer(fitted.weights, fitted.weights)) / 2
    scaled = np.sqrt(5) * points / kernel.lengths
    distances = cdist(scaled, scaled)
    decays = pulls * kernel.variance * np.exp(-distances)
    slopes = decays * (1 + distances)
    of_lengths = 2 / 3 * (slopes.sum(axis=0) @ scaled**2 - (slopes @ scaled * scaled).sum(axis=0))
    gradient = np.r_[(slopes + decays * distances**2 / 3).sum(), of_lengths, kernel.noise * pulls.trace()]
    return float(values @ fitted.weights / 2 + np.log(np.sqrt(2 * np.pi) * fitted.factor.diagonal()).sum()), gradient


def _likeliest(points: Array, values: Array) -> tuple[Kernel, float]:
    """The kernel, with a weak prior on its lengths; and its misfit."""
    from scipy.optimize import minimize

    size = points.shape[1]
    usual = np.log([1.0, *[LENGTH * np.sqrt(size)] * size, 1e-5])
    bounds = np.log([(1e-4, 1e4), *[(0.05, 1e3)] * size, (LEAST_NOISE, 1.0)])
    weights = np.r_[0.0, np.full(size, LENGTH_SPREAD**-2), 0.0]

    def kernel_of(logarithms: Array) -> Kernel:
        return Kernel(np.exp(logarithms[0]), np.exp(logarithms[1:-1]), np.exp(logarithms[-1]))

    def penalised(logarithms: Array) -> tuple[float, Array]:
        try:
            value, gradient = misfit_of(kernel_of(logarithms), points, values)
        except np.linalg.LinAlgError:
            return np.inf, np.zeros(len(logarithms))
        pull = weights * (logarithms - usual)
        return value + pull @ (logarithms - usual) / 2, gradient + pull

    found = minimize(penalised, usual, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": 30, "ftol": 1e-4})
    return kernel_of(found.x), found.fun


class _Sites(NamedTuple):
    values: Array
    variances: Array
    score: float


class BoundaryClassifier:
    """A Gaussian process classifier of a boundary, whose predictions are positive on the safe side.

    Args:
        points: [point, variable], in standard normal space.
        margins: [point], of which only the signs are used.
        shape: One of `SHAPES`.

    Attributes:
        score: The logarithm of the probability of each sign, given the others, summed.
    """

    noise = 0.0

    def __init__(self, points: Array, margins: Array, shape: tuple[float, float]) -> None:
        self._shape = shape
        variance, length = shape
        kernel = Kernel(variance, length * np.sqrt(points.shape[1] / 2))
        values, variances, self.score = _propagated(kernel(points, points), _signs_of(margins))
        self._regression = Regression(kernel, points, values, variances)

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation, each [point]."""
        return self._regression(points)

    def foresaw(self, points: Array, margins: Array) -> bool:
        """Whether it allows for the signs of these further analyses."""
        mean, std = self(points)
        return bool((_signs_of(margins) * mean > -2 * std).all())

    def refitted(self, points: Array, margins: Array) -> "BoundaryClassifier":
        return BoundaryClassifier(points, margins, self._shape)


def _signs_of(margins: Array) -> Array:
    return np.where(margins >= 0, 1.0, -1.0)


def _propagated(covariance: Array, signs: Array) -> _Sites:
    """All the sites are updated together (eqs. 3.56, 3.58 and 3.59)."""
    precisions = np.zeros(len(signs))
    shifts = np.zeros(len(signs))  # each site's precision times its value
    before = np.full(len(signs), np.inf)
    for _ in range(MOST_SWEEPS):
        mean, variance = _without_own_site(covariance, precisions, shifts)
        spread = np.sqrt(variance + BLUR)
        z = signs * mean / spread
        if np.abs(z - before).max() < 0.01:
            break
        before = z
        hazard = np.exp(-(z**2) / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
        curvature = hazard * (z + hazard) / spread**2
        kept = np.maximum(1 - variance * curvature, 1e-6)  # the share of the variance that the sign leaves
        precisions += DAMPING * (curvature / kept - precisions)
        shifts += DAMPING * ((mean * curvature + signs * hazard / spread) / kept - shifts)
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


@dataclass(frozen=True)
class Everywhere:
    """A limit state that has been on one side, with one and the same margin, in every analysis."""

    safe: bool
    noise = 0.0

    def __call__(self, points: Array) -> tuple[Array, Array]:
        return np.full(len(points), FAR if self.safe else -FAR), np.ones(len(points))


Process = MarginProcess | BoundaryClassifier | Everywhere


class Fit(NamedTuple):
    """A process, with how many points it was fitted to and how many it was chosen on."""

    process: Process
    fitted_to: int
    chosen_on: int


def fit_limit_state(points: Array, margins: Array, earlier: Fit | None) -> Fit:
    """Fit one limit state.

    Args:
        points: [point, variable], in standard normal space.
        margins: [point]. Where only the sign is known, 1 for safe and -1 for not.
        earlier: The fit to the first of these points, if there is one.
    """
    count = len(points)
    margins = within_reach(margins)
    if earlier is None or isinstance(earlier.process, Everywhere) or count >= RETUNE_AFTER * earlier.chosen_on:
        return Fit(_best_process(points, margins), count, count)
    if count == earlier.fitted_to:
        return earlier
    new = slice(earlier.fitted_to, None)
    if earlier.process.foresaw(points[new], margins[new]):
        return Fit(earlier.process.refitted(points, margins), count, earlier.chosen_on)
    return Fit(_best_process(points, margins), count, count)


def _best_process(points: Array, margins: Array) -> Process:
    """A margin that jumps, or keeps to a few values, is better learnt from its signs alone."""
    safe = margins >= 0
    has_both_signs = safe.any() and not safe.all()
    if not has_both_signs and np.allclose(margins, margins[:1], rtol=1e-10, atol=1e-100):
        return Everywhere(bool(safe.all()))
    if has_both_signs and 2 * len(np.unique(margins)) < len(margins):
        return _best_classifier(points, margins)
    regression = MarginProcess(points, margins, tuned(points, margins))
    if has_both_signs and len(points) >= FEWEST_TO_COMPARE:
        classifier = _best_classifier(points, margins)
        if classifier.score > regression.score + CLEARLY_BETTER:
            return classifier
    return regression


def _best_classifier(points: Array, margins: Array) -> BoundaryClassifier:
    return max((BoundaryClassifier(points, margins, shape) for shape in SHAPES), key=lambda process: process.score)


def within_reach(margins: Array) -> Array:
    """With the size of the largest finite margin in place of any infinity."""
    reach = np.abs(margins[np.isfinite(margins)]).max(initial=0.0) or 1.0
    return np.clip(margins, -min(reach, 1e100), min(reach, 1e100))
