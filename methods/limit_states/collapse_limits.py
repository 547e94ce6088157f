"""A study's limits on movement that lie beyond the movement which counts as collapse.

The collapse would come first, and take the limit's place. Where it is a default of ours, it is moved out of the way.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from models.conditions import Condition
from models.errors import warn
from models.solvers.mechanics.storeys import storeys_of
from models.structure import Structure, copy_with

ROOM = 2  # times the limit, at which collapse then comes, so that a margin runs on smoothly past the limit


@dataclass(frozen=True)
class CollapseLimits:
    """The least that a structure may move before it has collapsed. Zero leaves the structure's own limit.

    Attributes:
        displacement: In m.
        drift: As a share of a storey's height.
    """

    displacement: float = 0.0
    drift: float = 0.0

    def applied_to(self, structure: Structure) -> Structure:
        if self.displacement:
            structure = copy_with(structure, collapse_ratio=self.displacement / structure.span)
        if self.drift:
            structure = copy_with(structure, collapse_drift=self.drift)
        return structure


def collapse_limits_for(structure: Structure, conditions: Iterable[Condition]) -> CollapseLimits:
    """Those that leave room for the `conditions`. Where the user has stated the limit of collapse, it warns instead."""
    height = float(np.ptp(structure.positions[:, 2]))
    by_drift = structure.collapse_drift if len(storeys_of(structure)) else None
    displacement = drift = 0.0
    for condition in conditions:
        quantity = condition.metric.partition(".")[0].removeprefix("max_")
        size = abs(condition.limit)
        if quantity == "drift" and not by_drift:
            quantity, size = "ux", size * height
        elif quantity in ("ux", "uy") and by_drift:
            quantity, size = "drift", size / height
        if quantity == "drift" and by_drift and size >= by_drift:
            drift = max(drift, _room_for(condition, size, structure, f"a drift of {by_drift:g}", "collapse_drift"))
        if quantity in ("displacement", "ux", "uy", "uz") and size >= structure.collapse_displacement:
            collapse = f"a movement of {structure.collapse_displacement:.3g} m"
            displacement = max(displacement, _room_for(condition, size, structure, collapse, "collapse_ratio"))
    return CollapseLimits(displacement, drift)


def _room_for(condition: Condition, size: float, structure: Structure, collapse: str, key: str) -> float:
    if structure.collapse_by_default:
        return ROOM * size
    warn(
        f"The limit {condition} may never be reached: {collapse} counts as collapse, and so as failure. To judge the "
        f"limit itself, raise model.{key}."
    )
    return 0.0
