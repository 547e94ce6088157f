"""`model=beam`: a straight Euler-Bernoulli beam along x, with its supports and changes of section."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from models.arrays import Array, Mask
from models.errors import InputError
from models.files.locating import InputFile
from models.options import Name, Number, Numeric, OneOrMore, Positive, options
from models.structure import GeneralSection, Material, Member, Node, Structure
from models.uncertainty.beam_parts import Step, StiffnessRatio

SHORTEST = 1 / 2000  # of the length: a shorter element would cost the solver its accuracy
MOST_PARTS = 100

Positions = Annotated[tuple[Number, ...], Field(max_length=MOST_PARTS), OneOrMore]


@options
class Notch:
    position: Number
    length: Positive
    ratio: Annotated[StiffnessRatio, Field(le=1)]

    @property
    def step(self) -> Step:
        return Step(start=self.position - self.length / 2, end=self.position + self.length / 2, ratio=self.ratio)


@options
class SimulatedState:
    name: Name
    notches: tuple[Notch, ...] = ()


@options
class Beam:
    length: Annotated[Positive, Field(le=1000)]
    supports: Positions | None = None
    clamps: Positions = ()
    steps: Annotated[tuple[Step, ...], Field(max_length=MOST_PARTS)] = ()
    notches: Annotated[tuple[Notch, ...], Field(max_length=MOST_PARTS)] = ()
    measurements: Annotated[tuple[InputFile, ...], Field(max_length=100), OneOrMore] | None = None
    downward: Literal["positive", "negative"] = "positive"
    gauges: (
        Annotated[int, Field(ge=1, le=500), Numeric]
        | Annotated[tuple[Number, ...], Field(min_length=1, max_length=500)]
    ) = 9
    simulated: tuple[SimulatedState, ...] | None = None

    def __post_init__(self) -> None:
        placed = {"supports": self.pins, "clamps": self.clamps, "steps": _ends(self.steps)}
        placed |= {"notches": _ends([notch.step for notch in self.notches]), "gauges": tuple(self.gauge_positions)}
        for key, positions in placed.items():
            if outside := [position for position in positions if not self.holds(position)]:
                raise ValueError(f"{key} has {outside[0]:g} m, which is off the beam (0 to {self.length:g} m)")
        if not self.clamps and len(set(self.pins)) < 2:
            raise ValueError("supports needs two places, or model.clamps one")

    @property
    def unused_keys(self) -> dict[str, str]:
        unused = ("gauges", "simulated") if self.measurements else ()
        return dict.fromkeys(unused, "the readings come from model.measurements")

    @property
    def pins(self) -> tuple[float, ...]:
        return self.supports if self.supports is not None else () if self.clamps else (0.0, self.length)

    @property
    def gauge_positions(self) -> Array:
        if isinstance(self.gauges, int):
            return np.linspace(0, self.length, self.gauges + 2)[1:-1].round(12)
        return np.unique(self.gauges)

    @property
    def is_simple_span(self) -> bool:
        return set(self.pins) == {0, self.length} and not (self.clamps or self.steps or self.notches)

    def holds(self, position: float) -> bool:
        return -1e-9 <= position / self.length <= 1 + 1e-9

    def on_support(self, positions: Array) -> Mask:
        return self._at(positions, [*self.pins, *self.clamps])

    def _at(self, positions: Array, places: Sequence[float]) -> Mask:
        return np.abs(positions[:, None] - places).min(axis=1, initial=np.inf) < 1e-6 * self.length

    def unit_structure(self, more: Sequence[Step] = ()) -> Structure:
        """Of unit EI where no step changes it, with a node only where something changes. `more` adds steps."""
        steps = [*self.steps, *(notch.step for notch in self.notches), *more]
        places = np.unique([0.0, self.length, *self.pins, *self.clamps, *_ends(steps)])
        places = places[np.r_[True, np.diff(places) > 1e-6 * self.length]]
        if np.diff(places).min() < SHORTEST * self.length * (1 - 1e-6):
            first = int(np.diff(places).argmin())
            raise InputError(
                f"model: supports, steps, notches or regions end at {places[first]:g} and {places[first + 1]:g} m. "
                f"Make them meet, or keep them {SHORTEST * self.length:g} m apart."
            )
        clamped = self._at(places, self.clamps)
        nodes = [
            Node(f"{x:g}", (x, 0.0, 0.0), (True, True, bool(held), True, bool(fixed), True))
            for x, held, fixed in zip(places.tolist(), self.on_support(places), clamped, strict=True)
        ]
        members = []
        for index, (start, end) in enumerate(pairwise(places)):
            ratio = float(np.prod([step.ratio for step in steps if step.start < (start + end) / 2 < step.end]))
            members.append(
                Member(str(index + 1), index, index + 1, GeneralSection(1.0, ratio, 1.0, 1.0), Material(1.0))
            )
        return Structure(tuple(nodes), tuple(members), span=self.length, segments=1)


def _ends(steps: Sequence[Step]) -> tuple[float, ...]:
    return tuple(end for step in steps for end in (step.start, step.end))
