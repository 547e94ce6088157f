"""The tables of a FOSM result."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from methods.plugin import Table
from methods.reporting.schemas import count, flag, number, table, text
from models.arrays import Array
from models.uncertainty.cables.layout import Cables

CABLES = table(
    member=text(),
    cable=text(),
    group=text(),
    length=number(0),
    sigma=number(0),
    tolerance=number(0),
    force=number(0),
    allowed=number(0),
    force_std=number(0),
    beta=number(0, gaps=True),
    checked=flag(),
    meets_target=flag(),
)
TOLERANCES = table(
    group=text(), sigma=number(0), tolerance=number(0), cables=count(1), shortest=number(0), longest=number(0)
)


def cable_rows(members: Sequence[str], cables: Cables, sigmas: Array, factor: float, **columns: ArrayLike) -> Table:
    """One row for each cable member. `length`, `sigma` and `tolerance` are those of its whole cable."""
    whole = {"cable": cables.names, "group": cables.groups, "length": cables.lengths, "sigma": sigmas}
    frame = pd.DataFrame(whole).iloc[cables.owner].reset_index(drop=True)
    frame = frame.assign(member=members, tolerance=factor * frame["sigma"], force=cables.forces, **columns)
    return Table(frame.replace(np.inf, np.nan)[list(CABLES.columns)], CABLES, "beta")


def tolerances(rows: pd.DataFrame) -> Table:
    """What goes to the factory: one row for each group and tolerance."""
    cables = rows[rows["sigma"] > 0].drop_duplicates("cable")
    rounded = cables.round({"sigma": 12, "tolerance": 12})
    lengths = rounded.groupby(["group", "sigma", "tolerance"], sort=False)["length"]
    return Table(lengths.agg(cables="size", shortest="min", longest="max").reset_index(), TOLERANCES)


def influence(members: Sequence[str], cables: Cables, matrix: Array) -> Table:
    frame = pd.DataFrame(matrix, columns=list(cables.names))
    frame.insert(0, "member", members)
    return Table(frame, table(member=text(), **dict.fromkeys(cables.names, number())))
