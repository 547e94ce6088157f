"""Sizes between bounds, by SciPy's sequential quadratic programming. The choices stay as they are."""

import math

import numpy as np

from methods.design.parameter import Design
from methods.design.sizing import PENALTY, Sizing
from models.arrays import Array

RESTARTS = 5  # each with the objective scaled anew
MOST_STEPS = 60
MOST_CONSTRAINTS = 400  # the nearest; the others count as one
HALVINGS = 30
UNBALANCED = 0.05  # of the objective's slope, that no limit and no bound holds back


def resized(sizing: Sizing, start: Design) -> Design:
    """The best design near `start`."""
    design = start
    for _ in range(RESTARTS):
        if not math.isfinite(sizing.least_margin(design)):
            break
        descent = _Descent(sizing, design)
        earlier, design = design, descent.run()
        if np.abs(descent.shares_of(design) - descent.shares_of(earlier)).max() < 0.05:
            break
    return design


def is_least(sizing: Sizing, design: Design) -> bool:
    """Whether the limits and bounds that it touches explain why it can be no lighter (Karush, Kuhn and Tucker)."""
    from scipy.optimize import nnls

    descent = _Descent(sizing, design)
    shares = descent.shares_of(design)
    slope = descent.objective_slope(shares)
    margins, slopes = descent.linearised(shares)
    near = max(10 * sizing.precision.size_step, 1e-4)
    touched = slopes[margins < np.maximum(5 * sizing.precision.tolerance, near * np.linalg.norm(slopes, axis=1) / 10)]
    axes = np.eye(len(shares))
    holding = np.vstack([touched, axes[shares < near], -axes[shares > 1 - near], np.zeros(len(shares))])
    unbalanced = nnls(holding.T, slope, maxiter=100 * len(holding))[1]
    spread = abs(sizing.problem.objective(sizing.problem.heaviest) - sizing.problem.objective(design))
    at_the_bottom = np.linalg.norm(slope) <= 1e-3 * min(spread, abs(sizing.problem.objective(design)) or spread)
    return bool(unbalanced <= UNBALANCED * np.linalg.norm(slope) or at_the_bottom)


class _Descent:
    """It works on each size's share of its range, and on a slack that lets every margin fall short at a high price."""

    def __init__(self, sizing: Sizing, start: Design) -> None:
        self._sizing = sizing
        self._problem = sizing.problem
        self._start = start
        self._best = start
        self._rows = np.argsort(sizing([start])[0], kind="stable")
        self._scale = float(np.linalg.norm(self.objective_slope(self.shares_of(start)))) or 1.0
        self._last = np.r_[self.shares_of(start), max(0.0, -sizing.least_margin(start))]

    def shares_of(self, design: Design) -> Array:
        return np.array([self._problem.parameters[index].share_of(design[index]) for index in self._problem.continuous])

    def _design(self, shares: Array) -> Design:
        values = list(self._start)
        for index, share, first in zip(self._problem.continuous, shares, self.shares_of(self._start), strict=False):
            if share != first:
                values[index] = self._problem.parameters[index].at(share)
        return tuple(values)

    def _margins(self, shares: Array) -> Array:
        """[design, constraint] from [design, size]."""
        designs = [self._design(own) for own in shares]
        margins = self._sizing(designs)[:, self._rows]
        self._best = min([self._best, *designs], key=self._sizing.rank)
        if margins.shape[1] <= MOST_CONSTRAINTS:
            return margins
        return np.column_stack([margins[:, :MOST_CONSTRAINTS], margins[:, MOST_CONSTRAINTS:].min(axis=1)])

    def linearised(self, shares: Array) -> tuple[Array, Array]:
        """The margins, and their slopes [constraint, size]. A step into a collapse is turned round."""
        step = self._sizing.precision.size_step
        steps = np.where(shares + step > 1, -step, step)
        margins = self._margins(np.vstack([shares, shares + np.diag(steps)]))
        if not np.isfinite(margins).all():
            steps[~np.isfinite(margins[1:]).all(axis=1)] *= -1
            margins[1:] = self._margins(shares + np.diag(steps))
        with np.errstate(invalid="ignore"):
            return margins[0], np.nan_to_num((margins[1:] - margins[0]).T / steps, neginf=0.0, posinf=0.0)

    def objective_slope(self, shares: Array) -> Array:
        steps = np.where(shares > 0.5, -1e-7, 1e-7)
        here, *around = (self._problem.objective(self._design(own)) for own in (shares, *(shares + np.diag(steps))))
        with np.errstate(invalid="ignore"):
            return np.asarray(np.nan_to_num((np.array(around) - here) / steps, neginf=0.0, posinf=0.0))

    def run(self) -> Design:
        from scipy.optimize import minimize

        ended = minimize(
            self._cost,
            self._last,
            jac=self._cost_slope,
            method="SLSQP",
            bounds=[(0, 1)] * (len(self._last) - 1) + [(0, None)],
            constraints={"type": "ineq", "fun": self._constraints, "jac": self._constraint_slopes},
            options={"maxiter": MOST_STEPS, "ftol": self._sizing.precision.tolerance**2 * 10},
        )
        last = np.clip(np.nan_to_num(ended.x[:-1]), 0, 1)
        if self._sizing.is_safe(self._design(last)):
            self._margins(last[None])
        elif self._sizing.is_safe(self._best):
            self._close_in(self.shares_of(self._best), last)
        return self._best

    def _close_in(self, safe: Array, unsafe: Array) -> None:
        for _ in range(HALVINGS):
            if np.abs(safe - unsafe).max() < self._sizing.precision.size_step / 4:
                return
            middle = (safe + unsafe) / 2
            self._margins(middle[None])
            if self._sizing.is_safe(self._design(middle)):
                safe = middle
            else:
                unsafe = middle

    def _stands(self, x: Array) -> bool:
        return bool(np.isfinite(self._margins(x[None, :-1])).all())

    def _cost(self, x: Array) -> float:
        """A collapse is made to look a little worse than the last step's end, so that the next try is halfway."""
        worse = 0.0
        if not self._stands(x):
            x, worse = self._last, float(np.linalg.norm(x - self._last))
        lighter = self._problem.objective(self._design(x[:-1])) - self._problem.objective(self._start)
        return lighter / self._scale + PENALTY * x[-1] + 0.1 * worse

    def _cost_slope(self, x: Array) -> Array:
        if self._stands(x):
            self._last = x.copy()
        return np.r_[self.objective_slope(self._last[:-1]) / self._scale, PENALTY]

    def _constraints(self, x: Array) -> Array:
        if not self._stands(x):
            x = self._last
        return np.asarray(self._margins(x[None, :-1])[0] + x[-1])

    def _constraint_slopes(self, x: Array) -> Array:
        _, slopes = self.linearised((x if self._stands(x) else self._last)[:-1])
        return np.column_stack([slopes, np.ones(len(slopes))])
