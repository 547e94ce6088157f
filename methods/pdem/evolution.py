"""The density of the largest joint displacement through the earthquake."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from methods.pdem.density import density_history
from models.analysis import Outcome, Status
from models.arrays import Array

FRAMES = 201


@dataclass(frozen=True, eq=False)
class Evolution:
    """The distribution of the largest joint displacement at each time.

    Attributes:
        time: [time], s.
        displacement: [cell], the centre of each cell, m.
        density: [time, cell], 1/m.
        mean: [time], of the samples that still stand, m.
        std: [time], their standard deviation, m.
    """

    time: Array
    displacement: Array
    density: Array
    mean: Array
    std: Array


def displacement_evolution(
    outcomes: Sequence[Outcome], probabilities: Array, cells: int, tvd_share: float, array: str = "displacement"
) -> Evolution | None:
    """Evolve the density of the displacement until the shortest motion ends.

    Args:
        outcomes: The time history of each sample.
        probabilities: [sample], the probability of each.
        cells: The number of cells across the displacement axis.
        tvd_share: The weight of the TVD scheme, from 0 to 1. The rest is the one-sided scheme.
        array: Which of the outcomes' histories: `displacement` in m, or `drift`, which has no unit.

    Returns:
        The evolution. None if no sample stood to its end, or if one that did has no history.
    """
    finished = [outcome for outcome in outcomes if outcome.status is Status.OK]
    if not finished or not all(array in outcome.arrays for outcome in finished):
        return None

    time_step = finished[0].values["time_step"]
    histories = [_history(outcome, array, time_step) for outcome in outcomes]
    complete = [history for history, outcome in zip(histories, outcomes, strict=True) if outcome.status is Status.OK]
    steps = min(len(history) for history in complete)
    paths = _paths(histories, steps)

    lowest = float(np.nanmin(paths))
    highest = max(float(history[:steps].max()) for history in complete)
    edges = _cell_edges(lowest, highest, cells)
    frames = np.unique(np.linspace(0, steps - 1, FRAMES).round().astype(int))
    mean, std = _mean_and_std(paths[:, frames], probabilities)
    return Evolution(
        time=frames * time_step,
        displacement=(edges[1:] + edges[:-1]) / 2,
        density=density_history(paths, probabilities, edges, frames, tvd_share),
        mean=mean,
        std=std,
    )


def _history(outcome: Outcome, array: str, time_step: float) -> Array:
    """A sample's history at this time step. Samples whose periods differ have different default steps."""
    if array not in outcome.arrays:
        return np.empty(0)
    history = outcome.arrays[array]
    own_step = outcome.values.get("time_step", time_step)
    if own_step == time_step:
        return history
    own_time = own_step * np.arange(len(history))
    steps = int(own_time[-1] / time_step + 1e-6) + 1
    return np.interp(time_step * np.arange(steps), own_time, history)


def _paths(histories: list[Array], steps: int) -> Array:
    """[sample, time], with NaN after a history ends."""
    paths = np.full((len(histories), steps), np.nan)
    for path, history in zip(paths, histories, strict=True):
        kept = history[:steps]
        path[: len(kept)] = kept
    return paths


def _cell_edges(lowest: float, highest: float, cells: int) -> Array:
    margin = 0.1 * max(highest - lowest, 1e-3 * highest, 1e-9)
    return np.linspace(lowest - margin, highest + margin, cells + 1)


def _mean_and_std(paths: Array, probabilities: Array) -> tuple[Array, Array]:
    """At each time, over the samples that still stand."""
    standing = np.ma.masked_invalid(paths)
    mean = np.ma.average(standing, axis=0, weights=probabilities)
    variance = np.ma.average((standing - mean) ** 2, axis=0, weights=probabilities)
    return np.asarray(mean), np.sqrt(np.asarray(variance))
