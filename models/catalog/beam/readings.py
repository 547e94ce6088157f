"""One state's measured deflections: a long table, or a matrix with positions in its first row and column."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from models.arrays import Array
from models.catalog.beam.gauged import Tested
from models.errors import InputError
from models.files.cells import Cell, Row, Sheet, as_text, read_sheets
from models.files.columns import Column, find_header
from models.files.numbers import Notation, looks_numeric
from models.files.problems import Problems
from models.files.table import choose_sheet, parse_table
from models.files.units import LENGTH, factor

MOST_READINGS = 250_000
MISSING = ("-", "--", "—", "/", "na", "n/a", "#n/a", "nan")

COLUMNS = (
    Column("load_position", aliases=("load", "x", "荷载位置", "加载位置"), units=LENGTH),
    Column("gauge_position", aliases=("gauge", "y", "测点位置", "测点"), units=LENGTH),
    Column(
        "deflection",
        aliases=("displacement", "reading", "挠度", "实测挠度", "位移"),
        units=LENGTH,
        blanks=True,
        gaps=MISSING,
    ),
)
POSITION_WORDS = re.compile(r"(?i)position|load|gauge|\b[xy]\b|位置|测点|荷载")
UNIT = re.compile(
    r"(?i)(?<![a-z\d.])(?<![\d.] )(mm|cm|[uμ]m|m|ft|(?<=[(\[])in(?=[)\]]))(?![a-z])|毫米|厘米|(?<![\d.])米"
)


@dataclass(frozen=True, eq=False)
class Readings:
    """One entry for each pair of a load position and a gauge, in metres, downward positive."""

    name: str
    load: Array
    gauge: Array
    deflection: Array
    unit_stated: bool = True
    missing: int = 0


def read_readings(path: Path, beam: Tested) -> Readings:
    sheets = read_sheets(path)
    if any(len({placed.column.name for placed in find_header(sheet, COLUMNS)[1]}) > 1 for sheet in sheets):
        frame, unit = _long_table(choose_sheet(sheets, COLUMNS, path), beam)
    else:
        matrices = [sheet for sheet in sheets if _header_row(sheet) is not None]
        if len(matrices) != 1:
            raise InputError(
                f"{path} needs one table: a matrix with positions in its first row and column, or the columns "
                "load_position, gauge_position and deflection. In a workbook, hide all sheets but one."
            )
        frame, unit = _matrix(matrices[0], beam)
    known = frame.dropna()
    load, gauge, deflection = (known[column.name].to_numpy() for column in COLUMNS)
    sign = 1 if beam.downward == "positive" else -1
    return Readings(path.stem, load, gauge, sign * deflection, bool(unit), len(frame) - len(known))


def _refuse_size(count: int, source: str) -> None:
    if count > MOST_READINGS:
        raise InputError(f"{source} has {count:,} readings; the limit for a state is {MOST_READINGS:,}.")


def _off_beam(position: float, beam: Tested) -> str:
    hint = (
        "; if positions are in millimetres, say so in the header"
        if beam.holds(position / 1000) and position > 10 * beam.length
        else ""
    )
    return f"{position:g} m is off the beam (allowed: 0 to {beam.length:g} m){hint}"


def _long_table(sheet: Sheet, beam: Tested) -> tuple[pd.DataFrame, str]:
    def check(frame: pd.DataFrame, problems: Problems) -> None:
        pairs = frame[["load_position", "gauge_position"]].dropna()
        for name in pairs:
            for row, position in frame[name].dropna().items():
                if not beam.holds(position):
                    problems.add(row, name, _off_beam(position, beam))
        for row in pairs.index[pairs.duplicated()]:
            problems.add(row, "gauge_position", "this load and gauge are in an earlier row too; give one file a state")

    _refuse_size(len(sheet.rows) - 1, sheet.name)
    table = parse_table(sheet, COLUMNS, check)
    return table.frame, table.units["deflection"]


def _header_row(sheet: Sheet) -> int | None:
    """The first row with a number after its first cell."""
    rows = sheet.rows[: min(50, len(sheet.rows) - 1)]
    return next((i for i, (_, cells) in enumerate(rows) if any(map(looks_numeric, cells[1:]))), None)


def _matrix(sheet: Sheet, beam: Tested) -> tuple[pd.DataFrame, str]:
    """Loads go down and gauges across. By reciprocity the other way round gives the same index."""
    start = _header_row(sheet) or 0
    (top, header), rows = sheet.rows[start], sheet.rows[start + 1 :]
    margin = min(next(i for i, cell in enumerate(cells) if cell != "") for _, cells in rows)
    width = len(header) - margin - 1
    _refuse_size(width * len(rows), sheet.name)
    if looks_numeric(header[margin]) and as_text(header[margin]) != "0":
        raise InputError(
            f"{sheet.name}, row {top}: the corner must be empty or a label, with the gauges' positions after it."
        )
    to_metres, unit = _matrix_units([*sheet.rows[:start], (top, header[: margin + 1])], sheet.name)
    notation = Notation((cell for _, cells in sheet.rows[start:] for cell in cells), sheet.delimiter)
    problems = Problems(sheet.name)

    def number(cell: Cell, row: int, column: int) -> float:
        try:
            return notation.number(cell)
        except ValueError as fault:
            problems.add(row, str(column + 1), str(fault))
            return np.nan

    def positions(places: list[tuple[Cell, int, int]]) -> Array:
        values = to_metres * np.array([number(*place) for place in places])
        for value, repeated, (_, row, column) in zip(values, pd.Series(values).duplicated(), places, strict=True):
            if not np.isnan(value) and (repeated or not beam.holds(value)):
                problems.add(row, str(column + 1), f"{value:g} m is repeated" if repeated else _off_beam(value, beam))
        return values

    gauges = positions([(cell, top, column) for column, cell in enumerate(header) if column > margin])
    loads = positions([(cells[margin], row, margin) for row, cells in rows])
    values = np.full((len(rows), width), np.nan)
    for line, (row, cells) in zip(values, rows, strict=True):
        if len(cells) > len(header):
            problems.add(row, str(len(header) + 1), "a reading with no gauge position above it")
        for index, cell in enumerate(cells[margin + 1 : len(header)]):
            if cell != "" and as_text(cell).casefold() not in MISSING:
                line[index] = number(cell, row, margin + 1 + index)
    problems.raise_if_any()
    columns = (np.repeat(loads, width), np.tile(gauges, len(rows)), (factor(unit, LENGTH) or 1.0) * values.ravel())
    return pd.DataFrame({column.name: data for column, data in zip(COLUMNS, columns, strict=True)}), unit


def _matrix_units(labels: list[Row], source: str) -> tuple[float, str]:
    """The positions' factor and the deflections' unit, from the title and the corner.

    A unit is the positions' if the words just before it speak of them alone, and else the deflections'.
    """
    text = unicodedata.normalize("NFKC", " ".join(as_text(cell) for _, cells in labels for cell in cells)).replace(
        "_", " "
    )
    of_positions: set[str] = set()
    of_deflections: set[str] = set()
    start = 0
    for match in UNIT.finditer(text):
        words, start = text[start : match.start()], match.end()
        words = re.split(r"(?i)deflection|displacement|reading|挠度|位移", words)[-1]
        (of_positions if POSITION_WORDS.search(words) else of_deflections).add(match[0].lower())
    if len(of_positions) > 1 or len(of_deflections) > 1:
        raise InputError(f"{source}: the units in {text!r} are ambiguous. Write position (m), deflection (mm).")
    return factor(next(iter(of_positions), "m"), LENGTH) or 1.0, next(iter(of_deflections), "")
