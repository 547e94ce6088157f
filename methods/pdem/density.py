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
    """Every point's density at one time. Cell i is centred on i times `cell`.

    Attributes:
        cell: The width of a cell, in the unit of the response.
        first: [point], the number of the first cell in each row of `mass`.
        mass: [point, cell], the probability in each cell. Each row sums to one.
    """

    cell: float
    first: Indices
    mass: Array

    def cdf(self, probabilities: Array, values: Array) -> Array:
        """The cumulative distribution of the response (eq. 14, integrated).

        Args:
            probabilities: [point], the probability of each point.
            values: Levels of the response, in its unit.

        Returns:
            The probability of being under each of `values`.
        """
        cells = self.first[:, None] + np.arange(self.mass.shape[1])
        occupied, place = np.unique(cells, return_inverse=True)
        weighted = probabilities[:, None] * self.mass
        mass = np.bincount(place.ravel(), weighted.ravel())

        # The CDF rises across each occupied cell, and is flat between them.
        edges = (occupied[:, None] + [-0.5, 0.5]).ravel() * self.cell
        cumulative = np.r_[0.0, np.cumsum(mass)]
        cdf_at_edges = np.repeat(cumulative, 2)[1:-1]
        return np.interp(values, edges, cdf_at_edges)


def advect(mass: Array, courant: Array, tvd_share: float = TVD_SHARE) -> Array:
    """One time step of eq. 12: the one-sided (upwind) flux, plus a share of the limited Lax-Wendroff correction.

    Args:
        mass: [point, cell], the probability in each cell. None flows out at the two ends.
        courant: [point], the Courant number: the cells crossed in this step, from -1 to 1.
        tvd_share: The weight of the total variation diminishing (TVD) scheme, from 0 to 1.

    Returns:
        The mass [point, cell] after the step.
    """
    courant = courant[:, None]
    moves_up = courant > 0
    speed = np.abs(courant)

    jumps = np.diff(np.pad(mass, ((0, 0), (1, 1)), mode="edge"))
    upwind_jump = np.where(moves_up, jumps[:, :-2], jumps[:, 2:])
    limited_jump = _superbee(jumps[:, 1:-1], upwind_jump)

    flux = courant * np.where(moves_up, mass[:, :-1], mass[:, 1:])
    flux += tvd_share / 2 * speed * (1 - speed) * limited_jump
    return mass - np.diff(flux, prepend=0.0, append=0.0)


def _superbee(jump: Array, upwind_jump: Array) -> Array:
    """The jump between two cells under Roe's superbee limiter. It is zero at a peak or a trough."""
    smaller = np.minimum(np.abs(jump), np.abs(upwind_jump))
    larger = np.maximum(np.abs(jump), np.abs(upwind_jump))
    is_monotone = jump * upwind_jump > 0
    return np.copysign(np.minimum(2 * smaller, larger), jump) * is_monotone


def evolve(paths: Array, cell: float, tvd_share: float = TVD_SHARE) -> Iterator[Pulses]:
    """Carry each point's density along its response history (eqs. 12-13).

    Args:
        paths: [point, time], the response of each point, in any unit.
        cell: The width of a cell, in the same unit.
        tvd_share: The weight of the TVD scheme, from 0 to 1. The rest is the one-sided scheme.

    Yields:
        The densities at each time, from the first.
    """
    position = paths / cell
    nearest_cell = np.rint(position)
    offset = position - nearest_cell
    courant = np.diff(offset)

    reach = _reach(courant, tvd_share)
    window = np.arange(-reach, reach + 1)
    mass = np.maximum(0.0, 1 - np.abs(window - offset[:, :1]))  # eq. 13
    for time in range(paths.shape[1]):
        if time > 0:
            mass = advect(mass, courant[:, time - 1], tvd_share)
        first_cell = nearest_cell[:, time].astype(np.int64) - reach
        yield Pulses(cell, first_cell, mass)


def _reach(courant: Array, tvd_share: float) -> int:
    """The cells to keep on each side of a point. The one-sided scheme's diffusion leaves nothing further out."""
    speed = np.abs(courant)
    one_sided_variance = (speed * (1 - speed)).sum(axis=1).max(initial=0)
    spread = np.sqrt((1 - tvd_share) * one_sided_variance)
    return int(10 + 6 * spread)


def density_history(
    paths: Array, probabilities: Array, edges: Array, frames: Indices, tvd_share: float = TVD_SHARE
) -> Array:
    """The probability density of a response through time (eq. 14).

    Args:
        paths: [point, time], the response of each point, in any unit. A path ends at its first NaN, as at a
            collapse, and takes its probability out of the density.
        probabilities: [point], the probability of each point.
        edges: The evenly spaced edges of the cells, in the unit of the response.
        frames: The indices of the times that are wanted, in ascending order.
        tvd_share: The weight of the TVD scheme, from 0 to 1. The rest is the one-sided scheme.

    Returns:
        The density [frame, cell], in one over the unit of the response.
    """
    cell = float(edges[1] - edges[0])
    origin = edges[0] + cell / 2
    standing = np.logical_and.accumulate(np.isfinite(paths), axis=1)
    from_origin = np.where(standing, paths - origin, 0.0)

    wanted = set(frames.tolist())
    cdfs = []
    for time, pulses in enumerate(evolve(from_origin, cell, tvd_share)):
        if time in wanted:
            cdfs.append(pulses.cdf(probabilities * standing[:, time], edges - origin))
    return np.maximum(np.diff(cdfs), 0.0) / cell
