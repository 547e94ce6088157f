"""The cells of a CSV, TSV or XLSX file. The format is told from the content, not from the name."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from models.errors import InputError
from models.files.locating import read_bytes
from models.files.text import decode

MOST_ROWS = 1_000_000
MOST_CELLS = 10_000_000
LARGEST_WORKBOOK = 300 * 2**20  # bytes, unpacked

Cell: TypeAlias = str | float  # a float only where a workbook holds a number
Row: TypeAlias = tuple[int, list[Cell]]  # numbered as a spreadsheet does


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything, trimmed, without empty cells at their ends."""

    name: str  # how messages refer to it
    rows: list[Row]
    delimiter: str = ""


def read_sheets(path: Path) -> list[Sheet]:
    return sheets_of(read_bytes(path), path)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheets_of(content: bytes, path: Path) -> list[Sheet]:
    """The visible sheets of a workbook, or the one sheet of a text file."""
    if is_workbook(content):
        return _workbook(content, path)
    return [split_text(decode(content, path), path)]


def split_text(text: str, path: Path) -> Sheet:
    """The cells of a text, split at the delimiter that it seems to use."""
    if text.count("\n") > MOST_ROWS:
        raise InputError(f"{path} has more than {MOST_ROWS:,} rows, the limit for a table.")
    if hint := re.match(r'"?sep=(.)"?\n', text):  # Excel's own hint, which it does not show as a row
        delimiter = hint[1]
        text = text[hint.end() :]
    else:
        delimiter = _delimiter(text)
    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+", "", text).replace("\t", " ")
    elif text.count(delimiter) > MOST_CELLS:
        raise InputError(f"{path} has more than {MOST_CELLS:,} cells, the limit for a table.")
    return Sheet(str(path), _split_rows(text, delimiter, path), delimiter)


def _split_rows(text: str, delimiter: str, path: Path) -> list[Row]:
    rows: list[Row] = []
    number = 0
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        for number, cells in enumerate(reader, 1):
            if cells and "\n" in cells[-1] and text.count('"') % 2:
                raise csv.Error("a quotation mark is never closed")
            _add_row(rows, number, [cell.strip() for cell in cells])
    except csv.Error as error:
        raise InputError(f"{path}, near row {max(1, number)}: {error}.") from error
    return rows


def _delimiter(text: str) -> str:
    """The one that splits most rows alike. A comma loses a tie, since it may be a decimal mark."""
    unquoted = re.sub(r'"[^"]*"', "_", text[:100_000])
    lines = [line for line in unquoted.split("\n") if line.strip(" \t;,") and not line.startswith("#")][:200]
    if _is_space_separated(lines):
        return " "
    # For each mark: how many lines hold it once, how many twice, and so on.
    counts = {mark: _lines_by_count(lines, mark) for mark in "\t;,|"}
    for mark in "\t;":
        if counts[mark].total() >= max(1, 0.8 * len(lines)):
            return mark
    steadiest = max(counts, key=lambda mark: max(counts[mark].values(), default=0))
    if counts[steadiest]:
        return steadiest
    return ","


def _lines_by_count(lines: list[str], mark: str) -> Counter[int]:
    return Counter(line.count(mark) for line in lines if mark in line)


def _is_space_separated(lines: list[str]) -> bool:
    """Whether most lines are numbers alone, with spaces between them. The last may be cut short."""
    numeric = [line for line in lines if re.fullmatch(r"[\d\s.,eEdD+\-]+", line)]
    if len(numeric) <= len(lines) / 2:
        return False
    return all(re.search(r"\d[ \t]* [ \t]*[-+.\d]", line) for line in numeric[:-1])


def _add_row(rows: list[Row], number: int, cells: list[Cell]) -> None:
    while cells and cells[-1] == "":
        cells.pop()
    if cells:
        rows.append((number, cells))


def _workbook(content: bytes, path: Path) -> list[Sheet]:
    if not content.startswith(b"PK"):
        raise InputError(f"{path} is an old (.xls) or password-protected workbook. Save it as plain XLSX or CSV.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > LARGEST_WORKBOOK:
                raise InputError(f"{path} unpacks to over {LARGEST_WORKBOOK // 2**20} MB, the limit for a workbook.")
        with warnings.catch_warnings(action="ignore"):  # about styles and other features that hold no data
            return _visible_sheets(content, path)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(f"{path} is damaged, or is not an XLSX workbook ({error}). Save it again.") from error


def _visible_sheets(content: bytes, path: Path) -> list[Sheet]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets = []
    cell_count = 0
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        name = str(path)
        if len(book.worksheets) > 1:
            name += f", sheet {sheet.title}"
        rows: list[Row] = []
        sheet.reset_dimensions()  # some programs write a wrong extent
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cell_count += len(values)
            if cell_count > MOST_CELLS or (number > MOST_ROWS and any(values)):
                raise InputError(f"{name} is past the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells.")
            _add_row(rows, number, [_cell(value) for value in values])
        if rows:
            sheets.append(Sheet(name, rows))
    return sheets or [Sheet(str(path), [])]


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).strip()


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return f"{cell:.15g}"


def first_filled(cells: list[Cell]) -> int:
    """The index of the first cell of a row that is not empty."""
    return next(index for index, cell in enumerate(cells) if cell != "")
