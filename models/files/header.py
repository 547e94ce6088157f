"""Finding a table's columns in a header of one or two rows, and in a row of units under it."""

import difflib
from collections.abc import Sequence
from dataclasses import replace

from models.errors import InputError, warn
from models.files.cells import as_text
from models.files.columns import Column, Placed
from models.files.numbers import looks_numeric
from models.files.sheet import Cell, Row, Sheet, Uncalculated, cell_at
from models.files.text import fold
from models.files.units import bare_unit, factor, kind_of, split_unit

HEADER_SEARCH = 50  # rows
WIDEST = 500  # columns
NO_UNIT = ("", "1", "text", "unitless", "none", "n/a", "无", "无量纲")  # folded, so a dash is among them


def find_header(sheet: Sheet, columns: Sequence[Column]) -> tuple[int, list[Placed]]:
    """The index of the header's last row, and the columns that it names. The header is what names most of them."""
    rows = sheet.rows[:HEADER_SEARCH]
    if not rows:
        return 0, []
    headers = [(index, _match([[cell] for cell in cells], columns)) for index, (_, cells) in enumerate(rows)]
    best, _ = max(headers, key=_column_count)
    for lower in (best, best + 1):
        if 0 < lower < len(rows) and not any(map(looks_numeric, rows[lower][1])):
            headers.append((lower, _match(_two_row_labels(rows[lower - 1], rows[lower]), columns)))
    return max(headers, key=_column_count)


def _column_count(header: tuple[int, list[Placed]]) -> int:
    return len({placed.column.name for placed in header[1]})


def _two_row_labels(upper: Row, lower: Row) -> list[list[Cell]]:
    """For each position, the ways to read its two cells as one header, with the likeliest first."""
    labels: list[list[Cell]] = []
    group = ""
    for position in range(min(max(len(upper[1]), len(lower[1])), WIDEST)):
        above = as_text(cell_at(upper[1], position))
        below = as_text(cell_at(lower[1], position))
        group = above or group
        if fold(bare_unit(below)) in NO_UNIT or above == below:
            labels.append([above])
        else:
            labels.append([f"{split_unit(group, {})[0]} {below}", below])
            if kind_of(bare_unit(below)):
                labels[-1].insert(0, f"{above} ({bare_unit(below)})")
    return labels


def _match(labels: list[list[Cell]], columns: Sequence[Column]) -> list[Placed]:
    """The columns that a row names. Each position has one or more labels, of which the first that is known counts."""
    meanings = []
    for position, alternatives in enumerate(labels[:WIDEST]):
        known = (_meanings(label, position, columns) for label in alternatives)
        meanings.append(next(filter(None, known), []))
    certain = {options[0].column.name for options in meanings if len(options) == 1}
    shared = [options for options in meanings if len(options) > 1]
    found = [_likeliest(options, certain, len(shared) > 1) for options in meanings if options]
    named = {placed.column.name for placed in found if not placed.is_fallback}
    return [placed for placed in found if placed.column.name not in named or not placed.is_fallback]


def _meanings(label: Cell, position: int, columns: Sequence[Column]) -> list[Placed]:
    if not isinstance(label, str) or len(label) >= 80:
        return []
    header = label.lstrip("#").strip().rstrip(":：*")
    if not header:
        return []
    found = []
    for column in columns:
        unit = column.unit_in(header)
        if unit is not None:
            found.append(Placed(column, position, header, "" if fold(unit) in NO_UNIT else unit))
    with_its_unit = [placed for placed in found if factor(placed.unit, placed.column.units)]
    return with_its_unit or found


def _likeliest(options: list[Placed], certain: set[str], by_case: bool) -> Placed:
    """`J` is a member's end, unless another header is that; then it is the torsion constant."""

    def likelihood(placed: Placed) -> tuple[bool, ...]:
        column = placed.column
        same_case = placed.header in (column.name, *column.aliases)
        return column.name not in certain, by_case and same_case, column.required

    return max(options, key=likelihood)


def with_units_row(found: list[Placed], cells: list[Cell], header: list[Cell]) -> list[Placed] | None:
    """The columns with the units in `cells`, if that row holds units, perhaps a label, and nothing else."""
    with_units = []
    states_any = False
    for placed in found:
        cell = placed.cell_in(cells)
        unit = bare_unit(as_text(cell))
        counts_pieces = placed.column.kind == "integer" and not looks_numeric(cell)
        if fold(unit) in NO_UNIT or cell == placed.cell_in(header) or counts_pieces:
            with_units.append(placed)
            continue
        to_si = factor(unit, placed.column.units)
        contradicts_header = placed.unit and to_si != placed.factor
        if to_si is None or contradicts_header:
            return None
        with_units.append(replace(placed, unit=unit))
        states_any = True
    return with_units if states_any else None


def check_header(sheet: Sheet, index: int, found: list[Placed], columns: Sequence[Column]) -> None:
    """Refuse a header that lacks, repeats or misspells a column, or states an unknown unit."""
    if not found:
        names = ", ".join(column.name for column in columns if column.required) or columns[0].name
        raise InputError(f"{sheet.name} has no header row. Add one that names the columns: {names}.")
    number, cells = sheet.rows[index]
    taken = {placed.position for placed in found}
    others = [as_text(cell) for position, cell in enumerate(cells) if cell != "" and position not in taken]
    faults = [cell.fault for cell in cells if isinstance(cell, Uncalculated)]
    faults += _name_faults(found, others, columns) + _unit_faults(found)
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
        if placed.unit and factor(placed.unit, placed.column.units) is None:
            allowed = ", ".join(placed.column.units) or "none"
            faults.append(f"the unit of {placed.header!r} is not known (allowed: {allowed})")
    return faults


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
