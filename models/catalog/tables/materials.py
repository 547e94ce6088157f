"""The values that a row's steel grade gives it."""

import re
from collections.abc import Collection

import pandas as pd

from models.errors import InputError, warn
from models.files.problems import Problems
from models.sections.grades import grade_named

FROM_GRADE = ("elastic_modulus", "yield_stress")
MOST_MATERIALS = 1000


def take_grades(frame: pd.DataFrame, replaced: Collection[str], problems: Problems) -> None:
    """Fill each row's empty cells from its grade. `replaced` names the columns that the model's keys fill."""
    if frame["material"].nunique() > MOST_MATERIALS:
        raise InputError(
            f"{problems.source}, column material: it has over {MOST_MATERIALS:,} names, which is the limit."
        )
    for name, rows in frame.groupby("material").groups.items():
        try:
            grade = grade_named(name)
        except InputError as fault:
            _judge_unknown(name, frame.loc[rows], replaced, str(fault), problems)
            continue
        for column in FROM_GRADE:
            frame.loc[rows, column] = frame.loc[rows, column].fillna(getattr(grade, column))


def _judge_unknown(name: str, rows: pd.DataFrame, replaced: Collection[str], fault: str, problems: Problems) -> None:
    """Beside its own values, a material's name is only a label. One that looks like a grade must leave none out."""
    lacking = rows[[column for column in FROM_GRADE if column not in replaced]].isna()
    refused = lacking
    if not re.search(r"(?i)[QSA]\W*\d\d", name):
        refused = lacking.drop(columns="yield_stress", errors="ignore")
    for row in rows.index[refused.any(axis=1)]:
        problems.add(row, "material", f"{fault.rstrip('.')} (or give elastic_modulus and yield_stress)")
    elastic = rows.index[lacking.any(axis=1) & ~refused.any(axis=1)]
    if len(elastic):
        warn(f"{problems.source}, row {elastic[0]}: {name!r} is not a known grade, so it gives no yield stress.")
