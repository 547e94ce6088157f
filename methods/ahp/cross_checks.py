"""Other gradings of the same building. Grades are 0 to 3 for A to D."""

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from models.arrays import Array

VERTICAL_TYPES = ("side_column", "middle_column")
CLASS_VALUES = np.array(  # He et al., table 8: a row for each factor, a column for each grade
    [[1.0, 0.96, 0.9, 0.8], [0.2, 0.5, 0.8, 1.0], *[[1.0, 0.75, 0.5, 0.25]] * 3]
)


def member_set_grade(counts: Array, vertical: bool) -> int:
    """GB 50144-2008's rule for a set of primary members, from its counts by grade (He et al., section 5.1)."""
    _, b, c, d = counts / counts.sum()
    if c == d == 0 and b <= 0.3:
        return 0
    if d == 0 and c <= 0.2:
        return 1
    return 2 if c <= 0.5 and d < (0.10 if vertical else 0.15) else 3


def grey_clustering(factors: Array) -> Array:
    """The coefficient of each grade: triangular whitening functions, weighted by the grade's own limits."""
    whitened = [
        [np.interp(value, np.sort(limits), peak[np.argsort(limits)]) for peak in np.eye(4)]
        for value, limits in zip(factors, CLASS_VALUES, strict=True)
    ]
    return (np.array(whitened) * CLASS_VALUES).sum(axis=0) / CLASS_VALUES.sum(axis=0)


def series_betas(betas: Array, counts: Array) -> tuple[float, float]:
    """Of the event that any member fails: with independent members, and with fully correlated ones."""
    return float(ndtri_exp(counts @ log_ndtr(betas))), float(betas.min())
