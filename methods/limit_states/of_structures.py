"""A structure's responses: the kind of analysis that gives each, and how it is read from the outcome."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from methods.limit_states.first_yield import NO_BAR_BUCKLES, NO_BAR_IS_SQUASHED, straight_bars
from methods.unmodelled import named, unjudged_buckling
from models.analysis import Outcome
from models.errors import InputError
from models.solvers.mechanics.bars import buckling_ratios
from models.structure import Structure


class Reading(NamedTuple):
    kind: Literal["loading", "limit load", "modal"]
    read: Callable[[Structure, Outcome], float]
    needs_forces: bool = False  # which a time history keeps only if it is asked to


def _value(name: str) -> Callable[[Structure, Outcome], float]:
    return lambda _, outcome: outcome.values[name]


def _stress_ratio(structure: Structure, outcome: Outcome) -> float:
    largest = float(np.fmax.reduce(outcome.arrays["member_forces"][:, 4]))
    if np.isnan(largest):
        raise InputError("This structure has no max_stress_ratio: no member has a yield stress.")
    return largest


def _buckling_ratio(structure: Structure, outcome: Outcome) -> float:
    forces = outcome.arrays["member_forces"]
    unjudged = unjudged_buckling(structure, forces)
    if unjudged.any():
        raise InputError(
            "uncertainty: max_buckling_ratio cannot be judged. Truss bars that are known by their area alone are "
            f"compressed ({named(structure, unjudged)}). Give them a section, or an inertia."
        )
    return float(np.fmax.reduce(buckling_ratios(structure, forces[:, 0]), initial=0.0))


def _bar_buckling_ratio(structure: Structure, outcome: Outcome) -> float:
    ratios = buckling_ratios(structure, outcome.arrays["member_forces"][:, 0])
    return float(ratios[straight_bars(structure)].max(initial=0.0))


def _bar_squash_ratio(structure: Structure, outcome: Outcome) -> float:
    """A bar that yields with no hardening is put just over 1, as in its stress ratio."""
    squash_loads = [member.material.yield_stress * member.section.area for member in structure.members]
    ratios = -outcome.arrays["member_forces"][:, 0] / squash_loads
    return float((1 + 1e-9) * ratios[straight_bars(structure)].max(initial=0.0))


OF_A_STRUCTURE = {
    "max_displacement": Reading("loading", _value("max_displacement")),
    "yielded_fraction": Reading("loading", _value("yielded_fraction")),
    "max_stress_ratio": Reading("loading", _stress_ratio, needs_forces=True),
    "max_buckling_ratio": Reading("loading", _buckling_ratio, needs_forces=True),
    "limit_load_factor": Reading("limit load", _value("limit_load_factor")),
    "ultimate_load_factor": Reading("limit load", _value("ultimate_load_factor")),
    "omega_1": Reading("modal", lambda _, outcome: outcome.arrays["omega"][0]),
    "period_1": Reading("modal", lambda _, outcome: 2 * np.pi / outcome.arrays["omega"][0]),
}
"""Those that a user can name."""

READINGS = OF_A_STRUCTURE | {
    NO_BAR_BUCKLES.metric: Reading("loading", _bar_buckling_ratio, needs_forces=True),
    NO_BAR_IS_SQUASHED.metric: Reading("loading", _bar_squash_ratio, needs_forces=True),
}
