"""A user's own target spectrum, as a table."""

from pathlib import Path

from models.arrays import Array
from models.errors import InputError, warn
from models.files.columns import Column
from models.files.table import read_table
from models.files.units import ACCELERATION, TIME

COLUMNS = (
    Column("period", aliases=("T", "periods", "周期", "自振周期"), units=TIME, at_least=0, unique=True),
    Column(
        "psa",
        aliases=("sa", "se", "spectral acceleration", "pseudo acceleration", "acceleration", "谱加速度", "加速度"),
        units=ACCELERATION,
        above=0,
    ),
)
PLAUSIBLE_PEAK = (2.0, 60.0)  # m/s2: a lower peak may well be in g, and a higher one in cm/s2


def read_target_spectrum(path: Path) -> tuple[Array, Array]:
    """Read a table with the columns period and psa.

    Args:
        path: A CSV or XLSX file.

    Returns:
        The periods in s, in ascending order, and their pseudo-accelerations in m/s2.
    """
    table = read_table(path, COLUMNS, titles=("spectrum", "target spectrum", "反应谱"))
    frame = table.frame.sort_values("period")
    if len(frame) < 2:
        raise InputError(f"{table.source} has one row. A spectrum needs at least two periods.")
    if not table.units["psa"]:
        peak = frame["psa"].max()
        way_out = "State the unit in the header, as psa (g), psa (m/s2) or psa (cm/s2)."
        if not PLAUSIBLE_PEAK[0] <= peak <= PLAUSIBLE_PEAK[1]:
            raise InputError(f"{table.source}, column psa: no units, and a peak of {peak:g} is ambiguous. {way_out}")
        warn(f"{table.source}: psa has no unit and was read as m/s2. {way_out}")
    return frame["period"].to_numpy(), frame["psa"].to_numpy()
