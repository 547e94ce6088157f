"""What the prior is multiplied by: the likelihood of the measurements, and conditions that a sample must meet.

Each is brought in by degrees. Its `level` says how far, and no weight is ever above 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from models.arrays import Array

KEPT = 0.2  # the share of the samples that each threshold keeps
EFFECTIVE = 0.35  # the effective share of the samples that each rise of the likelihood's power keeps

Evaluate = Callable[[Array], Array]
"""Gives [point, value] at points [point, variable] of standard normal space."""


@dataclass(frozen=True, eq=False)
class Likelihood:
    """exp(-misfit / 2), raised to a power that rises from 0 to 1 (Ching and Chen's transitional sampling).

    Attributes:
        evaluate: Gives each measurement's residual over its standard deviation. Infinity rules a sample out.
    """

    start: ClassVar[float] = 0.0
    end: ClassVar[float] = 1.0

    evaluate: Evaluate

    def scores(self, values: Array) -> Array:
        """[sample], the misfit: the sum of the squared residuals."""
        with np.errstate(over="ignore"):
            return np.asarray(np.square(values).sum(axis=1))

    def log_weights(self, values: Array, level: float) -> Array:
        if not level:
            return np.zeros(len(values))
        return -level / 2 * self.scores(values)

    def next_level(self, values: Array, level: float) -> float | None:
        """The highest power that keeps the `EFFECTIVE` share. None if every sample is ruled out."""
        from scipy.optimize import brentq

        misfits = self.scores(values)
        misfits = misfits[np.isfinite(misfits)]
        if not len(misfits):
            return None
        misfits = misfits - misfits.min()

        def surplus(log_rise: float) -> float:
            weights = np.exp(-np.exp(log_rise) / 2 * misfits)
            return float(weights.mean() ** 2 / np.square(weights).mean() - EFFECTIVE)

        log_rest = np.log(self.end - level)
        if surplus(log_rest) >= 0:
            return self.end
        return level + float(np.exp(brentq(surplus, -np.log(misfits.max()) - 5, log_rest, xtol=1e-3)))


@dataclass(frozen=True, eq=False)
class Threshold:
    """Keeps the samples whose value is under a threshold, which falls to zero (Au and Beck's subset simulation).

    Attributes:
        evaluate: Gives that one value.
    """

    start: ClassVar[float] = np.inf
    end: ClassVar[float] = 0.0

    evaluate: Evaluate

    def scores(self, values: Array) -> Array:
        return values[:, 0]

    def log_weights(self, values: Array, level: float) -> Array:
        return np.where(values[:, 0] < level, 0.0, -np.inf)

    def next_level(self, values: Array, level: float) -> float | None:
        """It keeps the share `KEPT`, or what ties allow. None if all the values are equal, and not under zero."""
        ordered = np.sort(values[:, 0])
        last_kept = ordered[int(KEPT * len(ordered)) - 1]
        if last_kept < self.end:
            return self.end
        higher = ordered[ordered > last_kept]
        if len(higher):
            return float(higher[0])
        if ordered[0] < last_kept:
            return float(last_kept)
        return None


Factor = Likelihood | Threshold
