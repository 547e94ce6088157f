"""Where to put the stripes, if the user gives no levels."""

from dataclasses import replace

import numpy as np

from methods.fragility.bracket import Bracket
from methods.fragility.ida import SCOUTS, Search
from methods.fragility.trials import Trials
from models.arrays import Array

ROUGH = 0.1  # the tolerance of the scouts' capacities
SPREAD = np.array([-1.35, -0.45, 0.45, 1.35])  # dispersions from the median, for 9%, 33%, 67% and 91%
LEAST_DISPERSION = 0.05


def find_levels(search: Search, trials: Trials) -> Array:
    """Four levels for each state, in m/s2, from the rough capacities of the first few samples."""
    scouts = min(SCOUTS, len(trials.by_sample))
    replace(search, tolerance=ROUGH).run(trials, scouts)
    levels: list[float] = []
    for state in range(trials.states):
        levels += _levels_about([Bracket(trials.margins(sample, state)) for sample in range(scouts)])
    return np.unique([float(f"{level:.3g}") for level in levels or [search.start]])


def _levels_about(brackets: list[Bracket]) -> list[float]:
    """A state whose capacity was not found gets one stripe, where the search ended."""
    logarithms = np.log([bracket.capacity for bracket in brackets if bracket.is_closed])
    if not len(logarithms):
        return [bracket.low or bracket.high for bracket in brackets[:1] if bracket.low or bracket.high < np.inf]
    dispersion = max(logarithms.std(), LEAST_DISPERSION)
    return list(np.exp(logarithms.mean() + dispersion * SPREAD))
