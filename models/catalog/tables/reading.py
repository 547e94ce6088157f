"""A structure's tables, checked cell by cell and against each other."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.catalog.tables import checks, columns, materials, releases, unmodelled
from models.catalog.tables.checks import BELIEVED, LONGEST_MEMBERS, SUPPORTS, WIDEST, support_of  # noqa: F401 (public here)
from models.catalog.tables.cross_sections import add_cross_sections
from models.errors import InputError, suggestion
from models.files.cells import read_sheets
from models.files.columns import Column
from models.files.problems import Problems
from models.files.table import RowCheck, choose_sheet, parse_table
from models.sections.designations import is_designation, section_named

MOST_ROWS = 200_000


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


def read_sheets_of(
    nodes: Path, members: Path, loads: Path | None, sections: Path | None, replaced: Collection[str] = ()
) -> Sheets:
    """Read a structure's tables from these files, and refuse any fault in them.

    `replaced` names the columns of the material that the model's keys replace.
    """
    node_source, node_rows = _read(nodes, columns.NODES, checks.check_nodes)
    node_indices = _indices_by_name(node_rows["node"])

    def check_sections(frame: pd.DataFrame, problems: Problems) -> None:
        checks.check_magnitudes(frame, problems)
        materials.take_grades(frame, replaced, problems)

    section_rows = None
    if sections:
        _, section_rows = _read(sections, columns.SECTIONS, check_sections)

    def check_members(frame: pd.DataFrame, problems: Problems) -> None:
        check_sections(frame, problems)
        checks.check_settings(frame, columns.MEMBER_SETTINGS, problems)
        for end in ("start", "end"):
            frame[end] = _looked_up(frame[end], node_indices, end, f"a node of {node_source}", problems)
        frame["section_row"] = None
        if section_rows is not None:
            _take_sections(frame, section_rows, str(sections), problems)
        checks.check_lengths(frame, node_rows, problems)
        add_cross_sections(frame, problems)
        checks.check_prestress(frame, problems)
        releases.read_releases(frame, problems)

    member_source, member_rows = _read(members, columns.MEMBERS, check_members)
    member_rows = member_rows.astype({"start": int, "end": int})
    if loads:
        _add_loads(node_rows, loads, node_indices, node_source)
    checks.check_whole(node_rows, member_rows, node_source)
    settings = _settings(node_rows, columns.NODE_SETTINGS) | _settings(member_rows, columns.MEMBER_SETTINGS)
    return Sheets(node_rows, member_rows, node_source, member_source, settings)


def _read(path: Path, wanted: Sequence[Column], check: RowCheck) -> tuple[str, pd.DataFrame]:
    """How messages refer to a table, and its rows. A column that the file lacks is there, but empty."""
    sheet = choose_sheet(read_sheets(path), wanted, path)

    def with_every_column(frame: pd.DataFrame, problems: Problems) -> None:
        if len(frame) > MOST_ROWS:
            raise InputError(f"{problems.source} has {len(frame):,} rows; the limit for a structure is {MOST_ROWS:,}.")
        unmodelled.refuse_columns(sheet, wanted, set(frame.index))
        for column in wanted:
            if column.name not in frame:
                frame[column.name] = pd.Series(np.nan, frame.index, dtype=column.dtype)
        check(frame, problems)

    table = parse_table(sheet, wanted, with_every_column)
    return table.source, table.frame


def _indices_by_name(names: pd.Series) -> dict[str, int]:
    """Programs that keep numbers as floats write node 31 as 31.0, in one table or in both. So either finds it."""
    exact = {name: index for index, name in enumerate(names)}
    indices = {_other_spelling(name): index for name, index in exact.items()}
    indices.update(exact)
    return indices


def _other_spelling(name: str) -> str:
    if name.endswith(".0"):
        return name.removesuffix(".0")
    return f"{name}.0"


def _looked_up(names: pd.Series, indices: dict[str, int], column: str, what: str, problems: Problems) -> pd.Series:
    """The index of each name. An unknown name gives NaN, and a fault that says it is not `what`."""
    found = names.map(indices)
    unknown = names[found.isna() & names.notna()]
    for count, (row, name) in enumerate(unknown.items()):
        fault = f"{name!r} is not {what}"
        quick_to_search = count < 5 and len(indices) < 5000
        if quick_to_search and not name[0].isdigit():
            question = suggestion(name, indices).rstrip("?").strip()
            if question:
                fault += f" ({question}?)"
        problems.add(row, column, fault)
    return found.astype(float)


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
    indices = _indices_by_name(section_rows["section"])
    names = _names_of_rows(frame["section"], indices, source, problems)
    found = _looked_up(names, indices, "section", f"a section of {source}", problems)
    for column in columns.SECTION:
        by_index = section_rows[column.name].reset_index(drop=True)
        frame[column.name] = frame[column.name].where(frame[column.name].notna(), found.map(by_index))
    frame["section_row"] = found.map(dict(enumerate(f"{source}, row {row}" for row in section_rows.index)))


def _names_of_rows(names: pd.Series, indices: dict[str, int], source: str, problems: Problems) -> pd.Series:
    """Without the designations. A name that is near no row is taken for a mistyped designation, and refused as one."""
    others = [name for name in names.dropna().unique() if name not in indices]
    settled = set(filter(is_designation, others))
    for name in [name for name in others if name not in settled][:5]:
        if suggestion(name, list(indices)[:5000]):
            continue
        settled.add(name)
        try:
            section_named(name)
        except InputError as fault:
            for row in names.index[names == name]:
                problems.add(row, "section", f"it is not a section of {source}, and {fault}")
    return names.mask(names.isin(settled))


def _add_loads(node_rows: pd.DataFrame, path: Path, node_indices: dict[str, int], node_source: str) -> None:
    """Add every row of a table of loads to its node's own loads and mass."""

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        frame["node"] = _looked_up(frame["node"], node_indices, "node", f"a node of {node_source}", problems)

    source, load_rows = _read(path, columns.LOAD_ROWS, check)
    sums = load_rows.groupby("node").sum(min_count=1)
    sums = sums.reindex(np.arange(len(node_rows), dtype=float)).set_axis(node_rows.index)
    if sums.isna().all(axis=None):
        raise InputError(f"{source} has no load. Its columns are node, {', '.join(columns.LOADS)} and mass.")
    for name in sums:
        node_rows[name] = node_rows[name].add(sums[name], fill_value=0)
