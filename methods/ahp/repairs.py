"""The fewest repairs that lift a weighted mean above a limit."""

import numpy as np
import pandas as pd

from methods.ahp.weights import grade_ratios
from models.arrays import Array, Indices
from models.uncertainty.grades import GRADES, LIMITS, Grades

CLEARANCE = 1e-9  # above a limit, because a beta on the limit takes the lower grade


def fewest_repairs(now: Array, repaired: Array, counts: Indices) -> tuple[Indices, Indices] | None:
    """Repair the members that gain most, until the weighted mean is above its limit.

    A member's surplus is its weight ratio times (beta - limit). The mean is above the limit when the surpluses sum
    to more than zero. That sum is linear in the repairs, so taking the largest gains first is the optimum.

    Args:
        now: [row], the surplus of one member of each row as it is.
        repaired: [row], its surplus after a repair.
        counts: [row], the number of members in each row.

    Returns:
        The rows to repair, in order, and how many members of each. None if repairing them all is not enough.
    """
    shortfall = -float(counts @ now)
    if shortfall < 0:
        return np.empty(0, int), np.empty(0, int)

    gains = repaired - now
    helpful_count = np.count_nonzero(gains > 0)
    order = np.argsort(-gains, kind="stable")[:helpful_count]
    gained = np.cumsum(counts[order] * gains[order])
    last = int(np.searchsorted(gained, shortfall, side="right"))
    if last == len(order):
        return None

    # Every row before the last is repaired whole. The last needs only enough members to close the gap.
    rows = order[: last + 1]
    numbers = counts[rows].copy()
    remaining = shortfall
    if last > 0:
        remaining -= gained[last - 1]
    numbers[last] = remaining // gains[rows[last]] + 1
    return rows, numbers


def repair_list(members: pd.DataFrame, grades: Grades, repaired_grade: str, target_grade: str) -> pd.DataFrame | None:
    """The rows to repair, with `count` as how many of each and `beta_after` as the building's index after each row.

    `members` is the table from `weights.weighted`. None if no repairs reach the target.
    """
    counts = members["count"]
    beta = members["beta"]
    ratio = members["ratio"]
    new_beta, new_ratio = _after_repair(members, grades, repaired_grade)

    limit = LIMITS["ABC".index(target_grade)] + members["margin"] + CLEARANCE
    surplus = ratio * (beta - limit)
    new_surplus = new_ratio * (new_beta - limit)
    plan = fewest_repairs(surplus.to_numpy(), new_surplus.to_numpy(), counts.to_numpy())
    if plan is None:
        return None
    rows, numbers = plan

    def total_after_each_row(before: pd.Series, after: pd.Series) -> Array:
        changes = numbers * (after - before).to_numpy()[rows]
        return counts @ before + np.cumsum(changes)

    weighted_betas = total_after_each_row(ratio * beta, new_ratio * new_beta)
    total_ratios = total_after_each_row(ratio, new_ratio)
    return members.iloc[rows].assign(count=numbers, beta_after=weighted_betas / total_ratios)


def _after_repair(members: pd.DataFrame, grades: Grades, repaired_grade: str) -> tuple[pd.Series, pd.Series]:
    """Each member's beta and weight ratio after a repair. One that a repair would not improve keeps its own."""
    grade = GRADES.index(repaired_grade)
    beta = grades.ductile_betas[grade] + members["margin"]
    ratio = members["type_ratio"] * grade_ratios(grade, members["secondary"].to_numpy())
    improves = beta > members["beta"]
    return beta.where(improves, members["beta"]), ratio.where(improves, members["ratio"])
