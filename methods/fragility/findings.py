"""The metrics, the bounds and the sentences of one state."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from methods.fragility.evidence import Evidence
from methods.fragility.fitting import Curve, effective_count, exceedance
from methods.fragility.hazard import MOST_OUTSIDE, YEARS, Hazard, probability_in
from methods.fragility.samples import Samples
from methods.plugin import Result, merged

FEW = 7  # samples
FAR_TAIL = 1e-4  # a probability that no affordable number of samples supports
LILLIEFORS = 1.04  # the gap to a fitted normal law that chance passes once in 100, times the root of the count


@dataclass(frozen=True, eq=False)
class Findings:
    """Turns the evidence of each state into its part of the result.

    Attributes:
        samples: Those of the study.
        hazard: The site's, if it is given.
        tolerance: To which capacities are bracketed. None for stripes.
    """

    samples: Samples
    hazard: Hazard | None
    tolerance: float | None

    def of(self, state: str, evidence: Evidence) -> Result:
        if evidence.curve is None or evidence.other is None:
            return self._without_a_curve(state, evidence)
        curves = (evidence.curve, evidence.other)
        parts = [self._curve(state, *curves), self._as_given(state, evidence)]
        if self.hazard:
            parts.append(_rates(state, curves, self.hazard))
        return merged(*parts, Result({}, warnings=self._cautions(state, evidence, evidence.curve)))

    def unknown(self, state: str) -> dict[str, tuple[float, float]]:
        """Bounds that meet no condition in `require`."""
        bounds = {f"median_{state}": (0.0, math.inf)}
        if self.tolerance is not None:
            bounds[f"pf_{state}"] = (0.0, 1.0)
        if self.hazard:
            bounds[f"annual_rate_{state}"] = (0.0, math.inf)
            bounds[f"probability_{YEARS}_years_{state}"] = (0.0, 1.0)
        return bounds

    def _without_a_curve(self, state: str, evidence: Evidence) -> Result:
        lowest, highest = evidence.tested
        tried = f"from {lowest:.3g} to {highest:.3g} m/s2"
        if lowest == highest:
            tried = f"at {lowest:.3g} m/s2"
        advice = "Give more motions, or other method.levels."
        if self.tolerance is None:
            advice = "Give more motions or other method.levels, or use method.analysis=ida."
        return Result(
            {},
            bounds=self.unknown(state) | {f"median_{state}": evidence.median_range},
            warnings=[f"No curve is fitted for {state}: {evidence.refusal} (the data are {tried}). {advice}"],
            answer=f"{state} has no curve: {evidence.refusal}.",
        )

    def _curve(self, state: str, curve: Curve, other: Curve) -> Result:
        """The median's interval is never narrower than a bracket."""
        half_bracket = math.sqrt(1 + (self.tolerance or 0.0))
        least, most = sorted([curve.median, other.median])
        ends = [*curve.median_interval, *other.median_interval, least / half_bracket, most * half_bracket]
        dispersions = [*curve.dispersion_interval, *other.dispersion_interval]
        metrics = _with_interval(f"median_{state}", curve.median, ends)
        metrics |= _with_interval(f"dispersion_{state}", curve.dispersion, dispersions)
        answer = (
            f"The median intensity of {state} is {curve.median:.3g} m/s2 ({min(ends):.3g} to {max(ends):.3g} with "
            f"95% confidence), and its dispersion {curve.dispersion:.2f}."
        )
        if other is curve:
            return Result(metrics, answer=answer)
        bounds = {
            f"median_{state}": (least, most),
            f"dispersion_{state}": (min(curve.dispersion, other.dispersion), max(curve.dispersion, other.dispersion)),
        }
        warning = (
            f"Failed analyses leave the median of {state} between {least:.3g} and {most:.3g} m/s2. The curve that is "
            "reported takes them to exceed the state."
        )
        return Result(metrics, bounds=bounds, warnings=[warning], answer=answer)

    def _as_given(self, state: str, evidence: Evidence) -> Result:
        """The chance that a factor of 1 exceeds the state.

        The curve's mean over the motions' own intensities would be too high. A motion that happens to be strong in
        that one measure is weaker otherwise, and so has a higher capacity.
        """
        if evidence.of_factors is None:
            return Result({})
        found = _estimate(f"pf_{state}", lambda *curve: float(exceedance(1.0, *curve)), evidence.of_factors)
        if found.metrics.get(f"pf_{state}", 1.0) >= FAR_TAIL:
            return found
        warning = (
            f"pf_{state} lies far in the tail of a lognormal fit, where no sample is. Read it only as small; its "
            "interval does not allow for another shape of tail. method=subset can measure such a probability."
        )
        return replace(found, warnings=[*found.warnings, warning])

    def _cautions(self, state: str, evidence: Evidence, curve: Curve) -> list[str]:
        lowest, highest = evidence.tested
        if not 0.99 * lowest <= curve.median <= 1.01 * highest:
            return [
                f"The median of {state} is extrapolated: the data cover only {lowest:.3g} to {highest:.3g} m/s2. "
                "Widen method.levels."
            ]
        if self.tolerance is None:
            return []
        if curve.dispersion < self.tolerance:
            return [f"All motions have nearly the same capacity for {state}, so its curve is a step."]
        fitted = curve(evidence.levels)
        gap = np.maximum(evidence.shares - fitted, fitted - np.r_[0, evidence.shares[:-1]]).max()
        if gap > max(LILLIEFORS / math.sqrt(effective_count(self.samples.weights)), 0.1) and not evidence.is_open:
            return [f"The capacities for {state} are not lognormal: the curve is up to {gap:.2f} off their shares."]
        return []


def _with_interval(name: str, value: float, ends: list[float]) -> dict[str, float]:
    return {name: value, f"{name}_low": min(ends), f"{name}_high": max(ends)}


def _estimate(name: str, risk: Callable[[float, float], float], curves: tuple[Curve, Curve]) -> Result:
    """A `risk` of a median and a dispersion. Where failed analyses leave two curves, the higher one is reported."""
    distinct = dict.fromkeys(curves)
    values = [risk(curve.median, curve.dispersion) for curve in distinct]
    ends = [float(end) for curve in distinct for end in curve.interval(risk)]
    bounds = {}
    if len(distinct) > 1:
        bounds[name] = (min(values), max(values))
    return Result(_with_interval(name, max(values), ends + values), bounds=bounds)


def _rates(state: str, curves: tuple[Curve, Curve], hazard: Hazard) -> Result:
    name = f"annual_rate_{state}"
    rate = _estimate(name, hazard.annual_rate, curves)
    gaps = [hazard.uncovered(curve.median, curve.dispersion) for curve in curves]
    ends = [end for gap in gaps if gap for end in gap]
    if ends:
        ends += rate.bounds.get(name, [rate.metrics[name]])
        rate = replace(rate, bounds={name: (min(ends), max(ends))}, warnings=[_not_covered(state, curves[0], hazard)])

    def renamed(key: str) -> str:
        return key.replace("annual_rate", f"probability_{YEARS}_years", 1)

    chances = {renamed(key): probability_in(YEARS, value) for key, value in rate.metrics.items()}
    bounds = {
        renamed(key): (probability_in(YEARS, least), probability_in(YEARS, most))
        for key, (least, most) in rate.bounds.items()
    }
    chance, low, high = chances.values()
    answer = f"Its probability in {YEARS} years is {chance:.3g} ({low:.3g} to {high:.3g})"
    if ends:
        answer += ", if the hazard curve keeps its slope beyond its ends"
    return merged(rate, Result(chances, bounds=bounds, answer=f"{answer}."))


def _not_covered(state: str, curve: Curve, hazard: Hazard) -> str:
    least, most = curve.median * np.exp(np.array([-4, 2]) * curve.dispersion)
    return (
        f"The hazard curve does not cover the fragility of {state}: over {MOST_OUTSIDE:.0%} of the annual rate comes "
        f"from beyond its {hazard.intensities[0]:.3g} to {hazard.intensities[-1]:.3g} m/s2, where it is extrapolated. "
        f"Extend method.hazard to cover about {least:.2g} to {most:.2g} m/s2."
    )


def doubts(samples: Samples, result: Result, states: list[str]) -> list[str]:
    """Warnings on the states together. The last is collapse."""
    warnings = []
    count = effective_count(samples.weights)
    if count < FEW - 1e-9:
        warnings.append(f"{count:.3g} equally likely motions are few for a fragility curve. Use 20 or more.")
    *milder, collapse = (result.metrics.get(f"annual_rate_{state}", math.nan) for state in states)
    for state, rate in zip(states, milder, strict=False):
        if rate < 0.99 * collapse:
            warnings.append(
                f"The fitted curves of {state} and collapse cross, so that {state} seems rarer than collapse, which "
                "exceeds it. Take the rate of collapse for both."
            )
    return warnings
