"""The one reader of users' tables: cells to typed SI columns, then a pandera schema over them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pandera.pandas as pa

from models.errors import InputError
from models.files.cells import Cell, Row, Sheet, as_text, read_sheets
from models.files.columns import Column, Placed, check_header, find_header, with_units_row
from models.files.numbers import Notation
from models.files.problems import Problems
from models.files.text import fold


@dataclass(frozen=True, eq=False)
class InputTable:
    source: str  # how messages refer to it
    frame: pd.DataFrame  # the columns that the file has, in SI units, indexed by spreadsheet row
    units: dict[str, str]  # as each header states it; empty for none


RowCheck = Callable[[pd.DataFrame, Problems], None]


def read_table(path: Path, columns: Sequence[Column], check: RowCheck | None = None) -> InputTable:
    """Read and validate. `check` adds faults that span cells, so that one message reports them all.

    The frame that `check` sees has gaps where a cell is already known to be bad.
    """
    return parse_table(choose_sheet(read_sheets(path), columns, path), columns, check)


def choose_sheet(sheets: list[Sheet], columns: Sequence[Column], path: Path) -> Sheet:
    """The only sheet of a workbook that has the required columns."""
    required = {column.name for column in columns if column.required}
    names = [{placed.column.name for placed in find_header(sheet, columns)[1]} for sheet in sheets]
    fitting = [sheet for sheet, found in zip(sheets, names, strict=True) if found and required <= found]
    if len(fitting) > 1:
        listed = "; ".join(sheet.name for sheet in fitting)
        raise InputError(f"{path} has several sheets that could be the table ({listed}). Hide all but one.")
    return fitting[0] if fitting else sheets[max(range(len(sheets)), key=lambda i: len(names[i]))]


def parse_table(sheet: Sheet, columns: Sequence[Column], check: RowCheck | None = None) -> InputTable:
    index, found = find_header(sheet, columns)
    check_header(sheet, index, found, columns)
    header = sheet.rows[index][1]
    rows = [row for row in sheet.rows[index + 1 :] if row[1] != header and not _is_comment(row)]
    if rows and (with_units := with_units_row(found, rows[0][1])):
        found, rows = with_units, rows[1:]
    if not rows:
        raise InputError(f"{sheet.name} has a header but no rows.")

    problems = Problems(sheet.name, {placed.column.name: placed.header for placed in found})
    if sheet.delimiter:
        for number, cells in rows:
            if len(cells) > len(header):
                problems.add(
                    number, str(len(header) + 1), "a value with no header; quote a cell that holds the separator"
                )
    cells_of = {
        placed.position: [cells[placed.position] if placed.position < len(cells) else "" for _, cells in rows]
        for placed in found
    }
    numeric = (cell for placed in found if placed.column.kind != "text" for cell in cells_of[placed.position])
    notation = Notation(numeric, sheet.delimiter)
    numbers = [number for number, _ in rows]
    frame = pd.DataFrame(
        {
            placed.column.name: _convert(placed, numbers, cells_of[placed.position], notation, problems)
            for placed in found
        }
    )
    _validate(frame, found, problems)
    if check:
        check(frame, problems)
    problems.raise_if_any()
    return InputTable(sheet.name, frame, {placed.column.name: placed.unit for placed in found})


def _is_comment(row: Row) -> bool:
    return len(row[1]) == 1 and as_text(row[1][0]).startswith("# ")


def _convert(placed: Placed, rows: list[int], cells: list[Cell], notation: Notation, problems: Problems) -> pd.Series:
    column, scale = placed.column, placed.factor
    spellings = {fold(word): value for value, others in column.choices.items() for word in (value, *others)}
    allowed = f" (allowed: {', '.join(column.choices)})" if column.choices else ""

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
        if column.choices and fold(text) not in spellings:
            raise ValueError(f"{text!r} is not known{allowed}")
        return spellings[fold(text)] if column.choices else _unescaped(text)

    known: dict[Cell, float | str | None] = {}
    for row, cell in zip(rows, cells, strict=True):
        if cell not in known:
            try:
                known[cell] = value_of(cell)
            except ValueError as fault:
                problems.add(row, placed.header, str(fault))
    return pd.Series([known.get(cell) for cell in cells], rows, dtype=object if column.kind == "text" else float)


def _unescaped(text: str) -> str:
    """Without the apostrophe that keeps text from being a formula in the CSV files that we write."""
    return text[1:] if text[:1] == "'" and text[1:2] in tuple("=+-@") else text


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
    return pa.Column(None if column.kind == "text" else float, checks, nullable=True)


def _validate(frame: pd.DataFrame, found: list[Placed], problems: Problems) -> None:
    by_name = {placed.column.name: placed for placed in found}
    try:
        pa.DataFrameSchema({name: _schema(placed.column) for name, placed in by_name.items()}).validate(
            frame, lazy=True
        )
    except pa.errors.SchemaErrors as errors:
        for name, row, value, fault in errors.failure_cases[["column", "index", "failure_case", "check"]].to_numpy():
            placed = by_name[name]
            shown = repr(value) if isinstance(value, str) or math.isnan(value) else f"{value / placed.factor:g}"
            unit = f" {next(iter(placed.column.units))}" if placed.factor != 1 and fault[-1].isdigit() else ""
            problems.add(row, placed.header, f"{shown} {fault}{unit}")
