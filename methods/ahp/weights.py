"""Weights of members by type and by grade (He et al., eqs. 1-3 and 11)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Array, Indices, Mask
from models.uncertainty.grades import GRADES

SECONDARY_TYPES = ("roof_panel", "purlin")
PRIMARY_BY_GRADE = 1 / np.array([7, 3, 2, 1]) / (1 / 7 + 1 / 3 + 1 / 2 + 1)
SECONDARY_BY_GRADE = np.array([0.14, 0.17, 0.24, 0.45])
RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24}  # Saaty's, by the size of the matrix
CONSISTENT = 0.1  # the largest consistency ratio that is accepted without a warning


@dataclass(frozen=True, eq=False)
class Priorities:
    """The weights that a matrix of pairwise judgements implies.

    Attributes:
        weights: One for each row of the matrix. They sum to one.
        consistency_ratio: Saaty's measure, which is zero if the judgements all agree.
        worst: The row and column of the judgement that most exceeds the ratio of its two weights.
    """

    weights: Array
    consistency_ratio: float
    worst: tuple[int, int]


def priorities(judgements: Array) -> Priorities:
    """Weights from pairwise judgements, by the principal eigenvector (eqs. 1-2).

    Args:
        judgements: A reciprocal matrix of up to six rows. Entry (i, j) is how many times i matters more than j.

    Returns:
        The weights, and how consistent the judgements are.
    """
    size = len(judgements)
    eigenvalues, eigenvectors = np.linalg.eig(judgements)
    principal = int(eigenvalues.real.argmax())
    vector = eigenvectors[:, principal].real
    weights = vector / vector.sum()

    excess = judgements * weights / weights[:, None]  # each judgement over the ratio of its two weights
    row, column = divmod(int(np.argmax(excess)), size)
    return Priorities(weights, _consistency_ratio(eigenvalues[principal].real, size), (row, column))


def _consistency_ratio(largest_eigenvalue: float, size: int) -> float:
    if size <= 2:  # one judgement cannot contradict itself
        return 0.0
    consistency_index = max(0.0, largest_eigenvalue - size) / (size - 1)
    return float(consistency_index / RANDOM_INDEX[size])


def grade_ratios(grades: Indices | int, secondary: Mask) -> Array:
    """The lower a member's grade, the more it weighs (section 5.1).

    Args:
        grades: 0 to 3 for a to d, for each member or for all.
        secondary: [member], whether it is a roof panel or a purlin.

    Returns:
        [member], the factor on the weight ratio of its type.
    """
    return np.where(secondary, SECONDARY_BY_GRADE[grades], PRIMARY_BY_GRADE[grades])


def weighted(members: pd.DataFrame, type_ratios: dict[str, float]) -> pd.DataFrame:
    """Weigh each single member, by its type (eq. 3) and by its type and grade (eq. 11).

    Args:
        members: Rows of like members, with their `type`, `grade` (a to d) and `count`.
        type_ratios: The weight ratio of each type.

    Returns:
        The rows with `secondary`, `type_ratio` and `ratio`, and with those two ratios as `type_weight` and `weight`,
        which each sum to one over all the members.
    """
    counts = members["count"]
    secondary = members["type"].isin(SECONDARY_TYPES)
    grades = np.searchsorted(GRADES, members["grade"].to_numpy(str))
    type_ratio = members["type"].map(type_ratios)
    ratio = type_ratio * grade_ratios(grades, secondary.to_numpy())
    return members.assign(
        secondary=secondary,
        type_ratio=type_ratio,
        ratio=ratio,
        weight=ratio / (counts @ ratio),
        type_weight=type_ratio / (counts @ type_ratio),
    )
