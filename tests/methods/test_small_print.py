"""Where the manual admits that a result can be too safe, the run says so itself. Expected: closed forms."""

import math

import pytest
from scipy.special import ndtr, ndtri

from methods.form import Form
from methods.form.method import MISSED_POINT, PARALLEL
from methods.fosm import Fosm
from methods.interval import Interval
from methods.limit_states.sensitivity import OF_THE_SCATTER
from methods.morris import Morris
from methods.reporting.wording import NOT_MODELLED
from methods.sobol import SobolIndices
from methods.sorm import Sorm
from methods.subset.method import FOLLOWS_THE_MARGIN, SubsetSimulation
from methods.update.results import ONLY_SAMPLING
from models.solvers.opensees.solver import OpenSeesSolver
from models.uncertainty.cables.length_errors import CableLength
from tests.examples import configured
from tests.methods.members import TUBE, YIELD, Strut, judged, study_of
from tests.methods.test_other_sides import on_formula
from tests.problems import lognormal, normal
from tests.updating import conjugate


@pytest.mark.parametrize(
    ("expression", "one_side", "pf"),
    [
        ("3 - abs(x1 + 0.1)", 2.9, ndtr(-2.9) + ndtr(-3.1)),
        ("3 - max(0.5*(x1 + 0.1), -1.5*(x1 + 0.1)) + 0*x2", 5.9, ndtr(-2.1) + ndtr(-5.9)),
        ("5 - x1 - abs(x2)", 5.0, 2 * ndtr(-5 / math.sqrt(2))),  # x2 has no slope at its mean
    ],
)
def test_fosm_says_that_a_load_reverses(expression, one_side, pf):
    result = on_formula(Fosm(beta_target=one_side - 0.05), expression)
    lower, upper = result.bounds["beta"]
    assert result.metrics["beta"] == upper == pytest.approx(one_side)
    assert lower == pytest.approx(-ndtri(pf), abs=0.1)
    assert "other side of x" in result.answer and "method=form" in result.warnings[0]
    assert result.labels["verdict"] == "fail"


@pytest.mark.parametrize(
    ("expression", "x1"),
    [
        ("3 - x1 + x2", normal()),
        ("3 - abs(x1)", normal(2, 0.3)),
        ("3 - abs(x1)", normal(1, 1)),  # the other side adds a thousandth
        ("9 - x1^2", lognormal(1, 1)),  # which is never negative
        ("3 - sqrt(x1)", normal(4, 2)),  # which has no value on the other side
    ],
)
def test_fosm_is_silent_where_the_other_side_does_not_matter(expression, x1):
    result = on_formula(Fosm(), expression, {"x1": x1, "x2": normal()})
    assert not result.bounds and "other side" not in result.answer and result.metrics["failed"] == 0


def test_fosm_sees_a_prop_that_its_load_may_also_pull():
    """At the mean it is pushed, and it yields under as great a pull."""
    squash = YIELD * TUBE.area / 1e4
    prop = Strut(settings={"geometry": "small"})
    result = judged(Fosm(), prop, "max_stress_ratio<1", load_factor=normal(0.03 * squash, squash / 3))
    assert result.metrics["beta"] == pytest.approx(2.91)
    assert result.bounds["beta"][0] == pytest.approx(-ndtri(ndtr(-2.91) + ndtr(-3.09)), abs=0.03)


def test_fosm_warns_of_cables_with_no_stiffness_from_their_prestress():
    def analyse(analyses):
        return [OpenSeesSolver().solve(analysis) for analysis in analyses]

    study = study_of(configured("model", "cable_truss"), CableLength(), analyse)
    assert "may be unsafe: the prestress" in Fosm(prestress_stiffness=False).run(study).warnings[0]
    assert not Fosm().run(study).warnings


@pytest.mark.parametrize(
    ("method", "sentence"),
    [
        (Form(), MISSED_POINT),
        (Sorm(), MISSED_POINT),
        (SubsetSimulation(samples=500), FOLLOWS_THE_MARGIN),
        (SobolIndices(samples=1024), OF_THE_SCATTER),
        (Morris(), OF_THE_SCATTER),
    ],
    ids=["form", "sorm", "subset", "sobol", "morris"],
)
def test_a_method_states_what_it_can_miss(method, sentence):
    assumptions = on_formula(method, "4 - x1 - x2 - x3").assumptions
    assert sentence in assumptions and PARALLEL not in assumptions


def test_form_states_that_a_parallel_system_is_rough():
    assert PARALLEL in on_formula(Form(), "max(2 - x1, 2 - x2)").assumptions


def test_the_range_of_a_structure_states_what_is_not_modelled():
    bounds = {"distribution": "interval", "lower": 0.5, "upper": 1.0}
    assert NOT_MODELLED in judged(Interval(), Strut(), "max_displacement<0.01", load_factor=bounds).assumptions


@pytest.mark.parametrize(("samples", "margin", "warns"), [(200, 4, True), (200, 0, False), (2000, 4, False)])
def test_update_warns_of_a_small_pf_from_few_samples(samples, margin, warns):
    result = conjugate(0.5, 0.5, margin).result(samples=samples)
    assert any("tends to come out too low" in warning for warning in result.warnings) == warns
    assert ONLY_SAMPLING in result.assumptions or not result.metrics["mixed"]
