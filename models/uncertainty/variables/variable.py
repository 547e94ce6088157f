"""One variable, and its values from those of a standard normal one."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator
from scipy.special import gammaln, log_ndtr, ndtr

from models.arrays import Array
from models.options import Name, Number, OneOrMore, Positive, options

Kind = Literal[
    "normal", "lognormal", "gumbel", "weibull", "uniform", "exponential", "gamma", "truncated_normal", "interval"
]
POSITIVE = ("lognormal", "weibull", "exponential", "gamma")
BOUNDED = ("uniform", "truncated_normal", "interval")


def _spelt_freely(kind: Any) -> Any:
    if not isinstance(kind, str):
        return kind
    word = kind.lower().replace("-", "").replace("_", "").replace(" ", "")
    return "truncated_normal" if word in ("truncatednormal", "truncnormal", "truncnorm") else word


@options
class Variable:
    """`mean` and `std` are those of the variable itself; for a truncated normal, of the normal that is cut."""

    distribution: Annotated[Kind, BeforeValidator(_spelt_freely)]
    mean: Number | None = None
    std: Positive | None = None
    cov: Positive | None = None
    lower: Number | None = None
    upper: Number | None = None
    stands_for: Annotated[tuple[Name, ...], OneOrMore] = ()

    def __post_init__(self) -> None:
        kind, bounds = self.distribution, [bound is not None for bound in (self.lower, self.upper)]
        spreads = (self.std is not None) + (self.cov is not None)
        if any(bounds) and kind not in BOUNDED:
            raise ValueError(f"{'lower' if bounds[0] else 'upper'} applies only to {', '.join(BOUNDED)}")
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise ValueError(f"lower {self.lower:g} must be under upper {self.upper:g}")
        if kind == "interval" or (kind == "uniform" and any(bounds)):
            if not all(bounds) or spreads or self.mean is not None:
                raise ValueError("lower and upper are both needed, with no mean, std or cov beside them")
            return
        if self.mean is None:
            raise ValueError("mean needs a value")
        if kind in POSITIVE and self.mean <= 0:
            raise ValueError(f"mean must be above zero for a {kind} variable")
        if spreads != 1 and (kind != "exponential" or spreads):
            raise ValueError("std or cov is needed, and not both")
        if self.cov and not self.mean:
            raise ValueError("cov needs a mean other than zero; give std")
        if kind == "truncated_normal" and not any(bounds):
            raise ValueError("lower or upper is needed for a truncated normal")
        if kind == "weibull" and not 1e-3 <= self._spread / self.mean <= 10:
            raise ValueError("std must be from 0.001 to 10 times the mean for a Weibull variable")

    @property
    def _centre(self) -> float:
        return self.mean if self.mean is not None else sum(self.bounds) / 2

    @property
    def _spread(self) -> float:
        if self.mean is None:
            return (self.bounds[1] - self.bounds[0]) / math.sqrt(12)
        return self.std or abs(self.mean) * (self.cov or 1.0)

    @property
    def bounds(self) -> tuple[float, float]:
        """Infinite where it has none."""
        if self.distribution == "uniform" and self.mean is not None:
            return self.mean - math.sqrt(3) * self._spread, self.mean + math.sqrt(3) * self._spread
        return -math.inf if self.lower is None else self.lower, math.inf if self.upper is None else self.upper

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation. An interval counts as uniform."""
        if self.distribution == "truncated_normal":
            return float(self._law.mean()), float(self._law.std())
        return self._centre, self._spread

    def from_standard(self, z: Array) -> Array:
        """The value with the same probability below it, kept accurate in both tails."""
        mean, std = self._centre, self._spread
        match self.distribution:
            case "normal":
                return mean + std * z
            case "lognormal":
                spread = math.sqrt(math.log1p((std / mean) ** 2))
                return mean * np.exp(spread * z - spread**2 / 2)
            case "gumbel":  # of largest values
                return mean - std * math.sqrt(6) / math.pi * (np.euler_gamma + np.log(-log_ndtr(z)))
            case "weibull":  # of two parameters
                power = self._weibull_power
                return mean / math.gamma(1 + power) * (-log_ndtr(-z)) ** power
            case "exponential":  # shifted, if its std is not its mean
                return mean - std * (1 + log_ndtr(-z))
            case "uniform" | "interval":
                return self.bounds[0] + (self.bounds[1] - self.bounds[0]) * ndtr(z)
        values, upper = np.empty(z.shape), z > 0
        values[upper], values[~upper] = self._law.isf(ndtr(-z[upper])), self._law.ppf(ndtr(z[~upper]))
        return values

    @cached_property
    def _law(self) -> Any:
        from scipy import stats

        mean, std = self._centre, self._spread
        if self.distribution == "gamma":
            return stats.gamma((mean / std) ** 2, scale=std**2 / mean)
        return stats.truncnorm(*((bound - mean) / std for bound in self.bounds), mean, std)

    @cached_property
    def _weibull_power(self) -> float:
        """One over the shape that gives the coefficient of variation."""
        from scipy.optimize import brentq

        target = math.log1p((self._spread / self._centre) ** 2)
        return float(brentq(lambda p: gammaln(1 + 2 * p) - 2 * gammaln(1 + p) - target, 1e-4, 10, xtol=1e-14))
