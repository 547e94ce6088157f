"""How a plain record's numbers lie: whether a count leads them, and whether they run along the rows or down."""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np

from models.arrays import Array
from models.errors import InputError, warn
from models.files.cells import as_text
from models.files.numbers import Notation, looks_numeric
from models.files.problems import Problems
from models.files.sheet import Cell, Row, Sheet

LONGEST_STEP = 0.25  # s
FEWEST = 20  # points, for a first number to be taken for their count


@dataclass(frozen=True)
class Lead:
    """Bare numbers before the data: the count of points, perhaps with the time step."""

    rows: int = 0
    count: int | None = None
    dt: float | None = None


def lead_of(data: Sheet) -> Lead:
    """A first number that looks like a count, and is not that of the points, is refused."""
    first = [_filled(cells) for _, cells in data.rows[:8]]
    if len(first) < 4:
        return Lead()
    notation = Notation([cell for cells in first for cell in cells], data.delimiter)
    numbers = [[_number(cell, notation) for cell in cells] for cells in first]
    value_count = sum(len(_filled(cells)) for _, cells in data.rows)
    for rows in (1, 2):
        leading = list(chain.from_iterable(numbers[:rows]))
        lead = _as_lead(leading, rows)
        if lead is None or lead.count not in (len(data.rows) - rows, value_count - len(leading)):
            continue
        is_narrower = len(first[0]) < len(first[-1])
        has_fractions = not all(map(float.is_integer, chain.from_iterable(numbers[rows:])))
        if is_narrower or _stands_out(max(leading), numbers[rows:]) or (has_fractions and max(leading) >= FEWEST):
            return lead
    _refuse_wrong_count(data, first, numbers)
    _refuse_lone_step(data, first, numbers[0][0])
    return Lead()


def _as_lead(numbers: list[float], rows: int) -> Lead | None:
    """A step on a line of its own must be a round one, or it could be the first value."""
    *others, count = sorted(numbers)
    if len(others) > 1 or not count.is_integer():
        return None
    if not others:
        return Lead(rows, int(count))
    step = others[0]
    if _is_round_step(step) or (rows == 1 and 0 < step <= LONGEST_STEP):
        return Lead(rows, int(count), step)
    return None


def _is_round_step(value: float) -> bool:
    return 1e-4 <= value <= LONGEST_STEP and math.isclose(1 / value, round(1 / value))


def _stands_out(value: float, rows: list[list[float]]) -> bool:
    """Whether it is a long way from the values that follow it, compared with their own changes."""
    following = np.array(list(chain.from_iterable(rows))[:6])
    return bool(value >= FEWEST and abs(value - following[0]) > 3 * np.abs(np.diff(following)).max())


def _refuse_wrong_count(data: Sheet, first: list[list[Cell]], numbers: list[list[float]]) -> None:
    for index in (0, 1):
        count = max(numbers[index])
        is_whole = as_text(first[index][numbers[index].index(count)]).isdigit()
        is_alone = len(first[index]) == 1 or len(first[index]) == 2 != len(first[-1])
        follows_a_step = index == 0 or 0 < numbers[0][0] <= LONGEST_STEP
        has_fractions = not all(map(float.is_integer, chain.from_iterable(numbers[index + 1 :])))
        could_be_count = is_whole and is_alone and follows_a_step and (has_fractions or index == 0)
        if could_be_count and _stands_out(count, numbers[index + 1 :]):
            raise InputError(
                f"{data.name}, row {data.rows[index][0]}: {count:.0f} looks like the count of points, but another "
                "number of points follows. The file may be cut off. If it is whole, delete that row."
            )


def _refuse_lone_step(data: Sheet, first: list[list[Cell]], value: float) -> None:
    """A round first number that is written unlike all that follow it."""
    own, *others = (len(as_text(cell).partition(".")[2]) for cell in chain.from_iterable(first))
    if (
        data.delimiter
        and len(first[0]) == 1
        and _is_round_step(value)
        and len(others) > 5
        and set(others) == {max(*others, own + 1)}
    ):
        raise InputError(
            f"{data.name}, row {data.rows[0][0]}: {value:g} could be the time step or the first value. "
            f"If it is the step, write dt = {value:g} there. If not, write it with as many digits as the others."
        )


def _filled(cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def _number(cell: Cell, notation: Notation) -> float:
    try:
        return notation.number(cell)
    except ValueError:
        return math.nan


def along_rows(data: Sheet, count: int | None, has_header: bool) -> Array | None:
    """The numbers, [point, 1 or 2], if one history runs along the rows, alone or paired with its times.

    None if each column is a history of its own. `count` is that of the points, if the file states it.
    """
    width = len(_filled(data.rows[0][1]))
    if width < 2 or len(data.rows) < 3 or not all(map(looks_numeric, _filled(data.rows[0][1]))):
        return None
    sample = _sample(data, width)
    if width >= 4 and width % 2 == 0 and _is_time(sample[:, ::2].ravel()):
        values = _all_numbers(data, width)
        if len(values) % 2:
            raise InputError(f"{data.name} is cut off: its last time has no value.")
        return values.reshape(-1, 2)
    is_counted = count == sum(len(_filled(cells)) for _, cells in data.rows)
    may_rise_by_chance = is_counted and len(sample) < 10
    if len(sample) < 2 or (any(map(_is_time, sample.T)) and not may_rise_by_chance):
        return None
    along, down = _roughness(sample)
    if not is_counted and along.max() >= 0.7 * down:
        if has_header or width < 4 or not 0.2 * along.max() <= along.min() <= along.mean() <= 2 * down:
            return None
        warn(f"{data.name} has {width} values a row. They were read as one history, row after row.")
    return _all_numbers(data, width).reshape(-1, 1)


def _sample(data: Sheet, width: int) -> Array:
    """The first whole rows of numbers."""
    rows = [_filled(cells) for _, cells in data.rows[:5000]]
    notation = Notation([cell for cells in rows[:100] for cell in cells], data.delimiter)
    numbers = np.array([[_number(cell, notation) for cell in cells] for cells in rows if len(cells) == width])
    return np.asarray(numbers[~np.isnan(numbers).any(axis=1)])


def _is_time(values: Array) -> bool:
    """Whether nearly all steps rise. Uneven times are still times, and are refused as such."""
    return len(values) > 1 and bool(np.mean(np.diff(values) > 0) >= 0.9)


def _roughness(sample: Array) -> tuple[Array, float]:
    """The mean square of the steps from each column to the next value along the rows, and that of the steps down.

    Shaking changes less in one time step than in several.
    """
    sample = sample / (np.abs(sample).max() or 1.0)
    along = np.diff(sample.ravel())[: sample[1:].size].reshape(sample[1:].shape)
    return np.mean(along**2, axis=0), float(np.mean(np.diff(sample, axis=0) ** 2))


def _all_numbers(data: Sheet, width: int) -> Array:
    """Every row but the last must be full, since a lost value would shift all that follow."""
    rows: list[Row] = [(number, _filled(cells)) for number, cells in data.rows]
    notation = Notation((cell for _, cells in rows for cell in cells), data.delimiter)
    problems = Problems(data.name)
    values = []
    for number, cells in rows:
        if len(cells) > width or (len(cells) < width and number != rows[-1][0]):
            problems.add(number, str(min(len(cells), width) + 1), f"the other rows have {width} values")
        for position, cell in enumerate(cells, 1):
            try:
                values.append(notation.number(cell))
            except ValueError as fault:
                problems.add(number, str(position), str(fault))
    problems.raise_if_any()
    return np.array(values)
