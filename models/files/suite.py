"""A suite of record sets, as a table with one set a row."""

import os
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from models.errors import InputError
from models.files.columns import Column
from models.files.locating import locate
from models.files.problems import Problems
from models.files.table import read_table
from models.files.units import ACCELERATION, TIME, factor

MOST_SETS = 2000
DIRECTIONS = ("x", "y", "z")


def _files(name: str, *aliases: str, required: bool = False) -> Column:
    spellings = (f"file {name}", f"{name} file", f"{name}向", f"{name}方向", *aliases)
    return Column(name, "text", spellings, required=required, blanks=not required)


COLUMNS = (
    _files("x", "file", "h1", "文件", required=True),
    _files("y", "h2"),
    _files("z", "up", "vertical", "竖向"),
    Column("name", "text", ("id", "名称", "编号"), required=False, blanks=True),
    Column("weight", aliases=("probability", "权重", "概率"), required=False, above=0),
    Column("scale", aliases=("scale factor", "调幅系数"), required=False, above=0),
    Column("dt", aliases=("time step", "时间步长"), required=False, blanks=True, units=TIME, above=0),
    Column("units", "text", ("unit", "单位"), required=False, blanks=True),
)


@dataclass(frozen=True)
class SuiteRow:
    place: str  # how messages refer to the row
    name: str
    files: tuple[Path | None, ...]  # for x, y and z, up to the last that is given
    weight: float
    scale: float
    dt: float | None
    units: str | None


def read_suite(path: Path) -> list[SuiteRow]:
    """The sets that a table lists. Record files are found beside the table, or in the working folder."""

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        if len(frame) > MOST_SETS:
            raise InputError(f"{path} has {len(frame):,} sets; the limit is {MOST_SETS:,}.")
        _check_files(frame, path.parent, problems)
        _check_units(frame, problems)

    table = read_table(path, COLUMNS, check, ("suite", "records", "地震波"), 10 * MOST_SETS)
    return [
        _suite_row(row.dropna(), f"{table.source}, row {number}", path.parent) for number, row in table.frame.iterrows()
    ]


def _find(name: str, home: Path) -> Path:
    name = name.replace("\\", "/")
    with_accents_apart = unicodedata.normalize("NFD", name)
    if with_accents_apart != name and os.path.isfile(home / with_accents_apart):
        name = with_accents_apart
    return locate(name, home)


def _check_files(frame: pd.DataFrame, home: Path, problems: Problems) -> None:
    names = frame.filter(DIRECTIONS).stack().dropna()
    for (row, column), name in names.items():
        try:
            _find(name, home)
        except InputError as error:
            problems.add(row, column, str(error).rstrip("."))


def _check_units(frame: pd.DataFrame, problems: Problems) -> None:
    if "units" not in frame:
        return
    for row, unit in frame["units"].dropna().items():
        if factor(unit, ACCELERATION) is None:
            problems.add(row, "units", f"{unit!r} is not known (allowed: {', '.join(ACCELERATION)})")


def _suite_row(given: pd.Series, place: str, home: Path) -> SuiteRow:
    """From the cells of a row that are not empty."""
    paths = {direction: _find(given[direction], home) for direction in DIRECTIONS if direction in given}
    files = [paths.get(direction) for direction in DIRECTIONS]
    while files[-1] is None:
        files.pop()
    return SuiteRow(
        place=place,
        name=given.get("name", paths["x"].stem),
        files=tuple(files),
        weight=given.get("weight", 1.0),
        scale=given.get("scale", 1.0),
        dt=given.get("dt"),
        units=given.get("units"),
    )
