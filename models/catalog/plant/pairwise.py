"""A matrix of pairwise judgements: how many times more a member of the row's type matters than the column's."""

from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from models.arrays import Array
from models.catalog.plant.members import TYPES
from models.errors import InputError
from models.files.cells import Cell, Row, Sheet, as_text, first_filled, read_sheets
from models.files.numbers import Notation
from models.files.problems import Problems
from models.files.text import by_spelling, fold

SPELLINGS = by_spelling(TYPES)
ROUNDING = 0.05  # lets 0.33 stand for 1/3, and 0.13 for 1/8
ALLOWED = f"(allowed: {', '.join(TYPES)})"


def read_pairwise(path: Path) -> pd.DataFrame:
    """Read and check the judgements. One half of the matrix, or its diagonal, may be left empty.

    Args:
        path: A CSV or XLSX file, with member types in its first row and first column.

    Returns:
        An exactly reciprocal matrix, with the types as index and columns.
    """
    sheet, header_index = _find_matrix(path)
    rows = sheet.rows[header_index + 1 :]
    margin = min((first_filled(cells) for _, cells in rows), default=0)
    problems = Problems(sheet.name)
    types, rows = _in_header_order(sheet.rows[header_index], rows, margin, problems)
    matrix = _judgements(rows, types, margin, sheet.delimiter, problems)
    _check_reciprocal(matrix, types, [number for number, _ in rows], problems)
    problems.raise_if_any()
    return pd.DataFrame(_exactly_reciprocal(matrix), types, types)


def _in_header_order(header: Row, rows: list[Row], margin: int, problems: Problems) -> tuple[list[str], list[Row]]:
    """The types that the header names, and the row of each. `margin` is the index of the column of types."""
    header_number, names = header
    header_cells = [(header_number, str(i + 1), names[i]) for i in range(margin + 1, len(names))]
    types = _types(header_cells, problems)
    row_types = _types([(number, str(margin + 1), cells[margin]) for number, cells in rows], problems)
    problems.raise_if_any()
    if unpaired := set(types) ^ set(row_types):
        raise InputError(f"{problems.source}: {', '.join(unpaired)} needs both a row and a column.")
    return types, [rows[row_types.index(name)] for name in types]


def _judgements(rows: list[Row], types: list[str], margin: int, delimiter: str, problems: Problems) -> Array:
    """The matrix as it is written, with NaN for an empty or a bad cell."""
    notation = Notation(chain.from_iterable(cells[margin + 1 :] for _, cells in rows), delimiter)
    matrix = np.full((len(types), len(types)), np.nan)
    for i, (number, cells) in enumerate(rows):
        for j, cell in enumerate(cells[margin + 1 :]):
            if j >= len(types):
                problems.add(number, str(margin + j + 2), "a value with no header")
                continue
            try:
                matrix[i, j] = _judgement(cell, notation)
            except ValueError as fault:
                problems.add(number, types[j], str(fault))
    return matrix


def _exactly_reciprocal(matrix: Array) -> Array:
    """Fill the gaps. Of each pair keep the larger value, since the smaller may be a rounded fraction."""
    matrix = np.where(np.isnan(matrix), 1 / matrix.T, matrix)
    np.fill_diagonal(matrix, 1.0)
    return np.where(matrix >= matrix.T, np.maximum(matrix, 1), 1 / np.maximum(matrix.T, 1))


def _count_types(cells: list[Cell]) -> int:
    return sum(fold(as_text(cell)) in SPELLINGS for cell in cells)


def _find_matrix(path: Path) -> tuple[Sheet, int]:
    """The sheet with the matrix, and the index of its header row."""
    found = []
    for sheet in read_sheets(path):
        type_counts = [_count_types(cells[1:]) for _, cells in sheet.rows[:50]]
        if max(type_counts, default=0) > 1:
            found.append((sheet, int(np.argmax(type_counts))))
    if len(found) != 1:
        raise InputError(f"{path} needs one matrix, with member types in its first row and first column {ALLOWED}.")
    return found[0]


def _types(cells: list[tuple[int, str, Cell]], problems: Problems) -> list[str]:
    types: list[str] = []
    for row, column, cell in cells:
        text = as_text(cell)
        name = SPELLINGS.get(fold(text), "")
        if not name:
            problems.add(row, column, f"{text!r} is not known {ALLOWED}")
        elif name in types:
            problems.add(row, column, f"{text!r} is repeated")
        types.append(name)
    return types


def _judgement(cell: Cell, notation: Notation) -> float:
    if cell == "":
        return np.nan
    parts: list[Cell] = [cell]
    if isinstance(cell, str):
        text = fold(cell.replace("-", "−"))  # folding drops a hyphen, but keeps a minus sign
        parts = list(text.lstrip("'").replace("⁄", "/").split("/"))
    try:
        numbers = [notation.number(part) for part in parts]
    except ValueError as fault:
        raise ValueError(f"{fault}; if a spreadsheet made a date of a fraction, type it as =1/3") from None
    if len(numbers) > 2 or min(numbers) <= 0:
        raise ValueError(f"{as_text(cell)!r} must be a number or a fraction above 0")
    if len(numbers) == 2:
        return numbers[0] / numbers[1]
    return numbers[0]


def _check_reciprocal(matrix: Array, types: list[str], rows: list[int], problems: Problems) -> None:
    unreadable = set(problems.rows_outside())
    for i, j in zip(*np.tril_indices(len(types)), strict=True):
        lower = matrix[i, j]
        upper = matrix[j, i]
        if i == j:
            if abs(lower - 1) > 1e-9:
                problems.add(rows[i], types[j], f"{lower:g} must be 1, on the diagonal")
        elif abs(lower * upper - 1) > ROUNDING:
            partner = f"{upper:g} in row {rows[j]}, column {types[i]}"
            problems.add(rows[i], types[j], f"{lower:g} is not the reciprocal of {partner}; it must be {1 / upper:.3g}")
        elif np.isnan(lower) and np.isnan(upper) and unreadable.isdisjoint((rows[i], rows[j])):
            problems.add(rows[i], types[j], f"this cell and its partner in row {rows[j]} are both empty")
