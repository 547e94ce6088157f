"""A structure's tables, checked cell by cell and against each other."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.catalog.tables import checks, columns, floors, load_rows, materials, releases, unmodelled
from models.catalog.tables.axes import Axes, axes_of
from models.catalog.tables.checks import BELIEVED, LONGEST_MEMBERS, SUPPORTS, WIDEST, support_of  # noqa: F401 (public here)
from models.catalog.tables.cross_sections import add_cross_sections
from models.catalog.tables.finding import LOAD_TABLES, MOST_ROWS, sheets_for
from models.errors import InputError, suggestion
from models.files.columns import Column
from models.files.names import Names
from models.files.problems import Problems
from models.files.sheet import Sheet
from models.files.table import InputTable, RowCheck, parse_table
from models.sections.designations import is_designation, section_named


@dataclass(frozen=True, eq=False)
class Sheets:
    """The tables by spreadsheet row, with every column, turned so that z is up.

    Sections and grades are merged in. A member's ends are node numbers, its releases are `Release`s, and it also has
    its `length` and its `cross_section`. `loads` has the loads and the nodes' masses of every table (see `load_rows`).
    `combinations` is not read yet. `sections` is the table of sections, if there is one.
    """

    nodes: pd.DataFrame
    members: pd.DataFrame
    loads: pd.DataFrame
    node_source: str
    member_source: str
    settings: dict[str, Any]
    axes: Axes
    combinations: Sheet | None
    sections: InputTable | None = None


def read_sheets_of(
    files: Mapping[str, Path | None], workbook: Path | None, replaced: Collection[str], up: str | None
) -> Sheets:
    """Read a structure's tables, and refuse any fault in them.

    Args:
        files: The file of each table, or None.
        workbook: It holds the tables that have no file of their own.
        replaced: The columns of the material that the model's keys replace.
        up: The axis of the tables that points up, if the user says so.
    """
    return checked_sheets(sheets_for(files, workbook), replaced, up)


def checked_sheets(sheets: Mapping[str, Sheet], replaced: Collection[str], up: str | None) -> Sheets:
    """As `read_sheets_of`, for tables that are in memory."""
    axes = axes_of(sheets["nodes"], up)
    nodes = _read_nodes(sheets["nodes"], axes)
    members, sections = _read_members(sheets, nodes, replaced, axes)
    load_tables = [_read_loads(sheets[name], nodes, members, axes) for name in LOAD_TABLES if name in sheets]
    member_rows = members.frame.astype({"start": int, "end": int})
    checks.check_whole(nodes.frame, member_rows, nodes.source)
    settings = _settings(nodes.frame, columns.NODE_SETTINGS) | _settings(member_rows, columns.MEMBER_SETTINGS)
    if settings.pop("needs_loads", False) and not load_tables:
        raise InputError(
            f"{nodes.source}, column needs_loads: this structure's loads are in a table of their own. "
            "Give it too, as in model.loads=loads.csv."
        )
    loads = load_rows.gathered(nodes, members, load_tables)
    return Sheets(
        nodes=axes.turned(nodes.frame),
        members=member_rows,
        loads=axes.turned(loads),
        node_source=nodes.source,
        member_source=members.source,
        settings=settings,
        axes=axes,
        combinations=sheets.get("combinations"),
        sections=sections,
    )


def _read_nodes(sheet: Sheet, axes: Axes) -> InputTable:
    def check(frame: pd.DataFrame, problems: Problems) -> None:
        if axes.absent:
            frame[axes.absent] = 0.0
        checks.check_nodes(frame, problems)
        floors.check_heights(frame, axes.up, problems)
        floors.check_rotary_masses(frame, axes.up, problems)

    return _read(sheet, columns.NODES, check)


def _read_members(
    sheets: Mapping[str, Sheet], nodes: InputTable, replaced: Collection[str], axes: Axes
) -> tuple[InputTable, InputTable | None]:
    """The members, and the table of sections."""
    node_names = Names(nodes.frame["node"])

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
            frame[end] = checks.looked_up(frame[end], node_names, end, f"a node of {nodes.source}", problems)
        frame["section_row"] = None
        if section_table:
            _take_sections(frame, section_table.frame, section_table.source, problems)
        checks.check_lengths(frame, nodes.frame, problems)
        add_cross_sections(frame, problems, in_a_plane=bool(axes.absent))
        checks.check_prestress(frame, problems)
        releases.read_releases(frame, problems)
        if axes.up == "y" and (axes.absent or np.ptp(nodes.frame["z"].to_numpy()) == 0):
            releases.refuse_mz_alone(frame, problems)

    return _read(sheets["members"], columns.MEMBERS, check_members), section_table


def _read_loads(sheet: Sheet, nodes: InputTable, members: InputTable, axes: Axes) -> InputTable:
    def check(frame: pd.DataFrame, problems: Problems) -> None:
        load_rows.check_rows(frame, problems)
        floors.check_rotary_masses(frame, axes.up, problems)
        for name, table in (("node", nodes), ("member", members)):
            known = Names(table.frame[name])
            frame[name] = checks.looked_up(frame[name], known, name, f"a {name} of {table.source}", problems)

    return _read(sheet, columns.LOAD_ROWS, check)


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
    found = checks.looked_up(names, known, "section", f"a section of {source}", problems)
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
