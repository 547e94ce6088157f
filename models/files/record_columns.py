"""An accelerogram as plain numbers: in a column or along the rows, with or without times and a header."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from models.errors import InputError, warn
from models.files.cells import as_text, first_filled
from models.files.columns import Column
from models.files.header import find_header
from models.files.numbers import looks_numeric
from models.files.record_layout import along_rows, lead_of
from models.files.record_statements import stated_counts, stated_step, stated_unit
from models.files.record_values import RawRecord, is_truncated
from models.files.sheet import Cell, Row, Sheet
from models.files.table import parse_table
from models.files.units import ACCELERATION, TIME, factor, split_unit

FORMAT_NAMES = "PEER AT2, K-NET, KiK-net, ESM, CSMNC, CSMIP volume 2 or COSMOS"
TIME_COLUMN = Column("time", aliases=("t", "时间", "时刻"), required=False, units=TIME)
VALUE_COLUMN = Column("acceleration", aliases=("acc", "accel", "a", "ag", "加速度"), units=ACCELERATION)
COLUMNS = (TIME_COLUMN, VALUE_COLUMN)


def from_columns(sheet: Sheet) -> RawRecord:
    """The record in a sheet, with the step and the unit that its header states."""
    sheet = _with_lead_split(sheet)
    start = _first_data_row(sheet)
    above = replace(sheet, rows=sheet.rows[:start])
    data = replace(sheet, rows=_without_footer(sheet.rows[start:]))
    lead = lead_of(data)
    data = replace(data, rows=data.rows[lead.rows :])
    text = _text_of(above)
    if lead.dt:
        text += f"\ndt = {lead.dt}"
    counts = [lead.count] if lead.count else stated_counts(text)
    raw = _along_rows(above, data, counts) or _in_columns(above, data)
    _check_count(raw, counts, sheet.name)
    step = _one_step(raw.dt, stated_step(text, sheet.name), sheet.name)
    return RawRecord(raw.values, step, raw.unit or stated_unit(text, sheet.name))


def _with_lead_split(sheet: Sheet) -> Sheet:
    """A line of a count and a step, as in `1500 0.02`, need not have the separator of the rows below."""
    rows = list(sheet.rows)
    for index, (number, cells) in enumerate(rows[:100]):
        if _is_data(cells):
            break
        if len(cells) == 1 and re.fullmatch(r"[\d.]+[\s,;]+[\d.]+", as_text(cells[0])):
            rows[index] = number, list(re.split(r"[\s,;]+", as_text(cells[0])))
    return replace(sheet, rows=rows)


def _text_of(above: Sheet) -> str:
    """As it was before it was split into cells."""
    separator = ", " if above.delimiter in (",", ";") else " "
    text = "\n".join(separator.join(map(as_text, cells)) for _, cells in above.rows[-200:])
    return re.sub(r"(?<![\d.])0, (?=\d)", "0.", text)  # a decimal comma


def _along_rows(above: Sheet, data: Sheet, counts: list[int]) -> RawRecord | None:
    """None unless the history runs along the rows."""
    labels = above.rows[-1][1] if above.rows else []
    is_short = all(len(as_text(label)) < 4 or "(" in as_text(label) for label in labels)  # as in EW NS UD
    has_header = len(labels) == len(data.rows[0][1]) and (above.delimiter != " " or is_short)
    numbers = along_rows(data, max(counts, default=None), has_header)
    if numbers is None:
        return None
    *earlier, last = [as_text(cell) for _, cells in data.rows[-20:] for cell in cells]
    if data.delimiter and re.fullmatch(r"[-+\d.eE]+", last) and is_truncated(last, earlier):
        raise InputError(f"{data.name} is cut off inside its last number, {last!r}.")
    if numbers.shape[1] == 1:
        return RawRecord(numbers[:, 0], None, None)
    rows = np.repeat([number for number, _ in data.rows], len(data.rows[0][1]) // 2)[: len(numbers)]
    return RawRecord(numbers[:, 1], _even_step(pd.Series(numbers[:, 0], rows), data.name), None)


def _in_columns(above: Sheet, data: Sheet) -> RawRecord:
    if sum(cell != "" for cell in data.rows[0][1]) == 1:
        _refuse_gaps(data.name, data.rows)
    rows = _with_header(replace(data, rows=above.rows + data.rows), len(above.rows))
    table = parse_table(replace(data, rows=rows), COLUMNS)
    dt = None
    if "time" in table.frame:
        dt = _even_step(table.frame["time"], data.name)
    unit = table.units["acceleration"]
    values = table.frame["acceleration"].to_numpy() / (factor(unit, ACCELERATION) or 1)
    return RawRecord(values, dt, unit or None)


def _check_count(raw: RawRecord, counts: list[int], source: str) -> None:
    """A header may count the steps, which are one fewer than the points."""
    if not counts or any(abs(count - len(raw.values)) <= 1 for count in counts):
        return
    message = f"{source} has {len(raw.values)} points where its header promises {max(counts)}."
    if len(raw.values) < max(counts):
        raise InputError(f"{message} It is cut off. If you shortened it, correct the header.")
    warn(message)


def _one_step(of_times: float | None, stated: float | None, source: str) -> float | None:
    if of_times and stated and not math.isclose(of_times, stated, rel_tol=1e-2):
        raise InputError(f"{source}: its times have a step of {of_times:g} s, but its header states {stated:g} s.")
    return of_times or stated


def _first_data_row(sheet: Sheet) -> int:
    for index, (_, cells) in enumerate(sheet.rows):
        if _is_data(cells):
            return index
    raise InputError(f"{sheet.name} is not a record: not {FORMAT_NAMES}, nor columns of numbers.")


def _with_header(sheet: Sheet, start: int) -> list[Row]:
    """The rows under a header that we can read: the file's own, or else one made up. The data begin at `start`."""
    above = replace(sheet, rows=sheet.rows[:start])
    first = sheet.rows[start]
    index, found = find_header(above, COLUMNS)
    if found:
        header_width = len(sheet.rows[index][1])
        data_width = len(first[1])
        if header_width < data_width and index:  # the lower of two rows of headers may end early
            header_width = max(header_width, *(placed.position + 1 for placed in found))
        just_above = index == start - 1
        if just_above and (header_width, data_width) == (1, 2) and sheet.delimiter == ",":
            raise InputError(f"{sheet.name}: one header over two columns. If the commas are decimal marks, use points.")
        splits_alike = header_width == data_width or (header_width > data_width and sheet.delimiter != " ")
        names_acceleration = any(placed.column is VALUE_COLUMN for placed in found)
        if splits_alike and (names_acceleration or len(found) == header_width):
            return sheet.rows[_top_of_header(above, index) :]
        if splits_alike and found[0].position == header_width - 2:  # time, and a column under another name
            own_header = replace(sheet, rows=[sheet.rows[index]])
            return [_header_by_order(own_header, first), *sheet.rows[index + 1 :]]
    return [_header_by_order(above, first), *sheet.rows[start:]]


def _top_of_header(above: Sheet, index: int) -> int:
    """The index of the upper row, if the header that ends at `index` takes two."""
    _, alone = find_header(replace(above, rows=[above.rows[index]]), COLUMNS)
    _, whole = find_header(above, COLUMNS)
    return index if len(alone) == len(whole) else index - 1


def _is_data(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    is_a_count = len(filled) == 2 and as_text(filled[1]).lower() in ("points", "samples", "values")
    return looks_numeric(filled[0]) and 2 * sum(map(looks_numeric, filled)) >= len(filled) + is_a_count


def _without_footer(rows: list[Row]) -> list[Row]:
    end = len(rows)
    while end > 1 and re.match(r"(?i)[^\W\d]{4}|#|\*|end|[-=]{3}", as_text(rows[end - 1][1][0])):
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
    if re.search(r"(?i)\b(vel|disp|psa|(?<!sampling )period)|速度(?<!加速度)|位移", " ".join(words)):
        raise InputError(f"{above.name}: the header {' '.join(words)!r} does not describe an acceleration history.")
    if above.delimiter == " " or len(words) != width:  # a header that does not split as the data does
        words = re.findall(r"[^\s,;(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(words).lstrip("#"))
    is_a_statement = any(re.search(r"[=:：]|\s[\d.]+\b|^[\d.]+$", word) for word in words)
    if len(words) in (width, count) and not is_a_statement:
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
