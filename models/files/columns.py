"""What a table's columns are."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from models.files.sheet import Cell, cell_at
from models.files.text import fold
from models.files.units import Units, factor, split_unit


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
    fallbacks: tuple[str, ...] = ()  # headers that mean this column only if no other does

    @cached_property
    def spellings(self) -> set[str]:
        return {fold(name) for name in (self.name, *self.aliases, *self.fallbacks)}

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
        if fold(unit) in self.spellings and factor(unit, self.units) is None:  # another name of the column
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
    def is_fallback(self) -> bool:
        column = self.column
        name = fold(split_unit(self.header, column.units)[0])
        return name in map(fold, column.fallbacks) and name not in map(fold, (column.name, *column.aliases))

    @property
    def factor(self) -> float:
        return factor(self.unit, self.column.units) or 1.0

    def cell_in(self, cells: list[Cell]) -> Cell:
        """This column's cell in a row, which may end before it."""
        return cell_at(cells, self.position)
