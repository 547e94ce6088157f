"""`method=kriging`. Expected values are closed forms, unless a test names another source."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from methods.kriging import Kriging
from methods.kriging.learning import Learning
from models.conditions import condition_in
from models.errors import InputError, StudyWarning
from runner.output.gate import judge
from tests.learnt import FOUR_BRANCHES, PUBLISHED, covers, on_a_formula, on_code
from tests.methods.members import RAFTERS_BUCKLE, STRUT_BUCKLES, RoofTruss, Strut, judged
from tests.problems import Problem, hanger, lognormal, many, normal, on_variables

QUICK = Kriging(samples=1000)
ONE = {"x1": normal()}
TWO = many(2, normal())


def brief(budget):
    return Kriging(samples=1000, budget=budget)


def assert_sound(result, pf):
    """The interval is one of 95%, so it is given a tenth more, lest one of these tests be outside by chance."""
    found = result.metrics
    assert found["converged"] == 1 and "estimate" not in result.labels
    assert found["pf_low"] / 1.1 <= pf <= found["pf_high"] * 1.1
    assert found["pf"] == pytest.approx(pf, rel=0.2) and found["pf_high"] < 1.5 * found["pf"]


def assert_not_sound(result, *words):
    """Not even conditions that every probability meets."""
    assert result.metrics["converged"] == 0 and "estimate" in result.labels
    assert all(word in result.answer and word in " ".join(result.warnings) for word in words), result.answer
    conditions = [condition_in(text) for text in ("pf<=1", "pf>=0", "beta>-40", "pf_high<=1", "pf_low<=1")]
    assert not any(verdict.met for verdict in judge(conditions, result))
    assert all("does not vouch" in str(verdict) for verdict in judge(conditions, result))
    assert result.metrics["beta_checked"] == 0 and result.metrics["pf_missed"] == 1 and "check_points" in result.metrics


@pytest.mark.parametrize("name", ["four branches, k = 6", "oscillator, rare"])
def test_the_published_problems(name):
    """The four branches and the oscillator of the papers on AK-MCS and AK-IS, by Echard and others."""
    problem, calls = PUBLISHED[name]
    result = on_a_formula(QUICK, problem)
    assert_sound(result, problem.pf)
    assert result.metrics["analyses"] <= 2 * calls


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_the_interval_holds_the_published_value_in_eight_seeds_of_ten(name):
    problem, _ = PUBLISHED[name]
    assert sum(covers(on_a_formula(Kriging(), problem, seed), problem.pf) for seed in range(10)) >= 8


@pytest.mark.parametrize(
    "problem",
    [
        Problem("7 - (x1 + x2)/sqrt(2)", TWO, ndtr(-7)),
        Problem("9 - x1^2", ONE, 2 * ndtr(-3)),
        Problem("max(2 - x1, 2 - x2)", TWO, ndtr(-2) ** 2),
        Problem("0.99 - x1", {"x1": {"distribution": "uniform", "lower": 0, "upper": 1}}, 0.01),
        Problem("min(0.01 + 0*x2, 1e9*(3 - x1))", TWO, ndtr(-3)),
    ],
    ids=["very small", "one variable and two regions", "parallel", "bounded", "beside a tight constant margin"],
)
def test_other_shapes(problem):
    assert_sound(on_a_formula(QUICK, problem), problem.pf)


def test_a_design_that_mostly_fails_gets_a_close_negative_beta():
    found = on_a_formula(QUICK, Problem("x1 - 4", ONE, ndtr(4))).metrics
    assert found["beta"] == pytest.approx(-4, abs=0.03) and found["pf_low"] < found["pf"] < found["pf_high"] < 1


def test_correlated_lognormals():
    """Their logarithms are normal, with a correlation of ln 1.5 / ln 2."""
    problem = Problem("X1 - X2", {"X1": lognormal(5, 5), "X2": lognormal(1, 1)}, ndtr(-2.1218))
    assert_sound(on_a_formula(QUICK, problem, correlation=[["X1", "X2", 0.5]]), problem.pf)


@pytest.mark.slow
def test_the_check_finds_a_branch_that_the_first_points_miss():
    """The second branch is a cliff that no margin warns of, and it is the likelier one."""
    result = on_code(QUICK, lambda x1, x2: min(4.5 - x1, 100 * (3.5 + x2)), 2)
    rows = result.tables["analyses"].frame
    assert (rows["x2"][rows["purpose"] == "first"] > -3.4).all()
    assert "missed a branch" in " ".join(result.warnings) and rows["surprise"].any()
    assert_sound(result, 1 - ndtr(4.5) * ndtr(3.5))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_the_check_finds_an_island_at_the_tip_of_a_cone(seed):
    """The island is a disc, whose probability is that of a noncentral chi-square."""
    result = on_code(Kriging(), lambda x1, x2: min(4 - x1, 3 * (math.hypot(x1 + 1.5, x2 - 1.5) - 0.5)), 2, seed)
    assert_sound(result, ndtr(-4) + stats.ncx2.cdf(0.25, 2, 4.5))


@pytest.mark.slow
def test_a_rare_branch_that_only_the_check_meets_is_in_the_probability():
    """The second margin is flat until just before it fails, which is forty times as likely as for the first."""
    result = on_code(Kriging(), lambda x1, x2: min(5.5 - x1, 1 - math.exp(-6 * (4.8 + x2))), 2)
    assert_sound(result, ndtr(-5.5) + ndtr(-4.8))


def test_a_script_says_how_far_it_was_checked():
    result = on_code(QUICK, lambda x1, x2: 3 - x1, 2)
    found, rows = result.metrics, result.tables["analyses"].frame
    assert "checked in 9 directions" in result.answer and "pf_sampled" not in found
    assert 3 < found["beta_checked"] < np.hypot(rows["x1"], rows["x2"]).max() and 0 < found["pf_missed"] < 0.5
    assert found["check_points"] == (rows["purpose"] == "check").sum() == 16


def test_a_script_that_mostly_fails_claims_no_check():
    result = on_code(QUICK, lambda x1: x1 - 2, 1)
    assert "failure is the likelier side" in result.answer and result.metrics["beta_checked"] == 0
    assert result.metrics["pf_missed"] == pytest.approx(1 - result.metrics["pf_high"])


def test_a_steady_margin_in_small_units_does_not_hide_a_likelier_one():
    variables = {"R": normal(500, 40), "S": normal(275, 30), "w": normal(0.014, 0.001)}
    result = on_a_formula(QUICK, Problem({"strength": "R - S", "sag": "0.02 - w"}, variables, math.nan))
    assert_sound(result, ndtr(-4.5) + ndtr(-6))
    assert result.tables["convergence"].frame["pf"].iloc[-2] == pytest.approx(ndtr(-4.5), rel=0.5)


NOTCH = Problem("3.5 - x1 - 1e6*max(0, 0.02 - abs(x1 + 1.5))", ONE, ndtr(-3.5) + ndtr(-1.48) - ndtr(-1.52))


def test_failure_that_only_the_full_check_of_a_formula_finds_is_learnt():
    """No margin warns of the notch, which lies within the sphere."""
    assert on_code(QUICK, lambda x1: 3.5 - x1 - 1e6 * max(0, 0.02 - abs(x1 + 1.5)), 1).metrics["pf"] < 1e-3
    result = on_a_formula(Kriging(), NOTCH)
    assert result.tables["analyses"].frame["surprise"].any()
    assert result.metrics["pf"] == pytest.approx(NOTCH.pf, rel=0.2)


def test_an_answer_that_has_not_learnt_it_is_corrected(monkeypatch):
    monkeypatch.setattr(Learning, "resume_from", lambda *_: False)
    result = on_a_formula(QUICK, NOTCH)
    assert result.labels["estimate"] == "corrected by the check" and "too low" in result.answer
    assert result.metrics["pf"] == pytest.approx(NOTCH.pf, rel=0.1)


def test_a_collapse_that_no_margin_foretells_is_a_failure():
    result = on_code(QUICK, lambda x1, x2: "collapsed" if x2 > 2.5 else 3 - x1, 2)
    assert_sound(result, 1 - ndtr(2.5) * ndtr(3))
    assert result.metrics["collapsed"] > 0 and "A collapse has no margin" in " ".join(result.assumptions)


def test_a_margin_that_only_says_pass_or_fail():
    result = on_code(QUICK, lambda x1, x2: 1.0 if x1 + x2 < 3.5 else -1.0, 2)
    assert_sound(result, ndtr(-3.5 / math.sqrt(2)))
    assert "signs alone" in " ".join(result.assumptions)


@pytest.mark.slow
def test_a_margin_that_jumps_at_the_limit():
    result = on_code(QUICK, lambda x1, x2: 4 - x1 if x1 < 2.5 else -3 - x2 / 10, 2)
    assert_sound(result, ndtr(-2.5))


def test_failed_analyses_leave_bounds():
    result = on_code(QUICK, lambda x1: "failed" if x1 < -2 else 1.5 - x1, 1)
    assert result.bounds["pf"] == pytest.approx((ndtr(-1.5), ndtr(-1.5) + ndtr(-2)), rel=0.1)
    assert covers(result, ndtr(-1.5)) and covers(result, ndtr(-1.5) + ndtr(-2))
    assert not judge([condition_in("pf<0.075")], result)[0].met


def test_a_spent_budget_says_so():
    result = on_a_formula(brief(24), PUBLISHED["four branches, k = 7"][0])
    assert_not_sound(result, "budget of 24", "Raise method.budget")
    assert result.metrics["analyses"] == 24 and result.answer.startswith("Not converged")


def test_an_answer_that_was_not_checked_is_not_sound():
    assert_not_sound(on_a_formula(brief(16), Problem("2 - x1", ONE, ndtr(-2))), "before a check")


def test_a_noisy_margin_says_so_and_its_interval_holds():
    """The noise is a sine far too quick to follow, so pf is the mean over its phase."""
    result = on_a_formula(brief(64), Problem("2.5 - x1 + 0.3*sin(1e4*x1)", ONE, math.nan))
    assert_not_sound(result, "cannot fit")
    assert covers(result, ndtr(-2.5 + 0.3 * np.sin(np.linspace(0, 2 * np.pi, 100, endpoint=False))).mean())


@pytest.mark.parametrize("expression", ["1 + 0*x1", pytest.param("1 + x1^2", marks=pytest.mark.slow)])
def test_no_failure_gives_only_the_bound_of_the_random_points(expression):
    """Clopper and Pearson's, for none in 64."""
    result = on_a_formula(brief(300), Problem(expression, ONE, 0))
    assert_not_sound(result, "No failure was seen")
    assert result.metrics["pf"] == pytest.approx(1 - 0.025 ** (1 / 64)) and result.metrics["pf_low"] == 0


@pytest.mark.slow
def test_failure_too_far_off_to_measure_gives_that_bound_too():
    result = on_a_formula(brief(300), Problem("13 - (x1 + x2)/sqrt(2)", TWO, ndtr(-13)))
    assert_not_sound(result, "No failure was seen within 11 standard deviations")
    assert covers(result, ndtr(-13)) and result.metrics["analyses"] < 300


def test_no_failure_within_a_small_budget_gives_no_bound():
    result = on_a_formula(brief(16), Problem("6 - x1", ONE, ndtr(-6)))
    assert_not_sound(result, "No failure was seen", "budget")
    assert result.metrics["pf_high"] == 1


def test_a_model_that_always_collapses():
    result = on_code(brief(300), lambda x1: "collapsed", 1)
    assert_not_sound(result, "No safe point")
    assert result.metrics["pf"] == 1 and result.metrics["pf_low"] == pytest.approx(0.025 ** (1 / 64))


def test_two_limits_on_the_members_of_a_truss():
    """Euler's load of the rafters, and the load's distribution."""
    load = lognormal(1, 0.25)
    result = judged(QUICK, RoofTruss(), "max_stress_ratio<1 max_buckling_ratio<1", load_factor=load)
    spread = math.sqrt(math.log1p(0.25**2))
    assert_sound(result, ndtr(-math.log(RAFTERS_BUCKLE) / spread - spread / 2))


@pytest.mark.slow
def test_a_strut_that_buckles_long_before_its_stress_shows_it():
    """It reaches Euler's load at a beta of 2, and would yield at 21. `form` refuses it."""
    result = judged(QUICK, Strut(), "max_stress_ratio<1", load_factor=normal(STRUT_BUCKLES - 1.2, 0.6))
    assert result.metrics["collapsed"] > 0
    assert_sound(result, ndtr(-2))


@pytest.mark.slow
def test_points_that_only_explore_keep_to_what_the_model_can_take(run, tmp_path, undrawn):
    """The modulus is negative 3.3 standard deviations under its mean. The bar stretches by 1 mm at half of it."""
    model, _ = hanger(tmp_path, 1)
    variables = on_variables({"elastic_modulus": normal(200e9, 60e9)})
    done = run("method=kriging", *model, *variables, "uncertainty.safe_if=[max_displacement<0.001]", "model.span=100")
    assert done.metrics["beta"] == pytest.approx(100 / 60, abs=0.03) and done.metrics["converged"]


@pytest.mark.slow
def test_the_weakest_of_eight_ties_with_their_own_strengths(run, undrawn):
    """Each carries 10 kN on 1 cm2, and has a beta of 3. `form` refuses them, as it would follow only one."""
    nodes = [f"hook{tie},{tie},0,0,x y,-10000\ntop{tie},{tie},0,1,pinned," for tie in range(8)]
    members = [f"tie{tie},hook{tie},top{tie},truss,1e-4,206e9,235e6" for tie in range(8)]
    Path("nodes.csv").write_text("\n".join(["node,x,y,z,support,fz", *nodes]))
    Path("members.csv").write_text("\n".join(["member,start,end,kind,area,elastic_modulus,yield_stress", *members]))
    model = "model=tables", "model.nodes=nodes.csv", "model.members=members.csv", "solver.audit=0"
    variables = on_variables({"yield_stress": normal(130e6, 10e6) | {"each": "member"}})
    limit = "uncertainty.safe_if=[max_stress_ratio<1]"
    found = run("method=kriging", *model, *variables, limit, "method.samples=2000").metrics
    assert found["converged"] and found["pf"] == pytest.approx(1 - ndtr(3) ** 8, rel=0.15)


@pytest.mark.slow
def test_a_script_resumes_from_the_cache_with_any_number_of_workers(run, undrawn):
    Path("bar.py").write_text("def evaluate(x1, x2):\n    return 3 - x1 + 0.1 * x2**2\n")
    study = "method=kriging", "model=script", "model.path=bar.py", *on_variables(TWO), "method.samples=1000"
    cut_short = run(*study, "method.budget=20", "executor.workers=1", "require=[beta>1]")
    assert cut_short.code == 3 and "Not converged" in cut_short.out
    resumed = run(*study, "executor.workers=1", "require=[beta>1]")
    assert resumed.code == 0 and resumed.analyses[1] == 20
    afresh = run(*study, "executor.workers=2", "cache=false")
    assert afresh.metrics == resumed.metrics and afresh.table("analyses").equals(resumed.table("analyses"))


def test_the_example_runs_alone(run):
    """By quadrature of the Gumbel load over the lognormal resistance."""
    scale = 36 * math.sqrt(6) / math.pi
    load = stats.gumbel_r(180 - np.euler_gamma * scale, scale)
    pf = stats.lognorm(math.sqrt(math.log(1.01)), scale=300 / math.sqrt(1.01)).expect(load.sf, lb=100, ub=600)
    done = run("method=kriging", "require=[beta>2,converged>=1]")
    assert done.code == 0 and done.metrics["pf"] == pytest.approx(pf, rel=0.03)
    assert done.figures == {"surrogate", "convergence", "margins"} and "no finite" not in done.warnings
    assert len(done.table("analyses")) == done.metrics["analyses"] == done.table("convergence")["analyses"].iloc[-1]


def test_what_is_refused(run):
    names = many(51, normal())
    with pytest.raises(InputError, match=r"51 random values.*method=subset"):
        on_a_formula(QUICK, Problem(" + ".join(names), names, math.nan))
    with pytest.raises(InputError, match=r"method\.budget.*16 points"):
        on_a_formula(brief(8), Problem("2 - x1", ONE, math.nan))
    run("method=kriging", "method.tolerance=0").assert_refused("method.tolerance")


def test_past_twenty_variables_it_points_to_subset():
    names = many(21, normal())
    with pytest.warns(StudyWarning, match="subset is the better tool"):
        on_a_formula(brief(32), Problem(f"9 - ({' + '.join(names)})", names, math.nan))


def test_each_branch_of_a_formula_is_learnt_alone():
    result = on_a_formula(QUICK, FOUR_BRANCHES)
    assert_sound(result, FOUR_BRANCHES.pf)
    assert result.metrics["analyses"] <= 64
