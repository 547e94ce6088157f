"""Ground motions by spectral representation, and the correction that fits them to a response spectrum."""

import numpy as np

from models.arrays import Array
from models.errors import InputError
from models.uncertainty.motion.design_site import DesignSite
from models.uncertainty.motion.power_spectrum import envelope
from models.uncertainty.motion.response_spectrum import pseudo_acceleration

FITTED_RANGE = (0.04, 6.0)  # s
FITTED_PERIODS = 120
BLOCK = 16  # frequencies at once: few enough to stay in the processor's cache


class Harmonics:
    """The modulated sines and cosines that every motion of a site is a sum of."""

    def __init__(self, site: DesignSite, frequencies: int, frequency_step: float, dt: float, steps: int) -> None:
        self.dt = dt
        self.frequency_step = frequency_step
        self.omega = frequency_step * np.arange(frequencies)
        time = dt * np.arange(steps)
        self._waves = np.empty((2 * frequencies, steps))
        self._squared_modulation = np.empty((frequencies, steps))
        cosines, sines = np.split(self._waves, 2)
        for start in range(0, frequencies, BLOCK):
            block = slice(start, start + BLOCK)
            modulation = envelope(time, self.omega[block], site)
            phase = np.outer(self.omega[block], time)
            cosines[block] = modulation * np.cos(phase)
            sines[block] = modulation * np.sin(phase)
            self._squared_modulation[block] = modulation**2

    def motions(self, density: Array, coefficients: Array) -> Array:
        """Ground accelerations by spectral representation (Xu and Yuan, eq. 1).

        Args:
            density: [frequency], the two-sided power spectral density, in m2/s3.
            coefficients: [sample, 2 frequencies], each sample's factors X on the cosines, and then Y on the sines.

        Returns:
            [sample, step], in m/s2.
        """
        amplitudes = np.sqrt(2 * density * self.frequency_step)
        return (coefficients * np.tile(amplitudes, 2)) @ self._waves

    def standard_deviation(self, density: Array) -> Array:
        """[step], of the ground acceleration that has this power spectral density, in m/s2."""
        return np.sqrt(2 * self.frequency_step * density @ self._squared_modulation)


def fitted_periods(site: DesignSite) -> Array:
    """Log-spaced over the part of 0.04 to 6 s where the target is defined."""
    first, last = site.period_range
    first = max(first, FITTED_RANGE[0])
    last = min(last, FITTED_RANGE[1])
    if last < 2 * first:
        raise InputError(f"{site.spectrum}: the periods must cover at least an octave within 0.04 to 6 s.")
    return np.geomspace(first, last, FITTED_PERIODS)


def check_periods(site: DesignSite) -> Array:
    """Midway between the fitted periods, where a fit that only suits its own periods would show."""
    fitted = fitted_periods(site)
    return np.sqrt(fitted[1:] * fitted[:-1])


def corrected_density(
    harmonics: Harmonics, density: Array, coefficients: Array, site: DesignSite, passes: int
) -> Array:
    """Multiply the power spectrum by (target / mean response spectrum)^2, `passes` times."""
    periods = fitted_periods(site)
    target = site.target(periods)
    harmonic_periods = 2 * np.pi / np.maximum(harmonics.omega, 1e-9)
    for _ in range(passes):
        motions = harmonics.motions(density, coefficients)
        mean = pseudo_acceleration(motions, harmonics.dt, periods, site.damping).mean(axis=0)
        ratio = np.interp(np.log(harmonic_periods), np.log(periods), target / mean)
        density = density * ratio**2
    return density
