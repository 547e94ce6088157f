"""Limits that can never be reached, because the response has the other sign."""

from collections.abc import Sequence

import numpy as np

from models.arrays import Array
from models.conditions import Condition
from models.errors import InputError, warn


def refuse_a_negative_limit(condition: Condition) -> None:
    """For a response that is a size, as every one is in ground motion."""
    if condition.limit < 0:
        raise InputError(
            f"The limit of {condition} is negative, but in this study {condition.metric} is a size, "
            f"which is never negative. Write {Condition(condition.metric, '<', -condition.limit)}."
        )


class OneSidedLimits:
    """Warns of `uz.top<0.02` where the top moves down: that holds however far it goes.

    Args:
        conditions: All of the study's.
        signed: For each, whether its response has a sign.
    """

    def __init__(self, conditions: Sequence[Condition], signed: Sequence[bool]) -> None:
        sides = {(condition.metric, _side(condition)) for condition in conditions}
        self._watched = {
            column: condition
            for column, condition in enumerate(conditions)
            if signed[column]
            and _side(condition) * condition.limit > 0
            and (condition.metric, -_side(condition)) not in sides
        }
        self._is_first = True

    def check(self, values: Array) -> None:
        """Look at [sample, limit state]. The first samples all go the other way, or one goes further than the limit."""
        for column, condition in list(self._watched.items()):
            shares = values[np.isfinite(values[:, column]), column] / condition.limit
            if len(shares) and (shares.min() < -1 or (self._is_first and shares.max() < 0)):
                warn(_caution(condition, shares.min() * condition.limit))
                del self._watched[column]
        self._is_first = False


def _side(condition: Condition) -> int:
    """1 for an upper limit, and -1 for a lower one."""
    return 1 if "<" in condition.comparison else -1


def _caution(condition: Condition, reached: float) -> str:
    mirrored = Condition(condition.metric, condition.comparison.translate(str.maketrans("<>", "><")), -condition.limit)
    return (
        f"{condition.metric} has a sign, and reaches {reached:.3g}, so {condition} holds however far it goes that "
        f"way. To limit that side, add {mirrored} to uncertainty.safe_if."
    )
