"""A suite of record sets, as a table with one set a row."""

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
    """Record files are found beside the table, or in the working folder."""

    def find(name: str) -> Path:
        return locate(name.replace("\\", "/"), path.parent)

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        if len(frame) > MOST_SETS:
            raise InputError(f"{path} has {len(frame):,} sets; the limit is {MOST_SETS:,}.")
        for (row, column), name in frame.filter(DIRECTIONS).stack().dropna().items():
            try:
                find(name)
            except InputError as error:
                problems.add(row, column, str(error).rstrip("."))
        for row, unit in frame.get("units", pd.Series()).dropna().items():
            if factor(unit, ACCELERATION) is None:
                problems.add(row, "units", f"{unit!r} is not known (allowed: {', '.join(ACCELERATION)})")

    table = read_table(path, COLUMNS, check)
    rows = []
    for number, series in table.frame.iterrows():
        row = series.dropna()
        count = max(index + 1 for index, direction in enumerate(DIRECTIONS) if direction in row)
        files = tuple(find(row[direction]) if direction in row else None for direction in DIRECTIONS[:count])
        name = row.get("name", find(row["x"]).stem)
        weight, scale = row.get("weight", 1.0), row.get("scale", 1.0)
        rows.append(
            SuiteRow(f"{table.source}, row {number}", name, files, weight, scale, row.get("dt"), row.get("units"))
        )
    return rows
