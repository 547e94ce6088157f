"""A table of named combinations: wide, with a column for each case, or long, with a row for each factor."""

import re
from collections.abc import Collection
from itertools import chain

import pandas as pd

from models.catalog.tables import columns
from models.catalog.tables.cases import exact_name
from models.catalog.tables.checks import flag
from models.catalog.tables.load_rows import first_spellings, plain
from models.catalog.tables.unmodelled import REMARKS
from models.errors import InputError
from models.files.body import body_of
from models.files.cells import as_text
from models.files.columns import Placed, optional
from models.files.header import HEADER_SEARCH, find_header
from models.files.numbers import Notation
from models.files.problems import Problems
from models.files.sheet import Sheet, cell_at
from models.files.table import column_names, parse_table
from models.files.values import converted

MOST_COMBINATIONS = 1000

Combinations = dict[str, dict[str, float]]


def combinations_in(sheet: Sheet, cases: Collection[str]) -> Combinations:
    """By name, the factor on each case that the combination lists."""
    is_long = column_names(sheet, columns.COMBINATION_ROWS) >= {"case", "factor"}
    found = _long(sheet, cases) if is_long else _wide(sheet, cases)
    if len(found) > MOST_COMBINATIONS:
        raise InputError(f"{sheet.name} has {len(found):,} combinations; the limit is {MOST_COMBINATIONS:,}.")
    return found


def _long(sheet: Sheet, cases: Collection[str]) -> Combinations:
    def check(frame: pd.DataFrame, problems: Problems) -> None:
        exact = {
            name: exact_name(name, cases, "load case", f"{sheet.name}, row {row}, column case")
            for row, name in frame["case"].dropna().drop_duplicates().items()
        }
        frame["case"] = frame["case"].map(exact)
        frame["combination"] = frame["combination"].map(first_spellings(frame["combination"].dropna().unique()))
        repeated = frame[["combination", "case"]].dropna().duplicated()
        flag(repeated, "case", "this combination has it in an earlier row too", problems)

    found: Combinations = {}
    frame = parse_table(sheet, columns.COMBINATION_ROWS, check).frame
    for name, case, factor in frame[["combination", "case", "factor"]].itertuples(index=False):
        found.setdefault(name, {})[case] = float(factor)
    return found


def _wide(sheet: Sheet, cases: Collection[str]) -> Combinations:
    """The usual reader is too lenient for these headers: `W-x` is not `Wx`, and `1` may be a case."""
    index, found = _wide_header(sheet, cases)
    rows = body_of(sheet, index, found).rows
    problems = Problems(sheet.name)
    numbers = [number for number, _ in rows]
    cells = [[placed.cell_in(row) for _, row in rows] for placed in found]
    notation = Notation(chain.from_iterable(cells[1:]), sheet.delimiter)
    names, *factors = (converted(one, numbers, own, notation, problems) for one, own in zip(found, cells, strict=True))
    frame = pd.DataFrame({placed.column.name: own for placed, own in zip(found[1:], factors, strict=True)}, numbers)
    for number, row in rows:
        if len(row) > len(sheet.rows[index][1]):
            problems.add(number, str(len(row)), "a value with no header")
    problems.raise_if_any()
    flag(names.duplicated(), found[0].header, "this name is in an earlier row too", problems)
    flag(frame.isna().all(axis=1), found[0].header, "this combination has no factor", problems)
    problems.raise_if_any()
    return {name: dict(frame.loc[number].dropna().items()) for number, name in names.items()}


def _wide_header(sheet: Sheet, cases: Collection[str]) -> tuple[int, list[Placed]]:
    """The header's index, and the column of names before those of the cases."""
    folded = set(map(plain, cases))
    scores = [
        (bool(_name_columns(sheet, index)), len(folded & {plain(as_text(cell)) for cell in cells}) > 0)
        for index, (_, cells) in enumerate(sheet.rows[:HEADER_SEARCH])
    ]
    index = scores.index(max(scores, key=sum))
    number, cells = sheet.rows[index]
    names = _name_columns(sheet, index)
    if not names:
        raise InputError(
            f"{sheet.name}, row {number}: the column combination is missing. Beside it, give a column for each case, "
            "or the columns case and factor."
        )
    found = {"": names[0]}
    for position, cell in enumerate(cells):
        header = as_text(cell)
        is_remark = plain(header) not in folded and re.search(REMARKS, header.casefold())
        is_empty = not header and all(cell_at(row, position) == "" for _, row in sheet.rows[index:])
        if position == names[0].position or is_remark or is_empty:
            continue
        case = exact_name(header, cases, "load case", f"{sheet.name}, row {number}, column {position + 1}")
        if case in found:
            raise InputError(f"{sheet.name}, row {number}: two columns are the case {case}; keep one.")
        found[case] = Placed(optional(case), position, header, "")
    return index, list(found.values())


def _name_columns(sheet: Sheet, index: int) -> list[Placed]:
    return find_header(Sheet(sheet.name, [sheet.rows[index]]), [columns.COMBINATION])[1]
