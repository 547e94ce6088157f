"""Stretches of a beam, which its steps and its uncertain regions both are."""

from typing import Annotated

from pydantic import Field

from models.options import Number, Positive, options

StiffnessRatio = Annotated[Positive, Field(ge=1e-3, le=1e3)]


@options
class Part:
    """A stretch of the beam.

    Attributes:
        start: Where it begins along the beam, in m.
        end: Where it ends, in m.
    """

    start: Number
    end: Number

    def __post_init__(self) -> None:
        if self.start >= self.end:
            raise ValueError(f"start {self.start:g} must be before the end, {self.end:g}")


@options
class Step(Part):
    """A part whose stiffness is multiplied by `ratio`."""

    ratio: StiffnessRatio
