"""How far two outcomes of one problem are apart."""

import math
from typing import NamedTuple

import numpy as np

from models.analysis import Outcome, Status

# A change is relative to no less than this, so that rounding in a response of zero is no change.
FLOORS = {"max_displacement": 1e-5, "max_drift": 1e-5, "max_stress_ratio": 1e-3, "yielded_fraction": 1.0}
RESPONSES = ("max_displacement", "yielded_fraction", "max_drift")
LOAD_FACTORS = ("limit_load_factor", "ultimate_load_factor")
MATRICES = ("influence", "flexibility", "forces")  # each is compared by its entry that changes most


class Difference(NamedTuple):
    quantity: str
    value: float
    other: float
    size: float  # over `other`, and for the yielded share over all the members


def differences(outcome: Outcome, other: Outcome) -> list[Difference]:
    """The main quantity first. Two collapses agree, wherever each was stopped. One alone is a difference of one."""
    values = _quantities(outcome)
    others = _quantities(other)
    if outcome.status is not Status.OK or other.status is not Status.OK:
        size = float(outcome.status is not other.status)
        if other.status is Status.FAILED:
            size = math.nan
        name = next(iter(values or others), "max_displacement")
        return [Difference(name, values.get(name, math.nan), others.get(name, math.nan), size)]
    found = [_of_numbers(name, value, others[name]) for name, value in values.items() if name in others]
    return found + [_of_matrices(name, outcome, other) for name in MATRICES if name in outcome.arrays]


def _quantities(outcome: Outcome) -> dict[str, float]:
    if "omega" in outcome.arrays:
        return {"omega_1": float(outcome.arrays["omega"][0])}
    if "limit_load_factor" in outcome.values:
        return {name: outcome.values[name] for name in LOAD_FACTORS if name in outcome.values}
    found = {name: outcome.values[name] for name in RESPONSES if name in outcome.values}
    if "member_forces" in outcome.arrays:
        found["max_stress_ratio"] = float(np.fmax.reduce(outcome.arrays["member_forces"][:, 4]))
    return {name: value for name, value in found.items() if not math.isnan(value)}


def _of_numbers(name: str, value: float, other: float) -> Difference:
    scale = max(abs(other), FLOORS.get(name, 0.0))
    if not scale:
        scale = abs(value) or 1.0
    return Difference(name, value, other, abs(value - other) / scale)


def _of_matrices(name: str, outcome: Outcome, other: Outcome) -> Difference:
    values = outcome.arrays[name].ravel()
    others = other.arrays[name].ravel()
    worst = np.abs(values - others).argmax()
    size = abs(values[worst] - others[worst]) / (np.abs(others).max() or 1.0)
    return Difference(name, float(values[worst]), float(others[worst]), float(size))
