"""Ground motions as data, whether generated or recorded."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from models.analysis import Motion
from models.arrays import Array
from models.uncertainty.motion.site import Site


def points_within(duration: float, dt: float) -> int:
    """How many samples lie from time zero to `duration`, both included."""
    return int(duration / dt + 1e-6) + 1


@dataclass(frozen=True, eq=False)
class SpectrumFit:
    """How well generated motions meet their targets in the first direction, over their whole length."""

    accelerations: Array  # [sample, step], before the cut
    damping: float
    periods: Array  # none of them was used in the fit
    target: Array
    mean: Array
    uncorrected: Array
    std: Array  # [step]
    target_std: Array

    @property
    def metrics(self) -> dict[str, float]:
        std_error = np.linalg.norm(self.std - self.target_std) / np.linalg.norm(self.target_std)
        return {**spectrum_errors(self.mean, self.target), "std_error": float(std_error)}


def spectrum_errors(spectrum: Array, target: Array) -> dict[str, float]:
    error = np.abs(spectrum / target - 1)
    return {"spectrum_error_mean": float(error.mean()), "spectrum_error_max": float(error.max())}


@dataclass(frozen=True, eq=False)
class MotionSet:
    """Motions with the probability of each. Only generated motions have a `site` and a `fit` to it."""

    motions: tuple[Motion, ...]
    probabilities: Array
    site: Site | None = None
    fit: SpectrumFit | None = None


@runtime_checkable
class MotionSource(Protocol):
    """An uncertainty that is a set of ground motions."""

    def motions(self, seed: int) -> MotionSet: ...
