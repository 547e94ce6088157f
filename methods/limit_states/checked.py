"""A structure's responses, as the checks of the mesh and the step and the solver's audit compare them."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from methods.limit_states.of_structures import OF_A_STRUCTURE, Reading, reading_of
from methods.plugin import Study
from models.analysis import Outcome, TimeHistory
from models.errors import InputError
from models.solvers.checks.differences import Response
from models.structure import Structure


class Checked(NamedTuple):
    """A response that the result rests on, with the limits that the study sets on it."""

    name: str
    reading: Reading
    limits: tuple[float, ...] = ()


def of_the_whole(structure: Structure) -> list[Checked]:
    """Every response of the whole structure, under its loads or in ground motion, that can be judged."""
    found = []
    for name in OF_A_STRUCTURE:
        with suppress(InputError):
            found.append(Checked(name, reading_of(name, structure)))
    return [response for response in found if response.reading.kind == "loading"]


@dataclass(frozen=True)
class Comparison:
    """`restored` undoes in an outcome what was changed in the structure for its analysis (see `first_yield`)."""

    responses: Sequence[Checked]
    restored: Callable[[Outcome], Outcome] = lambda outcome: outcome

    def analyse(self, study: Study, analyses: Sequence[Any], structures: Sequence[Structure] = ()) -> list[Outcome]:
        """Run a batch, whose checks compare these responses. `structures` are the unchanged ones, if they differ."""
        structures = structures or [analysis.structure for analysis in analyses]
        is_shaken = isinstance(analyses[0], TimeHistory)
        with study.comparing([partial(self._read, structure, is_shaken) for structure in structures]):
            return study.analyse(analyses)

    def _read(self, structure: Structure, is_shaken: bool, outcome: Outcome) -> list[Response]:
        outcome = self.restored(outcome)
        found = []
        for name, reading, limits in self.responses:
            read = (is_shaken and reading.peak) or reading.read
            try:
                value = float(read(structure, outcome))
            except (KeyError, InputError):  # a collapse has none, and the method itself refuses what it cannot judge
                value = math.nan
            found.append(Response(name, value, limits))
        return found
