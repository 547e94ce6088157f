"""A building's drift, where the study sets no limit on it."""

from dataclasses import replace
from functools import partial

import numpy as np

from methods.pdem import figures, tables
from methods.pdem.extremes import extreme_values
from methods.pdem.histories import DRIFT, evolving_density
from methods.pdem.indices import Index
from methods.plugin import Result, Table, merged
from methods.reporting.schemas import frame_of
from models.analysis import Outcome, Status
from models.arrays import Array

UNJUDGED = "The storey drift is not judged: for that, give a limit such as 'uncertainty.safe_if=[max_drift<0.02]'."


def unjudged_drift(
    outcomes: list[Outcome], probabilities: Array, cells: int, cells_per_deviation: float, tvd_share: float
) -> Result:
    """Its mean, the distribution of its peak, and its density through time. Empty if there are no storeys."""
    stood = np.array([outcome.status is Status.OK and "max_drift" in outcome.values for outcome in outcomes])
    weights = probabilities[stood]
    drifts = np.array([outcomes[row].values["max_drift"] for row in np.flatnonzero(stood)])
    if not weights @ drifts:
        return Result({})
    mean = float(np.average(drifts, weights=weights))
    distribution = extreme_values(drifts, weights, mean, cells_per_deviation, tvd_share)
    peaks = figures.peaks_of(Index("drift", mean, distribution, np.nan, np.nan))
    peaks = replace(peaks, threshold=None, title="Extreme-value distribution")
    curve = frame_of(tables.EXTREME_VALUES, "drift", peaks.levels, peaks.density, peaks.cdf)
    result = Result(
        {"mean_max_drift": mean},
        tables={"extreme_drift": Table(curve, tables.EXTREME_VALUES)},
        figures={"extreme_drift": partial(figures.peak_distribution, peaks)},
        answer=f"The largest storey drift is {mean:.3g} of the storey's height on average. {UNJUDGED}",
    )
    return merged(result, evolving_density(DRIFT, outcomes, probabilities, cells, tvd_share))
