"""A hazard curve, as a table: how often a year each intensity of shaking is exceeded."""

from pathlib import Path

import pandas as pd

from models.arrays import Array
from models.errors import InputError, warn
from models.files.columns import Column
from models.files.problems import Problems
from models.files.table import read_table
from models.files.units import ACCELERATION

MOST_ROWS = 10_000
MEASURES = {  # headers that say which intensity the curve is of
    "sa": ("psa", "spectral acceleration", "谱加速度"),
    "pga": ("peak ground acceleration", "峰值加速度"),
}
RATE = Column(
    "annual_rate",
    aliases=("rate", "annual rate of exceedance", "annual frequency", "annual frequency of exceedance", "年超越率"),
    units=dict.fromkeys(("1/year", "1/yr", "1/a", "per year", "/year", "/yr"), 1.0),
    at_least=0,
)


def read_hazard_curve(path: Path, measure: str) -> tuple[Array, Array]:
    """Read a table with the columns intensity and annual_rate.

    Args:
        path: A CSV or XLSX file.
        measure: `sa` or `pga`. The intensity's column may have this name, and not the other.

    Returns:
        The intensities in m/s2, in ascending order, and their rates in 1/year. Rows with a rate of zero are left out.
    """
    spellings = ("im", "intensity measure", measure, *MEASURES[measure])
    intensity = Column("intensity", aliases=spellings, units=ACCELERATION, above=0, unique=True)
    table = read_table(path, (intensity, RATE), _check_falling, ("hazard", "hazard curve"), MOST_ROWS)
    frame = table.frame[table.frame["annual_rate"] > 0].sort_values("intensity")
    if frame["annual_rate"].nunique() < 2:
        raise InputError(f"{table.source}: a hazard curve needs at least two different rates above zero.")
    if not table.units["intensity"]:
        warn(
            f"{table.source}: intensity has no unit and was read as m/s2. State the unit in the header, as "
            "intensity (g) or intensity (m/s2)."
        )
    return frame["intensity"].to_numpy(), frame["annual_rate"].to_numpy()


def _check_falling(frame: pd.DataFrame, problems: Problems) -> None:
    rates = frame.dropna().sort_values("intensity")["annual_rate"]
    for row in rates.index[rates.diff() > 0]:
        fault = "the hazard curve rises here. A stronger shaking cannot be exceeded more often than a weaker one"
        problems.add(row, "annual_rate", fault)
