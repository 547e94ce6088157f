"""An accelerogram as plain columns: acceleration, or time and acceleration, with or without a header."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from models.errors import InputError
from models.files.cells import Cell, Row, Sheet, as_text
from models.files.columns import Column, find_header
from models.files.numbers import looks_numeric
from models.files.record_formats import RawRecord
from models.files.table import parse_table
from models.files.units import ACCELERATION, TIME, factor, split_unit

TIME_COLUMN = Column("time", aliases=("t", "时间", "时刻"), required=False, units=TIME)
VALUE_COLUMN = Column("acceleration", aliases=("acc", "accel", "a", "ag", "加速度"), units=ACCELERATION)
COLUMNS = (TIME_COLUMN, VALUE_COLUMN)


def from_columns(sheet: Sheet) -> RawRecord:
    start = next((i for i, (_, cells) in enumerate(sheet.rows) if _is_data(cells)), None)
    if start is None:
        raise InputError(f"{sheet.name} is not a record: not PEER AT2, K-NET, KiK-net or ESM, nor columns of numbers.")
    index, found = find_header(replace(sheet, rows=sheet.rows[:start]), COLUMNS)
    first = sheet.rows[start]
    headers = len(sheet.rows[index][1]) if found else 0
    if headers == 1 and len(first[1]) == 2 and sheet.delimiter == "," and index == start - 1:
        raise InputError(f"{sheet.name}: one header over two columns. If the commas are decimal marks, use points.")
    splits_alike = headers == len(first[1]) or (headers > len(first[1]) and sheet.delimiter != " ")
    if splits_alike and (len(found) == headers or any(placed.column is VALUE_COLUMN for placed in found)):
        rows = sheet.rows[index:]
    elif splits_alike and found[0].position == headers - 2:  # time, and a column under another name
        rows = [_header_by_order(replace(sheet, rows=[sheet.rows[index]]), first), *sheet.rows[index + 1 :]]
    else:
        rows = [_header_by_order(replace(sheet, rows=sheet.rows[:start]), first), *sheet.rows[start:]]
    rows = _without_footer(rows)
    if len(first[1]) == 1:
        _refuse_gaps(sheet.name, [row for row in rows if row[0] >= first[0]])
    table = parse_table(replace(sheet, rows=rows), COLUMNS)
    dt = _even_step(table.frame["time"], sheet.name) if "time" in table.frame else None
    unit = table.units["acceleration"]
    return RawRecord(table.frame["acceleration"].to_numpy() / (factor(unit, ACCELERATION) or 1), dt, unit or None)


def _is_data(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return looks_numeric(filled[0]) and 2 * sum(map(looks_numeric, filled)) >= len(filled)


def _without_footer(rows: list[Row]) -> list[Row]:
    end = len(rows)
    while re.match(r"(?i)[^\W\d]{4}|#|\*|end", as_text(rows[end - 1][1][0])):
        end -= 1
    return rows[:end]


def _header_by_order(above: Sheet, first: Row) -> Row:
    """For a file that does not name its columns as we do: their usual order, with any units that it states."""
    width = len(first[1])
    margin = next(i for i, cell in enumerate(first[1]) if cell != "")
    if width - margin > 2:
        raise InputError(
            f"{above.name}, row {first[0]}: {width} columns, and no header says which is the acceleration. "
            "Give one component a file, as acceleration alone or as time and acceleration."
        )
    words = [as_text(cell) for cell in above.rows[-1][1]] if above.rows else []
    if re.search(r"(?i)\b(vel|disp|psa|period)|速度(?<!加速度)|位移", " ".join(words)):
        raise InputError(f"{above.name}: the header {' '.join(words)!r} does not describe an acceleration history.")
    if above.delimiter == " " or len(words) != width:  # a header that does not split as the data does
        words = re.findall(r"[^\s,;(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(words).lstrip("#"))
    columns = COLUMNS[margin - width :]
    words = words[-len(columns) :] if len(words) in (width, len(columns)) else [""] * len(columns)
    names = [
        f"{column.name} ({_unit(word, column)})".removesuffix(" ()")
        for column, word in zip(columns, words, strict=True)
    ]
    return 0, [*[""] * margin, *names]


def _unit(header: str, column: Column) -> str:
    return header if factor(header, column.units) else split_unit(header, column.units)[1]


def _refuse_gaps(source: str, data: list[Row]) -> None:
    """With no time column, an empty row here and there is a lost value, which would shift all that follow."""
    jumps = np.diff([number for number, _ in data])
    if len(set(jumps)) > 1:
        row = data[int(np.argmax(jumps > jumps.min()))][0] + 1
        raise InputError(f"{source}, row {row}: a value is missing. Fill it in, or delete the empty row.")


def _even_step(time: pd.Series, source: str) -> float:
    """Times may be rounded, but by less than a third of the step."""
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
