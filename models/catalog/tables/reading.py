"""A structure's tables, checked cell by cell and against each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.catalog.tables import checks, columns
from models.catalog.tables.checks import BELIEVED, LONGEST_MEMBERS, SUPPORTS, WIDEST, support_of  # noqa: F401 (public here)
from models.errors import InputError, suggestion
from models.files.columns import Column
from models.files.problems import Problems
from models.files.table import RowCheck, read_table

MOST_ROWS = 200_000


@dataclass(frozen=True, eq=False)
class Sheets:
    """Both tables by spreadsheet row, with every column. Loads and sections are merged in; ends are node numbers."""

    nodes: pd.DataFrame
    members: pd.DataFrame
    node_source: str
    member_source: str
    settings: dict[str, Any]


def read_sheets_of(nodes: Path, members: Path, loads: Path | None, sections: Path | None) -> Sheets:
    node_source, joints = _read(nodes, columns.NODES, checks.check_nodes)
    places = _places(joints["node"])
    listed = _read(sections, columns.SECTIONS, checks.check_magnitudes)[1] if sections else None

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        checks.check_magnitudes(frame, problems)
        checks.check_settings(frame, columns.MEMBER_SETTINGS, problems)
        for end in ("start", "end"):
            frame[end] = _looked_up(frame[end], places, end, f"a node of {node_source}", problems)
        if listed is not None:
            _take_sections(frame, listed, str(sections), problems)
        checks.check_lengths(frame, joints, problems)
        checks.check_sections(frame, problems)

    member_source, bars = _read(members, columns.MEMBERS, check)
    bars = bars.astype({"start": int, "end": int})
    if loads:
        _add_loads(joints, loads, places, node_source)
    checks.check_whole(joints, bars, node_source)
    settings = _settings(joints, columns.NODE_SETTINGS) | _settings(bars, columns.MEMBER_SETTINGS)
    return Sheets(joints, bars, node_source, member_source, settings)


def _read(path: Path, wanted: Sequence[Column], check: RowCheck) -> tuple[str, pd.DataFrame]:
    def with_every_column(frame: pd.DataFrame, problems: Problems) -> None:
        if len(frame) > MOST_ROWS:
            raise InputError(f"{problems.source} has {len(frame):,} rows; the limit for a structure is {MOST_ROWS:,}.")
        for column in wanted:
            if column.name not in frame:
                frame[column.name] = pd.Series(np.nan, frame.index, dtype=object if column.kind == "text" else float)
        check(frame, problems)

    table = read_table(path, wanted, with_every_column)
    return table.source, table.frame


def _places(names: pd.Series) -> dict[str, int]:
    """Programs that keep numbers as floats write node 31 as 31.0, in one table or in both."""
    exact = {name: place for place, name in enumerate(names)}
    return {
        name.removesuffix(".0") if name.endswith(".0") else f"{name}.0": place for name, place in exact.items()
    } | exact


def _looked_up(names: pd.Series, places: dict[str, int], column: str, what: str, problems: Problems) -> pd.Series:
    found = names.map(places)
    for count, (row, name) in enumerate(names[found.isna() & names.notna()].items()):
        near = (
            suggestion(name, places).rstrip("?") if count < 5 and len(places) < 5000 and not name[0].isdigit() else ""
        )
        problems.add(row, column, f"{name!r} is not {what}{f' ({near.strip()}?)' if near else ''}")
    return found.astype(float)


def _settings(frame: pd.DataFrame, settings: Sequence[Column]) -> dict[str, Any]:
    found = {column: given.iloc[0] for column in [c.name for c in settings] if len(given := frame[column].dropna())}
    kinds = {column.name: {"number": float, "integer": int, "text": str}[column.kind] for column in settings}
    return {
        name: value == "true" if value in ("true", "false") else kinds[name](value) for name, value in found.items()
    }


def _take_sections(frame: pd.DataFrame, listed: pd.DataFrame, source: str, problems: Problems) -> None:
    """A member's own cells win over its section's."""
    found = _looked_up(frame["section"], _places(listed["section"]), "section", f"a section of {source}", problems)
    for column in columns.SECTION:
        frame[column.name] = frame[column.name].fillna(found.map(listed[column.name].reset_index(drop=True)))


def _add_loads(joints: pd.DataFrame, path: Path, places: dict[str, int], node_source: str) -> None:
    """Rows of one node add up, and add to its own."""

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        frame["node"] = _looked_up(frame["node"], places, "node", f"a node of {node_source}", problems)

    source, rows = _read(path, columns.LOAD_ROWS, check)
    sums = rows.groupby("node").sum(min_count=1).reindex(np.arange(len(joints), dtype=float)).set_axis(joints.index)
    if sums.isna().all(axis=None):
        raise InputError(f"{source} has no load. Its columns are node, {', '.join(columns.LOADS)} and mass.")
    for name in sums:
        joints[name] = joints[name].add(sums[name], fill_value=0)
