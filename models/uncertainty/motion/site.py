"""A site under the Chinese code GB 50011-2010, which is the default."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field, field_validator

from models.arrays import Array
from models.options import Numeric, Positive, options
from models.structure import GRAVITY
from models.uncertainty.motion import gb50011
from models.uncertainty.motion.design_site import Damping, DesignSite


@options
class _CodeKeys:
    """A base of their own keeps these first among the arguments of `Site`."""

    name: Literal["I0", "I1", "II", "III", "IV"] = "III"
    intensity: Positive = 8
    level: Literal["frequent", "design", "rare"] = "design"
    group: Annotated[int, Field(ge=1, le=3), Numeric] = 2


@options
class Site(DesignSite, _CodeKeys):
    """A site of GB 50011-2010. It also takes the keys of `DesignSite`.

    Attributes:
        name: The site class.
        intensity: The seismic intensity: 6, 7, 7.5 (for 0.15 g), 8, 8.5 (for 0.30 g) or 9.
        level: The earthquake level.
        group: The design earthquake group, 1 to 3.
        damping: The damping ratio of the target spectrum; 0.02 is 2%.
    """

    longest_period: ClassVar[float] = gb50011.LONGEST_PERIOD
    directions: ClassVar[tuple[float, ...]] = (1.0, 0.85, 0.65)
    independent_directions: ClassVar[bool] = False

    damping: Damping = 0.02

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
    def code_label(self) -> str:
        return f"GB 50011: site {self.name}, intensity {self.intensity:g}, {self.level}, group {self.group}"

    def code_spectrum(self, periods: Array, damping: float) -> Array:
        shape = gb50011.spectrum_shape(periods, self.characteristic_period, damping)
        return GRAVITY * gb50011.alpha_max(self.intensity, self.level) * shape


AnySite = Site | DesignSite
"""For an option. Plain keys, with no `_target_`, make a `Site`."""
