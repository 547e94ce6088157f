"""`uncertainty=cable_length`: normal errors of zero mean in the lengths that cables are cut to."""

from collections.abc import Mapping
from pathlib import Path
from statistics import NormalDist
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from models.arrays import Array
from models.errors import InputError
from models.files.columns import Column
from models.files.locating import InputFile
from models.files.problems import Problems
from models.files.table import read_table
from models.files.text import fold
from models.files.units import LENGTH
from models.options import Name, Number, OneOrMore, Positive, options
from models.uncertainty.cables.layout import Cables

LOOSEST = 0.5  # m; anything larger is taken for millimetres
Tolerance = Annotated[Positive, Field(le=LOOSEST)]
Correlation = Annotated[Number, Field(ge=-1, le=1)]

COLUMNS = (
    Column("cable", "text", ("group", "name", "id", "拉索", "索", "编号", "索号", "分组"), unique=True),
    Column("tolerance", aliases=("误差限值", "容许误差", "允许偏差", "公差"), units=LENGTH, above=0),
)


def tolerance_by_length(lengths: Array) -> Array:
    """Guo et al., table 2: 15 mm up to 50 m, 20 mm up to 100 m, and a 5000th of the length above."""
    return np.select([lengths <= 50, lengths <= 100], [0.015, 0.020], lengths / 5000)


@options
class CableLength:
    pass_rate: Annotated[Number, Field(gt=0.5, lt=1)] = 0.9987
    cables: Annotated[tuple[Name, ...], Field(min_length=1), OneOrMore] | None = None
    correlation: Correlation = 0.0
    correlation_between_groups: Correlation = 0.0
    tolerance: Tolerance | None = None
    tolerances: dict[Name, Tolerance] | None = None
    table: InputFile | None = None

    def __post_init__(self) -> None:
        if sum(given is not None for given in (self.tolerance, self.tolerances, self.table)) > 1:
            raise ValueError("tolerance, uncertainty.tolerances and uncertainty.table exclude each other; give one")

    @property
    def states_tolerances(self) -> bool:
        return bool(self.tolerance or self.tolerances or self.table)

    @property
    def tolerance_factor(self) -> float:
        """A tolerance over its standard deviation, for the one-sided pass rate (Guo et al., eq. 33)."""
        return NormalDist().inv_cdf(self.pass_rate)

    def correlation_matrix(self, cables: Cables) -> Array:
        """[cable, cable], with zeros for the cables that have no error."""
        groups, errs = np.array(cables.groups), cables.select(self.cables, "uncertainty.cables")
        matrix = np.where(groups[:, None] == groups, self.correlation, self.correlation_between_groups)
        np.fill_diagonal(matrix, 1.0)
        matrix *= np.outer(errs, errs)
        if np.linalg.eigvalsh(matrix)[0] < -1e-9:
            raise InputError(
                f"uncertainty.correlation={self.correlation:g} with uncertainty.correlation_between_groups="
                f"{self.correlation_between_groups:g} is impossible among {errs.sum()} cables. Bring them nearer zero."
            )
        return matrix

    def given_tolerances(self, cables: Cables) -> Array:
        """Of each cable: as stated, and else by the rule on its length."""
        if self.table:
            return self._by_name(cables, _read_tolerances(self.table, cables), str(self.table))
        if self.tolerances:
            return self._by_name(cables, self.tolerances, "uncertainty.tolerances")
        return np.full(len(cables.names), self.tolerance) if self.tolerance else tolerance_by_length(cables.lengths)

    def _by_name(self, cables: Cables, stated: Mapping[str, float], source: str) -> Array:
        """A cable's own entry wins over its group's."""
        tolerances, groups = np.zeros(len(cables.names)), set(map(fold, cables.groups))
        for name in sorted(stated, key=lambda name: fold(name) not in groups):
            tolerances[cables.select([name], source)] = stated[name]
        lacking = np.array(cables.names)[cables.select(self.cables, "uncertainty.cables") & (tolerances == 0)]
        if len(lacking):
            raise InputError(f"{source} gives no tolerance for {', '.join(lacking[:10])}. Add them, or their group.")
        return tolerances


def _read_tolerances(path: Path, cables: Cables) -> dict[str, float]:
    def check(frame: pd.DataFrame, problems: Problems) -> None:
        names = frame["cable"].dropna()
        for row, name in names.items():
            try:
                cables.named(name)
            except ValueError as fault:
                problems.add(row, "cable", str(fault).rstrip("."))
        for row in names.index[names.map(fold).duplicated() & ~names.duplicated()]:
            problems.add(row, "cable", "it is in an earlier row too")
        for row in frame.index[frame["tolerance"] > LOOSEST]:
            problems.add(
                row, "tolerance", f"over {LOOSEST} m; if it is in millimetres, write the header tolerance (mm)"
            )

    frame = read_table(path, COLUMNS, check).frame
    return dict(zip(frame["cable"], frame["tolerance"], strict=True))
