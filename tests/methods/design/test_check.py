"""The check by sampling, and the correction of the target betas."""

import math

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.stats import norm

from methods.design import ReliabilityDesign
from models.analysis import Status
from models.errors import AnalysisError, InputError
from tests.methods.design.formulas import (
    QUICK,
    TWO,
    YOUN_CHOI,
    Code,
    D,
    between,
    designed,
    lognormal,
    lognormal_factor,
    normal,
)
from tests.methods.design.structures import FEW, design, hangers


def test_a_target_for_the_system_holds_in_plain_sampling():
    found = designed(**YOUN_CHOI, target_for="system").metrics
    x1, x2 = np.random.default_rng(1).normal([found["best_x1"], found["best_x2"]], 0.3, (10**6, 2)).T
    fails = (x1**2 * x2 < 20) | ((x1 + x2 - 5) ** 2 / 30 + (x1 - x2 - 12) ** 2 / 120 < 1)
    assert norm.isf(fails.mean()) == pytest.approx(3, abs=0.04) and found["checks"] == 2


@pytest.mark.parametrize(
    ("expression", "true_pf"),
    [
        ("d - abs(a)", lambda d: 2 * norm.sf(d)),
        ("d^2 - a^2 - b^2", lambda d: math.exp(-(d**2) / 2)),
        ("max(d - a, d - b)", lambda d: norm.sf(d) ** 2),
    ],
)
def test_the_check_corrects_what_form_gets_wrong(expression, true_pf):
    """Closed forms. FORM sees one side of two, and one point of a circle, and is too safe on a parallel system."""
    found = designed(expression, TWO, D, "d", **QUICK)
    beta = norm.isf(true_pf(found.metrics["best_d"]))
    assert beta == pytest.approx(3, abs=ReliabilityDesign().tolerance) and found.metrics["checks"] > 1
    assert found.metrics["beta"] == pytest.approx(beta, abs=0.01)
    assert "FORM and sampling differed" in " ".join(found.assumptions)


def test_the_check_finds_a_failure_that_the_search_cannot_see(monkeypatch):
    """The planted fault: the search looks only along `a`. Each of the two modes may have half of pf."""
    monkeypatch.setattr("methods.design.search.probe_points", lambda *_: np.array([[0.0, 0.0], *[[3.0, 0.0]] * 4]))
    found = designed("1 * min(d - a, 1000 * (f + b))", TWO, {"d": between(0, 9), "f": between(1, 9)}, "d + f").metrics
    assert norm.isf(norm.sf(found["best_d"]) + norm.sf(found["best_f"])) == pytest.approx(3, abs=0.05)


HIDDEN = (
    "1 * min(20 - a, 1e6 * (f + (a + b) / sqrt(2)))"  # its gradient leads away from the failure, which no axis meets
)


def test_the_search_learns_a_failure_that_the_check_finds_before_any_sampling():
    """Closed form."""
    found = designed(HIDDEN, TWO, {"f": between(2.5, 9)}, "f", **QUICK)
    assert found.metrics["best_f"] == pytest.approx(3, abs=0.01) and found.metrics["checks"] == 1
    assert found.metrics["beta_checked"] > 4 and found.metrics["pf_missed"] < 1e-3
    assert "directions" in found.answer


def test_each_limit_state_has_a_check_of_its_own():
    """Closed form. The second limit's hidden failure lies wholly within the first limit's."""
    limits = ["d + (a + b) / sqrt(2)", HIDDEN]
    found = designed(limits, TWO, {"d": between(0, 9), "f": between(3.5, 9)}, "d + f", **QUICK)
    assert list(found.tables["limit_states"].frame["beta"]) == pytest.approx([3, 3.5], abs=0.02)
    assert list(found.tables["limit_states"].frame["beta_form"]) == pytest.approx([3, 3.5], abs=0.01)
    assert "Each limit state was checked by itself" in found.answer


def test_a_lower_bound_on_beta_gives_way_to_a_failure_that_the_check_finds():
    """Closed form."""
    problem = HIDDEN, TWO, {"f": between(4.6, 9)}, "f"
    assert designed(*problem, samples=5000, check_budget=0).labels["estimate"] == "lower bound"
    found = designed(*problem, samples=5000)
    assert "estimate" not in found.labels and found.metrics["beta"] == pytest.approx(4.6, abs=0.02)


def test_a_design_whose_check_finds_more_than_its_sampling_is_not_returned(monkeypatch):
    """The planted fault: only subset simulation samples, and it follows the margin along `a`."""
    monkeypatch.setattr("methods.design.check._about", lambda ways: None)
    problem = HIDDEN, TWO, {"f": between(3.7, 3.8)}, "f"
    with pytest.raises(InputError, match=r"cannot be reached.*has a beta of 3.8"):
        designed(*problem, beta=4, samples=1000)
    with pytest.raises(AnalysisError, match=r"in doubt.*may be too low.*No design"):
        designed(*problem, beta=4, samples=1000, check_budget=40)


def test_many_variables_are_checked_by_subset_simulation():
    names = [f"x{i}" for i in range(36)]
    found = designed(f"d - ({' + '.join(names)}) / 6", dict.fromkeys(names, normal()), D, "d", samples=50_000)
    assert found.labels["checked_by"] == "subset simulation"
    assert found.metrics["pf_low"] < norm.sf(found.metrics["best_d"]) < found.metrics["pf_high"]


def test_a_lower_bound_that_is_safe_enough():
    near = designed("d - a", TWO, {"d": between(5, 9)}, "d", **QUICK)
    assert near.metrics["beta"] == pytest.approx(5, abs=0.01)
    assert list(near.tables["design"].frame["at_bound"]) == ["lower"]
    far = designed("d - a", TWO, {"d": between(20, 30)}, "d", samples=5000)
    assert far.labels["estimate"] == "lower bound" and 3 < far.metrics["beta"] < 20 and "at least" in far.answer


def test_a_target_that_only_form_reaches_gives_no_design():
    with pytest.raises(InputError, match=r"d=3.1, has a beta of 2.89"):
        designed("d - abs(a)", TWO, {"d": between(1, 3.1)}, "d")


def test_a_rough_check_says_so():
    assert "The check is rough" in " ".join(designed("d - a", TWO, D, "d", samples=100, tolerance=0).warnings)


def test_failed_analyses_leave_bounds_or_an_error():
    found = Code(lambda d, f, a, b: Status.FAILED if a > d + 0.3 else d - a).run(D, "d")
    assert found.bounds["beta"][0] == found.metrics["beta"] < found.bounds["beta"][1] - 0.05
    assert "Failed analyses leave pf" in " ".join(found.warnings)
    with pytest.raises(AnalysisError, match=r"failed.*cannot be confirmed"):
        Code(lambda d, f, a, b: Status.FAILED if b > 2 else d - a).run(D, "d")


def test_members_that_share_the_limit_are_sized_together():
    """Closed form: four ties under independent loads may each have a quarter of pf. FORM's 3 on each gives 2.55."""
    cases = ["a", "b", "c", "d"]
    loads = {case: lognormal(1, 0.2, stands_for=f"combination.{case}") for case in cases}
    found = design(hangers(*cases), loads, "max_stress_ratio<1", {"area": between(1e-4, 1e-2)}, **FEW)
    each = optimize.brentq(lambda beta: 1e5 * lognormal_factor(beta, 0, 0.2) / 235e6 - found.metrics["best_area"], 0, 9)
    assert stats.norm.ppf(stats.norm.cdf(each) ** 4) == pytest.approx(3, abs=0.05) and found.metrics["checks"] > 1


@pytest.mark.slow
def test_members_that_draw_their_own_strength():
    """Closed form: the weakest of ten. With one strength for all, beta would be 2.5 where it is 1.55."""
    strength = {"fy": lognormal(300e6, 0.1, stands_for="yield_stress", each="member")}
    found = design(hangers(*["dead"] * 10), strength, "max_stress_ratio<1", {"area": between(1e-4, 1e-2)}, beta=2.5)
    each = optimize.brentq(lambda beta: lognormal_factor(beta, 0.1, 0) / 3000 - found.metrics["best_area"], 0, 9)
    assert stats.norm.ppf(stats.norm.cdf(each) ** 10) == pytest.approx(2.5, abs=0.15)
