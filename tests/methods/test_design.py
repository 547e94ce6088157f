"""`method=design` on formulas and scripts."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from methods.design import ReliabilityDesign
from methods.design.survey import Survey
from methods.plugin import Study
from models.analysis import Outcome, Status
from models.errors import AnalysisError, InputError
from models.uncertainty.variables.inputs import Variables
from tests.designs import (
    CANTILEVER,
    TIE,
    TIE_AREA,
    YOUN_CHOI,
    between,
    cantilever_area,
    cantilever_beta,
    designed,
    lognormal,
    lognormal_factor,
    normal,
    youn_choi_pf,
)

TWO = {"a": normal(), "b": normal()}
D = {"d": between(0, 10)}
QUICK = {"target_cov": 0.03}


def test_the_example_is_youn_and_chois(run):
    done = run("method=design")
    found = done.metrics
    assert (found["best_x1"], found["best_x2"]) == pytest.approx((3.4391, 3.2866), abs=1e-4)
    assert found["objective"] == pytest.approx(6.7257, abs=1e-4) and found["converged"] == 1
    assert found["beta_form"] == pytest.approx(3, abs=1e-3)
    assert found["pf_low"] < youn_choi_pf(found["best_x1"], found["best_x2"]) < found["pf_high"]
    assert "under the target of 3" in done.warnings and "method.target_for=system" in done.warnings
    assert done.figures == {"check", "iterations"} and "could not" not in done.warnings


def test_a_target_for_the_system_holds_in_plain_sampling():
    found = designed(**YOUN_CHOI, target_for="system").metrics
    x1, x2 = np.random.default_rng(1).normal([found["best_x1"], found["best_x2"]], 0.3, (10**6, 2)).T
    fails = (x1**2 * x2 < 20) | ((x1 + x2 - 5) ** 2 / 30 + (x1 - x2 - 12) ** 2 / 120 < 1)
    assert norm.isf(fails.mean()) == pytest.approx(3, abs=0.04) and found["checks"] == 2


@settings(max_examples=6)
@given(st.floats(1.5, 5), st.floats(0.03, 0.2), st.floats(0.05, 0.5), st.sampled_from([0, 1e-7]))
def test_a_tie_of_lognormal_strength_and_load(beta, of_strength, of_load, lower):
    """Closed form."""
    variables = {"R": lognormal(300e6, of_strength), "S": lognormal(1e5, of_load)}
    found = designed("A * R - S", variables, {"A": between(lower, 1)}, "A", beta=beta, **QUICK).metrics
    assert found["best_A"] == pytest.approx(lognormal_factor(beta, of_strength, of_load) / 3000, rel=1e-4)
    assert found["beta"] == pytest.approx(beta, abs=0.01) and found["converged"]


def test_a_mean_keeps_its_cov():
    """Closed form."""
    found = designed("R - S", {"R": lognormal(1, 0.1), "S": lognormal(2, 0.3)}, {"R": between(1, 50)}, "R", **QUICK)
    assert found.metrics["best_R"] == pytest.approx(2 * lognormal_factor(3, 0.1, 0.3), rel=1e-4)


def test_an_optimum_that_is_at_no_corner():
    """The exact beta of a linear margin, minimised along one size."""
    assert designed(**CANTILEVER, **QUICK).metrics["objective"] == pytest.approx(cantilever_area(), rel=1e-5)


def test_a_formula_takes_the_properties_of_named_sections():
    """By hand: the tie needs 892 mm2, and these have 707, 1068, 906 and 1382."""
    tubes = {"s": {"choices": ["CHS60.3x4", "CHS89x4", "CHS76.1x4", "CHS114x4"]}}
    found = designed(**TIE | {"expression": "s_area * R - S", "parameters": tubes, "minimise": "s_area"}, **QUICK)
    assert found.labels["best_s"] == "CHS76.1x4"


@pytest.mark.parametrize("listed", [5, 3, 1])
def test_choices_alone_and_beside_sizes(listed):
    """Every combination is tried here, with the other sizes from Lagrange's condition."""
    sizes = [1 + step / 2 for step in range(8)]
    parameters = {f"d{i}": {"choices": sizes} if i < listed else between(1, 9) for i in range(5)}
    expression = "1 - S * (" + " + ".join(f"{i + 1} / d{i}^3" for i in range(5)) + ")"
    found = designed(expression, {"S": lognormal(1, 0.2)}, parameters, " + ".join(parameters), **QUICK)
    chosen = np.array(list(itertools.product(sizes, repeat=listed)))
    left = 1 / lognormal_factor(3, 0, 0.2) - (np.arange(1, listed + 1) / chosen**3).sum(axis=1)
    others = (np.arange(listed + 1, 6) ** 0.25).sum() ** (4 / 3) / np.cbrt(left[left > 0])
    assert found.metrics["objective"] == pytest.approx((chosen[left > 0].sum(axis=1) + others).min(), rel=1e-4)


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
    monkeypatch.setattr(
        Survey, "_probes", lambda _, earlier: np.array([[0, 0], *[[3, 0]] * 4, *(c[0] for c in earlier)])
    )
    found = designed("1 * min(d - a, 1000 * (f + b))", TWO, {"d": between(0, 9), "f": between(1, 9)}, "d + f").metrics
    assert norm.isf(norm.sf(found["best_d"]) + norm.sf(found["best_f"])) == pytest.approx(3, abs=0.05)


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


@pytest.mark.parametrize("area", [between(1e-6, 0.95 * TIE_AREA), between(1e-8, 1e-7), {"choices": [1e-4, 5e-4]}])
def test_an_unreachable_target_gives_no_design(area):
    with pytest.raises(InputError, match=r"method.beta=3.8 cannot be reached.*No design"):
        designed(**TIE | {"parameters": {"A": area}}, **QUICK)


def test_a_target_that_only_form_reaches_gives_no_design():
    with pytest.raises(InputError, match=r"d=3.1, has a beta of 2.89"):
        designed("d - abs(a)", TWO, {"d": between(1, 3.1)}, "d")


@pytest.mark.parametrize(
    ("limit", "said"), [({"iterations": 1}, "method.iterations"), ({"budget": 300}, "budget of 300")]
)
def test_a_search_that_is_cut_short_gives_no_unsafe_design(limit, said):
    with pytest.raises(AnalysisError, match=f"{said}.*No design"):
        designed(**YOUN_CHOI, **limit, **QUICK)


@pytest.mark.parametrize(
    ("limit", "said"), [({"iterations": 1}, "method.iterations"), ({"budget": 12}, "budget of 12")]
)
def test_a_search_that_is_cut_short_says_so_beside_a_safe_design(limit, said):
    found = designed("d - a", {"a": normal()}, {"d": between(0, 5)}, "d", **limit, **QUICK)
    assert found.metrics["best_d"] > 2.99 and not found.metrics["converged"]
    assert said in " ".join(found.warnings) and "did not converge" in found.answer


def test_a_rough_check_says_so():
    assert "The check is rough" in " ".join(designed("d - a", TWO, D, "d", samples=100, tolerance=0).warnings)


@dataclass(frozen=True)
class Code:
    """A model that is analysed in this process. `respond` takes `d`, `f` and the variables."""

    respond: Callable
    d: float = 1.0
    f: float = 1.0

    def evaluate(self, a, b):
        return self.respond(self.d, self.f, a, b)

    def run(self, parameters, minimise, **options):
        study = Study(self, Variables(variables=TWO), 0, self.analyse)
        return ReliabilityDesign(parameters=parameters, minimise=minimise, **options).run(study)

    def analyse(self, evaluations):
        found = [one.model.evaluate(**one.inputs) for one in evaluations]
        return [Outcome(g) if isinstance(g, Status) else Outcome(Status.OK, {"g": g}) for g in found]


def test_a_collapse_that_comes_before_the_limit_decides():
    found = Code(lambda d, f, a, b: Status.COLLAPSED if a > d - 1 else d - a).run(D, "d")
    assert found.metrics["best_d"] == pytest.approx(4, abs=0.05)
    assert not found.metrics["converged"] and "at a collapse" in " ".join(found.warnings)


def test_failed_analyses_leave_bounds_or_an_error():
    found = Code(lambda d, f, a, b: Status.FAILED if a > d + 0.3 else d - a).run(D, "d")
    assert found.bounds["beta"][0] == found.metrics["beta"] < found.bounds["beta"][1] - 0.05
    assert "Failed analyses leave pf" in " ".join(found.warnings)
    with pytest.raises(AnalysisError, match=r"failed.*cannot be confirmed"):
        Code(lambda d, f, a, b: Status.FAILED if b > 2 else d - a).run(D, "d")


def test_noisy_analyses_end_near_the_answer():
    """By Lagrange: d f = 12 is least in d + 3 f at (6, 2)."""
    noisy = Code(lambda d, f, a, b: d * f / 4 - a + 1e-4 * math.sin(1e5 * (d + f + a + b)))
    found = noisy.run({"d": between(1, 20), "f": between(1, 20)}, "d + 3 * f")
    assert found.metrics["objective"] == pytest.approx(12, rel=5e-3)


SCRIPT = """
def evaluate(R, S, area, grade):
    return {"g": area * R * {"mild": 1.0, "high": 1.5}[grade] - S}
"""


@pytest.mark.slow
def test_a_script_resumes_and_gives_one_answer_on_any_workers(run, undrawn):
    """Closed form."""
    Path("tie.py").write_text(SCRIPT)
    study = (
        *("method=design", "model=script", "model.path=tie.py", "method.minimise=area", "method.samples=256"),
        "method.parameters={area: {lower: 0.1, upper: 10}, grade: {choices: [mild, high]}}",
        "uncertainty.variables={R: {distribution: lognormal, mean: 1, cov: 0.1}, "
        "S: {distribution: lognormal, mean: 1, cov: 0.3}}",
    )
    one = run(*study, "executor.workers=1")
    assert one.metrics["best_area"] == pytest.approx(lognormal_factor(3, 0.1, 0.3) / 1.5, rel=0.005)
    assert one.result["labels"]["best_grade"] == "high"
    again = run(*study)
    assert again.result == one.result and again.analyses[0] == 0
    assert run(*study, "executor.workers=2", "cache=false").result == one.result


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["method.parameters={x1: {lower: 5, upper: 1}}"], ["method.parameters.x1.lower 5 must be under upper 1"]),
        (["method.parameters={x1: {lower: 1, uper: 5}}"], ["method.parameters.x1.uper is not a known key"]),
        (["method.parameters={x1: {lower: 1}}"], ["method.parameters.x1", "both needed"]),
        (["method.parameters={x1: {choices: [1, 1]}}"], ["method.parameters.x1.choices has 1 twice"]),
        (["method.parameters={x1: {choices: [a, b]}}"], ["method.parameters.x1", "must be numbers"]),
        (["method.parameters={x1: {lower: 1, upper: 5}}"], ["method.minimise", "only a structure has a mass"]),
        (["method.minimise=x1+x3"], ["method.minimise: x3"]),
        (["method.minimise=x1 +"], ["method.minimise", "not arithmetic"]),
        (["model=dome24"], ["uncertainty.variables.x1"]),
        (["uncertainty.variables={R: {distribution: normal, mean: 1, std: 1}}"], ["method.parameters needs"]),
    ],
)
def test_bad_input_is_refused_by_name(run, arguments, words):
    run("method=design", *arguments).assert_refused(*words)


def test_a_mean_that_its_distribution_cannot_have_is_refused():
    with pytest.raises(InputError, match=r"method.parameters.R: the model cannot take 0.*above zero"):
        designed("R - 1", {"R": lognormal(1, 0.1)}, {"R": between(0, 5)}, "R")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "objective", "true_pf"),
    [
        (YOUN_CHOI, lambda: 6.7257, lambda found: youn_choi_pf(found["best_x1"], found["best_x2"])),
        (TIE, lambda: TIE_AREA, lambda found: norm.sf(3.8)),
        (CANTILEVER, cantilever_area, lambda found: norm.sf(cantilever_beta(found["best_w"], found["best_t"]))),
    ],
    ids=["Youn and Choi", "tie", "cantilever"],
)
def test_the_references_hold_over_ten_seeds(problem, objective, true_pf):
    runs = [designed(**problem, seed=seed).metrics for seed in range(10)]
    assert [found["objective"] for found in runs] == pytest.approx([objective()] * 10, rel=1e-4)
    assert sum(found["pf_low"] < true_pf(found) < found["pf_high"] for found in runs) >= 8
    assert len({found["pf"] for found in runs}) == 10
