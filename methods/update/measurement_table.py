"""Measurements as a table: a row for each reading, with a column for each value that was known at the time."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from methods.update.observations import FINEST, MOST_MEASUREMENTS, Measured, Measurement
from models.files.columns import Column, optional
from models.files.numbers import split_suffix
from models.files.problems import Problems
from models.files.table import read_table
from models.files.text import fold
from models.files.units import FREQUENCY, KINDS, bare_unit, factor, kind_of

TITLES = ("measurements", "readings")
UNITS = {"m": 1.0, "mm": 1e-3, **FREQUENCY, **{si: 1.0 for si in KINDS if si != "share"}}
RESPONSE = Column("response", "text", aliases=("quantity", "响应"), fallbacks=("name",))
VALUE = Column("value", aliases=("measured", "measured value", "reading", "实测值", "测量值"), units=UNITS)
STD = Column(
    "std", aliases=("standard deviation", "std dev", "sd", "sigma", "标准差"), units=UNITS | {"%": 0.01}, above=0
)
UNIT = optional("unit", "units", "单位", kind="text")
OWN = (RESPONSE, VALUE, STD, UNIT)
KIND_OF_RESPONSE = {
    **dict.fromkeys(("ux", "uy", "uz", "displacement", "max_displacement"), "m"),
    **dict.fromkeys(("omega", "frequency"), "rad/s"),
    "axial": "N",
    "period": "s",
}


def read_measurements(
    path: Path, may_be_known: Collection[str], of_structure: Collection[str] | None
) -> list[Measured]:
    """Read a table with the columns response, value and std.

    Args:
        path: A CSV or XLSX file.
        may_be_known: The names that may head a column of values during the test.
        of_structure: The names of the variables if the model is a structure, whose responses have known units.

    Returns:
        A measurement for each row, in SI units. A frequency is in Hz, unless it is called `omega_N`.
    """
    known = _columns_of(may_be_known)
    table = read_table(path, (*OWN, *known), None, TITLES, MOST_MEASUREMENTS)
    as_text = [replace(column, kind="text", above=None) for column in OWN]
    written = read_table(path, (*as_text, *known), None, TITLES, MOST_MEASUREMENTS).frame
    problems = Problems(table.source)
    found = []
    for number, row in table.frame.iterrows():
        units = {name: split_suffix(written.at[number, name])[1] or table.units[name] for name in ("value", "std")}
        try:
            has_known_unit = of_structure is not None and row["response"] not in of_structure
            value, std = _in_own_unit(row, units, has_known_unit)
        except _Fault as fault:
            problems.add(number, *fault.args)
            continue
        during = {column.name: row[column.name] for column in known if pd.notna(row.get(column.name))}
        measurement = Measurement(value=value, std=std, during=during)
        found.append(Measured(row["response"], measurement, f"{table.source}, row {number}, column response"))
    problems.raise_if_any()
    return found


class _Fault(Exception):
    """Its arguments are the column, and what is wrong with its cell."""


def _columns_of(names: Collection[str]) -> list[Column]:
    """Headers ignore the letter case, so names that differ only in that get no column."""
    counts = Counter(map(fold, names))
    taken = {spelling for column in OWN for spelling in column.spellings}
    return [optional(name) for name in names if counts[fold(name)] == 1 and fold(name) not in taken]


def _kind(unit: str) -> str | None:
    return "rad/s" if factor(unit, FREQUENCY) else kind_of(unit)


def _in_own_unit(row: Any, units: dict[str, str], has_known_unit: bool) -> tuple[float, float]:
    """The value and the std. The reader has converted those whose `units` it saw, but not by the column `unit`."""
    numbers = {name: _by_unit_column(row, name, units) for name in ("value", "std")}
    (value, unit), (std, std_unit) = numbers.values()
    if _kind(std_unit) == "share":
        std, std_unit = std * abs(value), unit
    if _kind(unit) != _kind(std_unit):
        raise _Fault("std", f"it is in {std_unit or 'no unit'} and the value in {unit or 'no unit'}; give both a unit")
    if not std > FINEST * abs(value):
        raise _Fault("std", f"must be above 0, and at least {FINEST:g} of the value")
    quantity = row["response"].partition(".")[0].rstrip("0123456789").removesuffix("_")
    if unit and has_known_unit:
        _check_kind(row["response"], KIND_OF_RESPONSE.get(quantity), unit)
    is_in_hertz = quantity == "frequency" or (quantity != "omega" and factor(unit, FREQUENCY) != 1)
    if _kind(unit) == "rad/s" and is_in_hertz:
        return value / math.tau, std / math.tau
    return value, std


def _by_unit_column(row: Any, name: str, units: dict[str, str]) -> tuple[float, str]:
    """A number in SI units, and the unit that it was written in."""
    stated = bare_unit(row["unit"]) if isinstance(row.get("unit"), str) else ""
    own = units[name]
    if not stated or _kind(own) == "share":
        return row[name], own
    to_si = factor(stated, UNITS)
    if to_si is None:
        raise _Fault("unit", f"{stated!r} is not a known unit")
    if not own:
        return row[name] * to_si, stated
    if (_kind(own), factor(own, UNITS)) != (_kind(stated), to_si):
        raise _Fault("unit", f"it says {stated}, but the {name} is in {own}")
    return row[name], own


def _check_kind(response: str, kind: str | None, unit: str) -> None:
    if kind and kind != _kind(unit):
        raise _Fault("value", f"{response} cannot be in {unit}. For several kinds of response, add a column unit")
    is_a_ratio = any(word in response.partition(".")[0] for word in ("ratio", "drift", "factor", "fraction"))
    if is_a_ratio:
        raise _Fault("value", f"{response} is a ratio, and cannot be in {unit}")
