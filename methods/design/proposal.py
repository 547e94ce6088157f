"""Where the check draws its samples: about the design points, and far and wide for failures that they miss."""

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri, softmax

from methods.design.survey import FAR, FURTHEST, Plane
from models.arrays import Array, Mask

WIDE = 0.25  # of the samples
AT_THE_MEDIANS = 0.05  # of the samples, which bounds the weights
MOST_CENTRES = 24  # for each limit
SAME_PLACE = 0.5  # standard deviations between two centres that are as good as one


class Proposal:
    """A mixture of normal distributions in standard space, drawn by a scrambled Sobol sequence.

    Args:
        planes: FORM's, of the modes.
        covers: [limit, mode], as in `Modes`.
        size: How many variables there are.
        target: The beta near which a missed failure would matter.
        seed: Decides the scrambling.
    """

    def __init__(self, planes: list[Plane], covers: Mask, size: int, target: float, seed: int) -> None:
        from scipy.stats import qmc

        centres, shares = _centres(planes, covers)
        self._centres = np.vstack([*centres, np.zeros((2, size))])
        self._deviations = np.r_[np.ones(len(centres) + 1), max(1.0, target / 2)]
        self._shares = np.r_[(1 - WIDE - AT_THE_MEDIANS) * shares, AT_THE_MEDIANS, WIDE]
        self._shares /= self._shares.sum()
        self._sequence = qmc.Sobol(size + 1, rng=seed, bits=52)

    @property
    def width(self) -> int:
        """About how many numbers one sample needs."""
        return sum(self._centres.shape)

    def draw(self, count: int, most: int) -> tuple[Array, Array]:
        """The points [sample, variable] and their weights. `count` is a power of two, which `most` may cut short."""
        uniform = self._sequence.random(count)[:most].clip(1e-15, 1 - 1e-15)
        chosen = np.searchsorted(np.cumsum(self._shares)[:-1], uniform[:, 0])
        points = self._centres[chosen] + self._deviations[chosen, None] * ndtri(uniform[:, 1:])
        squares = (points**2).sum(axis=1, keepdims=True)
        from_centres = squares - 2 * points @ self._centres.T + (self._centres**2).sum(axis=1)
        log_ratios = (squares - from_centres / self._deviations**2) / 2 - points.shape[1] * np.log(self._deviations)
        return points, np.exp(-logsumexp(log_ratios, axis=1, b=self._shares))


def _centres(planes: list[Plane], covers: Mask) -> tuple[list[Array], Array]:
    """With shares that add up to 1. Limits that may decide get the same, and within one the likelier get more."""
    least = min((plane.beta for plane in planes), default=0.0)
    near = sorted((plane for plane in planes if plane.beta < min(least + FAR, FURTHEST)), key=lambda one: one.beta)
    centres: list[Array] = []
    shares: list[float] = []
    for covered in covers:
        own = _distinct([plane for plane in near if covered[plane.mode]])
        if own:
            weight = 1.0 if own[0].beta < least + 1 else 0.1
            centres += map(_centre, own)
            shares += list(weight * softmax(log_ndtr([-plane.beta for plane in own])))
    return centres, np.array(shares) / (sum(shares) or 1.0)


def _distinct(planes: list[Plane]) -> list[Plane]:
    kept: list[Plane] = []
    for plane in planes:
        if len(kept) < MOST_CENTRES and all(np.linalg.norm(_centre(plane) - _centre(one)) > SAME_PLACE for one in kept):
            kept.append(plane)
    return kept


def _centre(plane: Plane) -> Array:
    return max(plane.beta, 0.0) * plane.direction
