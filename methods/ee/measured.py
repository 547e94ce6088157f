"""The capacity of a real roof, from the losses that an inspection measured."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from methods.ee import figures, tables
from methods.ee.capacity import MOST_LOSSES, Capacity
from methods.ee.inspection import filled_in
from methods.plugin import Result, Study, Table
from models.arrays import Array, Indices
from models.errors import AnalysisError, InputError
from models.structure import Structure
from models.uncertainty.damage import read_inspection


@dataclass(frozen=True, kw_only=True)
class MeasuredCapacity:
    task: ClassVar[str] = "gives the capacity from method.inspection, and no ranking"

    inspection: Path
    fills: int
    response: str

    def run(self, study: Study) -> Result:
        structure: Structure = study.model.structure()
        count = len(structure.members)
        measured, losses = read_inspection(self.inspection, structure)
        self._plan(study, count)

        capacity = Capacity(study, structure, self.response)
        random = np.random.default_rng([study.seed, 3])
        states = filled_in(count, measured, losses, study.uncertainty.max_loss, self.fills, random)
        return capacity.framing(self._estimate(capacity.intact, capacity(states), count, measured, losses))

    def _plan(self, study: Study, count: int) -> None:
        if self.fills * count > MOST_LOSSES:
            raise InputError(f"method.fills times the members must be under {MOST_LOSSES:.0e}.")
        study.plan(1 + self.fills, 1 + self.fills)

    def _estimate(self, intact: float, ratios: Array, count: int, measured: Indices, losses: Array) -> Result:
        """`ratios` has each fill's capacity over the intact one, and `count` is the number of members."""
        values = intact * ratios[np.isfinite(ratios)]
        if len(values) < 2:
            raise AnalysisError("Too many analyses failed to estimate a capacity.")
        metrics = {
            "capacity": values.mean(),
            "capacity_std": values.std(ddof=1),
            "capacity_p05": np.quantile(values, 0.05),
            "capacity_ratio": values.mean() / intact,
            "measured_members": len(measured),
            "loss_mean": losses.mean(),
            "loss_std": losses.std(ddof=1),
        }
        frame = pd.DataFrame(
            {"fill": np.arange(1, self.fills + 1), "capacity": intact * ratios, "capacity_ratio": ratios}
        )
        label = "Limit load factor" if self.response == "limit_load" else "One over the largest displacement (1/m)"
        few = f"With {len(measured)} members measured, the law of the other losses is rough and the true spread wider."
        return Result(
            metrics,
            tables={"capacities": Table(frame, tables.CAPACITIES)},
            figures={"capacity": partial(figures.capacity_spread, values, intact, label)},
            warnings=[few] if len(measured) < min(20, count) else [],
            answer=(
                f"With the {len(measured)} measured losses, the capacity is {metrics['capacity_ratio']:.1%} of the "
                f"intact structure's: {values.mean():.4g}, give or take {values.std(ddof=1):.2g} for the other members."
            ),
            colours={"Measured loss": pd.Series(losses, measured).reindex(range(count)).to_numpy()},
        )
