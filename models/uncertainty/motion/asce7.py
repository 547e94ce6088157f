"""`site=asce7`: the two-period spectrum of ASCE 7-16, section 11.4.6."""

import math
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from models.arrays import Array
from models.options import Positive, options
from models.structure import GRAVITY
from models.uncertainty.motion.design_site import DesignSite, four_branches

DAMPING = 0.05  # the only ratio that the code's spectrum has
LEVELS = {"design": 1.0, "mce": 1.5}


@options
class Asce7(DesignSite):
    """A site of ASCE 7. It also takes the keys of `DesignSite`.

    Attributes:
        sds: The design spectral acceleration at short periods, in g.
        sd1: The design spectral acceleration at 1 s, in g.
        tl: The long-period transition period, in s.
        level: `design`, or `mce` for the maximum considered earthquake, which is 1.5 times as strong.
    """

    fewest_records: ClassVar[int] = 11
    directions: ClassVar[tuple[float, ...]] = (1.0, 1.0, 2 / 3)

    sds: Annotated[Positive, Field(le=4)] = 1.0
    sd1: Annotated[Positive, Field(le=4)] = 0.6
    tl: Positive = 8.0
    level: Literal["design", "mce"] = "design"

    def __post_init__(self) -> None:
        if self.tl < self.characteristic_period:
            raise ValueError(f"tl {self.tl:g} s must be at least sd1 / sds, which is {self.characteristic_period:.3g}")
        if not self.spectrum and not math.isclose(self.damping, DAMPING):
            raise ValueError("damping must be 0.05, the only ratio of ASCE 7's spectrum. For another, give a spectrum")

    @property
    def unused_keys(self) -> dict[str, str]:
        if self.spectrum:
            return dict.fromkeys(("tl", "level"), "site.spectrum replaces the code's spectrum")
        return {}

    @property
    def characteristic_period(self) -> float:
        """Ts, in s."""
        return self.sd1 / self.sds

    @property
    def code_label(self) -> str:
        return f"ASCE 7: SDS {self.sds:g} g, SD1 {self.sd1:g} g, {self.level}"

    def code_spectrum(self, periods: Array, damping: float) -> Array:
        if not math.isclose(damping, DAMPING):
            return np.full(np.shape(periods), np.nan)
        plateau = GRAVITY * LEVELS[self.level] * self.sds
        corner = self.characteristic_period
        return four_branches(periods, 0.4 * plateau, plateau, (0.2 * corner, corner, self.tl))
