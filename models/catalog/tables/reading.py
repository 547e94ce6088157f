"""A structure's tables, checked cell by cell and against each other."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.catalog.tables import checks, columns, materials, releases, unmodelled
from models.catalog.tables.checks import BELIEVED, LONGEST_MEMBERS, SUPPORTS, WIDEST, support_of  # noqa: F401 (public here)
from models.catalog.tables.cross_sections import add_cross_sections
from models.catalog.tables.finding import MOST_ROWS, sheets_for
from models.errors import InputError, suggestion
from models.files.columns import Column
from models.files.names import Names
from models.files.problems import Problems
from models.files.sheet import Sheet
from models.files.table import InputTable, RowCheck, parse_table
from models.sections.designations import is_designation, section_named


@dataclass(frozen=True, eq=False)
class Sheets:
    """Both tables by spreadsheet row, with every column.

    Loads, sections and grades are merged in. A member's ends are node numbers, its releases are `Release`s, and it
    also has its `length` and its `cross_section`.
    """

    nodes: pd.DataFrame
    members: pd.DataFrame
    node_source: str
    member_source: str
    settings: dict[str, Any]
    without_unit: frozenset[str] = frozenset()  # the columns that have values, for which no unit is stated


def read_sheets_of(
    nodes: Path | None,
    members: Path | None,
    loads: Path | None,
    sections: Path | None,
    replaced: Collection[str] = (),
    workbook: Path | None = None,
) -> Sheets:
    """Read a structure's tables from these files, and refuse any fault in them.

    `replaced` names the columns of the material that the model's keys replace. `workbook` holds the tables that have
    no file of their own.
    """
    sheets = sheets_for({"nodes": nodes, "members": members, "loads": loads, "sections": sections}, workbook)
    node_table = _read(sheets["nodes"], columns.NODES, checks.check_nodes)
    node_source = node_table.source
    node_rows = node_table.frame
    node_names = Names(node_rows["node"])

    def check_sections(frame: pd.DataFrame, problems: Problems) -> None:
        checks.check_magnitudes(frame, problems)
        materials.take_grades(frame, replaced, problems)

    section_table = None
    if "sections" in sheets:
        section_table = _read(sheets["sections"], columns.SECTIONS, check_sections)

    def check_members(frame: pd.DataFrame, problems: Problems) -> None:
        check_sections(frame, problems)
        checks.check_settings(frame, columns.MEMBER_SETTINGS, problems)
        for end in ("start", "end"):
            frame[end] = _looked_up(frame[end], node_names, end, f"a node of {node_source}", problems)
        frame["section_row"] = None
        if section_table:
            _take_sections(frame, section_table.frame, section_table.source, problems)
        checks.check_lengths(frame, node_rows, problems)
        add_cross_sections(frame, problems)
        checks.check_prestress(frame, problems)
        releases.read_releases(frame, problems)

    member_table = _read(sheets["members"], columns.MEMBERS, check_members)
    member_rows = member_table.frame.astype({"start": int, "end": int})
    without_unit = _without_unit(node_table) | _without_unit(member_table)
    if "loads" in sheets:
        without_unit |= _without_unit(_add_loads(node_rows, sheets["loads"], node_names, node_source))
    checks.check_whole(node_rows, member_rows, node_source)
    settings = _settings(node_rows, columns.NODE_SETTINGS) | _settings(member_rows, columns.MEMBER_SETTINGS)
    return Sheets(node_rows, member_rows, node_source, member_table.source, settings, without_unit)


def _read(sheet: Sheet, wanted: Sequence[Column], check: RowCheck) -> InputTable:
    """A column that the sheet lacks is in the frame, but empty."""

    def with_every_column(frame: pd.DataFrame, problems: Problems) -> None:
        if len(frame) > MOST_ROWS:
            raise InputError(f"{problems.source} has {len(frame):,} rows; the limit for a structure is {MOST_ROWS:,}.")
        unmodelled.refuse_columns(sheet, wanted, set(frame.index))
        for column in wanted:
            if column.name not in frame:
                frame[column.name] = pd.Series(np.nan, frame.index, dtype=column.dtype)
        check(frame, problems)

    return parse_table(sheet, wanted, with_every_column)


def _without_unit(table: InputTable) -> frozenset[str]:
    return frozenset(name for name, unit in table.units.items() if not unit and table.frame[name].notna().any())


def _looked_up(names: pd.Series, known: Names, column: str, what: str, problems: Problems) -> pd.Series:
    """The index of each name. An unknown name gives NaN, and a fault that says it is not `what`."""
    searches = itertools.count()

    def unknown(name: str) -> str:
        fault = f"{name!r} is not {what}"
        quick_to_search = next(searches) < 5 and len(known.indices) < 5000
        if quick_to_search and not name[0].isdigit():
            question = suggestion(name, known.indices).rstrip("?").strip()
            if question:
                fault += f" ({question}?)"
        return fault

    return known.look_up(names, column, problems, unknown)


def _settings(frame: pd.DataFrame, settings: Sequence[Column]) -> dict[str, Any]:
    """The value of each setting that some row gives."""
    types = {"number": float, "integer": int, "text": str}
    found: dict[str, Any] = {}
    for column in settings:
        given = frame[column.name].dropna()
        if given.empty:
            continue
        value = given.iloc[0]
        if value in ("true", "false"):
            found[column.name] = value == "true"
        else:
            found[column.name] = types[column.kind](value)
    return found


def _take_sections(frame: pd.DataFrame, section_rows: pd.DataFrame, source: str, problems: Problems) -> None:
    """Fill each member's empty cells from the section that it names. A name that is no row must be a designation."""
    known = Names(section_rows["section"])
    names = _names_of_rows(frame["section"], known, source, problems)
    found = _looked_up(names, known, "section", f"a section of {source}", problems)
    for column in columns.SECTION:
        by_index = section_rows[column.name].reset_index(drop=True)
        frame[column.name] = frame[column.name].where(frame[column.name].notna(), found.map(by_index))
    frame["section_row"] = found.map(dict(enumerate(f"{source}, row {row}" for row in section_rows.index)))


def _names_of_rows(names: pd.Series, known: Names, source: str, problems: Problems) -> pd.Series:
    """Without the designations. A name that is near no row is taken for a mistyped designation, and refused as one."""
    others = [name for name in names.dropna().unique() if not known.matches(name)]
    settled = set(filter(is_designation, others))
    for name in [name for name in others if name not in settled][:5]:
        if suggestion(name, list(known.indices)[:5000]):
            continue
        settled.add(name)
        try:
            section_named(name)
        except InputError as fault:
            for row in names.index[names == name]:
                problems.add(row, "section", f"it is not a section of {source}, and {fault}")
    return names.mask(names.isin(settled))


def _add_loads(node_rows: pd.DataFrame, sheet: Sheet, node_names: Names, node_source: str) -> InputTable:
    """Add every row of a table of loads to its node's own loads and mass."""

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        frame["node"] = _looked_up(frame["node"], node_names, "node", f"a node of {node_source}", problems)

    table = _read(sheet, columns.LOAD_ROWS, check)
    sums = table.frame.groupby("node").sum(min_count=1)
    sums = sums.reindex(np.arange(len(node_rows), dtype=float)).set_axis(node_rows.index)
    if sums.isna().all(axis=None):
        raise InputError(f"{table.source} has no load. Its columns are node, {', '.join(columns.LOADS)} and mass.")
    for name in sums:
        node_rows[name] = node_rows[name].add(sums[name], fill_value=0)
    return table
