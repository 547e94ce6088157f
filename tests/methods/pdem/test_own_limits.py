"""Limits on drift and on a node in ground motion. Expected: beam theory, and a sudden load's doubling."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from methods.limit_states.limit_state import LimitState
from methods.pdem.method import Pdem
from models.errors import InputError
from tests.methods.members import study_of
from tests.methods.response.huts import SWAYS, Hut, SuddenPulls, shaken

pytestmark = pytest.mark.filterwarnings("ignore::models.errors.StudyWarning")


def between(count):
    """A sway that this many of the motions stay under."""
    return SWAYS[count - 1 : count + 1].mean()


def test_in_shaking_every_response_is_a_peak_of_size():
    limits = ["max_drift<1", "drift.1<1", "ux.屋顶 1.a<1", "displacement.屋顶 1.a<1", "uy.屋顶 1.a<1"]
    state = LimitState(study_of(Hut(), SuddenPulls(safe_if=limits)), many_motions=True)
    values, _ = state.responses(np.empty((1, 0)), state.motions.motions[:1])
    assert values[0] == pytest.approx([SWAYS[0]] * 4 + [0], rel=0.01, abs=1e-12)


@pytest.mark.parametrize(
    ("limit", "message"), [("ux.屋顶 1.a>-0.02", "Write ux.屋顶 1.a<0.02"), ("drift.2<1", "the lowest, to 1")]
)
def test_a_limit_that_means_nothing_is_refused(limit, message):
    with pytest.raises(InputError, match=message):
        shaken(Pdem(), limit)


def test_pdem_gives_each_limit_its_reliability_and_its_distribution():
    result = shaken(Pdem(), f"max_drift<{between(12)}", f"ux.屋顶 1.a<{between(8)}")
    metrics = result.metrics
    assert metrics["reliability_max_drift"] == pytest.approx(0.75, abs=0.02)
    assert metrics["reliability_ux.屋顶 1.a"] == pytest.approx(0.5, abs=0.02) == metrics["reliability"]
    curve = result.tables["extreme_values"].frame.query("index == 'max_drift'")
    assert np.trapezoid(curve["density"], curve["value"]) == pytest.approx(1, abs=0.01)
    assert np.trapezoid(curve["density"] * curve["value"], curve["value"]) == pytest.approx(SWAYS.mean(), rel=0.02)
    assert np.interp(between(4), curve["value"], curve["cdf"]) == pytest.approx(0.25, abs=0.02)
    assert result.tables["drift_statistics"].frame["mean"].max() == pytest.approx(SWAYS.mean(), rel=0.01)
    assert "density" not in result.tables
    for name in ("extreme_max_drift", "extreme_ux", "drift_density_contours"):
        result.figures[name](figure := Figure())
        assert "displacement" not in figure.axes[0].get_xlabel() + figure.axes[0].get_ylabel()


def test_pdem_reports_the_drift_of_a_building_that_has_no_limit_on_it():
    result = shaken(Pdem())
    assert result.metrics["mean_max_drift"] == pytest.approx(SWAYS.mean(), rel=0.01)
    assert result.tables["samples"].frame["max_drift"].to_numpy() == pytest.approx(SWAYS, rel=0.01)
    assert {"extreme_drift", "drift_density_surface"} <= set(result.figures) and "is not judged" in result.answer


def test_a_set_of_motions_is_checked_by_its_own_samples():
    result = shaken(Pdem(), f"max_drift<{between(12)}")
    assert "tried by 16 random samples" in result.answer and "too low" in " ".join(result.warnings)
    assert result.metrics["pf_low"] < 0.25 < result.metrics["pf_high"]
