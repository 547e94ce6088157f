"""The evolutionary power spectrum of ground acceleration (Xu and Yuan, eqs. 4-8)."""

import math

import numpy as np

from models.arrays import Array
from models.uncertainty.motion.design_site import DesignSite


def clough_penzien(omega: Array, site: DesignSite, mean_peak: float) -> Array:
    """The stationary two-sided power spectral density of ground acceleration (eqs. 5-6).

    Args:
        omega: [frequency], in rad/s.
        site: Gives the soil's frequency and damping, and the peak factor.
        mean_peak: The mean peak ground acceleration, in m/s2.

    Returns:
        [frequency], in m2/s3.
    """
    soil = site.soil_frequency
    damping = site.soil_damping
    cut_off = 0.1 * soil
    intensity = (mean_peak / site.peak_factor) ** 2 / (math.pi * soil * (2 * damping + 0.5 / damping))
    viscous = (2 * damping * soil * omega) ** 2
    layer = (soil**4 + viscous) / ((omega**2 - soil**2) ** 2 + viscous)
    high_pass = omega**4 / ((omega**2 - cut_off**2) ** 2 + (2 * damping * cut_off * omega) ** 2)
    return layer * high_pass * intensity


def envelope(time: Array, omega: Array, site: DesignSite) -> Array:
    """The modulation of each frequency over time (eqs. 7-8).

    Args:
        time: [time], in s.
        omega: [frequency], in rad/s.
        site: Gives the soil's frequency and the rate of decay.

    Returns:
        [frequency, time], which peaks at one for every frequency.
    """
    slow = site.envelope_decay
    fast = (0.005 * np.abs(omega - site.soil_frequency) + slow + 0.001)[:, None]
    peak_time = np.log(fast / slow) / (fast - slow)
    peak = np.exp(-slow * peak_time) - np.exp(-fast * peak_time)
    return (np.exp(-slow * time) - np.exp(-fast * time)) / peak
