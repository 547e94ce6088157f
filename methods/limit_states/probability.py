"""A failure probability as the metrics and the sentence that every general method gives."""

import numpy as np
from scipy.special import ndtr, ndtri

from methods.limit_states.limit_state import LimitState
from methods.limit_states.terms import PROBABILITY
from methods.plugin import Result, merged
from methods.shaking import shaking_result
from models.arrays import Array


def beta_of(pf: float) -> float:
    """The reliability index of the failure probability `pf`."""
    return float(-ndtri(pf)) + 0.0  # adding zero turns -0.0 into 0.0


def probability_result(
    state: LimitState, pf: float, how: str, interval: tuple[float, float] | None = None, least: float | None = None
) -> Result:
    """The metrics, the answer and the assumptions that go with a failure probability.

    Args:
        state: The limit state that it belongs to.
        pf: The probability, with failed analyses taken as failures of the structure.
        how: The words before it in the answer: `about` or `at most`.
        interval: Its 95% confidence interval, if it has one.
        least: The probability with failed analyses taken as safe, if that is known.
    """
    metrics = {"pf": pf, "beta": beta_of(pf)}
    answer = f"The failure probability is {how} {pf:.3g} (beta {beta_of(pf):.3g})"
    if interval:
        low, high = interval
        metrics |= {"pf_low": low, "pf_high": high}
        answer += f", and with 95% confidence from {low:.3g} to {high:.3g}"
    bounds = {}
    warnings = []
    if least is not None and state.responses.failed:
        bounds = {"pf": (least, pf), "beta": (beta_of(pf), beta_of(least))}
        warnings.append(f"Failed analyses leave pf between {least:.3g} and {pf:.3g}. The unfavourable end is reported.")
    result = Result(
        metrics | state.counts,
        warnings=warnings,
        bounds=bounds,
        answer=f"{answer}. {state.caveat.answer}".strip(),
        assumptions=state.assumptions,
        terms=PROBABILITY,
    )
    return merged(result, shaking_result(state.motions))


def system_probability(betas: Array, directions: Array, system: str) -> float:
    """The failure probability of a system whose limit states are planes in standard normal space.

    A series system's is summed over "this one fails, and none likelier does", which keeps small values accurate.

    Args:
        betas: [limit state], each plane's distance from the origin.
        directions: [limit state, variable], each plane's unit normal towards failure.
        system: `series` or `parallel`.

    Returns:
        The probability that any of them fails (series), or that all do (parallel).
    """
    from scipy.stats import multivariate_normal

    order = np.argsort(betas if system == "series" else -betas)
    betas = betas[order]
    correlation = (directions @ directions.T)[np.ix_(order, order)]

    def probability_of(signs: Array) -> float:
        """That each of the first limit states is safe (1) or fails (-1)."""
        count = len(signs)
        if count == 1:
            return float(ndtr(signs[0] * betas[0]))
        matrix = correlation[:count, :count] * np.outer(signs, signs) + 1e-8 * np.eye(count)
        law = multivariate_normal(cov=matrix, allow_singular=True, seed=0, maxpts=20_000 * count, abseps=1e-30)
        return max(0.0, float(law.cdf(signs * betas[:count])))

    if system == "parallel":
        return probability_of(-np.ones(len(betas)))
    first_to_fail = [probability_of(np.r_[np.ones(safe), -1.0]) for safe in range(len(betas))]
    return min(1.0, sum(first_to_fail))
