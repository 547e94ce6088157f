"""`uncertainty=records`: one set of recorded components, or a weighted suite of them."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from models.analysis import Motion
from models.errors import InputError, warn
from models.files.locating import InputFile
from models.files.record import STRONGEST, Record, read_record
from models.files.units import ACCELERATION, factor
from models.options import OneOrMore, Positive, options
from models.uncertainty.motion.motions import MotionSet, points_within
from models.uncertainty.variables.inputs import RandomInputs

Peak = Annotated[Positive, Field(le=round(STRONGEST))]  # the cap catches cm/s2


@options
class Records(RandomInputs):
    """Each component is scaled by the peak of its whole length, and then cut to `duration`."""

    files: Annotated[tuple[InputFile, ...], Field(max_length=3), OneOrMore] | None = None
    table: InputFile | None = None
    pga: Annotated[tuple[Peak, ...], Field(min_length=1, max_length=3), OneOrMore] | None = None
    duration: Positive | None = None
    dt: Positive | None = None
    units: str | None = None

    @field_validator("units")
    @classmethod
    def _known(cls, units: str | None) -> str | None:
        if units is not None and factor(units, ACCELERATION) is None:
            raise ValueError(f"should be one of {', '.join(ACCELERATION)}")
        return units

    def __post_init__(self) -> None:
        RandomInputs.__post_init__(self)
        if bool(self.files) == bool(self.table):
            raise ValueError("files=[x,y,z] or uncertainty.table=suite.csv is needed, and not both")
        if self.files and self.pga and len(self.pga) != len(self.files):
            raise ValueError(f"pga needs one peak for each of the {len(self.files)} files")

    def motions(self, seed: int) -> MotionSet:
        if self.files:
            records = [self._read(path, self.dt, self.units) for path in self.files]
            return MotionSet((self._combine(self.files[0].stem, records, 1.0),), np.ones(1))
        assert self.table is not None
        return self._suite(self.table)

    def _suite(self, table: Path) -> MotionSet:
        from models.files.suite import read_suite  # imports pandas

        rows, read = read_suite(table), functools.cache(self._read)
        if self.pga and any(row.scale != 1 for row in rows):
            raise InputError(f"{table} has a scale column and uncertainty.pga is set too. Keep one of them.")
        motions, faults = [], []
        for row in rows:
            try:
                records = [
                    read(path, row.dt or self.dt, row.units or self.units) if path else None for path in row.files
                ]
                motions.append(self._combine(row.name, records, row.scale))
            except InputError as error:
                faults.append(f"{row.place}: {error}")
        if faults:
            raise InputError("\n".join(faults[:20] + [f"and {len(faults) - 20} more rows"] * (len(faults) > 20)))
        weights = np.array([row.weight for row in rows])
        return MotionSet(tuple(motions), weights / weights.sum())

    def _read(self, path: Path, dt: float | None, units: str | None) -> Record:
        record = read_record(path, dt, units)
        if self.pga and not record.peak:
            raise InputError(f"{path} is all zeros, so it cannot be scaled to uncertainty.pga.")
        return record

    def _combine(self, name: str, records: Sequence[Record | None], scale: float) -> Motion:
        """On the finest of the components' steps, with zeros after the end of the shorter ones."""
        if self.pga and len(self.pga) < len(records):
            raise InputError(f"uncertainty.pga needs one peak for each of the {len(records)} components.")
        dt = min(record.dt for record in records if record)
        length = max(record.dt * (len(record.acceleration) - 1) for record in records if record)
        if self.duration and self.duration > length + 1.5 * dt:
            warn(f"{name} ends at {length:g} s, before uncertainty.duration; all of it was used.")
        time = dt * np.arange(points_within(min(length, self.duration or length), dt))
        if len(time) < 2:
            raise InputError(f"uncertainty.duration is shorter than one step of {name}, {dt:g} s.")
        histories, factors = [], []
        for direction, record in enumerate(records):
            if record is None:
                record, size = Record(dt, np.zeros(2)), 0.0
            else:
                size = self.pga[direction] / record.peak if self.pga else scale
            own_time = record.dt * np.arange(len(record.acceleration))
            histories.append(np.interp(time, own_time, record.acceleration, right=0.0))
            factors.append(size)
        return Motion(name, dt, tuple(histories), tuple(factors))
