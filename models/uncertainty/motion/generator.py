"""`uncertainty=ground_motion`: non-stationary motions of two random variables, fitted to a site's spectrum."""

import math
from collections.abc import Iterator
from dataclasses import field
from itertools import chain, islice
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from models.analysis import Motion
from models.arrays import Array
from models.errors import warn
from models.options import NonNegative, Numeric, OneOrMore, Positive, options
from models.uncertainty.motion import lattice, synthesis
from models.uncertainty.motion.motions import MotionSet, SpectrumFit, points_within
from models.uncertainty.motion.power_spectrum import clough_penzien
from models.uncertainty.motion.response_spectrum import pseudo_acceleration
from models.uncertainty.motion.site import Site
from models.uncertainty.variables.inputs import RandomInputs

PAPER_POINTS, PAPER_DURATION = 610, 20.0
BLOCK = 1000  # random motions drawn at once
FITTED_BLOCKS = 2  # that a fit on the samples takes


@options
class GroundMotion(RandomInputs):
    """Xu and Yuan's generator. The motions are fitted over `length`, and then cut to `duration`."""

    site: Site = field(default_factory=Site)
    points: Annotated[int, Field(ge=2, le=20_000), Numeric] = PAPER_POINTS
    sampling: Literal["lattice", "random"] = "lattice"
    duration: Annotated[Positive, Field(ge=0.1)] = PAPER_DURATION
    directions: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=3), OneOrMore] = (1, 0.85, 0.65)
    independent_directions: bool = False
    corrections: Annotated[int, Field(ge=0, le=30), Numeric] = 6
    mean_peak: Positive = 2.0
    length: Annotated[Positive, Field(ge=5, le=200)] = 30.0
    dt: Annotated[Positive, Field(ge=0.001, le=0.02)] = 0.01
    frequencies: Annotated[int, Field(ge=100, le=10_000), Numeric] = 1601
    frequency_step: Positive = 0.15
    fitted_on: Literal["lattice", "samples"] = "lattice"

    def __post_init__(self) -> None:
        RandomInputs.__post_init__(self)
        if self.duration > self.length:
            raise ValueError(f"duration {self.duration} s must be at most the generated length, {self.length} s")
        if self.length * self.frequency_step > 2 * math.pi:
            longest = 2 * math.pi / self.length
            raise ValueError(f"frequency_step must be under 2 pi / length = {longest:.3g}, or the motions repeat")
        if (self.frequencies - 1) * self.frequency_step * self.dt > math.pi:
            raise ValueError(f"dt {self.dt} s is too long for frequencies times frequency_step, the top frequency")
        if not any(self.directions):
            raise ValueError("directions must have a factor above zero")
        if max(self.points, 3 * self.frequencies) * self.length / self.dt > 1e8:
            raise ValueError("points, and 3 frequencies, times length / dt must each stay under 1e8 (0.8 GB)")

    @property
    def unused_keys(self) -> dict[str, str]:
        unused = super().unused_keys
        if self.sampling == "lattice":
            unused["fitted_on"] = "it is for uncertainty.sampling=random"
        if len(self.directions) == 1:
            unused["independent_directions"] = "there is only one direction"
        return unused

    def motions(self, seed: int) -> MotionSet:
        periods = synthesis.check_periods(self.site)
        steps = points_within(self.length, self.dt)
        harmonics = synthesis.Harmonics(self.site, self.frequencies, self.frequency_step, self.dt, steps)
        first, density, uncorrected = self._direction(harmonics, np.random.default_rng([seed, 0]))
        histories = [
            self._direction(harmonics, np.random.default_rng([seed, k]))[0] if self.independent_directions else first
            for k in range(1, len(self.directions))
        ]
        fit = SpectrumFit(
            accelerations=first,
            damping=self.site.damping,
            periods=periods,
            target=self.site.target(periods),
            mean=pseudo_acceleration(first, self.dt, periods, self.site.damping).mean(axis=0),
            uncorrected=pseudo_acceleration(uncorrected, self.dt, periods, self.site.damping).mean(axis=0),
            std=first.std(axis=0),
            target_std=harmonics.standard_deviation(density),
        )
        self._warn(fit)
        kept = points_within(self.duration, self.dt)
        motions = tuple(
            Motion(str(i + 1), self.dt, tuple(history[i, :kept] for history in (first, *histories)), self.directions)
            for i in range(self.points)
        )
        return MotionSet(motions, np.full(self.points, 1 / self.points), self.site, fit)

    def _direction(self, harmonics: synthesis.Harmonics, random: np.random.Generator) -> tuple[Array, Array, Array]:
        """The motions, their power spectrum, and the motions of the fit before its correction.

        By default random sampling takes the spectrum fitted on the paper's lattice, so that it checks the same process.
        """
        theta, _ = lattice.lattice_points(self.points if self.sampling == "lattice" else PAPER_POINTS)
        initial = clough_penzien(harmonics.omega, self.site, self.mean_peak)
        indices = lattice.assign_indices(initial, len(theta), random)
        coefficients = np.hstack([lattice.random_function(angle, indices) for angle in theta.T])
        blocks: Iterator[Array] = iter([coefficients])
        if self.sampling == "random":
            sizes = np.diff(np.r_[0 : self.points : BLOCK, self.points])
            blocks = (random.normal(size=(size, 2 * self.frequencies)) for size in sizes)
        if self.fitted_on == "samples":
            coefficients = np.vstack(list(islice(blocks, FITTED_BLOCKS)))
            blocks = chain([coefficients], blocks)
        density = synthesis.corrected_density(harmonics, initial, coefficients, self.site, self.corrections)
        motions = np.vstack([harmonics.motions(density, block) for block in blocks])
        return motions, density, harmonics.motions(initial, coefficients)

    def _warn(self, fit: SpectrumFit) -> None:
        if self.points < 100 or self.duration < PAPER_DURATION:
            warn(
                f"This is a light study: {self.points} motions of {self.duration:g} s, where a full one has "
                f"{PAPER_POINTS} of {PAPER_DURATION:g} s (uncertainty=ground_motion)."
            )
        mean, largest = fit.metrics["spectrum_error_mean"], fit.metrics["spectrum_error_max"]
        if mean > 0.05 or largest > 0.2:
            warn(
                f"The motions miss the target spectrum by {mean:.0%} on average and {largest:.0%} at worst. "
                "Raise uncertainty.points or uncertainty.corrections, or smooth the target."
            )
