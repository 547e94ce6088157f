"""A failure probability as the metrics and the sentence that every general method gives."""

import numpy as np
from scipy.special import ndtr, ndtri

from methods.limit_states.limit_state import LimitState
from methods.limit_states.terms import PROBABILITY
from methods.plugin import Result
from models.arrays import Array


def beta_of(pf: float) -> float:
    return float(-ndtri(pf)) + 0.0


def probability_result(
    state: LimitState, pf: float, how: str, interval: tuple[float, float] | None = None, least: float | None = None
) -> Result:
    """`pf` takes failed analyses as failures of the structure; `least` takes them as safe."""
    metrics = {"pf": pf, "beta": beta_of(pf)}
    answer = f"The failure probability is {how} {pf:.3g} (beta {beta_of(pf):.3g})"
    if interval:
        metrics |= {"pf_low": interval[0], "pf_high": interval[1]}
        answer += f", and with 95% confidence from {interval[0]:.3g} to {interval[1]:.3g}"
    bounds, warnings = {}, []
    if least is not None and state.responses.failed:
        bounds = {"pf": (least, pf), "beta": (beta_of(pf), beta_of(least))}
        warnings.append(f"Failed analyses leave pf between {least:.3g} and {pf:.3g}. The unfavourable end is reported.")
    return Result(
        metrics | state.counts,
        warnings=warnings,
        bounds=bounds,
        answer=f"{answer}.",
        assumptions=state.assumptions,
        terms=PROBABILITY,
    )


def system_probability(betas: Array, directions: Array, system: str) -> float:
    """Of limit states that are planes in standard space, at distances `betas` along `directions` [state, variable].

    A series system's is summed over "this one fails, and none likelier does", which keeps small values accurate.
    """
    from scipy.stats import multivariate_normal

    order = np.argsort(betas if system == "series" else -betas)
    betas, correlation = betas[order], (directions @ directions.T)[np.ix_(order, order)]

    def within(signs: Array) -> float:
        count = len(signs)
        if count == 1:
            return float(ndtr(signs[0] * betas[0]))
        matrix = correlation[:count, :count] * np.outer(signs, signs) + 1e-8 * np.eye(count)
        law = multivariate_normal(cov=matrix, allow_singular=True, seed=0, maxpts=20_000 * count, abseps=1e-30)
        return max(0.0, float(law.cdf(signs * betas[:count])))

    if system == "parallel":
        return within(-np.ones(len(betas)))
    return min(1.0, sum(within(np.r_[np.ones(count), -1.0]) for count in range(len(betas))))
