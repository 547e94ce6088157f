"""An independent solver for a bilinear oscillator: central differences, many motions at once."""

import numpy as np


def bilinear_peaks(ground, dt, period, yield_displacement, hardening, damping, substeps=2):
    omega, h = 2 * np.pi / period, dt / substeps
    u, before, slip, peak = np.zeros((4, len(ground)))
    ground = np.ascontiguousarray(ground.T)
    for step in range(len(ground) - 1):
        for k in range(substeps):
            load = ground[step] + k / substeps * (ground[step + 1] - ground[step])
            slip = np.clip(slip + u - before, -yield_displacement, yield_displacement)
            force = omega**2 * (hardening * u + (1 - hardening) * slip)
            drag = damping * omega * h
            before, u = u, (2 * u - (1 - drag) * before - h**2 * (load + force)) / (1 + drag)
            peak = np.maximum(peak, np.abs(u))
    return peak
