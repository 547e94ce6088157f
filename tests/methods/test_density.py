import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from methods.pdem.density import advect, density_history, evolve
from methods.pdem.extremes import extreme_values, reliability_index, resolution
from methods.pdem.indices import assess, disagreements
from models.uncertainty.motion.generator import GroundMotion
from tests.oscillator import bilinear_peaks


def harmonic_errors(cells):
    """x = 0.1 cos(omega t), omega uniform on [5 pi/4, 7 pi/4]. At t = 1 the CDF is closed-form."""
    omega = np.pi * (1.25 + 0.5 * (np.arange(1000) + 0.5) / 1000)
    paths = 0.1 * np.cos(np.outer(omega, np.linspace(0, 1, 201)))
    edges = np.linspace(-0.12, 0.12, cells + 1)
    density = density_history(paths, np.full(1000, 1e-3), edges, np.array([200]))[0]
    exact = np.diff(np.clip(0.5 + np.arcsin(np.clip(edges / 0.1, -1, 1)) / (np.pi / 2), 0, 1))
    mass = density * (edges[1] - edges[0])
    assert mass.sum() == pytest.approx(1, abs=1e-9)
    return np.abs(mass - exact).sum()


def test_closed_form_density_and_convergence():
    """The exact density jumps at its ends, so first order is the best that any scheme can do."""
    errors = [harmonic_errors(cells) for cells in (60, 120, 240, 480)]
    assert errors[-1] < 0.015
    assert (np.diff(errors) < 0).all() and np.log2(errors[0] / errors[-1]) / 3 > 0.9


@given(arrays(float, (3, 20), elements=st.floats(0, 1)), arrays(float, 3, elements=st.floats(-1, 1)), st.floats(0, 1))
def test_a_step_conserves_probability_and_adds_no_variation(mass, courant, share):
    mass = np.pad(mass, ((0, 0), (3, 3)))
    after = advect(mass, courant, share)
    assert after.sum(axis=1) == pytest.approx(mass.sum(axis=1))
    assert after.min() >= -1e-15
    assert (np.abs(np.diff(after)).sum(axis=1) <= np.abs(np.diff(mass)).sum(axis=1) + 1e-12).all()


def test_a_courant_number_of_one_is_an_exact_shift():
    mass = np.pad(np.random.default_rng(0).random((2, 8)), ((0, 0), (2, 2)))
    assert advect(mass, np.array([1.0, -1.0])) == pytest.approx(np.array([np.roll(mass[0], 1), np.roll(mass[1], -1)]))


@given(st.integers(0, 1000), st.floats(0.01, 30))
def test_each_pulse_stays_on_its_path(seed, roughness):
    paths = np.random.default_rng(seed).normal(0, roughness, (4, 400)).cumsum(axis=1)
    *_, last = evolve(paths, 1.0)
    assert last.first + last.mass @ np.arange(last.mass.shape[1]) == pytest.approx(paths[:, -1], abs=1.0)
    assert last.mass[:, [0, -1]].max() < 1e-7


def test_a_path_that_ends_takes_its_probability_away():
    paths = np.array([[0.0, 0.1, 0.2], [0.0, 0.3, np.nan]])
    density = density_history(paths, np.array([0.7, 0.3]), np.linspace(-1, 1, 101), np.arange(3))
    assert density.sum(axis=1) * 0.02 == pytest.approx([1, 1, 0.7])


@pytest.mark.parametrize("outlier", [None, 1e4])
def test_extreme_values_follow_a_known_law(outlier):
    """Gumbel's CDF. One wild sample must not blur the rest."""
    law = stats.gumbel_r(0.1, 0.02)
    values = law.ppf((np.arange(610) + 0.5) / 610)
    values[-1] = outlier or values[-1]
    for level in (0.5, 0.9, 0.99):
        threshold = law.ppf(level)
        assert extreme_values(values, np.full(610, 1 / 610), threshold).reliability(threshold) == pytest.approx(
            level, abs=0.004
        )


def samples(displacement, yielded, status):
    columns = {"max_displacement": displacement, "yielded_fraction": yielded, "status": status}
    return pd.DataFrame(columns).assign(probability=1 / len(status))


def test_collapse_is_unsafe_and_failure_gives_bounds():
    frame = samples(
        [0.1, 0.1, 0.1, np.nan, 0.9], [0.0, 0.9, 0.0, np.nan, 0.0], ["ok", "ok", "collapsed", "failed", "ok"]
    )
    indices = assess(frame, 0.6, 0.42, 15, 0.95)
    assert [index.reliability for index in indices] == pytest.approx([0.4, 0.4, 0.2])
    assert [index.upper for index in indices] == pytest.approx([0.6, 0.6, 0.4])


@pytest.mark.parametrize(("status", "expected"), [("ok", 1), ("collapsed", 0)])
def test_samples_that_are_all_alike(status, expected):
    indices = assess(samples([0.0] * 3, [0.0] * 3, [status] * 3), 0.6, 1e-3, 15, 0.95)
    assert [index.reliability for index in indices] == [expected] * 3
    assert all(np.isfinite(index.curve()).all() for index in indices)


def test_a_sample_on_the_threshold_is_pointed_out():
    assert (
        "by counting" in disagreements(assess(samples([0.1, 0.3, 0.6], [0.0] * 3, ["ok"] * 3), 0.6, 0.42, 15, 0.95))[0]
    )


def test_beta_stops_at_what_the_points_resolve():
    assert reliability_index(1.0, resolution(np.full(610, 1 / 610))) == pytest.approx(stats.norm.isf(1 / 610))


@pytest.mark.slow
def test_nonlinear_oscillator_against_monte_carlo():
    """610 points against 10,000 classical motions, at the threshold where those give 0.9."""

    def peaks(**choices):
        motions = GroundMotion(**choices).motions(0)
        return bilinear_peaks(motions.fit.accelerations[:, :2001], 0.01, 0.66, 0.01, 0.05, 0.02), motions.probabilities

    threshold = np.quantile(peaks(points=10_000, sampling="random")[0], 0.9)
    assert threshold > 3 * 0.01  # well past yield
    reliability = extreme_values(*peaks(points=610), threshold).reliability(threshold)
    assert reliability == pytest.approx(0.9, abs=0.03)
