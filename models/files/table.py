"""The one reader of users' tables: cells to typed SI columns, then a pandera schema over them."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import pandas as pd
import pandera.pandas as pa

from models.errors import InputError
from models.files.body import Body, body_of
from models.files.captions import captions_of, with_caption_units
from models.files.cells import MOST_ROWS, is_workbook, open_workbook, sheets_of
from models.files.columns import Column, Placed
from models.files.header import check_header, find_header
from models.files.locating import read_bytes
from models.files.numbers import Notation
from models.files.problems import Problems
from models.files.sheet import Row, Sheet
from models.files.text import fold
from models.files.units import split_unit
from models.files.values import converted, has_bare_number, with_unit_of_cells


@dataclass(frozen=True, eq=False)
class InputTable:
    source: str  # how messages refer to it
    frame: pd.DataFrame  # the columns that the file has, in SI units, indexed by spreadsheet row
    units: dict[str, str]  # as the file states it for each column; empty for none


RowCheck = Callable[[pd.DataFrame, Problems], None]


def read_table(
    path: Path,
    columns: Sequence[Column],
    check: RowCheck | None = None,
    titles: Collection[str] = (),
    most_rows: int = MOST_ROWS,
) -> InputTable:
    """Read a table and validate it. One `InputError` reports all its bad cells.

    Args:
        path: A CSV, TSV or XLSX file.
        columns: The columns that it may have.
        check: Adds faults that span cells. The frame that it sees has gaps where a cell could not be read.
        titles: What its sheet may be called in a workbook. If none is, the sheet is found by its columns.
        most_rows: A longer file is refused before its cells are read. Titles and empty rows may be more.

    Returns:
        The table, in SI units.
    """
    content = read_bytes(path)
    sheets = []
    if is_workbook(content):
        book = open_workbook(content, path)
        sheets = [book.sheet(title, most_rows) for title in book.titles if is_called(title, titles)]
    sheets = [sheet for sheet in sheets if sheet.rows] or sheets_of(content, path, most_rows)
    return parse_table(choose_sheet(sheets, columns, path), columns, check)


def is_called(title: str, titles: Collection[str]) -> bool:
    """Whether a sheet's title is one of these. It may have a number before it, and units after it: `2 Loads (kN)`."""
    name, _ = split_unit(title, {})
    return fold(name).lstrip("0123456789.、").removesuffix("table").removesuffix("表") in map(fold, titles)


def choose_sheet(sheets: list[Sheet], columns: Sequence[Column], path: Path) -> Sheet:
    """The only sheet that has the required columns. If none has, the one with most columns, to report its faults."""
    if len(sheets) == 1:
        return sheets[0]
    required = {column.name for column in columns if column.required}
    names = [column_names(sheet, columns) for sheet in sheets]
    fitting = [sheet for sheet, found in zip(sheets, names, strict=True) if found and required <= found]
    if len(fitting) > 1:
        listed = ", ".join(sheet.title for sheet in fitting)
        raise InputError(f"{path} has several sheets that could be the table ({listed}). Hide all but one.")
    if fitting:
        return fitting[0]
    counts = [len(found) for found in names]
    return sheets[counts.index(max(counts))]


def column_names(sheet: Sheet, columns: Sequence[Column]) -> set[str]:
    """Those of the columns that the sheet has."""
    _, found = find_header(sheet, columns)
    return {placed.column.name for placed in found}


def parse_table(sheet: Sheet, columns: Sequence[Column], check: RowCheck | None = None) -> InputTable:
    """As `read_table`, for a sheet that has been read."""
    index, found = find_header(sheet, columns)
    check_header(sheet, index, found, columns)
    body = body_of(sheet, index, found)
    found = _with_all_units(sheet, index, body)
    problems = Problems(sheet.name, {placed.column.name: placed.header for placed in found})
    if sheet.delimiter:
        width = max(len(sheet.rows[index][1]), *(placed.position + 1 for placed in found))
        _check_widths(body.rows, width, problems)
    frame = _frame(found, body.rows, sheet.delimiter, problems)
    _validate(frame, found, problems)
    if check:
        check(frame, problems)
    problems.raise_if_any()
    units = {placed.column.name: with_unit_of_cells(placed, body.rows).unit for placed in found}
    return InputTable(sheet.name, frame, units)


def _with_all_units(sheet: Sheet, header_index: int, body: Body) -> list[Placed]:
    """The columns, with the units that the captions give to those that state none."""
    bare = [placed for placed in body.found if placed.column.units and not placed.unit]
    bare = [placed for placed in bare if has_bare_number(placed, body.rows)]
    captions = captions_of(sheet, header_index, body.notes, body.found)
    settled = {placed.position: placed for placed in with_caption_units(sheet.name, bare, captions)}
    found = [settled.get(placed.position, placed) for placed in body.found]
    for placed in settled.values():
        if not placed.unit:
            _check_other_axes(sheet.name, placed, found)
    return found


def _check_other_axes(source: str, bare: Placed, found: list[Placed]) -> None:
    """In `fx, fy, fz (kN)` the unit may be meant for all three."""
    name = bare.column.name
    for other in found:
        is_other_axis = other.column.name[:-1] == name[:-1] and {other.column.name[-1], name[-1]} <= set("xyz")
        if is_other_axis and other.factor != 1:
            raise InputError(
                f"{source}, column {bare.header}: it has no unit, and {other.header!r} beside it is in {other.unit}, "
                f"which is ambiguous. Write the unit in each header, as {bare.header} ({other.unit})."
            )


def _check_widths(rows: list[Row], width: int, problems: Problems) -> None:
    for number, cells in rows:
        if len(cells) > width:
            problems.add(number, str(width + 1), "a value with no header; quote a cell that holds the separator")


def _frame(found: list[Placed], rows: list[Row], delimiter: str, problems: Problems) -> pd.DataFrame:
    """The values in SI units, by spreadsheet row."""
    cells_at = {}
    for placed in found:
        cells_at[placed.position] = [placed.cell_in(cells) for _, cells in rows]
    numeric_columns = [cells_at[placed.position] for placed in found if placed.column.kind == "number"]
    notation = Notation(chain.from_iterable(numeric_columns), delimiter)
    row_numbers = [number for number, _ in rows]
    values = {}
    for placed in found:
        values[placed.column.name] = converted(placed, row_numbers, cells_at[placed.position], notation, problems)
    return pd.DataFrame(values)


def _schema(column: Column) -> pa.Column:
    limits = (
        (column.above, pa.Check.gt, "above"),
        (column.at_least, pa.Check.ge, "at least"),
        (column.below, pa.Check.lt, "below"),
        (column.at_most, pa.Check.le, "at most"),
    )
    checks = [make(limit, error=f"must be {words} {limit:g}") for limit, make, words in limits if limit is not None]
    if column.kind == "integer":
        checks.append(pa.Check(lambda values: values % 1 == 0, error="must be a whole number"))
    if column.unique:
        checks.append(pa.Check(lambda values: ~values.duplicated(), error="is in an earlier row too"))
    if column.kind == "text":
        return pa.Column(None, checks, nullable=True)
    return pa.Column(float, checks, nullable=True)


def _validate(frame: pd.DataFrame, found: list[Placed], problems: Problems) -> None:
    by_name = {placed.column.name: placed for placed in found}
    schema = pa.DataFrameSchema({name: _schema(placed.column) for name, placed in by_name.items()})
    try:
        schema.validate(frame, lazy=True)
    except pa.errors.SchemaErrors as errors:
        for name, row, value, rule in errors.failure_cases[["column", "index", "failure_case", "check"]].to_numpy():
            placed = by_name[name]
            problems.add(row, placed.header, _broken_rule(placed, value, rule))


def _broken_rule(placed: Placed, value: float | str, rule: str) -> str:
    """The value in the file's unit, then the rule. A limit is in SI, and says so if the file is not."""
    if placed.factor != 1 and rule[-1].isdigit():
        si_unit = next(iter(placed.column.units))
        rule = f"{rule} {si_unit}"
    if isinstance(value, str) or math.isnan(value):
        return f"{value!r} {rule}"
    return f"{value / placed.factor:g} {rule}"
