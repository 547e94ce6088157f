"""The sheets of an XLSX workbook, with each cell as the user sees it."""

import functools
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from models.errors import InputError
from models.files.sheet import SPARE_ROWS, Cell, Row, Sheet, Uncalculated, add_row, cell_at
from models.files.sheet_xml import SheetXml
from models.files.units import kind_of

LARGEST_WORKBOOK = 300 * 2**20  # bytes, unpacked
MOST_SHEET_ROWS = 300_000
MOST_WORKBOOK_CELLS = 5_000_000
LITERAL = re.compile(r'"([^"]*)"|\\(.)')  # text that a number format shows as it is

Grid = dict[int, list[Cell]]  # the cells of each row that has any, by its number


class Workbook:
    """Its size is checked before anything is parsed, and a sheet is parsed only when it is asked for."""

    def __init__(self, content: bytes, path: Path) -> None:
        if not content.startswith(b"PK"):
            raise InputError(f"{path} is an old (.xls) or password-protected workbook. Save it as plain XLSX or CSV.")
        self._path = path
        self._parsed: dict[str, Sheet] = {}
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            self._check_size()
            from openpyxl import load_workbook

            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        self._sheets = {sheet.title: sheet for sheet in book.worksheets}
        self.titles = [title for title, sheet in self._sheets.items() if sheet.sheet_state == "visible"]
        self.hidden_titles = [title for title in self._sheets if title not in self.titles]

    def sheet(self, title: str, most_rows: int = MOST_SHEET_ROWS) -> Sheet:
        """The sheet of this title. It is refused at once if it goes on past row `most_rows`."""
        if title not in self._parsed:
            with self._reading():
                self._parsed[title] = self._parse(title, most_rows)
        return self._parsed[title]

    def first_cell(self, title: str) -> str:
        """The text in A1 of the sheet of this title, without parsing the rest."""
        with self._reading():
            rows = self._sheets[title].iter_rows(max_row=1, max_col=1, values_only=True)
            return str(next(iter(rows), [None])[0] or "").strip()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and other features that hold no data
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl raises whatever its parsers do
            message = f"{self._path} is damaged, or is not an XLSX workbook ({error}). Save it again, as XLSX or CSV."
            raise InputError(message) from error

    def _check_size(self) -> None:
        if sum(entry.file_size for entry in self._archive.infolist()) > LARGEST_WORKBOOK:
            raise InputError(f"{self._path} unpacks to over {LARGEST_WORKBOOK // 2**20} MB, the limit for a workbook.")
        cell_count = 0
        for name in self._archive.namelist():
            if re.search(r"sheet[^/]*\.xml$", name, re.I):
                xml = SheetXml(self._archive.read(name))
                _check_rows(str(self._path), xml.last_row, MOST_SHEET_ROWS, "a sheet")
                cell_count += xml.cell_count
        if cell_count > MOST_WORKBOOK_CELLS:
            raise InputError(f"{self._path} has over {MOST_WORKBOOK_CELLS:,} cells, the limit for a workbook.")

    def _was_never_calculated(self) -> bool:
        """A program that cannot calculate may store zero for each formula, and ask the spreadsheet to do the work."""
        parts = [name for name in self._archive.namelist() if name.endswith("workbook.xml")]
        return any(re.search(rb'fullCalcOnLoad="(1|true)"', self._archive.read(name)) for name in parts)

    def _parse(self, title: str, most_rows: int) -> Sheet:
        name = str(self._path)
        if len(self._sheets) > 1:
            name += f", sheet {title}"
        sheet = self._sheets[title]
        xml = SheetXml(self._archive.read(sheet._worksheet_path))
        _check_rows(name, xml.last_row, most_rows, "this table")
        grid = _grid(sheet, xml.last_row, name)
        for address, formula in xml.uncalculated(self._was_never_calculated()):
            column, number, _, _ = _bounds(address)
            _put(grid.setdefault(number, []), column - 1, Uncalculated(f"{formula} in {address}"))
        merged = _fill_merged(grid, xml.merged_ranges(), name)
        return Sheet(name, sorted(grid.items()), title=title, merged=merged)


def _check_rows(name: str, last_row: int, most_rows: int, what: str) -> None:
    if last_row > most_rows + SPARE_ROWS:
        raise InputError(f"{name} has {last_row:,} rows; the limit for {what} is {most_rows:,}.")


def _check_cells(name: str, count: int) -> None:
    if count > MOST_WORKBOOK_CELLS:
        raise InputError(f"{name} spreads over more than {MOST_WORKBOOK_CELLS:,} cells, the limit for a workbook.")


def _grid(sheet: Any, last_row: int, name: str) -> Grid:
    if not last_row:
        return {}
    rows: list[Row] = []
    cell_count = 0
    sheet.reset_dimensions()  # some programs write a wrong extent
    for number, cells in enumerate(sheet.iter_rows(max_row=last_row), 1):
        cell_count += len(cells)
        _check_cells(name, cell_count)
        add_row(rows, number, [_shown(cell) for cell in cells])
    return dict(rows)


def _shown(cell: Any) -> Cell:
    """A number that is shown with a unit, such as 2%, becomes that text."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).replace("\xa0", " ").strip()
    scale, unit = _unit_of_format(_number_format(cell))
    if unit:
        return f"{scale * value:.15g}{unit}"
    return float(value)


def _number_format(cell: Any) -> str:
    try:
        return str(cell.number_format)
    except IndexError:  # a workbook with no styles
        return "General"


@functools.lru_cache(maxsize=1000)
def _unit_of_format(number_format: str) -> tuple[float, str]:
    """The factor from the stored number to the one that is shown, and the unit after it."""
    for_positive = number_format.partition(";")[0]
    if "%" in re.sub(r"[_*].", "", LITERAL.sub("", for_positive)):
        return 100.0, "%"
    literal = "".join(quoted + escaped for quoted, escaped in LITERAL.findall(for_positive)).strip()
    if kind_of(literal):
        return 1.0, literal
    return 1.0, ""


def _fill_merged(grid: Grid, ranges: list[str], name: str) -> dict[int, list[range]]:
    """Copy each merged cell down its rows, and give the columns of the wide ones by row.

    A row with no cell of its own is only the lower part of the row above, and stays empty.
    """
    wide = defaultdict(list)
    cell_count = 0
    for left, top, right, bottom in map(_bounds, ranges):
        cell_count += (right - left + 1) * (bottom - top + 1)
        _check_cells(name, cell_count)
        value = cell_at(grid.get(top, []), left - 1)
        if value == "":
            continue
        for number in filter(grid.__contains__, range(top, bottom + 1)):
            cells = grid[number]
            cells[left:right] = [""] * len(cells[left:right])  # a merge may hide old values
            _put(cells, left - 1, value)
            while cells[-1] == "":
                cells.pop()
            if right > left:
                wide[number].append(range(left - 1, right))
    return dict(wide)


def _bounds(address: str) -> tuple[int, int, int, int]:
    """The first column and row of a range, and the last, counted from one."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(address)
    return left, top, right, bottom


def _put(cells: list[Cell], position: int, value: Cell) -> None:
    cells.extend([""] * (position + 1 - len(cells)))
    cells[position] = value
