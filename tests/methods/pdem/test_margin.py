"""What `pdem` on variables says of its own accuracy. Expected values are closed forms."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

from methods.limit_states.probability import NOT_FOR_REQUIRE
from methods.pdem import margin
from methods.pdem.method import Pdem
from methods.pdem.points import voronoi_points
from models.conditions import condition_in
from runner.output.gate import judge
from tests.learnt import covers, on_a_formula, on_code
from tests.problems import Problem, many, normal

FEW = Pdem(points=64)


def plane(beta):
    return Problem(f"{beta} - (x1 + x2)/sqrt(2)", many(2, normal()), ndtr(-beta))


def test_with_no_failure_the_bound_is_that_of_the_effective_count():
    """Clopper and Pearson's."""
    result = on_a_formula(FEW, plane(4))
    _, probabilities = voronoi_points(2, 64, 0)
    assert result.metrics["pf"] == pytest.approx(1 - 0.025 ** (probabilities @ probabilities), rel=0.01)
    assert "is at most" in result.answer and "cannot resolve" in " ".join(result.warnings)
    assert result.metrics["pf_sampled"] == pytest.approx(ndtr(-4), rel=0.1) and result.metrics["beta_checked"] > 2


@pytest.mark.slow
def test_bounds_and_intervals_hold_where_about_one_point_fails():
    results = [on_code(FEW, lambda x1, x2, x3: 1.9 - (x1 + x2 + x3) / math.sqrt(3), 3, seed) for seed in range(40)]
    assert sum(covers(result, ndtr(-1.9)) for result in results) >= 38
    assert 0 < sum("is at most" in result.answer for result in results) < 40


@pytest.mark.parametrize(("beta", "warns"), [(1.7, True), (0.5, False)])
def test_few_failing_points_of_a_script_get_a_warning(beta, warns):
    result = on_code(FEW, lambda x1, x2: beta - x1, 2)
    assert ("too low" in " ".join(result.warnings)) == warns and covers(result, ndtr(-beta))
    assert "checked in 9 directions" in result.answer and {"beta_checked", "pf_missed", "check_points"} <= set(
        result.metrics
    )


def test_points_that_miss_a_failure_meet_no_condition(monkeypatch):
    """The planted points keep within one standard deviation."""
    points, probabilities = voronoi_points(2, 512, 0)
    monkeypatch.setattr(margin, "voronoi_points", lambda *_: (np.tanh(points), probabilities))
    result = on_a_formula(Pdem(), plane(1.5))
    assert "too low" in result.answer and NOT_FOR_REQUIRE in " ".join(result.warnings)
    assert not any(verdict.met for verdict in judge([condition_in("pf<0.5"), condition_in("reliability>0.5")], result))
