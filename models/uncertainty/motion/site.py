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
    """The target is GB 50011's spectrum, or the table in `spectrum`."""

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
        return {"intensity": "site.spectrum replaces the code's spectrum"} if self.spectrum else {}

    @property
    def characteristic_period(self) -> float:
        return gb50011.characteristic_period(self.name, self.group, self.level)

    @property
    def soil_frequency(self) -> float:
        return 2 * math.pi / self.characteristic_period

    @property
    def label(self) -> str:
        if self.spectrum:
            return self.spectrum.name
        return f"GB 50011: site {self.name}, intensity {self.intensity:g}, {self.level}, group {self.group}"

    @property
    def period_range(self) -> tuple[float, float]:
        """Where the target is defined."""
        if self.spectrum:
            return float(self._table[0][0]), float(self._table[0][-1])
        return 0.0, gb50011.LONGEST_PERIOD

    def target(self, periods: Array, damping: float | None = None) -> Array:
        """Pseudo-acceleration in m/s2; NaN where undefined, as a table is at any damping but its own."""
        damping = self.damping if damping is None else damping
        if self.spectrum:
            values = np.interp(periods, *self._table, left=np.nan, right=np.nan)
            return values if math.isclose(damping, self.damping) else values * np.nan
        shape = gb50011.spectrum_shape(np.asarray(periods), self.characteristic_period, damping)
        return GRAVITY * gb50011.alpha_max(self.intensity, self.level) * shape

    @functools.cached_property
    def _table(self) -> tuple[Array, Array]:
        from models.files.target_spectrum import read_target_spectrum

        assert self.spectrum is not None
        return read_target_spectrum(self.spectrum)
