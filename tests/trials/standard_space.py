"""From independent standard normal values to a study's variables, by SciPy's distributions and Nataf's correlation."""

import math
from functools import lru_cache

import numpy as np
from scipy import optimize, special, stats

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
WEIGHTS = WEIGHTS / WEIGHTS.sum()
GRID = np.linspace(-12, 12, 4801)  # standard deviations, between which a value is interpolated within about 1e-6


def values_of(variable, z):
    """A variable's values at standard normal ones. `variable` is as a user types it."""
    distribution, parameters = _distribution(variable)
    if distribution is stats.norm:
        return parameters[0] + parameters[1] * z
    tails = special.ndtr(-np.abs(z))
    return np.where(z < 0, distribution.ppf(tails, *parameters), distribution.isf(tails, *parameters))


@lru_cache(maxsize=64)
def _table(variable):
    return values_of(dict(variable), GRID)


def _distribution(variable):
    kind = variable["distribution"]
    if kind == "uniform":
        return stats.uniform, (variable["lower"], variable["upper"] - variable["lower"])
    mean = variable["mean"]
    std = variable.get("std") or variable["cov"] * abs(mean)
    if kind == "normal":
        return stats.norm, (mean, std)
    if kind == "gumbel":
        scale = std * math.sqrt(6) / math.pi
        return stats.gumbel_r, (mean - np.euler_gamma * scale, scale)
    square = (std / mean) ** 2
    if kind == "lognormal":
        return stats.lognorm, (math.sqrt(math.log1p(square)), 0, mean / math.sqrt(1 + square))
    if kind == "gamma":
        return stats.gamma, (1 / square, 0, mean * square)
    distribution, sign = {"weibull": (stats.weibull_min, 1), "frechet": (stats.invweibull, -1)}[kind]
    power = sign * optimize.brentq(
        lambda p: math.gamma(1 + 2 * sign * p) / math.gamma(1 + sign * p) ** 2 - 1 - square, 1e-3, 0.49 + (sign > 0)
    )
    return distribution, (1 / abs(power), 0, mean / math.gamma(1 + power))


class StandardSpace:
    def __init__(self, variables, correlation=()):
        self.names = list(variables)
        self.size = len(self.names)
        self._tables = [_table(tuple(variable.items())) for variable in variables.values()]
        matrix = np.eye(self.size)
        for one, other, pearson in correlation:
            i, j = self.names.index(one), self.names.index(other)
            matrix[i, j] = matrix[j, i] = optimize.brentq(self._excess, -0.99, 0.99, (i, j, pearson))
        self._factor = np.linalg.cholesky(matrix)

    def _at(self, index, z):
        return np.interp(z, GRID, self._tables[index])

    def _excess(self, rho, i, j, pearson):
        """Pearson's correlation of two variables whose normal images have `rho`, less the one that is wanted."""

        def standardised(index, z):
            values = self._at(index, NODES)
            mean = WEIGHTS @ values
            return (self._at(index, z) - mean) / math.sqrt(WEIGHTS @ (values - mean) ** 2)

        other = standardised(j, rho * NODES[:, None] + math.sqrt(1 - rho**2) * NODES)
        return (WEIGHTS * standardised(i, NODES)) @ other @ WEIGHTS - pearson

    def __call__(self, u):
        """By name, the values [sample] at the points `u` [sample, variable]."""
        z = self._factor @ u.T
        return {name: self._at(index, z[index]) for index, name in enumerate(self.names)}

    def mean_of(self, name, function):
        """Of a function of one variable."""
        density = np.exp(-(GRID**2) / 2)
        return density @ function(self._tables[self.names.index(name)]) / density.sum()
