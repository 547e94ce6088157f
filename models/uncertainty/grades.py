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
    """0 to 3 for a to d, with the limits raised by `margin`. A beta on a limit takes the lower grade."""
    return (np.asarray(np.subtract(beta, margin))[..., None] <= LIMITS + 1e-9).sum(axis=-1)


@options
class GradeBetas:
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
    betas: GradeBetas = field(default_factory=GradeBetas)
    resistance_distribution: Distribution = "lognormal"
    load_distribution: Distribution = "gumbel"

    @property
    def ductile_betas(self) -> Array:
        return np.array([getattr(self.betas, grade) for grade in GRADES])

    def rated(self, members: pd.DataFrame) -> pd.DataFrame:
        """The members with a `beta`, a `grade`, and the `margin` on their limits.

        A stated beta wins over statistics, and those over the grade's value. A stated grade stays.
        """
        margin = np.where(members["failure_mode"] == "brittle", BRITTLE_MARGIN, 0.0)
        beta = members["beta"].to_numpy(dtype=float, copy=True)
        measured = np.isnan(beta) & members["resistance_mean"].notna().to_numpy()
        beta[measured] = self._from_statistics(members[measured])
        stated = members["grade"].map({grade: index for index, grade in enumerate(GRADES)}).to_numpy(dtype=float)
        grade = np.where(np.isnan(stated), grade_of(beta, margin), stated).astype(int)
        beta = np.where(np.isnan(beta), self.ductile_betas[grade] + margin, beta)
        if len(at_odds := members.index[grade != grade_of(beta, margin)]):
            rows = ", ".join(map(str, at_odds[:10]))
            warn(f"In {len(at_odds)} rows ({rows}) the beta lies outside the stated grade. Both were used as stated.")
        return members.assign(beta=beta, grade=np.array(GRADES)[grade], margin=margin)

    def _from_statistics(self, rows: pd.DataFrame) -> Array:
        def variable(name: str, usual: str) -> tuple[Array, Array, Array]:
            mean = rows[f"{name}_mean"].astype(float)
            std = rows[f"{name}_std"].astype(float).fillna(mean * rows[f"{name}_cov"].astype(float))
            return rows[f"{name}_distribution"].astype(object).fillna(usual).to_numpy(), mean.to_numpy(), std.to_numpy()

        return design_point_beta(
            variable("resistance", self.resistance_distribution), variable("load", self.load_distribution)
        )
