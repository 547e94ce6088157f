"""The samples of a fragility study: each is a ground motion with values of the variables, at any intensity."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from methods.shaking import Shaking
from models.analysis import Motion
from models.arrays import Array
from models.errors import InputError
from models.uncertainty.motion.motions import MotionSet
from models.uncertainty.motion.response_spectrum import pseudo_acceleration
from models.uncertainty.variables.inputs import RandomInputs

DAMPING = 0.05  # of the spectral acceleration
COPIES = 32  # of a single motion, by default
PEAK_RANGE = (0.002, 200.0)  # m/s2: the peak ground accelerations between which capacities are looked for


@dataclass(frozen=True, eq=False)
class Samples:
    """Each array is [sample].

    Attributes:
        motions: As they were given.
        weights: Their probabilities.
        values: [sample, variable].
        direction: The axis along which the intensity is measured: the first in which the motions act.
        intensities: Of the motions as they were given, in m/s2.
    """

    motions: tuple[Motion, ...]
    weights: Array
    values: Array
    direction: int
    intensities: Array

    def __len__(self) -> int:
        return len(self.motions)

    def scaled(self, sample: int, intensity: float) -> Motion:
        """All its components take the same factor."""
        motion = self.motions[sample]
        factor = float(intensity / self.intensities[sample])
        factors = tuple(factor * own for own in motion.factors)
        return replace(motion, name=f"{motion.name} at {intensity:.4g} m/s2", factors=factors)

    @property
    def search_range(self) -> tuple[float, float]:
        """The intensities at which the typical motion has the peaks of `PEAK_RANGE`, in m/s2."""
        peaks = [np.abs(motion.acceleration(self.direction)).max() for motion in self.motions]
        ratio = float(np.median(self.intensities / peaks))
        return ratio * PEAK_RANGE[0], ratio * PEAK_RANGE[1]


def samples_of(given: MotionSet, inputs: RandomInputs, period: float, copies: int | None, seed: int) -> Samples:
    """The intensity is the spectral acceleration at `period` (s), which at zero is the peak ground acceleration."""
    motions = given.motions
    weights = given.probabilities
    if len(motions) == 1:
        if not inputs.names:
            raise InputError(
                "method=fragility needs at least two motions, and this is one set. Give a suite in "
                "uncertainty.table, or uncertainty.variables."
            )
        count = copies or COPIES
        motions = tuple(replace(motions[0], name=str(number + 1)) for number in range(count))
        weights = np.full(count, 1 / count)
    direction = _shaken_direction(motions, given.direction if isinstance(given, Shaking) else 0)
    spectra = [pseudo_acceleration(motion.acceleration(direction), motion.dt, period, DAMPING) for motion in motions]
    values = inputs.from_standard(_latin_hypercube(len(motions), len(inputs.names), seed))
    return Samples(motions, weights, values, direction, np.concatenate(spectra))


def _shaken_direction(motions: tuple[Motion, ...], first: int) -> int:
    for direction in range(first, 3):
        still = [motion.name for motion in motions if not _shakes(motion, direction)]
        if not still:
            return direction
        if len(still) < len(motions):
            break
    raise InputError(f"The motion {still[0]} is all zeros along {'xyz'[direction]}, so it cannot be scaled.")


def _shakes(motion: Motion, direction: int) -> bool:
    return direction < len(motion.histories) and bool(motion.acceleration(direction).any())


def _latin_hypercube(count: int, size: int, seed: int) -> Array:
    """[sample, variable], in standard normal space."""
    if not size:
        return np.empty((count, 0))
    from scipy.stats import qmc

    return ndtri(qmc.LatinHypercube(size, rng=np.random.default_rng([seed, 6])).random(count))
