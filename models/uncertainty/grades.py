"""`uncertainty=grades`: each member's reliability index and grade."""

from dataclasses import field
from typing import Literal

import numpy as np
import pandas as pd

from models.arrays import Array, Indices
from models.errors import warn
from models.options import Number, options
from models.uncertainty.member_beta import design_point_beta

GRADES = ("a", "b", "c", "d")
LIMITS = np.array([3.7, 3.2, 2.7])  # between the grades of a ductile member (He et al., table 5)
BRITTLE_MARGIN = 0.5

Distribution = Literal["normal", "lognormal", "gumbel"]


def grade_of(beta: Array | float, margin: Array | float = 0.0) -> Indices:
    """The grade of a reliability index. An index that lies on a limit takes the lower grade.

    Args:
        beta: One reliability index, or an array of them.
        margin: What the limits between the grades are raised by: `BRITTLE_MARGIN` for a brittle member.

    Returns:
        0 to 3 for the grades a to d, in the shape of `beta`.
    """
    ductile_beta = np.asarray(np.subtract(beta, margin))
    limits_missed = ductile_beta[..., None] <= LIMITS + 1e-9
    return limits_missed.sum(axis=-1)


@options
class GradeBetas:
    """The reliability index that stands for each grade of a ductile member."""

    a: Number = 3.95
    b: Number = 3.45
    c: Number = 2.95
    d: Number = 2.45

    def __post_init__(self) -> None:
        for index, (grade, beta) in enumerate(zip(GRADES, (self.a, self.b, self.c, self.d), strict=True)):
            if grade_of(beta) != index:
                raise ValueError(f"{grade}={beta:g} is outside that grade, whose limits are 3.7, 3.2 and 2.7")


@options
class Grades:
    """How a member's grade, or its statistics, give its reliability index.

    Attributes:
        betas: The index of a ductile member of each grade. A brittle member has `BRITTLE_MARGIN` more.
        resistance_distribution: The distribution of the resistance, where a member's row names none.
        load_distribution: The same for the load effect.
    """

    betas: GradeBetas = field(default_factory=GradeBetas)
    resistance_distribution: Distribution = "lognormal"
    load_distribution: Distribution = "gumbel"

    @property
    def ductile_betas(self) -> Array:
        return np.array([getattr(self.betas, grade) for grade in GRADES])

    def rated(self, members: pd.DataFrame) -> pd.DataFrame:
        """The members with a `beta`, a `grade`, and the `margin` on their limits.

        A stated beta is used first, then one from the statistics, then the grade's value. A stated grade is kept.
        """
        margin = np.where(members["failure_mode"] == "brittle", BRITTLE_MARGIN, 0.0)
        beta = members["beta"].to_numpy(dtype=float, copy=True)
        measured = np.isnan(beta) & members["resistance_mean"].notna().to_numpy()
        beta[measured] = self._from_statistics(members[measured])

        index_of = {grade: index for index, grade in enumerate(GRADES)}
        stated_grade = members["grade"].map(index_of).to_numpy(dtype=float)
        grade = np.where(np.isnan(stated_grade), grade_of(beta, margin), stated_grade).astype(int)
        beta = np.where(np.isnan(beta), self.ductile_betas[grade] + margin, beta)

        at_odds = members.index[grade != grade_of(beta, margin)]
        if len(at_odds):
            rows = ", ".join(map(str, at_odds[:10]))
            warn(f"In {len(at_odds)} rows ({rows}) the beta lies outside the stated grade. Both were used as stated.")
        return members.assign(beta=beta, grade=np.array(GRADES)[grade], margin=margin)

    def _from_statistics(self, rows: pd.DataFrame) -> Array:
        resistance = _variable(rows, "resistance", self.resistance_distribution)
        load = _variable(rows, "load", self.load_distribution)
        return design_point_beta(resistance, load)


def _variable(rows: pd.DataFrame, name: str, default_distribution: str) -> tuple[Array, Array, Array]:
    """Each row's distribution, mean and standard deviation, from the columns that begin with `name`."""
    distribution = rows[f"{name}_distribution"].astype(object).fillna(default_distribution)
    mean = rows[f"{name}_mean"].astype(float)
    cov = rows[f"{name}_cov"].astype(float)
    std = rows[f"{name}_std"].astype(float).fillna(mean * cov)
    return distribution.to_numpy(), mean.to_numpy(), std.to_numpy()
