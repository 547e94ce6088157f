"""The evolutionary power spectrum of ground acceleration (Xu and Yuan, eqs. 4-8)."""

import math

import numpy as np

from models.arrays import Array
from models.uncertainty.motion.site import Site


def clough_penzien(omega: Array, site: Site, mean_peak: float) -> Array:
    """The stationary two-sided density in m2/s3 (eqs. 5-6)."""
    soil, damping = site.soil_frequency, site.soil_damping
    cut_off = 0.1 * soil
    intensity = (mean_peak / site.peak_factor) ** 2 / (math.pi * soil * (2 * damping + 0.5 / damping))
    viscous = (2 * damping * soil * omega) ** 2
    layer = (soil**4 + viscous) / ((omega**2 - soil**2) ** 2 + viscous)
    high_pass = omega**4 / ((omega**2 - cut_off**2) ** 2 + (2 * damping * cut_off * omega) ** 2)
    return layer * high_pass * intensity


def envelope(time: Array, omega: Array, site: Site) -> Array:
    """The modulation [frequency, time], which peaks at one for every frequency (eqs. 7-8)."""
    slow = site.envelope_decay
    fast = (0.005 * np.abs(omega - site.soil_frequency) + slow + 0.001)[:, None]
    peak_time = np.log(fast / slow) / (fast - slow)
    return (np.exp(-slow * time) - np.exp(-fast * time)) / (np.exp(-slow * peak_time) - np.exp(-fast * peak_time))
