"""A site: its soil, and the spectrum that its design earthquake must meet."""

import functools
import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, field_validator

from models.arrays import Array
from models.files.locating import InputFile
from models.options import Numeric, Positive, options
from models.structure import GRAVITY
from models.uncertainty.motion import gb50011


@options
class Site:
    """A site, whose target is the design spectrum of GB 50011-2010 or the table in `spectrum`.

    Attributes:
        name: The site class.
        intensity: The seismic intensity: 6, 7, 7.5 (for 0.15 g), 8, 8.5 (for 0.30 g) or 9.
        level: The earthquake level.
        group: The design earthquake group, 1 to 3.
        damping: The damping ratio of the target spectrum; 0.02 is 2%.
        spectrum: A table of period and pseudo-acceleration that replaces the code's spectrum.
        soil_damping: The damping ratio in the Clough-Penzien filters.
        peak_factor: The mean peak of the ground acceleration over its standard deviation.
        envelope_decay: The rate at which the motions die away, in 1/s.
    """

    name: Literal["I0", "I1", "II", "III", "IV"] = "III"
    intensity: Positive = 8
    level: Literal["frequent", "design", "rare"] = "design"
    group: Annotated[int, Field(ge=1, le=3), Numeric] = 2
    damping: Annotated[Positive, Field(le=0.3)] = 0.02
    spectrum: InputFile | None = None
    soil_damping: Annotated[Positive, Field(le=2)] = 0.8
    peak_factor: Positive = 2.6
    envelope_decay: Annotated[Positive, Field(le=2)] = 0.15

    @field_validator("intensity")
    @classmethod
    def _tabulated(cls, intensity: float) -> float:
        if intensity not in gb50011.INTENSITIES:
            raise ValueError("should be 6, 7, 7.5 (for 0.15 g), 8, 8.5 (for 0.30 g) or 9")
        return intensity

    @property
    def unused_keys(self) -> dict[str, str]:
        if self.spectrum:
            return {"intensity": "site.spectrum replaces the code's spectrum"}
        return {}

    @property
    def characteristic_period(self) -> float:
        """Tg, in s."""
        return gb50011.characteristic_period(self.name, self.group, self.level)

    @property
    def soil_frequency(self) -> float:
        """In rad/s."""
        return 2 * math.pi / self.characteristic_period

    @property
    def label(self) -> str:
        if self.spectrum:
            return self.spectrum.name
        return f"GB 50011: site {self.name}, intensity {self.intensity:g}, {self.level}, group {self.group}"

    @property
    def period_range(self) -> tuple[float, float]:
        """The shortest and the longest period of the target, in s."""
        if self.spectrum:
            periods, _ = self._table
            return float(periods[0]), float(periods[-1])
        return 0.0, gb50011.LONGEST_PERIOD

    def target(self, periods: Array, damping: float | None = None) -> Array:
        """The target spectrum.

        Args:
            periods: In s.
            damping: The damping ratio. None for the site's own.

        Returns:
            The pseudo-acceleration at each period, in m/s2. It is NaN outside `period_range`, and for a table at any
            damping but the site's.
        """
        if damping is None:
            damping = self.damping
        if self.spectrum:
            values = np.interp(periods, *self._table, left=np.nan, right=np.nan)
            if math.isclose(damping, self.damping):
                return values
            return values * np.nan
        shape = gb50011.spectrum_shape(np.asarray(periods), self.characteristic_period, damping)
        return GRAVITY * gb50011.alpha_max(self.intensity, self.level) * shape

    @functools.cached_property
    def _table(self) -> tuple[Array, Array]:
        from models.files.target_spectrum import read_target_spectrum

        assert self.spectrum is not None
        return read_target_spectrum(self.spectrum)
