"""The one reader of users' tables: cells to typed SI columns, then a pandera schema over them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import pandas as pd
import pandera.pandas as pa

from models.errors import InputError
from models.files.cells import Cell, Row, Sheet, as_text, read_sheets
from models.files.columns import Column, Placed, check_header, find_header, with_units_row
from models.files.numbers import Notation
from models.files.problems import Problems
from models.files.text import by_spelling, fold


@dataclass(frozen=True, eq=False)
class InputTable:
    source: str  # how messages refer to it
    frame: pd.DataFrame  # the columns that the file has, in SI units, indexed by spreadsheet row
    units: dict[str, str]  # as each header states it; empty for none


RowCheck = Callable[[pd.DataFrame, Problems], None]


def read_table(path: Path, columns: Sequence[Column], check: RowCheck | None = None) -> InputTable:
    """Read a table and validate it. One `InputError` reports all its bad cells.

    Args:
        path: A CSV, TSV or XLSX file.
        columns: The columns that it may have.
        check: Adds faults that span cells. The frame that it sees has gaps where a cell could not be read.

    Returns:
        The table, in SI units.
    """
    return parse_table(choose_sheet(read_sheets(path), columns, path), columns, check)


def choose_sheet(sheets: list[Sheet], columns: Sequence[Column], path: Path) -> Sheet:
    """The only sheet that has the required columns. If none has, the one with most columns, to report its faults."""
    required = {column.name for column in columns if column.required}
    names = [_column_names(sheet, columns) for sheet in sheets]
    fitting = [sheet for sheet, found in zip(sheets, names, strict=True) if found and required <= found]
    if len(fitting) > 1:
        listed = "; ".join(sheet.name for sheet in fitting)
        raise InputError(f"{path} has several sheets that could be the table ({listed}). Hide all but one.")
    if fitting:
        return fitting[0]
    counts = [len(found) for found in names]
    return sheets[counts.index(max(counts))]


def _column_names(sheet: Sheet, columns: Sequence[Column]) -> set[str]:
    _, found = find_header(sheet, columns)
    return {placed.column.name for placed in found}


def parse_table(sheet: Sheet, columns: Sequence[Column], check: RowCheck | None = None) -> InputTable:
    """As `read_table`, for a sheet that has been read."""
    index, found = find_header(sheet, columns)
    check_header(sheet, index, found, columns)
    found, rows = _body(sheet, index, found)
    problems = Problems(sheet.name, {placed.column.name: placed.header for placed in found})
    if sheet.delimiter:
        _check_widths(rows, len(sheet.rows[index][1]), problems)
    frame = _frame(found, rows, sheet.delimiter, problems)
    _validate(frame, found, problems)
    if check:
        check(frame, problems)
    problems.raise_if_any()
    return InputTable(sheet.name, frame, {placed.column.name: placed.unit for placed in found})


def _body(sheet: Sheet, header_index: int, found: list[Placed]) -> tuple[list[Placed], list[Row]]:
    """The columns, with the units of a row under the header, and the rows of data."""
    _, header = sheet.rows[header_index]
    rows = [row for row in sheet.rows[header_index + 1 :] if row[1] != header and not _is_comment(row)]
    if rows:
        with_units = with_units_row(found, rows[0][1])
        if with_units:
            found = with_units
            rows = rows[1:]
    if not rows:
        raise InputError(f"{sheet.name} has a header but no rows.")
    return found, rows


def _check_widths(rows: list[Row], width: int, problems: Problems) -> None:
    for number, cells in rows:
        if len(cells) > width:
            problems.add(number, str(width + 1), "a value with no header; quote a cell that holds the separator")


def _frame(found: list[Placed], rows: list[Row], delimiter: str, problems: Problems) -> pd.DataFrame:
    """The values in SI units, by spreadsheet row."""
    cells_at = {}
    for placed in found:
        cells_at[placed.position] = [placed.cell_in(cells) for _, cells in rows]
    numeric_columns = [cells_at[placed.position] for placed in found if placed.column.kind != "text"]
    notation = Notation(chain.from_iterable(numeric_columns), delimiter)
    row_numbers = [number for number, _ in rows]
    values = {}
    for placed in found:
        values[placed.column.name] = _convert(placed, row_numbers, cells_at[placed.position], notation, problems)
    return pd.DataFrame(values)


def _is_comment(row: Row) -> bool:
    return len(row[1]) == 1 and as_text(row[1][0]).startswith("# ")


def _convert(placed: Placed, rows: list[int], cells: list[Cell], notation: Notation, problems: Problems) -> pd.Series:
    """The values of one column. A bad cell leaves a gap, and is added to `problems`."""
    column = placed.column
    scale = placed.factor
    spellings = by_spelling(column.choices)
    allowed = ""
    if column.choices:
        allowed = f" (allowed: {', '.join(column.choices)})"

    def value_of(cell: Cell) -> float | str | None:
        if cell == "" or (column.gaps and as_text(cell).casefold() in column.gaps):
            if not column.blanks:
                raise ValueError(f"the cell is empty{allowed}")
            return None
        if isinstance(cell, str) and cell.endswith("%") and "%" in column.units:
            return notation.number(cell[:-1].strip()) / 100
        if column.kind != "text":
            return scale * notation.number(cell)
        text = as_text(cell)
        if not column.choices:
            return _unescaped(text)
        if fold(text) not in spellings:
            raise ValueError(f"{text!r} is not known{allowed}")
        return spellings[fold(text)]

    known: dict[Cell, float | str | None] = {}
    for row, cell in zip(rows, cells, strict=True):
        if cell not in known:
            try:
                known[cell] = value_of(cell)
            except ValueError as fault:
                problems.add(row, placed.header, str(fault))
    return pd.Series([known.get(cell) for cell in cells], rows, dtype=column.dtype)


def _unescaped(text: str) -> str:
    """Without the apostrophe that keeps text from being a formula in the CSV files that we write."""
    if text.startswith(("'=", "'+", "'-", "'@")):
        return text[1:]
    return text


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
