"""The tables of several static analyses as one, with the combination that governs each row."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from methods.plugin import Result, Table
from methods.reporting.schemas import table, text
from models.arrays import Array
from models.structure import Structure

LARGEST = ["axial_max", "moment", "torsion", "stress_ratio", "yielded", "buckling_ratio", "displacement"]


def tables_of(structure: Structure, results: Mapping[str, Result]) -> dict[str, Table]:
    """`results` has that of `analyses.under_load` for each combination that the structure carries."""

    def each(name: str) -> dict[str, Table]:
        return {combination: result.tables[name] for combination, result in results.items()}

    found = {
        "members": _members(structure, each("members")),
        "displacements": _worst_rows(each("displacements"), "displacement"),
        "reactions": _all_rows(each("reactions")),
        "balance": _all_rows(each("balance")),
    }
    if "storeys" in next(iter(results.values())).tables:
        found["storeys"] = _storeys(each("storeys"))
    return found


def _stacked(tables: Mapping[str, Table], column: str) -> Array:
    """[combination, row]."""
    return np.array([one.frame[column] for one in tables.values()])


def _with_names(tables: Mapping[str, Table], frame: pd.DataFrame, **names: Array) -> Table:
    like = next(iter(tables.values()))
    return Table(frame.assign(**names), table(**like.schema.columns, **dict.fromkeys(names, text())), like.sort_by)


def _governing(tables: Mapping[str, Table], demands: Array) -> Array:
    """[row], the name of the combination with the largest of `demands` [combination, row]."""
    return np.array(list(tables))[np.nan_to_num(demands, nan=-np.inf).argmax(axis=0)]


def _all_rows(tables: Mapping[str, Table]) -> Table:
    frame = pd.concat([one.frame for one in tables.values()], ignore_index=True)
    return _with_names(tables, frame, combination=np.repeat(list(tables), len(frame) // len(tables)))


def _worst_rows(tables: Mapping[str, Table], column: str) -> Table:
    """Each row whole, from the combination in which this column is largest."""
    values = _stacked(tables, column)
    every = _all_rows(tables)
    rows = values.argmax(axis=0) * values.shape[1] + np.arange(values.shape[1])
    return Table(every.frame.iloc[rows].reset_index(drop=True), every.schema, every.sort_by)


def _largest(tables: Mapping[str, Table], columns: list[str]) -> pd.DataFrame:
    first = next(iter(tables.values())).frame
    return first.assign(**{column: _stacked(tables, column).max(axis=0) for column in columns})


def _storeys(tables: Mapping[str, Table]) -> Table:
    frame = _largest(tables, ["drift_x", "drift_y", "drift"])
    return _with_names(tables, frame, combination=_governing(tables, _stacked(tables, "drift")))


def _members(structure: Structure, tables: Mapping[str, Table]) -> Table:
    """The larger of a member's two ratios governs. With no stress ratio, a beam's moment or a bar's force does."""
    least = _stacked(tables, "axial_min")
    frame = _largest(tables, LARGEST).assign(axial_min=least.min(axis=0))
    stress = _stacked(tables, "stress_ratio")
    ratios = np.fmax(stress, _stacked(tables, "buckling_ratio"))
    is_beam = np.array([member.kind == "beam" for member in structure.members])
    forces = np.where(is_beam, _stacked(tables, "moment"), np.maximum(-least, _stacked(tables, "axial_max")))
    return _with_names(tables, frame, combination=_governing(tables, np.where(np.isnan(stress), forces, ratios)))
