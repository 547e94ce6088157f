"""One accelerogram from a file of any known format."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from models.arrays import Array
from models.errors import InputError, warn
from models.files.cells import is_workbook, sheets_of, split_text
from models.files.locating import read_bytes
from models.files.record_formats import FORMATS, RawRecord
from models.files.text import decode
from models.files.units import ACCELERATION, factor
from models.structure import GRAVITY

MOST_POINTS = 1_000_000
STEP_RANGE = (1e-4, 0.25)  # s
STRONGEST = 10 * GRAVITY  # over twice any peak that has been recorded


@dataclass(frozen=True, eq=False)
class Record:
    """One component of a recorded ground motion.

    Attributes:
        dt: The time step, in s.
        acceleration: At each step, in m/s2.
    """

    dt: float
    acceleration: Array

    @property
    def peak(self) -> float:
        return float(np.abs(self.acceleration).max())


def read_record(path: str | Path, dt: float | None = None, units: str | None = None) -> Record:
    """Read a record in the format of PEER (AT2), K-NET, KiK-net or ESM, or as plain columns.

    Args:
        path: The file.
        dt: The time step in s, for a file that states none.
        units: The unit of acceleration, such as `g` or `cm/s2`, for a file that states none.

    Returns:
        The record, in SI units.
    """
    raw = _parse(Path(path))
    step = dt if raw.dt is None else raw.dt
    unit = raw.unit or units
    if step is None or unit is None:
        raise InputError(_not_stated(path, step, unit))
    to_si = factor(unit, ACCELERATION)
    if to_si is None:
        raise InputError(f"{path}: {unit!r} is not among the units of acceleration: {', '.join(ACCELERATION)}.")
    if dt and not math.isclose(dt, step, rel_tol=1e-4):
        warn(f"{path} states a step of {step:g} s, which was used in place of the given {dt:g} s.")
    if units and factor(units, ACCELERATION) != to_si:
        warn(f"{path} states its own units, {unit}, which were used in place of the given {units}.")
    record = Record(step, to_si * raw.values)
    _check(record, path)
    return record


def _not_stated(path: str | Path, step: float | None, unit: str | None) -> str:
    """The message for a record whose step or unit is not known."""
    keys = {}
    if step is None:
        keys["time step"] = "uncertainty.dt (in s)"
    if unit is None:
        keys["units"] = f"uncertainty.units (one of {', '.join(ACCELERATION)})"
    return f"{path} states no {' and no '.join(keys)}. Give {' and '.join(keys.values())}."


def _parse(path: Path) -> RawRecord:
    content = read_bytes(path)
    if is_workbook(content):
        sheets = sheets_of(content, path)
    else:
        text = decode(content, path)
        lines = text.lstrip("\n").split("\n")
        for parse in FORMATS:
            raw = parse(lines, path)
            if raw is not None:
                return raw
        sheets = [split_text(text, path)]
    if len(sheets) > 1:
        raise InputError(f"{path} has several sheets, and a record is one. Hide all but that one.")
    from models.files.record_columns import from_columns  # imports pandas

    return from_columns(sheets[0])


def _check(record: Record, path: str | Path) -> None:
    if not 2 <= len(record.acceleration) <= MOST_POINTS:
        raise InputError(f"{path} has {len(record.acceleration):,} points; a record has 2 to {MOST_POINTS:,}.")
    if not STEP_RANGE[0] <= record.dt <= STEP_RANGE[1]:
        raise InputError(
            f"{path}: a time step of {record.dt:g} s is outside {STEP_RANGE[0]:g} to {STEP_RANGE[1]:g} s. "
            "Times in milliseconds need the header time (ms)."
        )
    if not record.peak <= STRONGEST:
        raise InputError(f"{path}: a peak of {record.peak / GRAVITY:.3g} g is no earthquake. Check its units.")
