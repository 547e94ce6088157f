"""The fewest repairs that lift a weighted mean above a limit."""

import numpy as np

from models.arrays import Array, Indices


def fewest_repairs(now: Array, repaired: Array, counts: Indices) -> tuple[Indices, Indices] | None:
    """The rows to repair, in order, and how many members of each; None if repairing them all is not enough.

    `now` and `repaired` are each member's weight ratio times its beta less its limit. The mean is above the limit
    when their sum is above zero. That sum is linear in the repairs, so the largest gains first is the optimum.
    """
    gains, shortfall = repaired - now, -float(counts @ now)
    if shortfall < 0:
        return np.empty(0, int), np.empty(0, int)
    order = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
    reached = np.cumsum(counts[order] * gains[order])
    last = int(np.searchsorted(reached, shortfall, side="right"))
    if last == len(order):
        return None
    numbers = counts[order[: last + 1]].copy()
    numbers[last] = (shortfall - (reached[last - 1] if last else 0.0)) // gains[order[last]] + 1
    return order[: last + 1], numbers
