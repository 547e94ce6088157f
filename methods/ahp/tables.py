"""The tables of an AHP result."""

import pandas as pd
import pandera.pandas as pa

from methods.ahp.cross_checks import VERTICAL_TYPES, member_set_grade
from methods.plugin import Table
from methods.reporting.schemas import count, number, share, table, text
from models.uncertainty.grades import GRADES

GRADE = text(*GRADES)  # of a member
CAPITAL = text(*"ABCD")  # the grade of a set of members, or of the building
MEMBER = {"row": count(1), "id": text(), "type": text(), "grade": GRADE, "beta": number(), "count": count(1)}

MEMBERS = table(**MEMBER, failure_mode=text("ductile", "brittle"), weight=share(), type_weight=share())
WEAKEST = table(**MEMBER)
REPAIRS = table(**MEMBER, beta_after=number())
WEIGHTS = table(type=text(), grade=GRADE, count=count(1), weight=share(), total_weight=share())
MEMBER_SETS = table(type=text(), **dict.fromkeys(GRADES, count()), grade=CAPITAL)
GREY = table(grade=CAPITAL, coefficient=share())


def listing(members: pd.DataFrame, schema: pa.DataFrameSchema) -> Table:
    return Table(members.reset_index(names="row")[list(schema.columns)], schema)


def weights(members: pd.DataFrame) -> Table:
    """`weight` is that of one member."""
    grouped = members.groupby(["type", "grade"]).agg(count=("count", "sum"), weight=("weight", "first")).reset_index()
    return Table(grouped.assign(total_weight=grouped["count"] * grouped["weight"]), WEIGHTS)


def member_sets(members: pd.DataFrame) -> Table:
    """The number of members of each type in each grade, and the grade of that set."""
    totals = members.groupby(["type", "grade"])["count"].sum()
    counts = totals.unstack(fill_value=0).reindex(columns=GRADES, fill_value=0)
    grades = []
    for member_type, row in counts.iterrows():
        grade = member_set_grade(row.to_numpy(), vertical=member_type in VERTICAL_TYPES)
        grades.append("ABCD"[grade])
    return Table(counts.assign(grade=grades).reset_index(), MEMBER_SETS)
