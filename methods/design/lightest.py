"""The best design of a `Sizing`, in the way that suits its parameters."""

import math
from itertools import product

from methods.design import continuous, exchanges
from methods.design.parameter import Design, changed
from methods.design.sizing import Sizing

STARTS = 6  # on a formula
AT_ONCE = 8  # combinations in a batch


def combinations_of(sizing: Sizing) -> int:
    problem = sizing.problem
    return math.prod(len(problem.parameters[index].extremes) for index in problem.discrete)


def tries_all(sizing: Sizing) -> bool:
    """Whether the combinations of the choices are few enough to try each."""
    if sizing.problem.continuous:
        return combinations_of(sizing) <= (40 if sizing.is_instant else 8)
    return combinations_of(sizing) <= (10_000 if sizing.is_instant else 256)


def lightest(sizing: Sizing, start: Design) -> Design:
    """The safe design of the least objective, or else the one that is nearest to safe."""
    if tries_all(sizing) and not sizing.problem.continuous:
        return _first_that_is_safe(sizing, start)
    designs = [_from(sizing, start)]
    if sizing.is_instant and not (sizing.problem.discrete and sizing.problem.continuous):
        designs += [_from(sizing, other) for other in sorted(sizing.spread(), key=sizing.rank)[:STARTS]]
    elif not sizing.is_safe(designs[0]):
        designs.append(_from(sizing, sizing.best_of(sizing.spread())))
    return sizing.best_of(designs)


def _from(sizing: Sizing, start: Design) -> Design:
    if not tries_all(sizing):
        return exchanges.improved(sizing, start)
    designs = []
    for design, heavy in zip(_combined(sizing, start), _combined(sizing, sizing.problem.heaviest), strict=True):
        stands = math.isfinite(sizing.least_margin(design))
        designs.append(continuous.resized(sizing, design if stands else heavy))
    return sizing.best_of(designs)


def _combined(sizing: Sizing, base: Design) -> list[Design]:
    """With each combination of the choices."""
    problem = sizing.problem
    designs = []
    for values in product(*(problem.parameters[index].extremes for index in problem.discrete)):
        design = base
        for index, value in zip(problem.discrete, values, strict=True):
            design = changed(design, index, value)
        designs.append(design)
    return designs


def _first_that_is_safe(sizing: Sizing, start: Design) -> Design:
    designs = sorted(_combined(sizing, start), key=sizing.problem.objective)
    for first in range(0, len(designs), AT_ONCE):
        best = sizing.best_of(designs[first : first + AT_ONCE])
        if sizing.is_safe(best):
            return best
    return min(designs, key=sizing.rank)
