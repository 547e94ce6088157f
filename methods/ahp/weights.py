"""Weights of members by type and by grade (He et al., eqs. 1-3 and 11)."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices, Mask

SECONDARY_TYPES = ("roof_panel", "purlin")
PRIMARY_BY_GRADE = 1 / np.array([7, 3, 2, 1]) / (1 / 7 + 1 / 3 + 1 / 2 + 1)
SECONDARY_BY_GRADE = np.array([0.14, 0.17, 0.24, 0.45])
RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24}  # Saaty's, by the size of the matrix
CONSISTENT = 0.1


@dataclass(frozen=True, eq=False)
class Priorities:
    weights: Array
    consistency_ratio: float
    worst: tuple[int, int]  # the judgement that most exceeds the ratio of its two weights


def priorities(judgements: Array) -> Priorities:
    """The principal eigenvector of a reciprocal matrix."""
    values, vectors = np.linalg.eig(judgements)
    principal, size = int(values.real.argmax()), len(judgements)
    weights = vectors[:, principal].real / vectors[:, principal].real.sum()
    ratio = max(0.0, values[principal].real - size) / (size - 1) / RANDOM_INDEX[size] if size > 2 else 0.0
    row, column = divmod(int(np.argmax(judgements * weights / weights[:, None])), size)
    return Priorities(weights, float(ratio), (row, column))


def grade_ratios(grades: Indices | int, secondary: Mask) -> Array:
    """Section 5.1: the lower a member's grade (0 to 3 for a to d), the more it weighs."""
    return np.where(secondary, SECONDARY_BY_GRADE[grades], PRIMARY_BY_GRADE[grades])
