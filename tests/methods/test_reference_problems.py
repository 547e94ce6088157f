"""Every method on random variables, side by side on problems whose answers are known."""

import math
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

from methods.mc import MonteCarlo
from methods.subset import SubsetSimulation
from tests.examples import TINY_DOME, configured
from tests.methods.formulas import result_of, studied
from tests.problems import ISHIGAMI, PROBLEMS, Problem, flow, lognormal, many, normal, on_formula, on_variables
from tests.runner.mlflow_stores import runs_in

pytestmark = pytest.mark.usefixtures("undrawn")


@pytest.mark.parametrize("method", ["mc", "mc method.sampling=lhs", "mc method.sampling=sobol", "importance", "subset"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_sampling_meets_the_reference_problems(name, method):
    """Within 3.3 of its own standard errors, so that one of these thirty is not outside by chance."""
    rare = name == "rare" and method.startswith("mc")
    done = result_of(configured("method", *method.split(), *["method.budget=50000"] * rare), PROBLEMS[name])
    found = done.metrics
    if rare:
        assert found["pf"] == found["pf_high"] == pytest.approx(1 - 0.025 ** (1 / 50000)) and found["pf_low"] == 0
        assert "upper bound" in " ".join(done.warnings) and "budget" in done.labels["stopped"]
    else:
        assert (
            abs(math.log(found["pf"] / PROBLEMS[name].pf)) < 3.3 * found["cov"] < (0.8 if method == "subset" else 0.166)
        )
        assert found["beta"] == pytest.approx(-ndtri(found["pf"])) and found["pf_low"] < found["pf"] < found["pf_high"]


@pytest.mark.parametrize(("method", "name"), [(MonteCarlo(), "bar"), (SubsetSimulation(samples=1000), "parabola")])
def test_the_interval_covers_the_truth(method, name):
    runs = [studied(method, PROBLEMS[name], seed) for seed in range(100)]
    assert sum(found["pf_low"] <= PROBLEMS[name].pf <= found["pf_high"] for found in runs) >= 90
    assert np.mean([found["pf"] for found in runs]) == pytest.approx(PROBLEMS[name].pf, rel=0.1)


def test_correlated_lognormals(run):
    """Closed form: their logarithms are normal, with a correlation of ln 1.5 / ln 2."""
    study = (
        *on_formula("X1 - X2", {"X1": lognormal(5, 5), "X2": lognormal(1, 1)}),
        "uncertainty.correlation=[[X1,X2,0.5]]",
    )
    assert run("method=form", *study).metrics["beta"] == pytest.approx(2.1218, abs=2e-4)
    assert run("method=mc", *study, "method.target_cov=0.01").metrics["beta"] == pytest.approx(2.1218, abs=0.015)
    assert run("method=fosm", *study).metrics["beta"] == pytest.approx(4 / math.sqrt(25 + 1 - 5))
    run("method=sobol", *study).assert_refused("independent")


@pytest.mark.parametrize("method", ["fosm", "form", "sorm", "importance", "mc", "subset"])
@pytest.mark.parametrize(("system", "pf"), [("series", 1 - ndtr(2) * ndtr(1.5)), ("parallel", ndtr(-2) * ndtr(-1.5))])
def test_systems_of_independent_limit_states(method, system, pf):
    done = result_of(
        configured("method", method), Problem(["2 - x1", "1.5 + x2"], many(2, normal()), pf), system=system
    )
    assert abs(math.log(done.metrics["pf"] / pf)) < 3.3 * done.metrics.get("cov", 1e-3) < 0.5


@pytest.mark.parametrize("method", ["fosm", "form", "sorm", "importance", "mc", "subset", "pdem"])
def test_a_design_that_mostly_fails_has_a_negative_beta(run, method):
    assert run(f"method={method}", *on_formula("x - 1", {"x": normal()})).metrics["beta"] == pytest.approx(-1, abs=0.1)


@pytest.mark.parametrize("name", ["linear", "bar"])
def test_pdem_on_variables(run, name):
    done = run("method=pdem", *PROBLEMS[name].arguments)
    assert done.metrics["pf"] == pytest.approx(PROBLEMS[name].pf, abs=0.005)
    assert done.table("samples")["weight"].sum() == pytest.approx(1) and done.table("samples")["weight"].std() > 0
    if name == "linear":
        curve = done.table("margin")
        assert curve["cdf"].to_numpy() == pytest.approx(stats.norm.cdf(curve["g"], 2, math.sqrt(2)), abs=0.01)
        assert "cannot resolve" in run("method=pdem", *PROBLEMS["rare"].arguments).warnings


def test_ishigamis_function(run):
    """Closed form of its indices."""
    indices = run("method=sobol", *ISHIGAMI).table("indices")
    assert indices["first_order"].tolist() == pytest.approx([0.3139, 0.4424, 0], abs=0.01)
    assert indices["total"].tolist() == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.01)


def test_screening_finds_the_slopes_of_a_plane(run):
    study = on_formula("5*x1 - 2*x2 + 0.001*x3", many(3, {"distribution": "uniform", "lower": 0, "upper": 1}))
    assert run("method=morris", *study).table("indices")["mu"].tolist() == pytest.approx([5, -2, 0.001])
    screened = run("method=ee", *study).table("variables")
    assert screened["important"].tolist() == [True, True, False] and screened["mu"][0] / screened["mu"][
        1
    ] == pytest.approx(2.5)


def test_interval_finds_extremes_inside_the_box(run):
    """Closed form. Naive interval arithmetic would give -1.5 to 2.5, and the corners alone 0.5 to 1.5."""
    box = {
        "x": {"distribution": "interval", "lower": 0, "upper": 1},
        "y": {"distribution": "interval", "lower": 0.5, "upper": 1.5},
    }
    done = run("method=interval", *on_formula("y + x*(1 - x^2)", box))
    top = 1.5 + 2 / math.sqrt(27)
    assert [done.metrics[name] for name in ("response_low", "response_high", "beta")] == pytest.approx(
        [0.5, top, (top + 0.5) / (top - 0.5)]
    )
    run("method=mc", *on_formula("x + y", box)).assert_refused("uncertainty.variables.x", "interval")
    run("method=interval", *on_formula("x", {"x": normal()})).assert_refused("uncertainty.variables.x", "bounds")


@pytest.mark.parametrize("method", ["mc", "importance", "subset", "pdem"])
def test_samples_with_no_value_leave_bounds(run, method):
    """The root has none under x = -2, and failure is over 1.5."""
    done = run(
        f"method={method}",
        *on_formula("1.5 - x + 0*sqrt(x + 2)", {"x": normal()}),
        "max_failed_share=0.5",
        "require=[pf<0.075]",
    )
    assert done.code == 3 and done.metrics["failed"] > 0 and "no value at x=" in done.warnings
    assert [done.metrics["pf_lower"], done.metrics["pf_upper"]] == pytest.approx(
        [ndtr(-1.5), ndtr(-1.5) + ndtr(-2)], rel=0.2
    )


@pytest.mark.parametrize(
    ("method", "expression", "words"),
    [
        ("form", "1 + x1^2 + x2^2", "did not converge"),
        ("form", "1 + 0*x1*x2", "does not change"),
        ("fosm", "3 - x1*x2", "no gradient"),
        ("sorm", "3 - x1 - 0.2*x2^2", "no single design point"),
        ("mc", "sqrt(x1) + x2", "max_failed_share"),
        ("mc", "sqrt(-1 - x1^2) + x2", "all of the first"),
        ("subset", "ceil((9 - x1)/20) + 0*x2", "flat"),
        ("subset", "1 + x1^2 + x2^2", "levels off"),
        ("sobol", "sqrt(x1 + 3) + x2", "biased"),
    ],
)
def test_what_has_no_trustworthy_result_is_an_error(run, method, expression, words):
    done = run(f"method={method}", *on_formula(expression, many(2, normal())))
    assert (
        done.code == 1
        and words in done.err
        and "Traceback" not in done.err
        and not (done.folder / "result.json").exists()
    )


def test_variables_stand_for_a_structures_numbers(run):
    """The limit load is in inverse proportion to the load, and a lognormal load's probability is a closed form."""
    factor = run("method=response", *TINY_DOME, "method.analysis=limit_load", "solver.audit=0").metrics[
        "limit_load_factor"
    ]
    load = {"q": lognormal(2700, 800) | {"stands_for": "model.dead_load"}}
    study = *TINY_DOME, *on_variables(load), f"uncertainty.safe_if=[limit_load_factor>{factor / 1.5}]"
    spread = math.sqrt(math.log1p((800 / 2700) ** 2))
    beta = math.log(1.5) / spread + spread / 2
    assert run("method=form", *study, "solver.audit=0").metrics["beta"] == pytest.approx(beta, abs=0.005)
    sampled = run("method=mc", *study, "method.budget=128", "method.sampling=sobol")
    assert sampled.metrics["pf"] == pytest.approx(ndtr(-beta), abs=1 / 128) and sampled.metrics["audit_gap"] < 1e-4


def test_variables_beside_the_ground_motion(run):
    study = *TINY_DOME, "uncertainty.points=13", "uncertainty.duration=3", "uncertainty.length=5", "solver.audit=0"
    plain = run("method=pdem", *study).table("samples")
    variables = {
        "yield_stress": lognormal(60e6, 10e6),
        "elastic_modulus": lognormal(206e9, 20e9),
        "model.damping": lognormal(0.02, 0.005),
    }
    done = run("method=pdem", *study, f"uncertainty.variables={flow(variables)}", "solver.time_step=null")
    assert done.table("samples")["yielded_fraction"].mean() > plain["yielded_fraction"].mean()
    assert done.table("variables")["yield_stress"].mean() == pytest.approx(60e6, rel=0.01) and len(
        done.table("density")
    )
    limit = plain["max_displacement"].median()
    counted = run(
        "method=mc",
        "uncertainty=ground_motion",
        *study,
        f"uncertainty.safe_if=[max_displacement<={limit}]",
        "method.budget=256",
        "method.sampling=sobol",
    )
    assert counted.metrics["pf"] == pytest.approx(6 / 13, abs=0.02) and counted.analyses[0] == 0


@pytest.mark.slow
def test_five_methods_side_by_side_in_mlflow(command, tmp_path):
    done = command("-m", "method=fosm,form,sorm,mc,subset", *PROBLEMS["linear"].arguments)
    assert done.code == 0 and pd.read_csv(done.folder / "summary.csv")["beta"].tolist() == pytest.approx(
        [2**0.5] * 5, abs=0.06
    )
    _, *runs = runs_in(tmp_path / "mlflow.db")[1]
    assert [run.info.run_name for run in runs] == [
        f"method={name}" for name in ("fosm", "form", "sorm", "mc", "subset")
    ]
    assert [run.data.metrics["beta"] for run in runs] == pytest.approx([2**0.5] * 5, abs=0.06)


@pytest.mark.parametrize("method", ["form", "sorm", "importance", "subset"])
def test_a_plain_install_runs_the_method_on_its_example(run, monkeypatch, method):
    monkeypatch.setitem(sys.modules, "openturns", None)
    done = run(f"method={method}")
    assert done.metrics["pf"] > 0 and "example's variables" in done.warnings
