"""SAP2000's tables, with each value read in its unit and each fault traced to its line."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from models.catalog.programs.sap2000.units import NONE, Dimension, Units
from models.catalog.programs.source import Fault, Place

T = TypeVar("T")

YES_OR_NO = {"yes": True, "true": True, "no": False, "false": False}


@dataclass(slots=True)
class Row:
    """Its cells are under the names of their fields in lower case. An empty cell is not there."""

    place: Place
    cells: Mapping[str, str]
    units: Units

    def has(self, name: str) -> bool:
        return name.lower() in self.cells

    def text(self, name: str, default: str | None = None) -> str:
        text = self.cells.get(name.lower(), default)
        if text is None:
            raise Fault(self.place, f"the field {name} is missing")
        return text

    def word(self, name: str, default: str | None = None) -> str:
        return self.text(name, default).lower()

    def flag(self, name: str, default: bool = False) -> bool:
        word = self.cells.get(name.lower())
        if word is None:
            return default
        if word.lower() not in YES_OR_NO:
            raise Fault(self.place, f"{name}={word} is neither Yes nor No")
        return YES_OR_NO[word.lower()]

    def number(self, name: str, dimension: Dimension = NONE, default: float | None = None) -> float:
        """In SI units, as `default` is. SAP2000 writes the decimal mark of the computer, and groups no digits."""
        if default is not None and name.lower() not in self.cells:
            return default
        text = self.text(name)
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not abs(value) < 1e30 or "_" in text:
            raise Fault(self.place, f"{name}={text} is not a number")
        return value * self.units.factor(name, dimension, self.place)

    def amount(self, name: str, dimension: Dimension = NONE, default: float | None = None) -> float:
        """A number that cannot be below zero."""
        value = self.number(name, dimension, default)
        if value < 0:
            raise Fault(self.place, f"{name}={self.text(name)} is below zero")
        return value

    def require_any(self, *names: str) -> None:
        if not any(map(self.has, names)):
            raise Fault(self.place, f"it has none of the fields {', '.join(names)}")

    def named(self, name: str, known: Mapping[str, T], table: str) -> T:
        """What a field refers to, among the things that `table` defines."""
        text = self.text(name)
        if text not in known:
            raise Fault(self.place, f"{name}={text} is not in the table {table}")
        return known[text]


@dataclass
class Table:
    """Its rows are parsed only when they are wanted, since most tables change nothing."""

    name: str
    parse: Callable[[], Iterator[Row]]


@dataclass
class Database:
    tables: list[Table]
    units: Units
    _parsed: dict[str, list[Row]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(table.name for table in self.tables))

    def rows(self, name: str) -> list[Row]:
        """Empty if the file has no such table."""
        if name not in self._parsed:
            self._parsed[name] = [row for table in self.tables if table.name == name for row in table.parse()]
        return self._parsed[name]

    def by(self, key: str, name: str) -> dict[str, Row]:
        """The rows of a table that has one for each value of a field."""
        found: dict[str, Row] = {}
        for row in self.rows(name):
            first = found.setdefault(row.text(key), row)
            if first is not row:
                raise Fault(row.place, f"{key}={row.text(key)} is in {first.place.line} too")
        return found


def table_name(title: str) -> str:
    """From `TABLE:  "Joint Coordinates"`."""
    return " ".join(title.partition(":")[2].replace('"', " ").upper().split())
