"""The check that added damage does not raise the capacity, on which the ranking rests."""

from collections.abc import Iterable, Sequence

import numpy as np

from methods.ee.effects import Response, Screening
from methods.plugin import Result
from models.arrays import Array, Indices
from models.solvers.mechanics import snapping

TOLERANCES = {"limit_load": 1e-4, "ultimate": snapping.LOAD_TOLERANCE}  # the first is the most that a solver allows
EXPLANATIONS = {
    "limit_load": (
        "A weaker member can shed its load to others, and so put off the first critical point. If the rise is large, "
        "rank by the load at collapse, with method.response=ultimate."
    ),
    "ultimate": (
        "A weaker member can shed its load to others, and so change the way in which the structure collapses. These "
        "pairs lower the member's mean effect."
    ),
}


def gains(
    capacities: Sequence[Response],
    bases: Array,
    candidates: Indices,
    max_loss: float,
    screening: Screening,
    baselines: Iterable[Array],
) -> Array:
    """By what share the capacity grows with the added damage, in each pair of analyses.

    Args:
        capacities: The response of each loading over the intact one. It is asked only for points that it has solved.
        bases: [block, member], the losses at each base point.
        candidates: The indices of the members that were screened.
        max_loss: The loss that a candidate is raised to.
        screening: Has the effects, and the loading that each is of.
        baselines: Each is [candidate], the share of the intact capacity that is lost.

    Returns:
        [pair, candidate], with NaN where there is no pair.
    """
    rows = [-lost for lost in baselines]
    for loading, capacity in enumerate(capacities):
        effects = np.where(screening.loading == loading, screening.effects, np.nan)
        analysed = np.isfinite(effects).any(axis=1)
        if analysed.any():
            before = capacity(bases[analysed])[:, None]
            gained = -effects[analysed] * (max_loss - bases[analysed][:, candidates])
            rows += list(gained / np.where(before > 0, before, np.nan))
    return np.reshape(rows, (-1, len(candidates)))


def checked(gains: Array, names: Array, response: str) -> Result:
    """The count of the `gains` that pass the solver's tolerance, and the largest. `names` are the candidates'."""
    if response not in TOLERANCES:  # a displacement may well fall when a member is weakened
        return Result({})
    count = int(np.count_nonzero(gains > TOLERANCES[response]))
    if not count:
        return Result({"capacity_rises": 0, "largest_rise": 0.0})
    largest = float(np.nanmax(gains))
    member = names[np.nanargmax(gains) % len(names)]
    warning = (
        f"Added damage raises the capacity in {count} of {np.isfinite(gains).sum()} pairs of analyses, by up to "
        f"{100 * largest:.2g}% (member {member}). {EXPLANATIONS[response]}"
    )
    return Result({"capacity_rises": count, "largest_rise": largest}, warnings=[warning])
