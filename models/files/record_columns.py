"""An accelerogram as plain columns: acceleration, or time and acceleration, with or without a header."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from models.errors import InputError
from models.files.cells import Cell, Row, Sheet, as_text, first_filled
from models.files.columns import Column, find_header
from models.files.numbers import looks_numeric
from models.files.record_formats import RawRecord
from models.files.table import parse_table
from models.files.units import ACCELERATION, TIME, factor, split_unit

TIME_COLUMN = Column("time", aliases=("t", "时间", "时刻"), required=False, units=TIME)
VALUE_COLUMN = Column("acceleration", aliases=("acc", "accel", "a", "ag", "加速度"), units=ACCELERATION)
COLUMNS = (TIME_COLUMN, VALUE_COLUMN)


def from_columns(sheet: Sheet) -> RawRecord:
    """The record in a sheet, in the unit that its header states."""
    start = _first_data_row(sheet)
    rows = _without_footer(_with_header(sheet, start))
    first_number, first_cells = sheet.rows[start]
    if len(first_cells) == 1:
        _refuse_gaps(sheet.name, [(number, cells) for number, cells in rows if number >= first_number])
    table = parse_table(replace(sheet, rows=rows), COLUMNS)
    dt = None
    if "time" in table.frame:
        dt = _even_step(table.frame["time"], sheet.name)
    unit = table.units["acceleration"]
    values = table.frame["acceleration"].to_numpy() / (factor(unit, ACCELERATION) or 1)
    return RawRecord(values, dt, unit or None)


def _first_data_row(sheet: Sheet) -> int:
    for index, (_, cells) in enumerate(sheet.rows):
        if _is_data(cells):
            return index
    raise InputError(f"{sheet.name} is not a record: not PEER AT2, K-NET, KiK-net or ESM, nor columns of numbers.")


def _with_header(sheet: Sheet, start: int) -> list[Row]:
    """The rows under a header that we can read: the file's own, or else one made up. The data begin at `start`."""
    above = replace(sheet, rows=sheet.rows[:start])
    first = sheet.rows[start]
    index, found = find_header(above, COLUMNS)
    if found:
        header_width = len(sheet.rows[index][1])
        data_width = len(first[1])
        just_above = index == start - 1
        if just_above and (header_width, data_width) == (1, 2) and sheet.delimiter == ",":
            raise InputError(f"{sheet.name}: one header over two columns. If the commas are decimal marks, use points.")
        splits_alike = header_width == data_width or (header_width > data_width and sheet.delimiter != " ")
        names_acceleration = any(placed.column is VALUE_COLUMN for placed in found)
        if splits_alike and (names_acceleration or len(found) == header_width):
            return sheet.rows[index:]
        if splits_alike and found[0].position == header_width - 2:  # time, and a column under another name
            own_header = replace(sheet, rows=[sheet.rows[index]])
            return [_header_by_order(own_header, first), *sheet.rows[index + 1 :]]
    return [_header_by_order(above, first), *sheet.rows[start:]]


def _is_data(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return looks_numeric(filled[0]) and 2 * sum(map(looks_numeric, filled)) >= len(filled)


def _without_footer(rows: list[Row]) -> list[Row]:
    end = len(rows)
    while re.match(r"(?i)[^\W\d]{4}|#|\*|end", as_text(rows[end - 1][1][0])):
        end -= 1
    return rows[:end]


def _header_by_order(above: Sheet, first: Row) -> Row:
    """A header for a file that does not name its columns as we do: their usual order, with any units that it states."""
    number, cells = first
    width = len(cells)
    margin = first_filled(cells)
    if width - margin > 2:
        raise InputError(
            f"{above.name}, row {number}: {width} columns, and no header says which is the acceleration. "
            "Give one component a file, as acceleration alone or as time and acceleration."
        )
    columns = COLUMNS[margin - width :]
    labels = _labels(above, width, len(columns))
    header: list[Cell] = list(cells[:margin])  # these are empty
    header += [_header_cell(column, label) for column, label in zip(columns, labels, strict=True)]
    return 0, header


def _labels(above: Sheet, width: int, count: int) -> list[str]:
    """What the row above the data calls the last `count` of its `width` columns; empty where that is unclear."""
    words = []
    if above.rows:
        words = [as_text(cell) for cell in above.rows[-1][1]]
    if re.search(r"(?i)\b(vel|disp|psa|period)|速度(?<!加速度)|位移", " ".join(words)):
        raise InputError(f"{above.name}: the header {' '.join(words)!r} does not describe an acceleration history.")
    if above.delimiter == " " or len(words) != width:  # a header that does not split as the data does
        words = re.findall(r"[^\s,;(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(words).lstrip("#"))
    if len(words) in (width, count):
        return words[-count:]
    return [""] * count


def _header_cell(column: Column, label: str) -> str:
    """The column's name, with the unit that `label` is or states."""
    unit = label
    if not factor(label, column.units):
        _, unit = split_unit(label, column.units)
    return f"{column.name} ({unit})".removesuffix(" ()")


def _refuse_gaps(source: str, data: list[Row]) -> None:
    """With no time column, an empty row here and there is a lost value, which would shift all that follow."""
    jumps = np.diff([number for number, _ in data])
    if len(set(jumps)) > 1:
        before_gap = int(np.argmax(jumps > jumps.min()))
        row = data[before_gap][0] + 1
        raise InputError(f"{source}, row {row}: a value is missing. Fill it in, or delete the empty row.")


def _even_step(time: pd.Series, source: str) -> float:
    """The time step, in s. Times may be rounded, but by less than a third of the step."""
    if len(time) < 2:
        raise InputError(f"{source} has one point. It is cut off.")
    dt = float(time.iloc[-1] - time.iloc[0]) / (len(time) - 1)
    drift = np.abs(time.to_numpy() - time.iloc[0] - dt * np.arange(len(time)))
    jumps = np.abs(np.diff(time) - np.median(np.diff(time)))
    if dt <= 0 or drift.max() > dt / 3 or jumps.max() > 0.6 * dt:
        raise InputError(
            f"{source}, row {time.index[int(jumps.argmax()) + 1]}, column time: the times do not rise in equal steps. "
            "Two columns must be time and acceleration, with no row lost or repeated; resample an uneven record."
        )
    return float(f"{dt:.10g}")
