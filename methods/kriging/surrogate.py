"""The surrogate of a system: a Gaussian process for each group of its parts, joined as the system is.

A part is a member, a storey, a point or a branch of a formula. Each has a smooth margin, where their least has kinks.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from methods.kriging.gaussian_process import RETUNE_AFTER, Fit, fit_limit_state, within_reach
from methods.reliability.estimate import Z_95
from methods.reliability.subset import ScaledParts
from models.arrays import Array, Indices, Mask

ALWAYS_APART = 6  # margins; so few each get a process
MOST_GROUPS = 12
ALIKE = 0.995  # the correlation from which two margins share a process
REMOTE = 5.0  # a margin's mean over its spread in the analyses, past which it gets no process of its own
ON_ITS_WAY = 0.9  # of its margin at the medians, under which a part is on its way to failure
SCALED_ON = 128  # samples
CERTAIN = 3.0  # standard deviations; a prediction this far from zero should not have the wrong sign

Group = tuple[int, ...]
"""Margins, by their columns, of which the least is learnt."""


def grouped(margins: Array, system: str) -> list[Group]:
    """Among many parts in series, those that move together are one group, and all the remote ones another.

    A part that has never been the first on its way to failure joins any group whose margin has always been less.

    Args:
        margins: [point, part], with no NaN, and the medians' first. A part that does not apply has infinity.
        system: `series` or `parallel`.
    """
    columns = np.arange(margins.shape[1])
    if system == "parallel" or len(columns) <= ALWAYS_APART:
        return [(column,) for column in columns.tolist()]
    if len(margins) < 2:
        return [tuple(columns.tolist())]
    values = within_reach(margins)
    spreads = np.maximum(values.std(axis=0), 1e-100)
    remoteness = values.mean(axis=0) / spreads
    standardised = (values - values.mean(axis=0)) / spreads
    shares = values / np.maximum(np.abs(values[0]), 1e-100)
    may_lead = np.isin(columns, shares[shares.min(axis=1) < ON_ITS_WAY].argmin(axis=1))
    left = columns[np.argsort(remoteness, kind="stable")]
    groups: list[Indices] = []
    while len(left) and remoteness[left[0]] < REMOTE and len(groups) < MOST_GROUPS:
        alike = standardised[:, left[0]] @ standardised[:, left] >= ALIKE * len(values)
        alike |= ~may_lead[left] & (values[:, left] >= values[:, left[:1]]).all(axis=0)
        alike[0] = True
        groups.append(left[alike])
        left = left[~alike]
    return [tuple(sorted(group.tolist())) for group in (*groups, left) if len(group)]


@dataclass(frozen=True, eq=False)
class Analysed:
    """The analyses so far.

    Attributes:
        points: [point, variable], in standard normal space.
        margins: [point, part]. Minus infinity throughout for a collapse, and NaN for a failed analysis.
        system: `series` or `parallel`.
    """

    points: Array
    margins: Array
    system: str

    def joined_by(self, points: Array, margins: Array) -> "Analysed":
        return Analysed(np.vstack([self.points, points]), np.vstack([self.margins, margins]), self.system)

    @property
    def collapsed(self) -> Mask:
        return np.asarray(np.isneginf(self.margins).all(axis=1))

    @property
    def failed(self) -> Mask:
        return np.isnan(self.margin)

    @property
    def margin(self) -> Array:
        """[point], the system's."""
        return np.asarray(self.margins.min(axis=1) if self.system == "series" else self.margins.max(axis=1))


class Band(NamedTuple):
    """A prediction that is negative for failure, with the ends of its 95% interval. Each is [point]."""

    low: Array
    mean: Array
    high: Array

    def facing(self, failure: bool) -> "Band":
        """Negative on the side of `failure`, or else on the safe side."""
        if failure:
            return self
        return Band(-self.high, -self.mean, -self.low)

    @property
    def certainty(self) -> Array:
        """How many standard deviations the prediction is from the other sign: U of Echard and others (2011)."""
        towards_zero = np.where(self.mean < 0, self.high, self.low)
        return Z_95 * np.abs(self.mean) / np.maximum(np.abs(self.mean - towards_zero), 1e-300)


class Surrogate:
    """Calling it with points [point, variable] of standard normal space gives their `Band`.

    A collapse and a failed analysis have no margin. Where the margins foretell failure anyway, they add nothing.
    Elsewhere each kind is one more limit state in series, which is learnt by a classifier.

    Attributes:
        of_margins: The fit of each group of parts.
        of_collapse: That of the boundary of collapse, if it is needed.
        of_no_result: That of the boundary of the failed analyses, if there are any.
    """

    def __init__(self, data: Analysed, earlier: "Surrogate | None" = None) -> None:
        """`earlier` was fitted to the first of the analyses."""
        self._system = data.system
        has_margin = ~(data.collapsed | data.failed)
        points, margins = data.points[has_margin], data.margins[has_margin]
        self._grouped_on: int = earlier._grouped_on if earlier else 0
        self.of_margins: dict[Group, Fit] = self._fitted(points, margins, earlier.of_margins if earlier else {})
        self.of_collapse: Fit | None = None
        self.of_no_result: Fit | None = None
        self._boundaries: list[Fit] = []
        self._joined = ScaledParts(data.system)
        self._joined(self._of_each(np.random.default_rng(0).standard_normal((SCALED_ON, points.shape[1])))[1])
        self._heed_outliers(points, data.margin[has_margin] >= 0)
        if not self._foretells(data.points[data.collapsed]):
            known = ~data.failed
            before = earlier.of_collapse if earlier else None
            self.of_collapse = _boundary(data.points[known], data.collapsed[known], before)
            self._boundaries.append(self.of_collapse)
        if data.failed.any():
            self.of_no_result = _boundary(data.points, data.failed, earlier.of_no_result if earlier else None)
            if not self._foretells(data.points[data.failed]):
                self._boundaries.append(self.of_no_result)

    def __call__(self, points: Array) -> Band:
        """The margins are scaled alike, so that a simulation loses none. A failed analysis counts as a failure."""
        of_margins = [self._joined(end) for end in self._of_each(points)]
        return Band(*np.min([of_margins, *(band_of(fit, points) for fit in self._boundaries)], axis=0))

    def _of_each(self, points: Array) -> Array:
        """[end of the band, point, group]."""
        return np.array([band_of(fit, points) for fit in self.of_margins.values()]).transpose(1, 2, 0)

    @property
    def in_use(self) -> list[Fit]:
        """The fits that its predictions depend on."""
        return [*self.of_margins.values(), *self._boundaries]

    def is_within_noise(self, points: Array) -> Mask:
        """[point], whether noise makes up most of the prediction uncertainty of a limit state near zero there."""
        found = np.zeros(len(points), dtype=bool)
        for fit in self.of_margins.values():
            mean, std = fit.process(points)
            found |= (np.abs(mean) < Z_95 * std) & (fit.process.noise**2 > std**2 / 2)
        return found

    def _fitted(self, points: Array, margins: Array, earlier: dict[Group, Fit]) -> dict[Group, Fit]:
        groups = list(earlier)
        if len(points) >= RETUNE_AFTER * self._grouped_on:
            groups = grouped(margins, self._system)
            self._grouped_on = len(points)
        return {group: fit_limit_state(points, margins[:, group].min(axis=1), earlier.get(group)) for group in groups}

    def _heed_outliers(self, points: Array, safe: Mask) -> None:
        """A process may pass a lone failure off as noise. That gets a boundary of its own, so it is never ignored."""
        band = self(points)
        outliers = ~safe & (band.mean > 0) & (band.certainty > CERTAIN)
        if outliers.any():
            self._boundaries.append(_boundary(points[safe | outliers], outliers[safe | outliers], None))

    def _foretells(self, failures: Array) -> bool:
        return not len(failures) or bool((self(failures).high < 0).all())


def band_of(fit: Fit, points: Array) -> Band:
    mean, std = fit.process(points)
    return Band(mean - Z_95 * std, mean, mean + Z_95 * std)


def _boundary(points: Array, beyond: Mask, earlier: Fit | None) -> Fit:
    return fit_limit_state(points, np.where(beyond, -1.0, 1.0), earlier)
