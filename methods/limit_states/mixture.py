"""Sampling about several centres of standard space, with the weights that undo it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtr

from methods.limit_states.design_points import DesignPoint
from methods.limit_states.limit_state import LimitState
from methods.limit_states.sampling import Tally
from methods.plugin import Result, Study
from models.arrays import Array

CHECK_SAMPLES, CHECK_FACTOR = 40_000, 1.5


@dataclass(frozen=True, eq=False)
class Mixture:
    centres: Array  # [centre, variable]
    shares: Array

    @classmethod
    def about(cls, points: list[DesignPoint], system: str, at_the_median: float = 0.0) -> "Mixture":
        """A series system's design points by their probabilities, or the nearest point where all of a parallel fail."""
        betas, directions = np.array([p.beta for p in points]), np.array([p.direction for p in points])
        centres, shares = np.maximum(betas, 0)[:, None] * directions, ndtr(-betas) + 1e-300
        if system == "parallel" and len(points) > 1:
            centres, shares = _nearest_common(betas, directions)[None], np.ones(1)
        shares = (1 - at_the_median) * shares / shares.sum()
        return cls(np.vstack([centres, 0 * centres[:1]]), np.r_[shares, at_the_median])

    def draw(self, state: LimitState, random: np.random.Generator, count: int) -> tuple[Array, Array, Array]:
        u = self.centres[random.choice(len(self.shares), count, p=self.shares)] + random.standard_normal(
            (count, state.size)
        )
        log_ratio = logsumexp(u @ self.centres.T - (self.centres**2).sum(axis=1) / 2, axis=1, b=self.shares)
        x = state.inputs.from_standard(u)
        return x, state(x), np.exp(-log_ratio)


def _nearest_common(betas: Array, directions: Array) -> Array:
    """The shortest u with directions u >= betas, by Lawson and Hanson's least-distance programming."""
    from scipy.optimize import nnls

    matrix, target = np.vstack([directions.T, betas]), np.r_[np.zeros(directions.shape[1]), 1.0]
    residual = matrix @ nnls(matrix, target)[0] - target
    return -residual[:-1] / residual[-1] if abs(residual[-1]) > 1e-6 else betas.max() * directions[betas.argmax()]


def checked_by_sampling(study: Study, points: list[DesignPoint], pf: float) -> Result:
    """For a formula, where it costs nothing. It shows a curved limit state, and often a missed design point."""
    state, tally = LimitState(Study(study.model, study.uncertainty, study.seed, study.analyse)), Tally()
    mixture, random = Mixture.about(points, state.system, at_the_median=0.5), np.random.default_rng(study.seed)
    for _ in range(10):
        tally.add(*mixture.draw(state, random, CHECK_SAMPLES // 10)[1:])
    low, high = tally.interval
    warning = (
        f"Sampling gives pf = {tally.pf:.3g} ({low:.3g} to {high:.3g}), against {pf:.3g} here: the limit state is far "
        "from this approximation, or has another design point. Use method=subset."
    )
    return Result({"pf_sampled": tally.pf}, warnings=[warning] * (not low / CHECK_FACTOR <= pf <= high * CHECK_FACTOR))
