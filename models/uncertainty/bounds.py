"""`uncertainty=bounds`: intervals on a beam's load and stiffness."""

from typing import Annotated

from pydantic import Field

from models.options import Range, options
from models.uncertainty.beam_parts import Part, Step


@options
class Region(Part):
    """A part of the beam whose stiffness is uncertain by itself.

    Attributes:
        factor: The lower and upper bounds of the factor on its stiffness.
    """

    factor: Range

    def __post_init__(self) -> None:
        super().__post_init__()
        low, high = self.factor
        if not 0.1 <= low <= high <= min(10, 10 * low):
            raise ValueError("factor must lie within 0.1 to 10, with its bounds at most ten times apart")

    def at(self, factor: float) -> Step:
        return Step(start=self.start, end=self.end, ratio=factor)


@options
class Bounds:
    """Intervals on a beam's load and stiffness. Each is (lower, upper), or one number that is known exactly.

    Attributes:
        load: The test load P, in N.
        inertia: The second moment of area I, in m4.
        elastic_modulus: Young's modulus E, in Pa.
        regions: Up to four parts of the beam whose stiffness is also uncertain by itself.
        stiffness: Factors on the stiffness of a structure that has its own sections. None for the spread of E I.
    """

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
        ranges = [self.scale, *(region.factor for region in self.regions)]
        if self.stiffness:
            ranges.append(self.stiffness)
        if all(low == high for low, high in ranges):
            raise ValueError("load, inertia and elastic_modulus are all exact, which leaves no envelope")

    @property
    def scale(self) -> tuple[float, float]:
        """The range of P / (E I), in 1/m2. It is exact, because each input appears once."""
        softest, stiffest = self._rigidity
        return self.load[0] / stiffest, self.load[1] / softest

    @property
    def _rigidity(self) -> tuple[float, float]:
        """The range of E I, in N m2."""
        return self.elastic_modulus[0] * self.inertia[0], self.elastic_modulus[1] * self.inertia[1]

    @property
    def stiffness_factor(self) -> tuple[float, float]:
        """On a structure that has its own sections: as stated, or else the range of E I over its middle value."""
        if self.stiffness:
            return self.stiffness
        middle = sum(self.elastic_modulus) * sum(self.inertia) / 4
        softest, stiffest = self._rigidity
        return softest / middle, stiffest / middle

    @property
    def middle_scale(self) -> float:
        """P / (E I) with each at the middle of its bounds."""
        return 2 * sum(self.load) / (sum(self.elastic_modulus) * sum(self.inertia))
