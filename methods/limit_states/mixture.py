"""Sampling about several centres of standard space, with the weights that undo it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtr

from methods.limit_states.design_points import DesignPoint
from methods.limit_states.limit_state import LimitState
from methods.limit_states.tally import Tally
from methods.plugin import Result, Study
from models.arrays import Array

CHECK_SAMPLES = 40_000
CHECK_BATCHES = 10
CHECK_FACTOR = 1.5  # how far outside the sampled interval a probability may lie without a warning


@dataclass(frozen=True, eq=False)
class Mixture:
    """Normal distributions of unit variance in standard space.

    Attributes:
        centres: [centre, variable], the mean of each.
        shares: [centre], the share of the samples that is drawn about each.
    """

    centres: Array
    shares: Array

    @classmethod
    def about(cls, points: list[DesignPoint], system: str, at_the_median: float = 0.0) -> "Mixture":
        """The mixture that samples where failure is likeliest.

        A series system has a centre at each design point, with a share in proportion to its probability. A parallel
        one has a centre at the nearest point where all fail. The share `at_the_median` is drawn about the origin.
        """
        betas = np.array([point.beta for point in points])
        directions = np.array([point.direction for point in points])
        if system == "parallel" and len(points) > 1:
            centres = _nearest_common(betas, directions)[None]
            shares = np.ones(1)
        else:
            centres = np.maximum(betas, 0)[:, None] * directions
            shares = ndtr(-betas) + 1e-300
        shares = (1 - at_the_median) * shares / shares.sum()
        origin = 0 * centres[:1]
        return cls(np.vstack([centres, origin]), np.r_[shares, at_the_median])

    def draw(self, state: LimitState, random: np.random.Generator, count: int) -> tuple[Array, Array, Array]:
        """The variables, the margins and the weights of `count` samples."""
        chosen = random.choice(len(self.shares), count, p=self.shares)
        u = self.centres[chosen] + random.standard_normal((count, state.size))
        # The density about each centre, and then the mixture's, over the standard normal one.
        log_ratios = u @ self.centres.T - (self.centres**2).sum(axis=1) / 2
        log_ratio = logsumexp(log_ratios, axis=1, b=self.shares)
        x = state.inputs.from_standard(u)
        return x, state(x), np.exp(-log_ratio)


def _nearest_common(betas: Array, directions: Array) -> Array:
    """The shortest u with directions u >= betas, by Lawson and Hanson's least-distance programming."""
    from scipy.optimize import nnls

    matrix = np.vstack([directions.T, betas])
    target = np.r_[np.zeros(directions.shape[1]), 1.0]
    multipliers, _ = nnls(matrix, target)
    residual = matrix @ multipliers - target
    if abs(residual[-1]) > 1e-6:
        return -residual[:-1] / residual[-1]
    return betas.max() * directions[betas.argmax()]  # there is no common point, so the furthest design point


def checked_by_sampling(study: Study, points: list[DesignPoint], pf: float) -> Result:
    """Check a formula's `pf` by sampling, which is cheap. It shows curvature, and often a missed design point."""
    uncounted = Study(study.model, study.uncertainty, study.seed, study.analyse)
    state = LimitState(uncounted)
    mixture = Mixture.about(points, state.system, at_the_median=0.5)
    random = np.random.default_rng(study.seed)
    tally = Tally()
    for _ in range(CHECK_BATCHES):
        _x, margins, weights = mixture.draw(state, random, CHECK_SAMPLES // CHECK_BATCHES)
        tally.add(margins, weights)
    low, high = tally.interval
    warnings = []
    if not low / CHECK_FACTOR <= pf <= high * CHECK_FACTOR:
        warnings.append(
            f"Sampling gives pf = {tally.pf:.3g} ({low:.3g} to {high:.3g}), against {pf:.3g} here: the limit state is "
            "far from this approximation, or has another design point. Use method=subset."
        )
    return Result({"pf_sampled": tally.pf}, warnings=warnings)
