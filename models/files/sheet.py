"""A grid of cells, from a text file or from one sheet of a workbook."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

RULE = "-–—=`: "
SPARE_ROWS = 50  # beyond a limit, for titles and headers

Cell: TypeAlias = str | float  # a float only where a workbook holds a number
Row: TypeAlias = tuple[int, list[Cell]]  # numbered as a spreadsheet does


class Uncalculated(str):
    """The text of a formula whose result the workbook does not hold."""

    @property
    def fault(self) -> str:
        return f"the formula {self} has no stored result; recalculate the workbook in a spreadsheet, and save it"


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything, trimmed, without empty cells at their ends.

    A merged cell is in each of its rows, but only in the first of its columns. `spread` fills in the others.
    """

    name: str  # how messages refer to it
    rows: list[Row]
    delimiter: str = ""
    title: str = ""  # on its tab in a workbook
    merged: Mapping[int, list[range]] = field(default_factory=dict)  # by row, the columns of each wide cell

    def spread(self, row: Row) -> list[Cell]:
        """The cells of a row, with each merged cell in all of its columns."""
        number, cells = row
        for columns in self.merged.get(number, ()):
            cells = cells + [""] * (columns.stop - len(cells))
            cells[columns.start : columns.stop] = [cells[columns.start]] * len(columns)
        return cells

    def columns_of(self, number: int, position: int) -> range:
        """The columns that the cell at this position of a row takes up."""
        wide = (columns for columns in self.merged.get(number, ()) if position in columns)
        return next(wide, range(position, position + 1))


def add_row(rows: list[Row], number: int, cells: list[Cell]) -> None:
    """Add a row without the empty cells at its end, unless it is empty or only a rule of dashes."""
    while cells and cells[-1] == "":
        cells.pop()
    if not all(isinstance(cell, str) and not cell.strip(RULE) for cell in cells):
        rows.append((number, cells))


def cell_at(cells: list[Cell], position: int) -> Cell:
    """A cell of a row, which may end before it."""
    if position < len(cells):
        return cells[position]
    return ""
