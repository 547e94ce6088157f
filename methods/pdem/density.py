"""The generalised density evolution equation, by finite differences (Xu and Yuan, eqs. 12-14).

Each point's density is carried along the response axis at that point's velocity. A step that crosses several
cells is split: whole cells are crossed at a Courant number of one, where both schemes are an exact shift, and
the rest at less than one. So the CFL limit always holds, and a point needs only the cells around it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices

TVD_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class Pulses:
    """Every point's density at one time. Cell i is centred on i times `cell`."""

    cell: float
    first: Indices  # [point], the first cell of each row of `mass`
    mass: Array  # [point, cell]; each row sums to one

    def cdf(self, probabilities: Array, values: Array) -> Array:
        """The probability of being under each of `values` (eq. 14, integrated)."""
        cells = self.first[:, None] + np.arange(self.mass.shape[1])
        occupied, index = np.unique(cells, return_inverse=True)
        mass = np.bincount(index.ravel(), (probabilities[:, None] * self.mass).ravel())
        edges = (occupied[:, None] + [-0.5, 0.5]).ravel() * self.cell
        return np.interp(values, edges, np.repeat(np.r_[0.0, np.cumsum(mass)], 2)[1:-1])


def advect(mass: Array, courant: Array, tvd_share: float = TVD_SHARE) -> Array:
    """One step of `mass` [point, cell] at Courant numbers [point] within -1 to 1. The ends are closed.

    The one-sided flux, plus `tvd_share` of the Lax-Wendroff correction under Roe's superbee limiter.
    """
    courant = courant[:, None]
    jumps = np.diff(np.pad(mass, ((0, 0), (1, 1)), mode="edge"))
    here, upwind = jumps[:, 1:-1], np.where(courant > 0, jumps[:, :-2], jumps[:, 2:])
    small, large = np.minimum(np.abs(here), np.abs(upwind)), np.maximum(np.abs(here), np.abs(upwind))
    limited = np.copysign(np.minimum(2 * small, large), here) * (here * upwind > 0)
    flux = courant * np.where(courant > 0, mass[:, :-1], mass[:, 1:])
    flux += tvd_share / 2 * np.abs(courant) * (1 - np.abs(courant)) * limited
    return mass - np.diff(flux, prepend=0.0, append=0.0)


def evolve(paths: Array, cell: float, tvd_share: float = TVD_SHARE) -> Iterator[Pulses]:
    """The densities at each time of `paths` [point, time], the response of each point."""
    position = paths / cell
    nearest = np.rint(position)
    offset = position - nearest
    courant = np.diff(offset)
    spread = np.sqrt((1 - tvd_share) * (np.abs(courant) * (1 - np.abs(courant))).sum(axis=1).max(initial=0))
    reach = int(10 + 6 * spread)  # the one-sided scheme's diffusion leaves nothing further out
    mass = np.maximum(0.0, 1 - np.abs(np.arange(-reach, reach + 1) - offset[:, :1]))  # eq. 13
    for time in range(paths.shape[1]):
        if time:
            mass = advect(mass, courant[:, time - 1], tvd_share)
        yield Pulses(cell, nearest[:, time].astype(np.int64) - reach, mass)


def density_history(
    paths: Array, probabilities: Array, edges: Array, frames: Indices, tvd_share: float = TVD_SHARE
) -> Array:
    """The density [frame, cell] between evenly spaced `edges`, at the ascending time indices `frames`.

    A path ends at its first NaN, as at a collapse, and takes its probability out of the density.
    """
    cell = float(edges[1] - edges[0])
    origin = edges[0] + cell / 2
    alive = np.logical_and.accumulate(np.isfinite(paths), axis=1)
    wanted = set(frames.tolist())
    cdfs = [
        pulses.cdf(probabilities * alive[:, time], edges - origin)
        for time, pulses in enumerate(evolve(np.where(alive, paths - origin, 0.0), cell, tvd_share))
        if time in wanted
    ]
    return np.maximum(np.diff(cdfs), 0.0) / cell
