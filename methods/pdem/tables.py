"""The tables of a PDEM result."""

import numpy as np
import pandas as pd

from methods.pdem.evolution import Evolution
from methods.pdem.indices import Index
from methods.plugin import Table
from methods.reporting.members import MEMBER, member_names
from methods.reporting.schemas import frame_of, number, share, table, text
from models.arrays import Array
from models.structure import Structure
from models.uncertainty.motion.motions import MotionSet

INDEX = text()
RELIABILITY = table(index=INDEX, threshold=number(), reliability=share(), reliability_upper=share(), counted=share())
EXTREME_VALUES = table(index=INDEX, value=number(), density=number(0), cdf=share())
MEMBERS = table(**MEMBER, yield_probability=share(gaps=True))
STATISTICS = table(time=number(0), mean=number(0), std=number(0))


def index_tables(indices: list[Index]) -> dict[str, Table]:
    rows = [(index.name, index.threshold, index.reliability, index.upper, index.counted) for index in indices]
    curves = [frame_of(EXTREME_VALUES, index.name, *index.curve()) for index in indices]
    return {
        "reliability": Table(pd.DataFrame(rows, columns=list(RELIABILITY.columns)), RELIABILITY),
        "extreme_values": Table(pd.concat(curves, ignore_index=True), EXTREME_VALUES),
    }


def evolution_tables(evolution: Evolution, response: str = "displacement", prefix: str = "") -> dict[str, Table]:
    schema = table(time=number(0), **{response: number()}, density=number(0))
    time, displacement = np.meshgrid(evolution.time, evolution.displacement, indexing="ij")
    density = {"time": time.ravel(), response: displacement.ravel(), "density": evolution.density.ravel()}
    statistics = {"time": evolution.time, "mean": evolution.mean, "std": evolution.std}
    return {
        f"{prefix}density": Table(pd.DataFrame(density), schema),
        f"{response}_statistics": Table(pd.DataFrame(statistics), STATISTICS),
    }


def variables(motions: MotionSet, names: list[str], values: Array) -> Table:
    """The values that went with each motion."""
    columns = {}
    for name, column in zip(names, values.T, strict=True):
        if name == "sample":  # the first column has that name
            name = "sample_"
        columns[name] = column
    frame = pd.DataFrame({"sample": [motion.name for motion in motions.motions], **columns})
    return Table(frame, table(sample=text(), **dict.fromkeys(columns, number())))


def members(structure: Structure, chances: Array) -> Table:
    frame = member_names(structure)
    return Table(frame.assign(yield_probability=chances), MEMBERS, "-yield_probability")
