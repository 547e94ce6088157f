"""Intervals and systems of planes. Expected: SciPy's distributions, and closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr

from methods.reliability.estimate import Probability, clopper_pearson, pair_probability, system_probability


@given(st.integers(0, 50), st.integers(0, 5000))
def test_clopper_and_pearsons_interval_is_scipys(events, others):
    trials = max(1, events + others)
    assert clopper_pearson(events, trials) == pytest.approx(tuple(stats.binomtest(events, trials).proportion_ci()))


def test_a_lognormal_interval():
    found = Probability.lognormal(1e-3, 0.3)
    ends = stats.lognorm(math.sqrt(math.log(1.09)), scale=1e-3).interval(0.95)
    assert (found.low, found.high) == pytest.approx(ends, rel=1e-4) and found.beta == pytest.approx(3.0902, abs=1e-4)


@pytest.mark.parametrize("correlation", [-0.99, -0.5, 0, 0.6, 0.99])
def test_two_planes_are_the_bivariate_normal_distribution(correlation):
    both = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]], seed=0, abseps=1e-12).cdf([-2, -2.3])
    either = ndtr(-2) + ndtr(-2.3) - both
    betas = np.array([2, 2.3])
    alphas = np.array([[1, 0], [correlation, math.sqrt(1 - correlation**2)]])
    assert pair_probability(*betas, correlation) == pytest.approx(either, rel=1e-3)
    assert system_probability(betas, alphas, "series") == pytest.approx(either, rel=1e-3)
    assert system_probability(betas, alphas, "parallel") == pytest.approx(both, rel=1e-3, abs=1e-12)


@pytest.mark.parametrize(("count", "correlation", "beta"), [(5, 0.5, 3), (30, 0.95, 4), (20, 0.1, 8), (6, 0.5, -1)])
def test_many_planes_in_series_with_one_correlation(count, correlation, beta):
    """Given their common variable they are independent, so pf is an integral over that one."""
    common, own = math.sqrt(correlation), math.sqrt(1 - correlation)
    z, step = np.linspace(-12, 12, 2401, retstep=True)
    pf = step * stats.norm.pdf(z) @ -np.expm1(count * stats.norm.logcdf((beta - common * z) / own))
    alphas = np.c_[np.full(count, common), own * np.eye(count)]
    assert system_probability(np.full(count, beta), alphas, "series") == pytest.approx(pf, rel=0.005, abs=0)
