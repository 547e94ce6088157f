"""Elastic response spectra, exact for ground acceleration that is linear between its samples."""

import math

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Array

SAMPLES_PER_PERIOD = 10
MOST_SUBSTEPS = 10
BLOCK = 64  # motions at once: few enough to stay in the processor's cache


def pseudo_acceleration(accelerations: ArrayLike, dt: float, periods: ArrayLike, damping: float) -> Array:
    """The response spectrum: omega^2 times the peak displacement of an oscillator of each period.

    The response is sampled ten times a period or more, as in PEER's spectra, but at most ten times in a step `dt`.

    Args:
        accelerations: Ground acceleration in m/s2: [step] for one motion, or [motion, step] for many.
        dt: The time step, in s.
        periods: The oscillators' periods, in s. A period of zero gives the peak ground acceleration.
        damping: Their damping ratio; 0.05 is 5%.

    Returns:
        [period] for one motion, or [motion, period] for many, in m/s2.
    """
    from models.uncertainty.motion.oscillators import peak_responses

    motions = np.atleast_2d(np.asarray(accelerations, dtype=float))
    periods = np.atleast_1d(np.asarray(periods, dtype=float))
    steps = {column: _exact_step(dt, periods[column], damping) for column in np.flatnonzero(periods)}
    spectra = np.empty((len(motions), len(periods)))
    for start in range(0, len(motions), BLOCK):
        ground = motions[start : start + BLOCK].T.copy()
        block = spectra[start : start + BLOCK]
        block[:] = np.abs(ground).max(axis=0)[:, None]  # stays only where the period is zero
        for column, (step, substeps) in steps.items():
            block[:, column] = peak_responses(ground, step, substeps)
    if np.ndim(accelerations) == 2:
        return spectra
    return spectra[0]


def _exact_step(dt: float, period: float, damping: float) -> tuple[Array, int]:
    """Nigam and Jennings' recurrence for omega^2 u and omega v, and how many of them make up `dt`."""
    from scipy.linalg import expm

    substeps = min(MOST_SUBSTEPS, max(1, math.ceil(SAMPLES_PER_PERIOD * dt / period - 1e-9)))
    angle = 2 * math.pi * dt / substeps / period
    rates = [[0, angle, 0, 0], [-angle, -2 * damping * angle, angle, 0], [0, 0, 0, 1], [0, 0, 0, 0]]
    return expm(np.array(rates))[:2].copy(), substeps
