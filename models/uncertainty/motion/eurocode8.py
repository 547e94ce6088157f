"""`site=ec8`: the elastic spectra of EN 1998-1:2004, clauses 3.2.2.2 and 3.2.2.3, with the recommended values."""

import math
from dataclasses import fields
from typing import Annotated, Literal

from pydantic import Field

from models.arrays import Array
from models.errors import warn
from models.options import Numeric, Positive, options
from models.uncertainty.motion.design_site import DesignSite, four_branches

GROUNDS = {  # tables 3.2 and 3.3: for each type of spectrum, the soil factor S, and TB, TC and TD in s
    1: {
        "A": (1.0, (0.15, 0.4, 2.0)),
        "B": (1.2, (0.15, 0.5, 2.0)),
        "C": (1.15, (0.20, 0.6, 2.0)),
        "D": (1.35, (0.20, 0.8, 2.0)),
        "E": (1.4, (0.15, 0.5, 2.0)),
    },
    2: {
        "A": (1.0, (0.05, 0.25, 1.2)),
        "B": (1.35, (0.05, 0.25, 1.2)),
        "C": (1.5, (0.10, 0.25, 1.2)),
        "D": (1.8, (0.10, 0.30, 1.2)),
        "E": (1.6, (0.05, 0.25, 1.2)),
    },
}
VERTICAL_SHARE = {1: 0.90, 2: 0.45}  # table 3.4: avg / ag
VERTICAL_CORNERS = (0.05, 0.15, 1.0)  # s
LIKELY_IN_G = 0.5  # m/s2: a smaller ag is rare in design, and usual as a number of g


def damping_correction(damping: float) -> float:
    """Eta of eq. 3.6, for a damping ratio; 0.05 is 5%."""
    return max(math.sqrt(10 / (5 + 100 * damping)), 0.55)


@options
class Eurocode8(DesignSite):
    """A site of EN 1998-1:2004. It also takes the keys of `DesignSite`.

    Attributes:
        ag: The reference peak acceleration on ground A, in m/s2.
        ground: The ground type.
        type: The type of spectrum: 1, or 2 where the earthquakes that matter have a magnitude up to 5.5.
        importance: The importance factor, which multiplies `ag`.
    """

    ag: Annotated[Positive, Field(le=20)] = 2.5
    ground: Literal["A", "B", "C", "D", "E"] = "C"
    type: Annotated[int, Field(ge=1, le=2), Numeric] = 1
    importance: Annotated[Positive, Field(le=5)] = 1.0

    def __post_init__(self) -> None:
        if self.ag < LIKELY_IN_G:
            warn(f"site.ag is in m/s2, and {self.ag:g} is very low. For {self.ag:g} g, write {9.81 * self.ag:.3g}.")

    @property
    def characteristic_period(self) -> float:
        """TC, in s."""
        _, corners = GROUNDS[self.type][self.ground]
        return corners[1]

    @property
    def code_label(self) -> str:
        return f"Eurocode 8: type {self.type}, ground {self.ground}, ag {self.importance * self.ag:.3g} m/s2"

    def code_spectrum(self, periods: Array, damping: float) -> Array:
        soil_factor, corners = GROUNDS[self.type][self.ground]
        peak = self.importance * self.ag * soil_factor
        return four_branches(periods, peak, 2.5 * damping_correction(damping) * peak, corners)

    @property
    def vertical(self) -> DesignSite | None:
        keys = {key.name: getattr(self, key.name) for key in fields(self) if key.name != "spectrum"}
        return _Vertical(**keys)


@options
class _Vertical(Eurocode8):
    @property
    def characteristic_period(self) -> float:
        return VERTICAL_CORNERS[1]

    @property
    def code_label(self) -> str:
        return f"Eurocode 8: vertical, type {self.type}, ag {self.importance * self.ag:.3g} m/s2"

    def code_spectrum(self, periods: Array, damping: float) -> Array:
        peak = VERTICAL_SHARE[self.type] * self.importance * self.ag
        return four_branches(periods, peak, 3.0 * damping_correction(damping) * peak, VERTICAL_CORNERS)
