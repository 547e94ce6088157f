"""The capacity of a real roof, from the losses that an inspection measured."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd
from scipy.special import ndtr

from methods.ee import figures, tables
from methods.ee.capacity import MOST_LOSSES, Capacity
from methods.ee.inspection import filled_in
from methods.ee.loadings import loadings_of
from methods.plugin import Result, Study, merged
from models.arrays import Array, Indices
from models.errors import AnalysisError, InputError
from models.uncertainty.damage import read_inspection

ENOUGH_MEASURED = 20  # members, to fit a normal law to their losses
OFTEN_CLIPPED = 0.05  # of the drawn losses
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
        loadings = loadings_of(study.model)
        structure = next(iter(loadings.values()))
        member_count = len(structure.members)
        measured, losses = read_inspection(self.inspection, structure)
        if self.fills * member_count > MOST_LOSSES:
            raise InputError(f"method.fills times the members must be under {MOST_LOSSES:.0e}.")

        random = np.random.default_rng([study.seed, 3])
        states = filled_in(member_count, measured, losses, study.uncertainty.max_loss, self.fills, random)
        capacity = Capacity(study, loadings, self.response, float(states.max()))
        count = self.fills * len(capacity.studied) + max(capacity.endings.total(), 1)
        study.plan(count, count)

        estimate = self._estimate(capacity, states, len(measured))
        found = _measurements(member_count, measured, losses, study.uncertainty.max_loss)
        return capacity.framing(merged(estimate, found))

    def _estimate(self, capacity: Capacity, states: Array, measured_count: int) -> Result:
        """The capacity and its spread over the damage `states` [fill, member]."""
        intact = capacity.intact
        ratios = capacity(states)
        governing = np.array(list(capacity.studied))[capacity.by_combination(states).argmin(axis=0)]
        capacities = intact * ratios[np.isfinite(ratios)]
        if len(capacities) < 2:
            raise AnalysisError("Too many analyses failed to estimate a capacity.")
        mean = capacities.mean()
        std = capacities.std(ddof=1)
        fills = np.arange(1, self.fills + 1)
        frame = pd.DataFrame({"fill": fills, "capacity": intact * ratios, "capacity_ratio": ratios})
        frame["combination"] = governing
        warnings = []
        if failed := self.fills - len(capacities):
            warnings.append(f"{failed} of the {self.fills} fills failed and are left out. They may be the weakest.")
        return Result(
            {
                "capacity": mean,
                "capacity_std": std,
                "capacity_p05": float(np.quantile(capacities, 0.05)),
                "capacity_ratio": mean / intact,
            },
            tables={"capacities": tables.by_combination(frame, tables.CAPACITIES)},
            warnings=warnings,
            figures={"capacity": partial(figures.capacity_spread, capacities, intact, AXIS_LABELS[self.response])},
            answer=(
                f"With the {measured_count} measured losses, the capacity is {mean / intact:.1%} of the "
                f"intact structure's: {mean:.4g}, give or take {std:.2g} for the other members."
            ),
        )


def _measurements(member_count: int, measured: Indices, losses: Array, max_loss: float) -> Result:
    """What the inspection itself found."""
    warnings = []
    assumptions = []
    if len(measured) < member_count:
        assumptions.append(
            "The measured members are taken as typical of the others, whose losses are drawn independently from a "
            "normal distribution fitted to theirs. The spread leaves out the error of that fit."
        )
        largest = max(max_loss, losses.max())
        if np.ptp(losses) and (share := ndtr((losses.mean() - largest) / losses.std(ddof=1))) > OFTEN_CLIPPED:
            warnings.append(
                f"{share:.0%} of the drawn losses pass {largest:g} and are cut to that, so the capacity may be too "
                "high. Raise uncertainty.max_loss."
            )
    if len(measured) < min(ENOUGH_MEASURED, member_count):
        warnings.append(
            f"With {len(measured)} members measured, the law of the other losses is rough and the true spread wider."
        )
    loss_by_member = pd.Series(losses, measured).reindex(range(member_count))
    return Result(
        {"measured_members": len(measured), "loss_mean": losses.mean(), "loss_std": losses.std(ddof=1)},
        warnings=warnings,
        assumptions=assumptions,
        colours={"Measured loss": loss_by_member.to_numpy()},
    )
