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

    def unit_in(self, header: str) -> str | None:
        """The unit that `header` states, empty for none; None if it is not this column's header."""
        if fold(header) in self.spellings:
            return ""
        name, unit = split_unit(header, self.units)
        if fold(name) not in self.spellings:
            return None
        return "" if fold(unit) in self.spellings or (not self.units and self.kind != "number") else unit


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


def find_header(sheet: Sheet, columns: Sequence[Column]) -> tuple[int, list[Placed]]:
    """The index of the row that names most of the columns, and those that it names."""
    rows = [_match(cells, columns) for _, cells in sheet.rows[:HEADER_SEARCH]] or [[]]
    index = max(range(len(rows)), key=lambda i: len({placed.column.name for placed in rows[i]}))
    return index, rows[index]


def with_units_row(found: list[Placed], cells: list[Cell]) -> list[Placed] | None:
    """The columns with the units in `cells`, if that row holds units and nothing else."""
    units = [as_text(cell).strip("()[]") for placed in found for cell in cells[placed.position :][:1] or [""]]
    stated = [(placed, unit) for placed, unit in zip(found, units, strict=True) if unit.strip("-")]
    factors = [(placed, factor(unit, placed.column.units)) for placed, unit in stated]
    if not stated or any(size is None or (placed.unit and size != placed.factor) for placed, size in factors):
        return None
    return [replace(placed, unit=unit.strip("-") or placed.unit) for placed, unit in zip(found, units, strict=True)]


def check_header(sheet: Sheet, index: int, found: list[Placed], columns: Sequence[Column]) -> None:
    """Refuse a header that lacks, repeats or misspells a column, or states an unknown unit."""
    if not found:
        names = ", ".join(column.name for column in columns if column.required) or columns[0].name
        raise InputError(f"{sheet.name} has no header row. Add one that names the columns: {names}.")
    number, cells = sheet.rows[index]
    names_found = [placed.column.name for placed in found]
    taken = {placed.position for placed in found}
    others = [as_text(cell) for position, cell in enumerate(cells) if cell != "" and position not in taken]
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
    for placed in found:
        if placed.unit.strip("-1") and factor(placed.unit, placed.column.units) is None:
            allowed = ", ".join(placed.column.units) or "none"
            faults.append(f"the unit of {placed.header!r} is not known (allowed: {allowed})")
    if faults:
        raise InputError(f"{sheet.name}, row {number}: {'; '.join(faults)}.")
    if others:
        warn(f"{sheet.name}: these columns were not used: {', '.join(others[:10])}.")


def _match(cells: list[Cell], columns: Sequence[Column]) -> list[Placed]:
    headers = [
        (i, cell.lstrip("#").strip()) for i, cell in enumerate(cells) if isinstance(cell, str) and len(cell) < 80
    ]
    return [
        Placed(column, position, header, unit)
        for position, header in headers[:200]
        for column in columns
        if header and (unit := column.unit_in(header)) is not None
    ]


def _nearest(header: str, columns: Sequence[Column]) -> Column | None:
    """The column that `header` may be a misspelling of."""
    by_name, name = {fold(column.name): column for column in columns}, fold(split_unit(header, {})[0])
    matches = difflib.get_close_matches(name, by_name, n=1, cutoff=0.8) if len(name) > 3 else []
    return by_name[matches[0]] if matches else None
