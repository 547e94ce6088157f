"""Random ground motion as a function of independent standard normal variables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.analysis import Motion
from models.arrays import Array
from models.uncertainty.motion.design_site import DesignSite
from models.uncertainty.motion.synthesis import Harmonics


@dataclass(frozen=True, eq=False)
class GaussianProcess:
    """The spectral representation of a fitted power spectrum, whose variables are the factors on its harmonics.

    Attributes:
        sites: For each independent history, the site that shapes it in time.
        densities: For each, its power spectrum [frequency], in m2/s3.
        history_of: For each direction, the index of its history.
        factors: For each direction, the factor on that history.
        harmonics_of: Makes a site's harmonics, over the duration of a motion.
    """

    sites: tuple[DesignSite, ...]
    densities: tuple[Array, ...]
    history_of: tuple[int, ...]
    factors: tuple[float, ...]
    harmonics_of: Callable[[DesignSite], Harmonics]

    @property
    def size(self) -> int:
        """How many variables make one motion."""
        return 2 * sum(map(len, self.densities))

    def motions(self, points: Array, names: Sequence[str]) -> list[Motion]:
        """The motion of each of the `points` [motion, variable] of standard normal space, under its name."""
        histories = []
        parts = np.hsplit(points, len(self.sites))
        for site, density, coefficients in zip(self.sites, self.densities, parts, strict=True):
            histories.append(self._harmonics[site].motions(density, coefficients))
        dt = self._harmonics[self.sites[0]].dt
        motions = []
        for row, name in enumerate(names):
            own = [history[row].copy() for history in histories]  # so that one kept motion does not hold the batch
            motions.append(Motion(name, dt, tuple(own[index] for index in self.history_of), self.factors))
        return motions

    @cached_property
    def _harmonics(self) -> dict[DesignSite, Harmonics]:
        return {site: self.harmonics_of(site) for site in set(self.sites)}
