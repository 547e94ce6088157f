"""What a table's columns are, and finding them in a sheet's header."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from models.errors import InputError, warn
from models.files.cells import Cell, Sheet, as_text
from models.files.text import fold
from models.files.units import Units, factor, split_unit

HEADER_SEARCH = 50  # rows


@dataclass(frozen=True)
class Column:
    """One column of an input table. Limits apply after conversion to SI."""

    name: str
    kind: Literal["number", "integer", "text"] = "number"
    aliases: tuple[str, ...] = ()
    required: bool = True  # whether the table must have the column
    blanks: bool = False  # whether a cell may be empty
    gaps: tuple[str, ...] = ()  # words that stand for an empty cell
    units: Units = field(default_factory=dict)
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each value, with its other spellings
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    unique: bool = False

    @cached_property
    def spellings(self) -> set[str]:
        return {fold(name) for name in (self.name, *self.aliases)}

    @property
    def dtype(self) -> type:
        """The type of this column in a data frame. Whole numbers are floats too, so that a gap can be NaN."""
        return object if self.kind == "text" else float

    def unit_in(self, header: str) -> str | None:
        """The unit that `header` states, empty for none; None if it is not this column's header."""
        if fold(header) in self.spellings:
            return ""
        name, unit = split_unit(header, self.units)
        if fold(name) not in self.spellings:
            return None
        if fold(unit) in self.spellings:  # another name of the column, in brackets
            return ""
        if not self.units and self.kind != "number":  # a remark, since such a column has no unit
            return ""
        return unit


def optional(name: str, *aliases: str, **more: Any) -> Column:
    """A column that a table may leave out, and whose cells may be empty."""
    return Column(name, aliases=aliases, required=False, blanks=True, **more)


@dataclass(frozen=True)
class Placed:
    """A column as found in a header."""

    column: Column
    position: int
    header: str
    unit: str

    @property
    def factor(self) -> float:
        return factor(self.unit, self.column.units) or 1.0

    def cell_in(self, cells: list[Cell]) -> Cell:
        """This column's cell in a row, which may end before it."""
        if self.position < len(cells):
            return cells[self.position]
        return ""


def find_header(sheet: Sheet, columns: Sequence[Column]) -> tuple[int, list[Placed]]:
    """The index of the row that names most of the columns, and those that it names."""
    matches = [_match(cells, columns) for _, cells in sheet.rows[:HEADER_SEARCH]]
    if not matches:
        return 0, []
    best = max(matches, key=_column_count)
    return matches.index(best), best


def _column_count(found: list[Placed]) -> int:
    return len({placed.column.name for placed in found})


def with_units_row(found: list[Placed], cells: list[Cell]) -> list[Placed] | None:
    """The columns with the units in `cells`, if that row holds units and nothing else."""
    units = [as_text(placed.cell_in(cells)).strip("()[]") for placed in found]
    if not any(unit.strip("-") for unit in units):
        return None
    with_units = []
    for placed, unit in zip(found, units, strict=True):
        if not unit.strip("-"):
            with_units.append(placed)
            continue
        to_si = factor(unit, placed.column.units)
        contradicts_header = placed.unit and to_si != placed.factor
        if to_si is None or contradicts_header:
            return None
        with_units.append(replace(placed, unit=unit.strip("-")))
    return with_units


def check_header(sheet: Sheet, index: int, found: list[Placed], columns: Sequence[Column]) -> None:
    """Refuse a header that lacks, repeats or misspells a column, or states an unknown unit."""
    if not found:
        names = ", ".join(column.name for column in columns if column.required) or columns[0].name
        raise InputError(f"{sheet.name} has no header row. Add one that names the columns: {names}.")
    number, cells = sheet.rows[index]
    taken = {placed.position for placed in found}
    others = [as_text(cell) for position, cell in enumerate(cells) if cell != "" and position not in taken]
    faults = _name_faults(found, others, columns) + _unit_faults(found)
    if faults:
        raise InputError(f"{sheet.name}, row {number}: {'; '.join(faults)}.")
    if others:
        warn(f"{sheet.name}: these columns were not used: {', '.join(others[:10])}.")


def _name_faults(found: list[Placed], others: list[str], columns: Sequence[Column]) -> list[str]:
    """Columns that are repeated, misspelt or missing. `others` are the headers that name no column."""
    names_found = [placed.column.name for placed in found]
    faults = []
    for column in columns:
        if names_found.count(column.name) > 1:
            headers = " and ".join(repr(placed.header) for placed in found if placed.column is column)
            faults.append(f"{headers} both mean {column.name}; keep one")
        elif column.name not in names_found:
            near = [other for other in others if _nearest(other, columns) is column]
            if near:
                faults.append(f"{near[0]!r} is not a known column; rename it {column.name}, or to something unlike it")
            elif column.required:
                faults.append(f"the column {column.name} is missing")
    return faults


def _unit_faults(found: list[Placed]) -> list[str]:
    faults = []
    for placed in found:
        states_unit = placed.unit.strip("-1")  # (-) and (1) mean that there is none
        if states_unit and factor(placed.unit, placed.column.units) is None:
            allowed = ", ".join(placed.column.units) or "none"
            faults.append(f"the unit of {placed.header!r} is not known (allowed: {allowed})")
    return faults


def _match(cells: list[Cell], columns: Sequence[Column]) -> list[Placed]:
    """The columns that a row names."""
    short_texts = [(position, cell) for position, cell in enumerate(cells) if isinstance(cell, str) and len(cell) < 80]
    found = []
    for position, text in short_texts[:200]:
        header = text.lstrip("#").strip()
        if not header:
            continue
        for column in columns:
            unit = column.unit_in(header)
            if unit is not None:
                found.append(Placed(column, position, header, unit))
    return found


def _nearest(header: str, columns: Sequence[Column]) -> Column | None:
    """The column that `header` may be a misspelling of."""
    name = fold(split_unit(header, {})[0])
    if len(name) <= 3:
        return None
    by_name = {fold(column.name): column for column in columns}
    matches = difflib.get_close_matches(name, by_name, n=1, cutoff=0.8)
    if not matches:
        return None
    return by_name[matches[0]]
