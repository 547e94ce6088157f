"""The process that suits one limit state, and when to choose it again."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from methods.kriging.branches import within_reach
from methods.kriging.process import MarginProcess, tuned
from methods.kriging.sides import SHAPES, SideProcess
from models.arrays import Array

RETUNE_AFTER = 1.25  # the growth of the data
FEWEST_TO_COMPARE = 48  # analyses, before the signs alone may prove the better guide
CLEARLY_BETTER = 3.0  # in the score
FAR = 1e3  # the prediction of what is safe everywhere


@dataclass(frozen=True)
class Everywhere:
    """A limit state that has been on one side, with one and the same margin, in every analysis."""

    safe: bool
    noise = 0.0

    def __call__(self, points: Array) -> tuple[Array, Array]:
        return np.full(len(points), FAR if self.safe else -FAR), np.ones(len(points))


Process = MarginProcess | SideProcess | Everywhere


class Fit(NamedTuple):
    """A process, with how many points it was fitted to and how many it was chosen on."""

    process: Process
    fitted_to: int
    chosen_on: int


def fitted(points: Array, margins: Array, earlier: Fit | None) -> Fit:
    """Fit one limit state.

    Args:
        points: [point, variable], in standard normal space.
        margins: [point]. Where only the side is known, 1 for safe and -1 for not.
        earlier: The fit to the first of these points, if there is one.
    """
    count = len(points)
    margins = within_reach(margins)
    if earlier is None or isinstance(earlier.process, Everywhere) or count >= RETUNE_AFTER * earlier.chosen_on:
        return Fit(_best_process(points, margins), count, count)
    if count == earlier.fitted_to:
        return earlier
    new = slice(earlier.fitted_to, None)
    if earlier.process.foresaw(points[new], margins[new]):
        return Fit(earlier.process.refitted(points, margins), count, earlier.chosen_on)
    return Fit(_best_process(points, margins), count, count)


def _best_process(points: Array, margins: Array) -> Process:
    """A margin that jumps, or keeps to a few values, is better learnt from its signs alone."""
    safe = margins >= 0
    has_both_sides = safe.any() and not safe.all()
    if not has_both_sides and np.allclose(margins, margins[:1], rtol=1e-10, atol=1e-100):
        return Everywhere(bool(safe.all()))
    if has_both_sides and 2 * len(np.unique(margins)) < len(margins):
        return _of_sides(points, margins)
    of_values = MarginProcess(points, margins, tuned(points, margins))
    if has_both_sides and len(points) >= FEWEST_TO_COMPARE:
        of_sides = _of_sides(points, margins)
        if of_sides.score > of_values.score + CLEARLY_BETTER:
            return of_sides
    return of_values


def _of_sides(points: Array, margins: Array) -> SideProcess:
    return max((SideProcess(points, margins, shape) for shape in SHAPES), key=lambda process: process.score)
