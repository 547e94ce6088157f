"""Choices among too many combinations to try them all.

Each parameter's other values are tried one at a time. Their effects on the margins are taken to add up, which they
nearly do for the members of a structure, and an integer program then proposes the best combination.
"""

from collections.abc import Iterator

import numpy as np

from methods.design import continuous
from methods.design.parameter import Design, Value, changed
from methods.design.sizing import PENALTY, Sizing
from models.arrays import Array

MOST_MOVES = 50
PROPOSALS = 5  # that learn from the earlier ones' errors, and as many that do not
MOST_RESIZED = 2  # proposals whose sizes are adjusted
HEAVIER = 4  # choices of a parameter that are tried beside the lighter ones, where analyses are costly
SIZE_CHANGES = (0.01, 0.03, 0.07, 0.15, 0.3)  # shares of a range, either way
MOST_ROWS = 1000


def improved(sizing: Sizing, start: Design) -> Design:
    """A design that no exchange of one choice improves, and none of the combinations that were proposed."""
    problem = sizing.problem
    design = start
    for _ in range(MOST_MOVES):
        if problem.continuous:
            design = continuous.resized(sizing, design)
        if not np.isfinite(sizing.least_margin(design)):
            break
        table = _Effects(sizing, design)
        proposals = list(table.proposals(learning=True))
        if sizing.best_of([design, *proposals]) == design:
            proposals += table.proposals(learning=False)
        if problem.continuous:
            others = {_choices(sizing, one): one for one in reversed(proposals)}
            others.pop(_choices(sizing, design), None)
            proposals += [continuous.resized(sizing, one) for one in list(others.values())[-MOST_RESIZED:]]
        earlier, design = design, sizing.best_of([design, *table.designs, *proposals])
        if _choices(sizing, design) == _choices(sizing, earlier):
            break
    return continuous.resized(sizing, design) if problem.continuous else design


def _choices(sizing: Sizing, design: Design) -> Design:
    return tuple(design[index] for index in sizing.problem.discrete)


def _alternatives(sizing: Sizing, design: Design, index: int) -> list[Value]:
    problem = sizing.problem
    parameter = problem.parameters[index]
    if not parameter.choices:
        share = parameter.share_of(design[index])
        values = [parameter.at(share + side * change) for change in SIZE_CHANGES for side in (-1, 1)]
        return [value for value in dict.fromkeys(values) if value != design[index]]
    values = sorted(parameter.choices, key=lambda value: problem.objective(changed(design, index, value)))
    if sizing.is_safe(design) and not sizing.is_instant:
        values = values[: values.index(design[index]) + 1 + HEAVIER]
    return [value for value in values if value != design[index]]


class _Effects:
    """What each single change of the design `base` does to the objective and to the margins."""

    def __init__(self, sizing: Sizing, base: Design) -> None:
        self._sizing = sizing
        self._base = base
        changes = [(index, value) for index in range(len(base)) for value in _alternatives(sizing, base, index)]
        self.designs = [changed(base, *change) for change in changes]
        margins = sizing([base, *self.designs])
        stands = np.flatnonzero(np.isfinite(margins[1:]).all(axis=1))
        self._changes = [changes[index] for index in stands]
        self._margins = margins[0]
        self._effects = (margins[1:][stands] - margins[0]).T
        objective = sizing.problem.objective
        costs = np.array([objective(self.designs[index]) - objective(base) for index in stands])
        self._costs = costs / (np.abs(costs).max(initial=0.0) or 1.0)
        self._owners = np.arange(len(base))[:, None] == np.array([index for index, _ in self._changes])

    def proposals(self, learning: bool) -> Iterator[Design]:
        """Until one is safe. With `learning`, a margin that one overrated is lowered for those after it."""
        margins = self._margins.copy()
        refused: list[Array] = []
        for _ in range(PROPOSALS if self._changes else 0):
            chosen = self._solved(margins, refused)
            if not chosen.any():
                return
            design = self._base
            for index in np.flatnonzero(chosen):
                design = changed(design, *self._changes[index])
            found = self._sizing([design])[0]
            yield design
            if self._sizing.is_safe(design):
                return
            refused.append(chosen)
            if learning and np.isfinite(found).all():
                margins = np.where(found < 0, np.minimum(margins, found - self._effects @ chosen), margins)

    def _solved(self, margins: Array, refused: list[Array]) -> Array:
        """[change], 1 for those to make. The program's last unknown is a slack, as in `continuous`."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        worst = margins + sum(self._effects[:, own].min(axis=1, initial=0.0) for own in self._owners)
        rows = np.argsort(margins, kind="stable")
        rows = rows[worst[rows] < 0][:MOST_ROWS]
        table = np.unique(np.column_stack([self._effects[rows], margins[rows]]).round(6).clip(-1e3, 1e3), axis=0)

        def constraint(matrix: Array, slack: float, lower: Array | float, upper: Array | float) -> LinearConstraint:
            return LinearConstraint(np.column_stack([matrix, np.full(len(matrix), slack)]), lower, upper)

        safe = constraint(table[:, :-1], 1.0, -table[:, -1] - self._sizing.precision.tolerance, np.inf)
        one_each = constraint(self._owners, 0.0, 0, 1)
        not_again = [constraint(2 * chosen[None] - 1, 0.0, -np.inf, chosen.sum() - 1) for chosen in refused]
        count = len(self._changes)
        solution = milp(
            np.r_[self._costs, 10 * PENALTY],
            integrality=np.r_[np.ones(count), 0],
            bounds=Bounds(0, np.r_[np.ones(count), np.inf]),
            constraints=[safe, one_each, *not_again],
            options={"node_limit": 2000},
        )
        return np.zeros(count) if solution.x is None else np.asarray(solution.x[:-1].round())
