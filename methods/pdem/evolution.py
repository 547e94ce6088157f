"""The density of the largest joint displacement through the earthquake."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from methods.pdem.density import density_history
from models.analysis import Outcome, Status
from models.arrays import Array

FRAMES = 201


@dataclass(frozen=True, eq=False)
class Evolution:
    time: Array
    displacement: Array  # the cells' centres
    density: Array  # [time, cell]
    mean: Array  # of the samples that still stand
    std: Array


def displacement_evolution(
    outcomes: Sequence[Outcome], probabilities: Array, cells: int, tvd_share: float
) -> Evolution | None:
    """Until the shortest motion ends. None if no sample stood to its end, or if one has no history."""
    finished = [outcome for outcome in outcomes if outcome.status is Status.OK]
    if not finished or not all("displacement" in outcome.arrays for outcome in finished):
        return None
    outcomes = [_at_step(outcome, finished[0].values["time_step"]) for outcome in outcomes]
    finished = [outcome for outcome in outcomes if outcome.status is Status.OK]
    steps = min(len(outcome.arrays["displacement"]) for outcome in finished)
    paths = np.full((len(outcomes), steps), np.nan)
    for path, outcome in zip(paths, outcomes, strict=True):
        history = outcome.arrays.get("displacement", np.empty(0))[:steps]
        path[: len(history)] = history
    lowest = float(np.nanmin(paths))
    highest = max(float(outcome.arrays["displacement"][:steps].max()) for outcome in finished)
    margin = 0.1 * max(highest - lowest, 1e-3 * highest, 1e-9)
    edges = np.linspace(lowest - margin, highest + margin, cells + 1)
    frames = np.unique(np.linspace(0, steps - 1, FRAMES).round().astype(int))

    standing = np.ma.masked_invalid(paths[:, frames])
    mean = np.ma.average(standing, axis=0, weights=probabilities)
    variance = np.ma.average((standing - mean) ** 2, axis=0, weights=probabilities)
    return Evolution(
        time=frames * finished[0].values["time_step"],
        displacement=(edges[1:] + edges[:-1]) / 2,
        density=density_history(paths, probabilities, edges, frames, tvd_share),
        mean=np.asarray(mean),
        std=np.sqrt(np.asarray(variance)),
    )


def _at_step(outcome: Outcome, step: float) -> Outcome:
    """Samples whose periods differ have different default steps."""
    own = outcome.values.get("time_step", step)
    if own == step or "displacement" not in outcome.arrays:
        return outcome
    time = own * np.arange(len(history := outcome.arrays["displacement"]))
    resampled = np.interp(step * np.arange(int(time[-1] / step + 1e-6) + 1), time, history)
    return replace(outcome, values={**outcome.values, "time_step": step}, arrays={"displacement": resampled})
