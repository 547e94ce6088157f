"""`method=ahp`: a building's index and grade from its members'."""

from dataclasses import astuple
from functools import partial
from typing import Annotated, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from methods.ahp import cross_checks, figures, tables, weights
from methods.ahp.repairs import fewest_repairs
from methods.ahp.terms import TERMS
from methods.plugin import Needs, Result, Study, Table, merged
from methods.unused_inputs import nothing_is_random
from models.arrays import Array
from models.catalog.plant.members import read_members
from models.catalog.plant.pairwise import read_pairwise
from models.catalog.plant.plant import TYPE_RATIOS, Condition, Grade, Plant
from models.errors import warn
from models.files.locating import InputFile
from models.options import Count, options
from models.uncertainty.grades import GRADES, LIMITS, Grades, grade_of


@options
class Ahp:
    name: ClassVar[str] = "ahp"
    needs: ClassVar[Needs] = Needs(model=(Plant,), uncertainty=(Grades,))

    pairwise: InputFile | None = None
    target_grade: Grade = "B"
    repaired_grade: Literal["a", "b"] = "a"
    weakest: Annotated[Count, Field(le=10_000)] = 10

    def __post_init__(self) -> None:
        if self.target_grade == "D":
            raise ValueError("target_grade must be A, B or C")

    def run(self, study: Study) -> Result:
        plant, inspection = study.model, study.model.inspection()
        ratios, consistency = self._type_ratios(plant)
        whose = f"the matrix in {self.pairwise.name}" if self.pairwise else f"model.building={plant.building}"
        rated = study.uncertainty.rated(read_members(inspection.members, ratios, whose, plant.failure_mode))
        members = _weighted(rated, ratios)
        self._note_unused(study, members)

        index = self._index(members, inspection.integrity, whose)
        repairs = self._repair_list(members, study.uncertainty)
        if not inspection.integrity:
            warn("No model.integrity was given, so overall_grade is the load-bearing grade alone.")
        return merged(index, repairs, Result(consistency), _grey_clustering(inspection.condition))

    def _note_unused(self, study: Study, members: pd.DataFrame) -> None:
        nothing_is_random(study)
        if self.pairwise:
            study.unused(["model.building"], "method.pairwise gives the weights")
        if members["resistance_mean"].isna().all():
            distributions = ["uncertainty.resistance_distribution", "uncertainty.load_distribution"]
            study.unused(distributions, "no member has statistics of resistance and load")

    def _index(self, members: pd.DataFrame, integrity: str | None, whose: str) -> Result:
        """The building's index and grades. `whose` says where the weights of the types come from."""
        beta, margin = _mean(members, "weight")
        by_type, type_margin = _mean(members, "type_weight")
        series = cross_checks.series_betas(members["beta"].to_numpy(), members["count"].to_numpy())
        sets = tables.member_sets(members)

        metrics = {"beta": beta, "beta_type_weights": by_type, "beta_weakest": series[1]}
        metrics |= {"beta_series_low": series[0], "beta_series_high": series[1], "members": members["count"].sum()}
        grade = "ABCD"[int(grade_of(beta, margin))]
        labels = {"grade": grade, "overall_grade": max(grade, integrity or "A")}
        labels["grade_type_weights"] = "ABCD"[int(grade_of(by_type, type_margin))]
        labels["grade_member_sets"] = sets.frame["grade"].max()
        written = {
            "members": tables.listing(members, tables.MEMBERS),
            "weights": tables.weights(members),
            "weakest": tables.listing(members.nsmallest(self.weakest, "beta"), tables.WEAKEST),
            "member_sets": sets,
        }

        indices = {"Weights by type and grade": beta, "Weights by type alone": by_type}
        indices |= {"Weakest member": series[1], "Any member fails, if independent": series[0]}
        drawn = {
            "weights": partial(figures.weights_by_type, written["weights"].frame),
            "index": partial(figures.index_against_limits, indices, LIMITS + margin),
        }
        limits = ", ".join(f"{name} above {limit:.2f}" for name, limit in zip("ABC", LIMITS + margin, strict=True))
        answer = (
            f"The building's index is {beta:.3f}: grade {grade} ({limits}). Its weakest member has {series[1]:.2f}."
        )
        assumptions = [
            "The limits of the grades are those for buildings of safety class II.",
            f"The index is the mean of the members' betas, weighted by their grades and by their types as in {whose}.",
            "A member with only a grade takes that grade's beta in uncertainty.betas, and 0.5 more if it is brittle.",
        ]
        cautions = _cautions(members, sets.frame, grade)
        return Result(metrics, labels, written, drawn, cautions, answer=answer, assumptions=assumptions, terms=TERMS)

    def _repair_list(self, members: pd.DataFrame, grades: Grades) -> Result:
        repairs = self._repairs(members, grades)
        if repairs is None:
            return Result({"repairs": np.inf})
        return Result({"repairs": repairs["count"].sum()}, tables={"repairs": tables.listing(repairs, tables.REPAIRS)})

    def _type_ratios(self, plant: Plant) -> tuple[dict[str, float], dict[str, float]]:
        if self.pairwise is None:
            return TYPE_RATIOS[plant.building], {}
        matrix = read_pairwise(self.pairwise)
        found = weights.priorities(matrix.to_numpy())
        if found.consistency_ratio > weights.CONSISTENT:
            i, j = found.worst
            warn(
                f"The judgements in {self.pairwise.name} are inconsistent: a ratio of {found.consistency_ratio:.2f}, "
                f"above {weights.CONSISTENT}. The worst is {matrix.index[i]} over {matrix.index[j]}: "
                f"{matrix.iloc[i, j]:.3g}, where the weights give {found.weights[i] / found.weights[j]:.3g}."
            )
        return dict(zip(matrix.index, found.weights, strict=True)), {"consistency_ratio": found.consistency_ratio}

    def _repairs(self, members: pd.DataFrame, grades: Grades) -> pd.DataFrame | None:
        """The rows to repair, with `count` as how many of each, and the index after each row."""
        grade = GRADES.index(self.repaired_grade)
        new_beta = grades.ductile_betas[grade] + members["margin"]
        better = new_beta > members["beta"]
        new_ratio = members["type_ratio"] * weights.grade_ratios(grade, members["secondary"].to_numpy())
        new_beta, new_ratio = new_beta.where(better, members["beta"]), new_ratio.where(better, members["ratio"])
        limit = LIMITS["ABC".index(self.target_grade)] + members["margin"] + 1e-9
        now, then = members["ratio"] * (members["beta"] - limit), new_ratio * (new_beta - limit)
        plan = fewest_repairs(now.to_numpy(), then.to_numpy(), members["count"].to_numpy())
        if plan is None:
            warn(f"Repairs to grade {self.repaired_grade} cannot reach method.target_grade={self.target_grade}.")
            return None
        rows, numbers = plan

        def after_each(before: pd.Series, after: pd.Series) -> Array:
            return members["count"] @ before + np.cumsum(numbers * (after - before).to_numpy()[rows])

        index = after_each(members["ratio"] * members["beta"], new_ratio * new_beta) / after_each(
            members["ratio"], new_ratio
        )
        return members.iloc[rows].assign(count=numbers, beta_after=index)


def _grey_clustering(condition: Condition | None) -> Result:
    if not condition:
        return Result({})
    coefficients = cross_checks.grey_clustering(np.array(astuple(condition)))
    grade = "DCBA"[int(coefficients[::-1].argmax())]  # a tie takes the lower grade
    frame = pd.DataFrame({"grade": list("ABCD"), "coefficient": coefficients})
    return Result({}, {"grade_grey": grade}, {"grey_clustering": Table(frame, tables.GREY)})


def _weighted(members: pd.DataFrame, ratios: dict[str, float]) -> pd.DataFrame:
    """With the weight of each single member, by type (eq. 3) and by type and grade (eq. 11)."""
    secondary, type_ratio = members["type"].isin(weights.SECONDARY_TYPES), members["type"].map(ratios)
    ratio = type_ratio * weights.grade_ratios(
        np.searchsorted(GRADES, members["grade"].to_numpy(str)), secondary.to_numpy()
    )
    members = members.assign(secondary=secondary, type_ratio=type_ratio, ratio=ratio)
    return members.assign(
        weight=ratio / (members["count"] @ ratio), type_weight=type_ratio / (members["count"] @ type_ratio)
    )


def _mean(members: pd.DataFrame, weight: str) -> tuple[float, float]:
    """The index (eq. 9), and the same mean of the margins on the members' limits (eqs. 4-6)."""
    shares = members["count"] * members[weight]
    return float(shares @ members["beta"]), float(shares @ members["margin"])


def _cautions(members: pd.DataFrame, sets: pd.DataFrame, grade: str) -> list[str]:
    found = []
    if (weak := members["count"][members["grade"] == "d"].sum()) > 0:
        worst = members.loc[members["beta"].idxmin()]
        found.append(
            f"The index is a weighted mean, not a failure probability, and hides {weak} members of grade d. They "
            f"need action whatever the repair list says. The weakest is a {worst['type']} in row {worst.name}."
        )
    if len(lower := sets[sets["grade"] > grade]):
        listed = ", ".join(f"{row.type} {row.grade}" for row in lower.itertuples())
        found.append(f"GB 50144's rule for member sets grades lower than the index's {grade}: {listed}.")
    return found
