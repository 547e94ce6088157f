"""A building's index and grades, from its weighted members (He et al., eqs. 4-9 and table 5)."""

from dataclasses import astuple, dataclass
from functools import partial

import numpy as np
import pandas as pd

from methods.ahp import cross_checks, figures, tables
from methods.ahp.terms import TERMS
from methods.plugin import Result, Table
from models.arrays import Array
from models.catalog.plant.plant import Condition
from models.uncertainty.grades import LIMITS, grade_of


@dataclass(frozen=True)
class SystemIndex:
    """The weighted means of the members' betas (eq. 9), and of the margins on their limits (eqs. 4-6)."""

    beta: float
    margin: float  # by which brittle members raise the limits of the grades

    @classmethod
    def of(cls, members: pd.DataFrame, weight_column: str) -> "SystemIndex":
        shares = members["count"] * members[weight_column]
        return cls(beta=float(shares @ members["beta"]), margin=float(shares @ members["margin"]))

    @property
    def limits(self) -> Array:
        """What beta must exceed for grades A, B and C."""
        return LIMITS + self.margin

    @property
    def grade(self) -> str:
        return "ABCD"[int(grade_of(self.beta, self.margin))]


def index_and_grades(members: pd.DataFrame, integrity: str | None, weight_source: str, weakest_rows: int) -> Result:
    """The main result. `weight_source` says in words where the weights of the types come from."""
    index = SystemIndex.of(members, "weight")
    by_type = SystemIndex.of(members, "type_weight")
    independent, weakest = cross_checks.series_betas(members["beta"].to_numpy(), members["count"].to_numpy())
    member_sets = tables.member_sets(members)
    weights = tables.weights(members)

    compared = {
        "Weights by type and grade": index.beta,
        "Weights by type alone": by_type.beta,
        "Weakest member": weakest,
        "Any member fails, if independent": independent,
    }
    return Result(
        metrics={
            "beta": index.beta,
            "beta_type_weights": by_type.beta,
            "beta_weakest": weakest,
            "beta_series_low": independent,
            "beta_series_high": weakest,
            "members": members["count"].sum(),
        },
        labels={
            "grade": index.grade,
            "overall_grade": max(index.grade, integrity or "A"),  # the later letter is the lower grade
            "grade_type_weights": by_type.grade,
            "grade_member_sets": member_sets.frame["grade"].max(),
        },
        tables={
            "members": tables.listing(members, tables.MEMBERS),
            "weights": weights,
            "weakest": tables.listing(members.nsmallest(weakest_rows, "beta"), tables.WEAKEST),
            "member_sets": member_sets,
        },
        figures={
            "weights": partial(figures.weights_by_type, weights.frame),
            "index": partial(figures.index_against_limits, compared, index.limits),
        },
        warnings=_cautions(members, member_sets.frame, index.grade),
        answer=_answer(index, weakest),
        assumptions=_assumptions(weight_source),
        terms=TERMS,
    )


def grey_grade(condition: Condition | None) -> Result:
    """The grade by grey clustering, if the building's condition is given."""
    if not condition:
        return Result({})
    coefficients = cross_checks.grey_clustering(np.array(astuple(condition)))
    grade = "DCBA"[int(coefficients[::-1].argmax())]  # from D upwards, so that a tie takes the lower grade
    frame = pd.DataFrame({"grade": list("ABCD"), "coefficient": coefficients})
    return Result({}, labels={"grade_grey": grade}, tables={"grey_clustering": Table(frame, tables.GREY)})


def _answer(index: SystemIndex, weakest: float) -> str:
    limits = ", ".join(f"{grade} above {limit:.2f}" for grade, limit in zip("ABC", index.limits, strict=True))
    return (
        f"The building's index is {index.beta:.3f}: grade {index.grade} ({limits}). "
        f"Its weakest member has {weakest:.2f}."
    )


def _assumptions(weight_source: str) -> list[str]:
    return [
        "The limits of the grades are those for buildings of safety class II.",
        "The index is the mean of the members' betas, weighted by their grades and by their types "
        f"as in {weight_source}.",
        "A member with only a grade takes that grade's beta in uncertainty.betas, and 0.5 more if it is brittle.",
    ]


def _cautions(members: pd.DataFrame, member_sets: pd.DataFrame, grade: str) -> list[str]:
    cautions = []
    weak_count = members["count"][members["grade"] == "d"].sum()
    if weak_count > 0:
        worst = members.loc[members["beta"].idxmin()]
        cautions.append(
            f"The index is a weighted mean, not a failure probability, and hides {weak_count} members of grade d. They "
            f"need action whatever the repair list says. The weakest is a {worst['type']} in row {worst.name}."
        )
    lower_sets = member_sets[member_sets["grade"] > grade]
    if not lower_sets.empty:
        listed = ", ".join(f"{row.type} {row.grade}" for row in lower_sets.itertuples())
        cautions.append(f"GB 50144's rule for member sets grades lower than the index's {grade}: {listed}.")
    return cautions
