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
from methods.plugin import Result, Study, Table, merged
from models.arrays import Array, Indices
from models.errors import AnalysisError, InputError
from models.structure import Structure
from models.uncertainty.damage import read_inspection

ENOUGH_MEASURED = 20  # members, to fit a normal law to their losses
AXIS_LABELS = {
    "limit_load": "Limit load factor",
    "ultimate": "Ultimate load factor",
    "stiffness": "One over the largest displacement (1/m)",
}


@dataclass(frozen=True, kw_only=True)
class MeasuredCapacity:
    task: ClassVar[str] = "gives the capacity from method.inspection, and no ranking"

    inspection: Path
    fills: int
    response: str

    def run(self, study: Study) -> Result:
        structure: Structure = study.model.structure()
        member_count = len(structure.members)
        measured, losses = read_inspection(self.inspection, structure)
        self._plan(study, member_count)

        capacity = Capacity(study, structure, self.response)
        random = np.random.default_rng([study.seed, 3])
        states = filled_in(member_count, measured, losses, study.uncertainty.max_loss, self.fills, random)
        ratios = capacity(states)

        estimate = self._estimate(capacity.intact, ratios, len(measured))
        return capacity.framing(merged(estimate, _measurements(member_count, measured, losses)))

    def _plan(self, study: Study, member_count: int) -> None:
        if self.fills * member_count > MOST_LOSSES:
            raise InputError(f"method.fills times the members must be under {MOST_LOSSES:.0e}.")
        study.plan(1 + self.fills, 1 + self.fills)

    def _estimate(self, intact: float, ratios: Array, measured_count: int) -> Result:
        """The capacity and its spread. `ratios` has each fill's capacity over the intact one."""
        capacities = intact * ratios[np.isfinite(ratios)]
        if len(capacities) < 2:
            raise AnalysisError("Too many analyses failed to estimate a capacity.")
        mean = capacities.mean()
        std = capacities.std(ddof=1)
        fills = np.arange(1, self.fills + 1)
        frame = pd.DataFrame({"fill": fills, "capacity": intact * ratios, "capacity_ratio": ratios})
        return Result(
            {
                "capacity": mean,
                "capacity_std": std,
                "capacity_p05": float(np.quantile(capacities, 0.05)),
                "capacity_ratio": mean / intact,
            },
            tables={"capacities": Table(frame, tables.CAPACITIES)},
            figures={"capacity": partial(figures.capacity_spread, capacities, intact, AXIS_LABELS[self.response])},
            answer=(
                f"With the {measured_count} measured losses, the capacity is {mean / intact:.1%} of the "
                f"intact structure's: {mean:.4g}, give or take {std:.2g} for the other members."
            ),
        )


def _measurements(member_count: int, measured: Indices, losses: Array) -> Result:
    """What the inspection itself found."""
    warnings = []
    if len(measured) < min(ENOUGH_MEASURED, member_count):
        warnings.append(
            f"With {len(measured)} members measured, the law of the other losses is rough and the true spread wider."
        )
    loss_by_member = pd.Series(losses, measured).reindex(range(member_count))
    return Result(
        {"measured_members": len(measured), "loss_mean": losses.mean(), "loss_std": losses.std(ddof=1)},
        warnings=warnings,
        colours={"Measured loss": loss_by_member.to_numpy()},
    )
