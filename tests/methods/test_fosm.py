import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr, ndtri

from methods.fosm import Fosm, allocation
from methods.fosm.influence import ellipses, force_betas, force_deviation
from methods.plugin import NOT_VOUCHED_FOR, Study
from models.analysis import CableErrors, CableInfluence, Static
from models.solvers.opensees.solver import OpenSeesSolver
from models.uncertainty.cables.layout import Cables
from models.uncertainty.cables.length_errors import CableLength, tolerance_by_length
from tests.examples import configured
from tests.methods.figures import by_opensees, drawn, labelled
from tests.methods.formulas import formula_result
from tests.methods.members import TUBE, YIELD, Strut, judged, study_of
from tests.problems import lognormal, normal

solve = OpenSeesSolver().solve


def built(name, *overrides):
    return configured("model", name, *overrides).structure()


def influence(structure, **more):
    return solve(CableInfluence(structure, **more)).arrays["influence"]


@pytest.mark.parametrize(
    ("stiffened", "paper", "independent"),
    [
        (False, [1.0268, 0.7875, 0.6040], [1.0263, 0.7872, 0.6037]),
        (True, [1.0554, 0.7525, 0.6520], [1.0531, 0.7529, 0.6489]),
    ],
)
def test_truss_coefficients(stiffened, paper, independent):
    """Guo et al., table 1, which omits E; and an independent model with E = 206 GPa."""
    ours = influence(built("cable_truss"), prestress_stiffness=stiffened)[[0, 0, 2], [0, 2, 2]] / 1e5
    assert ours == pytest.approx(independent, abs=1e-4)
    assert ours == pytest.approx(paper, rel=0.005)


@given(st.floats(10, 100), st.floats(2, 30), st.floats(2, 30))
def test_truss_matches_the_force_method_for_any_geometry(half_span, top, bottom):
    """Closed form for one state of self-stress s: a_ij = s_i s_j / sum(s^2 L / E A)."""
    upper, lower = math.hypot(half_span, top), math.hypot(half_span, bottom)
    stress = np.repeat([upper / top, lower / bottom], 2)
    compliance = stress**2 @ np.repeat([upper, lower], 2) / 206e5 + 4 * (top + bottom) / 206e7
    compliance += 2 * (half_span / top + half_span / bottom) ** 2 / 4.692e7
    structure = replace(configured("model", "cable_truss"), half_span=half_span, top=top, bottom=bottom).structure()
    assert influence(structure, prestress_stiffness=False) == pytest.approx(
        np.outer(stress, stress) / compliance, rel=1e-4
    )
    assert Cables.of(structure).forces == pytest.approx(1e5 * stress / stress[0])


@pytest.mark.parametrize(
    ("arguments", "sigma", "tolerance"),
    [
        (["+experiment=fosm_truss"], 0.00812, 0.0244),
        (["method=fosm"], 0.00574, 0.0173),
        (["+experiment=fosm_spoke"], 0.00340, 0.0102),
        (["method=fosm", "model=spoke_roof", "method.checked=upper"], 0.00329, 0.0099),
        (["method=fosm", "model=spoke_roof"], 0.00259, 0.0078),
    ],
)
def test_designs(run, arguments, sigma, tolerance):
    """From independent models. Guo et al. print 0.00813 and 0.024 for the first, and 0.00340 and 0.01 for the third."""
    done = run(*arguments)
    assert done.metrics["sigma"] == pytest.approx(sigma, abs=5e-6)
    assert done.metrics["tolerance"] == pytest.approx(tolerance, abs=5e-5)
    assert done.metrics["beta"] == pytest.approx(4.753, abs=5e-4) and done.result["labels"]["verdict"] == "pass"
    assert done.metrics["pass_rate_two_sided"] == pytest.approx(0.9974)
    assert done.figures == {"ellipses", "force_error", "influence", "beta"}
    assert ("not the whole answer" in done.warnings) == (sigma not in (0.00574, 0.00259))


def test_published_forces_and_the_spokes_own_coefficient():
    """Guo et al., example 1; 3.09e5 N/m is what their sigma in example 2 implies."""
    assert Cables.of(built("cable_truss")).forces[2] == pytest.approx(76696, abs=1)
    assert influence(built("spoke_roof"))[0, 0] == pytest.approx(3.09e5, abs=500)


def test_the_stadium_has_the_papers_dimensions_and_tolerances(run, undrawn):
    """Guo et al., section 4 and table 2."""
    done = run("+experiment=fosm_stadium")
    assert done.table("influence").shape == (144, 1 + 74)
    radial, ring = done.table("tolerances").itertuples()
    assert (radial.tolerance, ring.tolerance, ring.longest) == pytest.approx((0.02, 0.078835, 394.175))
    assert 54 < radial.shortest < radial.longest < 56
    assert np.ptp(built("stadium_roof").positions, axis=0)[:2] == pytest.approx([237, 230])
    assert tolerance_by_length(np.array([50, 50.1, 100, 150])) == pytest.approx([0.015, 0.02, 0.02, 0.03])


@pytest.mark.parametrize("name", ["cable_truss", "spoke_roof", "stadium_roof"])
def test_prestress_is_at_rest_and_influence_matches_finite_differences(name):
    structure = built(name)
    cables, rest = Cables.of(structure), solve(Static(structure))
    assert rest.values["max_displacement"] < 1e-9 and np.abs(rest.arrays["reactions"].sum(axis=0)[:3]).max() < 0.1
    errors = np.random.default_rng(0).normal(0, 1e-4, len(cables.names))
    up, down = solve(CableErrors(structure, np.array([errors, -errors]))).arrays["forces"]
    assert influence(structure) @ errors == pytest.approx((up - down) / 2, abs=1e-5 * np.abs(up - down).max())


@pytest.mark.slow
def test_beta_against_monte_carlo_on_the_nonlinear_truss(run):
    done = run("method=fosm", "uncertainty.tolerance=0.045", "uncertainty.correlation=0.3")
    rows, sigma = done.table("cables"), 0.045 / stats.norm.ppf(0.9987)
    covariance = sigma**2 * np.kron(np.eye(2), [[1, 0.3], [0.3, 1]])
    errors = np.random.default_rng(0).multivariate_normal(np.zeros(4), covariance, 8000)
    forces = solve(CableErrors(built("cable_truss"), errors)).arrays["forces"]
    outside = np.abs(forces / rows["force"].to_numpy() - 1) > 0.05
    sampled = stats.norm.isf(outside.mean(axis=0) / 2)
    assert 1.5 < done.metrics["beta"] < 2 and done.result["labels"]["verdict"] == "fail"
    assert rows["beta"].to_numpy() == pytest.approx(sampled, abs=0.05)  # three standard errors
    assert done.metrics["pf_system_low"] - 0.01 < outside.any(axis=1).mean() < done.metrics["pf_system_high"]


def test_slack_cables_are_reported(run):
    done = run("method=fosm", "model=spoke_roof", "uncertainty.tolerance=0.3")
    assert done.metrics["slack_cables"] > 0 and "go slack" in done.warnings


def forms_of(matrix, allowed):
    size = matrix.shape[1]
    return ellipses(matrix, allowed, np.eye(size), np.eye(size))


def test_the_intersection_is_the_papers_formula():
    """Guo et al., eqs. 30-31."""
    (a11, a12), (a21, a22) = matrix = np.array([[1.0554, 0.7525], [0.7505, 0.6520]]) * 1e5
    f1, f2 = allowed = np.array([5000, 3834.8])
    squares = np.array([a12**2 * f2**2 - a22**2 * f1**2, a21**2 * f1**2 - a11**2 * f2**2])
    expected = np.sqrt(squares / (4.753**2 * (a12**2 * a21**2 - a11**2 * a22**2)))
    assert allocation.intersection(forms_of(matrix, allowed), np.arange(2), 4.753) == pytest.approx(expected)
    assert allocation.intersection(forms_of(matrix, allowed * [1, 3]), np.arange(2), 4.753) is None


@given(st.integers(0, 1000), st.integers(1, 5))
def test_the_weighted_optimum(seed, groups):
    """Lagrange's closed form for one ellipse. With many it touches the target, and beats equal sigmas."""
    random = np.random.default_rng(seed)
    matrix, weights = random.uniform(0.1, 3, (6, groups)), random.uniform(0.5, 4, groups)
    single = allocation.weighted_optimum(forms_of(matrix[:1], np.ones(1)), weights, 3.0)
    assert single == pytest.approx(np.sqrt(weights / weights.sum()) / 3 / matrix[0], rel=1e-3)
    forms = forms_of(matrix, np.ones(6))
    best = allocation.weighted_optimum(forms, weights, 3.0)
    assert force_betas(np.ones(6), force_deviation(matrix, best, np.eye(groups))).min() == pytest.approx(3)
    assert weights @ np.log(best / allocation.equal_sigmas(forms, 3.0)) > -1e-7


def test_designed_tolerances_pass_their_own_check(run, undrawn):
    weights = ["method.allocation=weighted", "method.weights={upper:3,lower:1}"]
    designed = run("method=fosm", "model=spoke_roof", *weights)
    upper, lower = designed.table("tolerances")["tolerance"]
    checked = run("method=fosm", "model=spoke_roof", f"uncertainty.table={designed.folder / 'tables/tolerances.csv'}")
    assert upper > lower and checked.metrics["beta"] == pytest.approx(designed.metrics["beta"])
    assert checked.result["labels"]["verdict"] == "pass"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("model.lower_prestress=70000", ["not in equilibrium", "joint bottom"]),
        ("uncertainty.tolerance=20", ["uncertainty.tolerance"]),
        ("uncertainty.tolerances={upper:0.01}", ["no tolerance for lower_right"]),
        ("uncertainty.cables=[uper]", ["uncertainty.cables", "Did you mean upper?"]),
        ("model=spoke_roof uncertainty.correlation=-0.5", ["impossible"]),
        ("method.mode=design uncertainty.tolerance=0.01", ["method.mode"]),
        ("uncertainty.table=t.csv", ["row 2, column tolerance", "millimetres", "row 3, column cable"]),
        ("model=stadium_roof method.prestress_stiffness=false", ["mechanism"]),
    ],
)
def test_bad_input(run, tmp_path, arguments, words):
    (tmp_path / "t.csv").write_text("cable,tolerance\nupper,20\nmiddle,0.01\n")
    run("method=fosm", *arguments.split()).assert_refused(*words)


@pytest.mark.parametrize(
    ("expression", "one_side", "pf"),
    [
        ("3 - abs(x1 + 0.1)", 2.9, ndtr(-2.9) + ndtr(-3.1)),
        ("3 - max(0.5*(x1 + 0.1), -1.5*(x1 + 0.1)) + 0*x2", 5.9, ndtr(-2.1) + ndtr(-5.9)),
        ("5 - x1 - abs(x2)", 5.0, 2 * ndtr(-5 / math.sqrt(2))),  # x2 has no slope at its mean
    ],
)
def test_fosm_says_that_a_load_reverses(expression, one_side, pf):
    result = formula_result(Fosm(beta_target=one_side - 0.05), expression)
    assert result.metrics["beta"] == result.metrics["beta_upper"] == pytest.approx(one_side)
    assert result.metrics["beta_lower"] == pytest.approx(-ndtri(pf), abs=0.02)
    assert result.bounds["beta"] == NOT_VOUCHED_FOR and "too low" in result.answer and "too low" in result.warnings[0]
    assert result.labels["verdict"] == "fail"


@pytest.mark.parametrize(
    ("expression", "x1"),
    [
        ("3 - x1 + x2", normal()),
        ("3 - abs(x1)", normal(2, 0.3)),
        ("3 - abs(x1)", normal(1, 1)),  # the other side adds a thousandth
        ("2.2 - abs(x1)", lognormal(2, 0.2)),  # which is never negative
        ("3 - sqrt(x1)", normal(4, 2)),  # which has no value on the other side
    ],
)
def test_fosm_is_silent_where_the_other_side_does_not_matter(expression, x1):
    result = formula_result(Fosm(), expression, {"x1": x1, "x2": normal()})
    assert not result.bounds and "too low" not in result.answer and result.metrics["failed"] == 0


def test_fosm_sees_a_prop_that_its_load_may_also_pull():
    """At the mean it is pushed, and it yields under as great a pull."""
    squash = YIELD * TUBE.area / 1e4
    prop = Strut(settings={"geometry": "small"})
    result = judged(Fosm(), prop, "max_stress_ratio<1", load_factor=normal(0.03 * squash, squash / 3))
    assert result.metrics["beta"] == pytest.approx(2.91)
    assert result.metrics["beta_lower"] == pytest.approx(-ndtri(ndtr(-2.91) + ndtr(-3.09)), abs=0.1)


def test_fosm_warns_of_cables_with_no_stiffness_from_their_prestress():
    def analyse(analyses):
        return [OpenSeesSolver().solve(analysis) for analysis in analyses]

    study = study_of(configured("model", "cable_truss"), CableLength(), analyse)
    assert "may be unsafe: the prestress" in Fosm(prestress_stiffness=False).run(study).warnings[0]
    assert not Fosm().run(study).warnings


@pytest.mark.parametrize("nonlinear", [True, False])
def test_cable_force_against_length_error(nonlinear):
    """Guo et al., example 1: 100 kN, 5% allowed, and from their table 1, 0.10554 and 0.07525 kN/mm."""
    study = Study(configured("model", "cable_truss"), CableLength(tolerance=0.02), 0, by_opensees)
    (axes,) = drawn(Fosm(nonlinear_check=nonlinear).run(study), "force_error").axes
    together = 2 * (0.10554 + 0.07525)
    for words, slope in (("only this cable", 0.10554), ("all cables", together)):
        (line,) = labelled(axes.lines, words)
        assert np.polyfit(*line.get_data(), 1) == pytest.approx([slope, 100], rel=0.005)
    (band,) = axes.patches
    assert (band.get_y(), band.get_height()) == pytest.approx((95, 10))
    points = [line.get_xydata() - [0, 100] for line in labelled(axes.lines, "Nonlinear")]
    expected = np.array([[20, 20 * together], [-20, -20 * together]])
    assert points == ([pytest.approx(expected, rel=0.01)] if nonlinear else [])


def test_the_nonlinear_points_leave_the_line_where_a_cable_goes_slack():
    """The line goes below zero, but a cable cannot push."""
    study = Study(configured("model", "spoke_roof"), CableLength(tolerance=0.3), 0, by_opensees)
    with pytest.warns(UserWarning, match="go slack"):
        (axes,) = drawn(Fosm().run(study), "force_error").axes
    (points,), (line,) = labelled(axes.lines, "Nonlinear"), labelled(axes.lines, "all cables")
    assert np.interp(-300, *line.get_data()) < -10 and points.get_ydata()[1] == pytest.approx(0, abs=0.1)
