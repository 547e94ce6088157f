"""A matrix of pairwise judgements: how many times more a member of the row's type matters than the column's."""

from pathlib import Path

import numpy as np
import pandas as pd

from models.arrays import Array
from models.catalog.plant.members import TYPES
from models.errors import InputError
from models.files.cells import Cell, Sheet, as_text, read_sheets
from models.files.numbers import Notation
from models.files.problems import Problems
from models.files.text import fold

SPELLINGS = {fold(word): name for name, others in TYPES.items() for word in (name, *others)}
ROUNDING = 0.05  # lets 0.33 stand for 1/3, and 0.13 for 1/8
ALLOWED = f"(allowed: {', '.join(TYPES)})"


def read_pairwise(path: Path) -> pd.DataFrame:
    """Exactly reciprocal, with the types as index and columns. One half, or the diagonal, may be left empty."""
    sheet, header = _find_matrix(path)
    (header_row, names), rows = sheet.rows[header], sheet.rows[header + 1 :]
    margin = min((next(i for i, cell in enumerate(cells) if cell != "") for _, cells in rows), default=0)
    problems = Problems(sheet.name)
    types = _types([(header_row, str(i + 1), name) for i, name in enumerate(names)][margin + 1 :], problems)
    row_types = _types([(number, str(margin + 1), cells[margin]) for number, cells in rows], problems)
    problems.raise_if_any()
    if set(types) != set(row_types):
        raise InputError(f"{sheet.name}: {', '.join(set(types) ^ set(row_types))} needs both a row and a column.")

    rows = [rows[row_types.index(name)] for name in types]
    notation = Notation((cell for _, cells in rows for cell in cells[margin + 1 :]), sheet.delimiter)
    matrix = np.full((len(types),) * 2, np.nan)
    for i, (number, cells) in enumerate(rows):
        for j, cell in enumerate(cells[margin + 1 :]):
            try:
                if j >= len(types):
                    raise ValueError("a value with no header")
                matrix[i, j] = _judgement(cell, notation)
            except ValueError as fault:
                problems.add(number, types[j] if j < len(types) else str(margin + j + 2), str(fault))
    _check_reciprocal(matrix, types, [number for number, _ in rows], problems)
    problems.raise_if_any()
    matrix = np.where(np.isnan(matrix), 1 / matrix.T, matrix)
    np.fill_diagonal(matrix, 1.0)
    return pd.DataFrame(np.where(matrix >= matrix.T, np.maximum(matrix, 1), 1 / np.maximum(matrix.T, 1)), types, types)


def _find_matrix(path: Path) -> tuple[Sheet, int]:
    found = []
    for sheet in read_sheets(path):
        named = [sum(fold(as_text(cell)) in SPELLINGS for cell in cells[1:]) for _, cells in sheet.rows[:50]]
        if max(named, default=0) > 1:
            found.append((sheet, int(np.argmax(named))))
    if len(found) != 1:
        raise InputError(f"{path} needs one matrix, with member types in its first row and first column {ALLOWED}.")
    return found[0]


def _types(cells: list[tuple[int, str, Cell]], problems: Problems) -> list[str]:
    types: list[str] = []
    for row, column, cell in cells:
        name = SPELLINGS.get(fold(as_text(cell)), "")
        if not name or name in types:
            problems.add(row, column, f"{as_text(cell)!r} is {'repeated' if name else f'not known {ALLOWED}'}")
        types.append(name)
    return types


def _judgement(cell: Cell, notation: Notation) -> float:
    if cell == "":
        return np.nan
    parts = [cell] if isinstance(cell, float) else fold(cell.replace("-", "−")).lstrip("'").replace("⁄", "/").split("/")
    try:
        numbers = [notation.number(part) for part in parts]
    except ValueError as fault:
        raise ValueError(f"{fault}; if a spreadsheet made a date of a fraction, type it as =1/3") from None
    if len(numbers) > 2 or min(numbers) <= 0:
        raise ValueError(f"{as_text(cell)!r} must be a number or a fraction above 0")
    return numbers[0] / numbers[1] if len(numbers) == 2 else numbers[0]


def _check_reciprocal(matrix: Array, types: list[str], rows: list[int], problems: Problems) -> None:
    unread = problems.rows_outside()
    for i, j in zip(*np.tril_indices(len(types)), strict=True):
        lower, upper = matrix[i, j], matrix[j, i]
        if i == j and abs(lower - 1) > 1e-9:
            problems.add(rows[i], types[j], f"{lower:g} must be 1, on the diagonal")
        elif i != j and abs(lower * upper - 1) > ROUNDING:
            partner = f"{upper:g} in row {rows[j]}, column {types[i]}"
            problems.add(rows[i], types[j], f"{lower:g} is not the reciprocal of {partner}; it must be {1 / upper:.3g}")
        elif i != j and np.isnan(lower) and np.isnan(upper) and not {rows[i], rows[j]} & set(unread):
            problems.add(rows[i], types[j], f"this cell and its partner in row {rows[j]} are both empty")
