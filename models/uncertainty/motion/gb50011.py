"""The design spectrum of GB 50011-2010, clauses 5.1.4 and 5.1.5."""

import numpy as np

from models.arrays import Array

LONGEST_PERIOD = 6.0  # s

INTENSITIES = (6, 7, 7.5, 8, 8.5, 9)  # 7.5 is 7 (0.15 g), and 8.5 is 8 (0.30 g)
ALPHA_MAX = {
    "frequent": (0.04, 0.08, 0.12, 0.16, 0.24, 0.32),
    "design": (0.12, 0.23, 0.34, 0.45, 0.68, 0.90),
    "rare": (0.28, 0.50, 0.72, 0.90, 1.20, 1.40),
}
CHARACTERISTIC_PERIODS = {  # s, for design groups 1, 2 and 3
    "I0": (0.20, 0.25, 0.30),
    "I1": (0.25, 0.30, 0.35),
    "II": (0.35, 0.40, 0.45),
    "III": (0.45, 0.55, 0.65),
    "IV": (0.65, 0.75, 0.90),
}


def alpha_max(intensity: float, level: str) -> float:
    """The largest seismic influence coefficient, in g, for one of `INTENSITIES` and a level of `ALPHA_MAX`."""
    return ALPHA_MAX[level][INTENSITIES.index(intensity)]


def characteristic_period(site_class: str, group: int, level: str) -> float:
    """Tg in s, for a site class I0 to IV and a design group 1 to 3. A rare earthquake adds 0.05 s."""
    period = CHARACTERISTIC_PERIODS[site_class][group - 1]
    if level == "rare":
        return period + 0.05
    return period


def spectrum_shape(periods: Array, corner: float, damping: float) -> Array:
    """The seismic influence coefficient over its maximum.

    Args:
        periods: In s.
        corner: The characteristic period Tg, in s.
        damping: The damping ratio; 0.05 is 5%.

    Returns:
        A value for each period. NaN past 6 s, where the code stops.
    """
    decay = 0.9 + (0.05 - damping) / (0.3 + 6 * damping)
    slope = max(0.0, 0.02 + (0.05 - damping) / (4 + 32 * damping))
    plateau = max(0.55, 1 + (0.05 - damping) / (0.08 + 1.6 * damping))
    rising = 0.45 + (plateau - 0.45) * periods / 0.1
    flat_then_curved = plateau * (corner / np.maximum(periods, corner)) ** decay
    straight_tail = plateau * 0.2**decay - slope * (periods - 5 * corner)
    ranges = [periods < 0.1, periods <= 5 * corner, periods <= LONGEST_PERIOD]
    return np.select(ranges, [rising, flat_then_curved, straight_tail], np.nan)
