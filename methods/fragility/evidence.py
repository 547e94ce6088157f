"""What a study's analyses say of one state, by either kind of analysis."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from methods.fragility.bracket import Bracket
from methods.fragility.fitting import Curve, NoFit, fit_capacities, fit_stripes
from models.arrays import Array


@dataclass(frozen=True, eq=False)
class Evidence:
    """The data of one state, and the curves that they support. Intensities are in m/s2.

    Attributes:
        curve: With failed analyses taken to exceed the state. None if there is no fit.
        other: With failed analyses taken as safe. It is `curve` itself if none matters.
        refusal: Why there is no fit.
        levels: [point], where the share of exceedances was counted.
        shares: [point], that share, with failed analyses in it.
        median_range: What the counts alone say of the median.
        tested: The range of intensity that the data cover.
        is_open: Whether failed analyses leave anything open.
        of_factors: `curve` and `other` for the factor on each motion as given. None for stripes, or with no fit.
    """

    curve: Curve | None
    other: Curve | None
    refusal: str
    levels: Array
    shares: Array
    median_range: tuple[float, float]
    tested: tuple[float, float]
    is_open: bool
    of_factors: tuple[Curve, Curve] | None = None


def capacity_ranges(brackets: list[Bracket], failed_exceed: bool) -> Array:
    """[2, sample], the least and the most that each capacity is. They are equal where a bracket is closed."""
    ranges = []
    for bracket in brackets:
        if bracket.is_closed and not bracket.failed:
            ranges.append((bracket.capacity, bracket.capacity))
        else:
            ranges.append(bracket.gaps[0 if failed_exceed else -1])
    return np.array(ranges).T


def of_brackets(brackets: list[Bracket], weights: Array, intensities: Array) -> Evidence:
    """From an incremental dynamic analysis. `intensities` are those of the motions as given."""
    low, high = capacity_ranges(brackets, failed_exceed=True)
    other_low, other_high = capacity_ranges(brackets, failed_exceed=False)
    is_open = any(bracket.failed for bracket in brackets)

    def fitted(unit: Array | float) -> tuple[Curve | None, Curve | None, str]:
        other_fit = partial(fit_capacities, other_low / unit, other_high / unit, weights)
        return _curves(partial(fit_capacities, low / unit, high / unit, weights), other_fit if is_open else None)

    curves = fitted(1.0)
    of_factor, of_other_factor, _ = fitted(intensities)

    order = np.argsort(high)
    reached = np.isfinite(high[order])
    ends = np.r_[low, high, other_high]
    ends = ends[(ends > 0) & np.isfinite(ends)]
    return Evidence(
        *curves,
        levels=high[order][reached],
        shares=weights[order].cumsum()[reached],
        median_range=(_weighted_median(low, weights), -_weighted_median(-other_high, weights)),
        tested=(ends.min(), ends.max()),
        is_open=is_open,
        of_factors=(of_factor, of_other_factor) if of_factor and of_other_factor else None,
    )


def of_stripes(levels: Array, margins: Array, weights: Array) -> Evidence:
    """From the margins [sample, level] at ascending `levels`."""
    surely = margins < 0
    possibly = surely | np.isnan(margins)
    is_open = bool(np.isnan(margins).any())
    fit = partial(fit_stripes, levels, weights=weights)
    curves = _curves(partial(fit, possibly), partial(fit, surely) if is_open else None)

    shares = weights @ possibly
    under_the_median = np.logical_and.accumulate(shares < 0.5)
    least = levels[under_the_median].max(initial=0.0)
    most = levels[weights @ surely > 0.5].min(initial=math.inf)
    return Evidence(*curves, levels, shares, (least, most), (levels[0], levels[-1]), is_open)


def _curves(fit: Callable[[], Curve], other_fit: Callable[[], Curve] | None) -> tuple[Curve | None, Curve | None, str]:
    """A curve that only failed analyses support is no curve."""
    taken_as = "with failed analyses taken as safe, "
    try:
        other = other_fit() if other_fit else None
        taken_as = "with failed analyses taken to exceed it, " if other_fit else ""
        curve = fit()
    except NoFit as refusal:
        return None, None, f"{taken_as}{refusal}"
    return curve, other or curve, ""


def _weighted_median(values: Array, weights: Array) -> float:
    """The lower of the two, where half of the weight lies on each side of a range."""
    order = np.argsort(values)
    return float(values[order][np.searchsorted(weights[order].cumsum(), 0.5 - 1e-12)])
