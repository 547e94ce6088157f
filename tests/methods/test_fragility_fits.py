"""The mathematics of fragility curves, on plain arrays."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from methods.fragility.fitting import NoFit, fit_capacities, fit_counts, fit_stripes
from methods.fragility.hazard import Hazard, probability_in
from models.errors import InputError, StudyWarning
from models.files.hazard_curve import read_hazard_curve
from models.structure import GRAVITY

CAPACITIES = np.random.default_rng(0).lognormal(1, 0.4, 12)


def test_the_stripes_of_baker():
    """Baker (2015): 2, 25 and 43 collapses of 54."""
    counts = np.array([2, 25, 43])
    for curve in (fit_counts([1, 1.5, 2], counts, 54), fit_stripes([1, 1.5, 2], np.arange(54)[:, None] < counts)):
        assert (curve.median, curve.dispersion) == pytest.approx((1.5725, 0.2700), abs=1e-4)


@pytest.mark.parametrize("count", [2, 3, 12])
def test_exact_capacities_get_the_intervals_of_a_normal_sample(count):
    """Student's and the chi-squared interval."""
    logs = np.log(CAPACITIES[:count])
    curve = fit_capacities(CAPACITIES[:count])
    assert (math.log(curve.median), curve.dispersion) == pytest.approx((logs.mean(), logs.std(ddof=1)), rel=1e-5)
    student = stats.t.interval(0.95, count - 1, logs.mean(), stats.sem(logs))
    assert np.log(curve.median_interval) == pytest.approx(student, rel=0.01)
    variances = count * logs.var() / stats.chi2.ppf([0.975, 0.025], count - 1)
    assert curve.dispersion_interval == pytest.approx(np.sqrt(variances), rel=0.01)


def test_censored_capacities_match_scipy():
    low, high = np.minimum(CAPACITIES, 3), np.where(CAPACITIES > 3, np.inf, CAPACITIES)
    mean, deviation = stats.norm.fit(stats.CensoredData.right_censored(np.log(low), CAPACITIES > 3))
    curve = fit_capacities(low, high)
    assert (math.log(curve.median), curve.dispersion) == pytest.approx((mean, deviation), rel=1e-3)
    assert curve.median > 1.1 * fit_capacities(CAPACITIES[CAPACITIES < 3]).median, "to drop them is wrong"


@pytest.mark.parametrize("dispersion", [1e-8, 1e-4])
def test_nearly_equal_capacities_beside_a_far_bound(dispersion):
    """As a linear oscillator has. A bound far under all of them tells nothing, and one far over them does."""
    exact = 3 * CAPACITIES**dispersion
    curve = fit_capacities(np.r_[exact, 0.1], np.r_[exact, np.inf])
    assert curve.dispersion == pytest.approx(np.log(exact).std(), rel=1e-3)
    assert fit_capacities(np.r_[exact, 30], np.r_[exact, np.inf]).dispersion > 0.5


def test_the_intervals_cover_the_truth():
    """In 60 simulated studies of 15 motions, a third of them censored. `tests.benchmarks.fragility` has more."""
    covered = []
    for capacities in np.random.default_rng(2).lognormal(0, 0.4, (60, 15)):
        curve = fit_capacities(np.minimum(capacities, 1.2), np.where(capacities > 1.2, np.inf, capacities))
        covered.append(np.searchsorted(curve.median_interval, 1) == 1)
        covered.append(np.searchsorted(curve.dispersion_interval, 0.4) == 1)
    assert 0.89 < np.mean(covered) < 1


def test_weights_move_the_median():
    weights = np.arange(1.0, 13)
    expected = np.exp(np.average(np.log(CAPACITIES), weights=weights))
    assert fit_capacities(CAPACITIES, weights=weights).median == pytest.approx(expected, rel=1e-5)


def test_stripes_of_the_same_motions_are_not_taken_as_independent():
    """However many stripes there are, they tell no more than the motions' own capacities."""
    capacities = np.exp(0.4 * stats.norm.ppf((np.arange(30) + 0.5) / 30))
    levels = np.geomspace(0.4, 2.5, 20)
    exceeded = capacities[:, None] < levels
    exact = np.ptp(fit_capacities(capacities).median_interval)
    assert np.ptp(fit_stripes(levels, exceeded).median_interval) == pytest.approx(exact, rel=0.15)
    assert np.ptp(fit_counts(levels, exceeded.sum(axis=0), 30).median_interval) < 0.5 * exact


@pytest.mark.parametrize(
    ("levels", "counts", "cause"),
    [
        ([1, 2], [0, 0], "no motion exceeds"),
        ([1, 2], [10, 10], "every motion exceeds"),
        ([1], [4], "one stripe"),
        ([1, 2], [0, 10], "too far apart"),
        ([1, 2, 3], [0, 4, 10], "too far apart"),
        ([1, 2], [7, 3], "does not clearly rise"),
        ([1, 2], [5, 5], "does not clearly rise"),
        ([1, 2], [4, 5], "does not clearly rise"),
    ],
)
def test_stripes_that_cannot_support_a_curve(levels, counts, cause):
    with pytest.raises(NoFit, match=cause):
        fit_counts(levels, counts, 10)


@given(st.floats(0.5, 20), st.floats(0, 0.8), st.floats(1, 5))
def test_the_rate_under_a_power_law(median, dispersion, slope):
    """Cornell's closed form."""
    points = np.array([0.3, 2, 3, 40])
    expected = 1e-3 * median**-slope * math.exp((slope * dispersion) ** 2 / 2)
    assert Hazard(points, 1e-3 * points**-slope).annual_rate(median, dispersion) == pytest.approx(expected, rel=1e-6)


def test_the_rate_under_a_bent_curve():
    """By quadrature."""
    hazard = Hazard(np.array([0.1, 1, 3, 5, 50]), np.array([1, 0.02, 1e-3, 1e-3, 1e-9]))

    def integrand(x):
        return stats.norm.pdf(x, 1, 0.5) * np.exp(np.interp(x, np.log(hazard.intensities), np.log(hazard.rates)))

    expected, _ = integrate.quad(integrand, -2.3, 3.9, points=np.log([1, 3, 5]))
    assert hazard.annual_rate(math.e, 0.5) == pytest.approx(expected, rel=1e-5)
    assert hazard.uncovered(math.e, 0.5) is None
    assert probability_in(50, 1 / 475) == pytest.approx(0.1, abs=2e-4)


def test_a_curve_that_ends_too_soon_or_starts_too_late_leaves_bounds():
    hazard = Hazard(np.array([1.0, 2.0]), np.array([8e-3, 1e-3]))
    assert hazard.uncovered(50, 0.2) == pytest.approx((0, 1e-3))
    assert hazard.uncovered(0.1, 0.2) == pytest.approx((8e-3, math.inf))


@pytest.mark.parametrize(
    "text",
    [
        "intensity (g),annual_rate\n0.1,1e-2\n0.5,1e-4\n",
        "Hazard of the site\n\nSa [g];Annual rate (1/year)\n0,5;1E-04\n0,1;0,01\n2;0\n",
    ],
)
def test_a_hazard_curve_as_it_is_saved(tmp_path, text):
    (tmp_path / "h.csv").write_text(text)
    intensities, rates = read_hazard_curve(tmp_path / "h.csv", "sa")
    assert (intensities / GRAVITY, rates) == (pytest.approx([0.1, 0.5]), pytest.approx([1e-2, 1e-4]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "intensity (g),annual_rate\n0.1,1e-2\n0.2,1e-4\n0.3,1e-3\n",
            "row 4, column annual_rate: the hazard curve rises",
        ),
        ("intensity (g),annual_rate\n0.1,1e-2\n0.2,0\n", "two different rates"),
        ("pga (g),annual_rate\n0.1,1e-2\n0.2,1e-3\n", "intensity"),
    ],
)
def test_a_bad_hazard_curve(tmp_path, text, cause):
    (tmp_path / "h.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_hazard_curve(tmp_path / "h.csv", "sa")


def test_a_hazard_curve_with_no_unit_is_named(tmp_path):
    (tmp_path / "h.csv").write_text("intensity,annual_rate\n1,1e-2\n2,1e-3\n")
    with pytest.warns(StudyWarning, match="read as m/s2"):
        assert read_hazard_curve(tmp_path / "h.csv", "pga")[0].tolist() == [1, 2]
