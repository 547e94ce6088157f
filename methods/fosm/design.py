"""The largest sigma of each group of cables that keeps every beta at its target.

`forms` are the ellipses of `reliability.ellipses`. Every design is scaled until it touches the nearest of them.
"""

import numpy as np
from scipy.optimize import least_squares, minimize

from models.arrays import Array, Indices
from models.errors import AnalysisError


def equal_sigmas(forms: Array, beta: float) -> Array:
    """Guo et al., eq. 32."""
    return _touching(forms, np.ones(forms.shape[1]), beta)


def intersection(forms: Array, group_of_force: Indices, beta: float) -> Array | None:
    """Where the governing ellipses of all the groups cross (eqs. 30-31); None if they do not."""
    start = equal_sigmas(forms, beta)

    def gaps(logs: Array) -> Array:
        use = _use(forms, start * np.exp(logs), beta)
        return np.log([max(use[group_of_force == group].max(), 1e-300) for group in np.unique(group_of_force)])

    if len(np.unique(group_of_force)) != len(start):
        return None
    if np.abs(gaps(np.zeros(len(start)))).max() < 1e-6:  # as where the ellipses coincide
        return start
    found = least_squares(gaps, np.zeros(len(start)), bounds=(-7, 7), xtol=1e-14, ftol=1e-14, gtol=1e-14)
    return _touching(forms, start * np.exp(found.x), beta) if np.abs(found.fun).max() < 1e-7 else None


def weighted_optimum(forms: Array, weights: Array, beta: float) -> Array:
    """The largest product of the sigmas, each raised to its weight."""
    start, weights = equal_sigmas(forms, beta), weights / weights.sum()
    found = minimize(
        lambda logs: (-weights @ logs, -weights),
        np.zeros(len(start)),
        jac=True,
        method="SLSQP",
        bounds=[(-12, 12)] * len(start),
        constraints={"type": "ineq", "fun": lambda logs: -np.log(_use(forms, start * np.exp(logs), beta) + 1e-300)},
        options={"ftol": 1e-10, "maxiter": 500},
    )
    if not found.success:
        raise AnalysisError(f"The weighted optimum was not found ({found.message}). Use method.allocation=equal.")
    return _touching(forms, start * np.exp(found.x), beta)


def _use(forms: Array, sigmas: Array, beta: float) -> Array:
    """(target / beta)^2 of each force: one on its ellipse."""
    return beta**2 * np.maximum(forms @ sigmas @ sigmas, 0.0)


def _touching(forms: Array, sigmas: Array, beta: float) -> Array:
    """A hair inside, so that rounding cannot leave a beta under its target."""
    return sigmas / np.sqrt(_use(forms, sigmas, beta).max()) * (1 - 1e-8)
