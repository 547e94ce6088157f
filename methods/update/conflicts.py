"""Observations that the prior and the model can hardly have given."""

import numpy as np
from scipy.special import chdtrc

from methods.update.population import Population
from methods.update.predictions import Gauge, Gauges
from models.arrays import Array
from models.errors import AnalysisError, warn

SURPRISING = 0.002  # the chance of a conflict as great, under which the run warns
FAR = 3.5  # standard deviations
UNREACHABLE = 10  # times the whole range of the prior's predictions
MOST_NAMED = 3
ADVICE = "Check the signs, the units and the loads of the test. If they are right, the prior or the model is wrong."


def of_the_standing(residuals: Array) -> Array:
    """Those of the samples that neither collapsed nor failed."""
    return np.asarray(residuals[np.isfinite(residuals).all(axis=1)])


def _gaps(residuals: Array) -> Array:
    """[measurement], how many of its standard deviations each lies outside all the predictions."""
    return np.asarray(np.maximum(residuals.min(axis=0), -residuals.max(axis=0)))


def _against_the_prior(gauge: Gauge, residuals: Array) -> str:
    measurement = gauge.measured.measurement
    low, high = measurement.value + measurement.deviation * np.array([residuals.min(), residuals.max()])
    return f"{gauge.measured.name} is measured as {measurement.value:.4g}, and the prior gives {low:.4g} to {high:.4g}."


def outside_the_prior(gauges: Gauges, residuals: Array) -> str:
    """Sentences on the measurements that none of the prior's `residuals` [sample, measurement] comes near."""
    residuals = of_the_standing(residuals)
    gaps = _gaps(residuals)
    worst = [index for index in np.argsort(-gaps)[:MOST_NAMED] if gaps[index] > FAR]
    return " ".join(_against_the_prior(gauges.gauges[index], residuals[:, index]) for index in worst)


def check_the_prior(gauges: Gauges, residuals: Array) -> None:
    """A slip of sign or unit would spend the whole budget, so the first samples refuse it, or warn of it at once."""
    standing = of_the_standing(residuals)
    if not len(standing):
        raise AnalysisError(
            "Every sample of the prior collapses or fails in the test, though the structure stood to be measured. "
            "Check method.during."
        )
    reach = UNREACHABLE * (np.ptp(standing, axis=0) + FAR)
    if len(standing) > len(residuals) / 10 and (_gaps(standing) > reach).any():
        raise AnalysisError(f"The measurements contradict the prior. {outside_the_prior(gauges, residuals)} {ADVICE}")
    if outside := outside_the_prior(gauges, residuals):
        warn(outside)


def conflict(gauges: Gauges, fitted: Population, residuals: Array, names: list[str]) -> str:
    """A warning if the measurements contradict the prior or each other, and else an empty text.

    For a linear model with normal variables, the posterior's mean of the misfit and the squared distance from the
    prior's centre, less the number of variables, is the measurements' own chi-squared under the prior.

    Args:
        gauges: The measurements.
        fitted: Samples that heed them.
        residuals: [sample, measurement], of those samples.
        names: Of the variables.
    """
    held = fitted.shares > 0
    shares = fitted.shares[held]
    distances = shares @ np.square(fitted.points[held])
    misfits = shares @ np.square(residuals[held])
    noise = 3 * np.sqrt(2 * len(distances) * np.square(shares).sum())
    chance = chdtrc(len(misfits), max(0.0, distances.sum() - len(distances) + misfits.sum() - noise))
    if chance > SURPRISING and distances.max() < FAR**2 + 1 and misfits.max() < (FAR + 1) ** 2:
        return ""
    moved = f"{names[distances.argmax()]} has moved {np.sqrt(distances.max()):.2g} standard deviations of its prior."
    missed = f"{gauges.gauges[misfits.argmax()].measured.name} is still missed by {np.sqrt(misfits.max()):.2g} std."
    signs = [sentence for sentence, square in ((moved, distances.max()), (missed, misfits.max())) if square > 4]
    return " ".join(["The measurements contradict the prior or each other.", *signs, ADVICE])
