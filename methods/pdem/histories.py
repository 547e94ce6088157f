"""The responses that have a history, and their densities through the earthquake as a part of the result."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from methods.pdem import figures, tables
from methods.pdem.evolution import displacement_evolution
from methods.pdem.terms import OF_HISTORIES
from methods.plugin import Result
from models.analysis import Outcome
from models.arrays import Array


class History(NamedTuple):
    """A response through time.

    Attributes:
        array: Its name among the arrays of an outcome.
        prefix: Of the names of its density's table and figures.
        axis: What figures call it.
    """

    array: str
    prefix: str
    axis: figures.Axis


DISPLACEMENT = History("displacement", "", figures.DISPLACEMENT)
DRIFT = History("drift", "drift_", figures.DRIFT)
HISTORIES = {"max_displacement": DISPLACEMENT, "max_drift": DRIFT}


def only_histories(outcome: Outcome) -> Outcome:
    """Without the arrays for each node and member."""
    wanted = [history.array for history in HISTORIES.values()]
    return replace(outcome, arrays={name: outcome.arrays[name] for name in wanted if name in outcome.arrays})


def evolving_density(
    history: History,
    outcomes: Sequence[Outcome],
    probabilities: Array,
    cells: int,
    tvd_share: float,
    limit: float = math.inf,
) -> Result:
    """Xu and Yuan's eqs. 12-14, with the arguments of `displacement_evolution`. Empty where there are no histories."""
    evolution = displacement_evolution(outcomes, probabilities, cells, tvd_share, history.array)
    if evolution is None:
        return Result({})
    drawings = {"density_surface": figures.density_surface, "density_contours": figures.density_contours}
    return Result(
        {},
        tables=tables.evolution_tables(evolution, history.array, history.prefix),
        figures={
            history.prefix + name: partial(draw, evolution, limit=limit, axis=history.axis)
            for name, draw in drawings.items()
        },
        terms=OF_HISTORIES,
    )
