"""This method's choice of members beside that of each baseline (Li et al., section 3.1.3)."""

from functools import partial

import pandas as pd

from methods.ee import figures, inspection, tables
from methods.ee.effects import Response
from methods.ee.selection import top
from methods.plugin import Result, Study, Table
from models.arrays import Indices
from models.structure import Structure

CHECK_KEYS = ("method.check_states", "method.fills")


def equal_selections(members: pd.DataFrame) -> dict[str, Indices]:
    """The members to inspect by elementary effects, and as many by each baseline."""
    count = int(members["inspect"].sum())
    return {
        "ee": top(members, ["importance", "mu"], count),
        "removal": top(members, ["loss_removed"], count),
        "weakening": top(members, ["loss_weakened"], count),
    }


def side_by_side(structure: Structure, members: pd.DataFrame, selections: dict[str, Indices]) -> Result:
    """The plan of each selection, if any member is selected."""
    if not len(selections["ee"]):
        return Result({})
    return Result({}, figures={"selections": partial(figures.selections_plan, structure, members, selections)})


def simulated_inspections(
    study: Study, capacity: Response, member_count: int, selections: dict[str, Indices], states: int, fills: int
) -> Result:
    """How well each selection predicts the capacity of `states` simulated damage states."""
    if len(selections["ee"]) < 2:
        study.unused(CHECK_KEYS, "the inspection check was left out")
        warning = "The inspection check needs two members or more, and was left out. Set method.inspect."
        return Result({}, warnings=[warning])
    max_loss = study.uncertainty.max_loss
    check = inspection.inspection_check(capacity, member_count, selections, max_loss, states, fills, study.seed)
    summary = inspection.summarise_check(check)
    return Result(
        {f"check_error_{row.selection}": row.rms_error for row in summary.itertuples()},
        tables={"check": Table(check, tables.CHECK), "check_summary": Table(summary, tables.CHECK_SUMMARY)},
        figures={"check_errors": partial(figures.selection_errors, check)},
    )
