"""The compiled inner loop of response spectra. Importing it imports numba."""

import numba
import numpy as np

from models.arrays import Array


@numba.njit(cache=True)
def peak_responses(ground: Array, step: Array, substeps: int) -> Array:
    """The peak of one oscillator under each column of `ground` [time, motion], from rest.

    `step` [2, 4] advances the two states by one substep, from the states, the load and the load's change.
    Motions are the inner loop, so it runs on vector instructions.
    """
    uu, uv, up, ud = step[0]  # the new u, from u, v, the load p and its change d
    vu, vv, vp, vd = step[1]  # the new v, from the same
    count = ground.shape[1]
    u = np.zeros(count)
    v = np.zeros(count)
    peak = np.zeros(count)
    for time in range(ground.shape[0] - 1):
        now = ground[time]
        then = ground[time + 1]
        for substep in range(substeps):
            for i in range(count):
                change = (then[i] - now[i]) * (1 / substeps)
                load = now[i] + substep * change
                moved = uu * u[i] + uv * v[i] + up * load + ud * change
                v[i] = vu * u[i] + vv * v[i] + vp * load + vd * change
                u[i] = moved
                peak[i] = max(peak[i], abs(moved))
    return peak
