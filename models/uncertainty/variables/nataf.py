"""Nataf's model: the correlation between normal variables that gives two others a stated one."""

import numpy as np

from models.arrays import Array
from models.uncertainty.variables.variable import Variable

POINTS = 48  # of Gauss-Hermite quadrature, along each variable


def correlation_of(first: Variable, second: Variable, normal: float) -> float:
    """Pearson's, when the standard normal variables behind them have the correlation `normal`."""
    z, weights = np.polynomial.hermite_e.hermegauss(POINTS)
    weights = weights / weights.sum()

    def standardised(variable: Variable, values: Array) -> Array:
        return (variable.from_standard(values) - variable.moments[0]) / variable.moments[1]

    other = standardised(second, normal * z[:, None] + np.sqrt(1 - normal**2) * z)
    return float(weights * standardised(first, z) @ other @ weights)


def normal_correlation(first: Variable, second: Variable, wanted: float) -> float:
    """The correlation between two standard normal variables that gives `first` and `second` the `wanted` one.

    Raises `ValueError` where these two distributions cannot be so correlated.
    """
    from scipy.optimize import brentq

    if first.distribution == second.distribution == "normal" or not wanted:
        return wanted
    least = correlation_of(first, second, -1.0)
    most = correlation_of(first, second, 1.0)
    if not least < wanted < most:
        raise ValueError(f"their distributions allow only {least:.3f} to {most:.3f}")
    return float(brentq(lambda normal: correlation_of(first, second, normal) - wanted, -1, 1, xtol=1e-12))
