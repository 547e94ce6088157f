"""The cells of one column as its values: numbers in SI units, names, or words from a list."""

import re
import unicodedata
from dataclasses import replace

import pandas as pd

from models.files.cells import as_text
from models.files.columns import Placed
from models.files.numbers import Notation, split_suffix
from models.files.problems import Problems
from models.files.sheet import Cell, Row, Uncalculated
from models.files.text import by_spelling, fold
from models.files.units import SHARE, factor

BLANK = re.compile(r"(?i)[-‐-―−－/／]{0,3}|n/a")
DITTO = ("同上", "〃")
SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|#+)")


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or has a dash in place of a value."""
    return isinstance(cell, str) and bool(BLANK.fullmatch(cell))


def has_bare_number(placed: Placed, rows: list[Row]) -> bool:
    """Whether a unit would change any value of the column."""
    return any(_is_bare_number(placed.cell_in(cells)) for _, cells in rows)


def _is_bare_number(cell: Cell) -> bool:
    if isinstance(cell, float):
        return cell != 0
    return bool(re.search(r"[^\D0]", cell)) and not split_suffix(cell)[1]


def with_unit_of_cells(placed: Placed, rows: list[Row]) -> Placed:
    """A column that states no unit, with that of its first value, as in `40.5 kN`."""
    if placed.unit or not placed.column.units:
        return placed
    first = next((placed.cell_in(cells) for _, cells in rows if not is_blank(placed.cell_in(cells))), "")
    unit = split_suffix(as_text(first))[1]
    return replace(placed, unit=unit.strip("%％"))


def converted(placed: Placed, rows: list[int], cells: list[Cell], notation: Notation, problems: Problems) -> pd.Series:
    """The values of one column. A bad cell leaves a gap, and is added to `problems`."""
    reader = _ColumnReader(placed, notation)
    known: dict[Cell, float | str | None] = {}
    for row, cell in zip(rows, cells, strict=True):
        if cell not in known:
            try:
                known[cell] = reader.value(cell)
            except ValueError as fault:
                problems.add(row, placed.header, str(fault))
    if reader.other_unit and not placed.unit:
        for row, cell in zip(rows, cells, strict=True):
            if _is_bare_number(cell):
                doubt = f"{as_text(cell)!r} is ambiguous, since it has no unit and others are in {reader.other_unit}"
                problems.add(row, placed.header, doubt)
    return pd.Series([known.get(cell) for cell in cells], rows, dtype=placed.column.dtype)


class _ColumnReader:
    def __init__(self, placed: Placed, notation: Notation) -> None:
        self._column = placed.column
        self._scale = placed.factor
        self._notation = notation
        self._spellings = by_spelling(placed.column.choices)
        self._allowed = ""
        if placed.column.choices:
            self._allowed = f" (allowed: {', '.join(placed.column.choices)})"
        self.other_unit = ""  # one that is not SI, and that a cell has stated

    def value(self, cell: Cell) -> float | str | None:
        """Raises `ValueError` with the reason, in words for the user."""
        if isinstance(cell, Uncalculated):
            raise ValueError(cell.fault)
        if self._is_gap(cell):
            if not self._column.blanks:
                raise ValueError(f"the cell is empty{self._allowed}")
            return None
        if self._column.kind == "text":
            return self._text(as_text(cell))
        try:
            return self._scale * self._notation.number(cell)
        except ValueError:
            number, unit = split_suffix(as_text(cell))
            if not unit:
                raise
        return self._with_own_unit(number, unit)

    def _is_gap(self, cell: Cell) -> bool:
        column = self._column
        if cell == "" or (column.gaps and as_text(cell).casefold() in column.gaps):
            return True
        return column.blanks and is_blank(cell)

    def _with_own_unit(self, number: str, unit: str) -> float:
        to_si = factor(unit, self._column.units or SHARE)
        if to_si is None:
            raise ValueError(f"'{number} {unit}' is not a number in a unit of this column")
        if unit in "%％":  # beside which 0.02 is plainly a share
            return self._notation.number(number) / 100
        if to_si != 1:
            self.other_unit = unit
        return to_si * self._notation.number(number)

    def _text(self, text: str) -> str:
        if SPREADSHEET_ERROR.fullmatch(text):
            raise ValueError(f"{text!r} is an error of the spreadsheet")
        if text in DITTO:
            raise ValueError(f"{text!r} is not a value; write it out")
        if not self._column.choices:
            return _unescaped(unicodedata.normalize("NFC", text))  # macOS stores accents apart
        if fold(text) not in self._spellings:
            raise ValueError(f"{text!r} is not known{self._allowed}")
        return self._spellings[fold(text)]


def _unescaped(text: str) -> str:
    """Without the apostrophe that keeps text from being a formula in the CSV files that we write."""
    if text.startswith(("'=", "'+", "'-", "'@")):
        return text[1:]
    return text
