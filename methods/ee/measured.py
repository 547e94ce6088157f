"""The capacity of a real roof, from the losses that an inspection measured."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from methods.ee import figures, inspection, tables
from methods.ee.capacity import MOST_LOSSES, Capacity
from methods.plugin import Result, Study, Table
from models.damage import read_inspection
from models.errors import AnalysisError, InputError
from models.structure import Structure


def measured_capacity(
    study: Study, structure: Structure, path: Path, fills: int, response: str
) -> tuple[Capacity, Result]:
    measured, losses = read_inspection(path, structure)
    count = len(structure.members)
    if fills * count > MOST_LOSSES:
        raise InputError(f"method.fills times the members must be under {MOST_LOSSES:.0e}.")
    study.plan(1 + fills, 1 + fills)
    capacity, random = Capacity(study, structure, response), np.random.default_rng([study.seed, 3])
    ratios = capacity(inspection.filled_in(count, measured, losses, study.uncertainty.max_loss, fills, random))
    values = capacity.intact * ratios[np.isfinite(ratios)]
    if len(values) < 2:
        raise AnalysisError("Too many analyses failed to estimate a capacity.")
    metrics = {"capacity": values.mean(), "capacity_std": values.std(ddof=1), "capacity_p05": np.quantile(values, 0.05)}
    metrics |= {"capacity_ratio": values.mean() / capacity.intact, "measured_members": len(measured)}
    frame = pd.DataFrame(
        {"fill": np.arange(1, fills + 1), "capacity": capacity.intact * ratios, "capacity_ratio": ratios}
    )
    label = "Limit load factor" if response == "limit_load" else "One over the largest displacement (1/m)"
    few = f"With {len(measured)} members measured, the law of the other losses is rough and the true spread wider."
    return capacity, Result(
        metrics | {"loss_mean": losses.mean(), "loss_std": losses.std(ddof=1)},
        tables={"capacities": Table(frame, tables.CAPACITIES)},
        figures={"capacity": partial(figures.capacity_spread, values, capacity.intact, label)},
        warnings=[few] if len(measured) < min(20, count) else [],
        answer=(
            f"With the {len(measured)} measured losses, the capacity is {metrics['capacity_ratio']:.1%} of the "
            f"intact structure's: {values.mean():.4g}, give or take {values.std(ddof=1):.2g} for the other members."
        ),
        colours={"Measured loss": pd.Series(losses, measured).reindex(range(count)).to_numpy()},
    )
