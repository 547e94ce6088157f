"""Which sheet of which file holds each of a structure's tables."""

import re
from collections.abc import Mapping
from pathlib import Path

from models.catalog.tables import columns
from models.errors import InputError, warn
from models.files.cells import is_workbook, open_workbook, sheets_of
from models.files.locating import read_bytes
from models.files.sheet import Sheet
from models.files.table import choose_sheet, column_names, is_called

MOST_ROWS = 200_000
COLUMNS = {"nodes": columns.NODES, "members": columns.MEMBERS, "loads": columns.LOAD_ROWS, "sections": columns.SECTIONS}
TITLES = {
    "nodes": ("nodes", "node", "joints", "joint", "节点", "结点", "节点坐标"),
    "members": ("members", "member", "elements", "element", "bars", "frames", "杆件", "构件", "单元"),
    "loads": ("loads", "load", "nodal loads", "node loads", "joint loads", "荷载", "节点荷载"),
    "sections": ("sections", "section", "cross sections", "截面", "截面特性"),
}
RESULTS = re.compile(r"(?i)reaction|result|output|displacement|deflection|反力|结果|位移|内力")


def sheets_for(files: Mapping[str, Path | None], workbook: Path | None) -> dict[str, Sheet]:
    """The sheet of each table that there is. A table with a file of its own is not taken from the workbook."""
    sheets = {table: _in_file(table, path) for table, path in files.items() if path}
    if workbook:
        sheets |= _in_workbook([table for table in COLUMNS if table not in sheets], workbook)
    elif files["nodes"] and not files["loads"]:
        _warn_of_unread_loads(files["nodes"], sheets["nodes"])
    return sheets


def _in_file(table: str, path: Path) -> Sheet:
    content = read_bytes(path)
    if is_workbook(content):
        book = open_workbook(content, path)
        titled = [book.sheet(title, MOST_ROWS) for title in book.titles if _titled_table(title) == table]
        if any(sheet.rows for sheet in titled):
            return choose_sheet(titled, COLUMNS[table], path)
    sheets = sheets_of(content, path, MOST_ROWS)
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if _table_in(sheet) == table] or sheets
    return choose_sheet(sheets, COLUMNS[table], path)


def _in_workbook(tables: list[str], path: Path) -> dict[str, Sheet]:
    """Each sheet is used, or named in a warning, or refused."""
    content = read_bytes(path)
    if not is_workbook(content):
        raise InputError(
            f"model.workbook: {path} is not an XLSX workbook. For CSV, give model.nodes and model.members."
        )
    sheets = sheets_of(content, path, MOST_ROWS)
    held = {sheet.title: _table_in(sheet) for sheet in sheets}
    chosen = {}
    for table in tables:
        fitting = [sheet for sheet in sheets if held[sheet.title] == table]
        if fitting or table in ("nodes", "members"):
            chosen[table] = _only(table, fitting, path)
    used = {sheet.title for sheet in chosen.values()}
    unused = [sheet for sheet in sheets if sheet.title not in used]
    for sheet in unused:
        if held[sheet.title] is None:
            _refuse_part_of_structure(sheet)
    titles = [sheet.title for sheet in unused] + [f"{title} (hidden)" for title in _hidden_tables(content, path)]
    if titles:
        warn(f"{path}: these sheets were not used: {', '.join(titles[:10])}.")
    return chosen


def _only(table: str, fitting: list[Sheet], path: Path) -> Sheet:
    if not fitting:
        required = ", ".join(column.name for column in COLUMNS[table] if column.required)
        raise InputError(f"{path} has no visible sheet called {table}, and none with the columns {required}.")
    titled = [sheet for sheet in fitting if _titled_table(sheet.title)]
    if len(titled or fitting) > 1:
        listed = ", ".join(sheet.title for sheet in titled or fitting)
        raise InputError(f"{path} has several sheets that could be the {table} ({listed}). Call just one {table}.")
    if not titled and table == "loads":
        warn(f"{fitting[0].name} was taken for the loads, by its columns. Call it loads, or hide it.")
    return (titled or fitting)[0]


def _titled_table(title: str) -> str | None:
    return next((table for table, titles in TITLES.items() if is_called(title, titles)), None)


def _table_in(sheet: Sheet) -> str | None:
    """By its title, or else by its columns. Reactions have the columns of loads."""
    if table := _titled_table(sheet.title):
        return table
    if RESULTS.search(sheet.title):
        return None
    for table, wanted in COLUMNS.items():
        names = column_names(sheet, wanted)
        if len(names) > 1 and names >= {column.name for column in wanted if column.required}:
            return table
    return None


def _refuse_part_of_structure(sheet: Sheet) -> None:
    """Such as a sheet of supports or of line loads, which names nodes or members and says more of them."""
    if RESULTS.search(sheet.title):
        return
    for table in ("nodes", "members"):
        key = COLUMNS[table][0]
        names = column_names(sheet, COLUMNS[table])
        stated = sorted(names - {key.name, "place"})
        if key.name in names and stated:
            raise InputError(
                f"{sheet.name} gives the {', '.join(stated)} of {table}, but only the sheets {', '.join(COLUMNS)} "
                f"are read. Move its columns to the sheet of {table}, or hide it."
            )


def _hidden_tables(content: bytes, path: Path) -> list[str]:
    return [title for title in open_workbook(content, path).hidden_titles if _titled_table(title)]


def _warn_of_unread_loads(path: Path, nodes: Sheet) -> None:
    if not nodes.title:
        return
    for title in open_workbook(read_bytes(path), path).titles:
        if title != nodes.title and _titled_table(title) == "loads":
            warn(f"{path}: the sheet {title} was not used. To use it, give model.workbook or model.loads.")
