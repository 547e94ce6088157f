"""`uncertainty=bounds`: intervals on a beam's load and stiffness."""

from typing import Annotated

from pydantic import Field

from models.options import Range, options
from models.uncertainty.beam_parts import Part, Step


@options
class Region(Part):
    """A part of the beam whose stiffness has a factor of its own."""

    factor: Range

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0.1 <= self.factor[0] <= self.factor[1] <= min(10, 10 * self.factor[0]):
            raise ValueError("factor must lie within 0.1 to 10, with its bounds at most ten times apart")

    def at(self, factor: float) -> Step:
        return Step(start=self.start, end=self.end, ratio=factor)


@options
class Bounds:
    load: Range
    inertia: Range
    elastic_modulus: Range
    regions: Annotated[tuple[Region, ...], Field(max_length=4)] = ()
    stiffness: Range | None = None

    def __post_init__(self) -> None:
        if self.elastic_modulus[0] < 1e7:
            raise ValueError(f"elastic_modulus {self.elastic_modulus[0]:g} is too low to be in Pa")
        if self.inertia[1] > 1e3:
            raise ValueError(f"inertia {self.inertia[1]:g} is too high to be in m4")
        if all(
            low == high
            for low, high in (self.scale, self.stiffness or (1, 1), *(region.factor for region in self.regions))
        ):
            raise ValueError("load, inertia and elastic_modulus are all exact, which leaves no envelope")

    @property
    def scale(self) -> tuple[float, float]:
        """The exact range of P / (E I), in which each input appears once."""
        stiffness = [modulus * inertia for modulus, inertia in zip(self.elastic_modulus, self.inertia, strict=True)]
        return self.load[0] / stiffness[1], self.load[1] / stiffness[0]

    @property
    def stiffness_factor(self) -> tuple[float, float]:
        """On a structure that has its own sections: as stated, or else the range of E I over its middle value."""
        middle = sum(self.elastic_modulus) * sum(self.inertia) / 4
        low, high = (
            modulus * inertia / middle for modulus, inertia in zip(self.elastic_modulus, self.inertia, strict=True)
        )
        return self.stiffness or (low, high)

    @property
    def middle_scale(self) -> float:
        """P / (E I) with each at the middle of its bounds."""
        return 2 * sum(self.load) / (sum(self.elastic_modulus) * sum(self.inertia))
