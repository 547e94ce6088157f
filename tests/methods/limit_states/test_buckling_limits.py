"""Buckling as a limit state. Expected values are Euler's loads, and the closed forms of the load's distribution."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from methods.form import Form
from methods.fosm import Fosm
from methods.importance import ImportanceSampling
from methods.interval import Interval
from methods.limit_states.idealisation import NO_BAR_BUCKLES, NO_BAR_IS_SQUASHED, Idealisation, idealisation_for
from methods.mc import MonteCarlo
from methods.sorm import Sorm
from models.analysis import Motion
from models.conditions import condition_in
from models.errors import AnalysisError
from models.structure import Tube
from models.uncertainty.motion.motions import MotionSet
from models.uncertainty.variables.inputs import Variables
from tests.methods import members
from tests.methods.members import RAFTERS_BUCKLE, RAFTERS_YIELD, STRUT_BUCKLES, TUBE, YIELD, RoofTruss, Strut, judged
from tests.problems import lognormal, normal

BUCKLING = "max_buckling_ratio<1"
STRESS = "max_stress_ratio<1"
LIMITS = [BUCKLING, STRESS, f"{BUCKLING} {STRESS}", "limit_load_factor>1"]


def gumbel(mean):
    return {"distribution": "gumbel", "mean": mean, "cov": 0.22}


def gumbel_beta(mean, capacity):
    reduced = 0.5772157 + (capacity / mean - 1) / 0.22 * math.pi / math.sqrt(6)
    return ndtri(math.exp(-math.exp(-reduced)))


@pytest.mark.parametrize("mean", [3, 1])
@pytest.mark.parametrize("safe_if", [*LIMITS, "ultimate_load_factor>1"])
def test_form_finds_the_rafters_buckling_however_the_limit_is_written(safe_if, mean):
    found = judged(Form(), RoofTruss(), safe_if, load_factor=gumbel(mean))
    assert found.metrics["beta"] == pytest.approx(gumbel_beta(mean, RAFTERS_BUCKLE), abs=0.02)


@pytest.mark.parametrize("safe_if", LIMITS[:2])
@pytest.mark.parametrize(
    ("method", "beta", "error"),
    [
        (Sorm(), gumbel_beta(3, RAFTERS_BUCKLE), 0.02),
        (Fosm(), (RAFTERS_BUCKLE - 3) / 0.66, 0.01),  # it takes the load as normal
        (MonteCarlo(sampling="sobol", budget=64), gumbel_beta(3, RAFTERS_BUCKLE), 0.1),
        (ImportanceSampling(budget=64), gumbel_beta(3, RAFTERS_BUCKLE), 0.5),  # two standard errors
    ],
    ids=["sorm", "fosm", "mc", "importance"],
)
def test_the_other_methods_agree(method, beta, error, safe_if):
    found = judged(method, RoofTruss(), safe_if, load_factor=gumbel(3))
    assert found.metrics["beta"] == pytest.approx(beta, abs=error)


def test_the_run_says_that_buckling_was_counted_as_yielding():
    found = judged(Form(), RoofTruss(), STRESS, load_factor=gumbel(1))
    assert found.labels["governing"] == "bar_buckling_ratio<1"
    assert any("reaches its Euler load" in assumption for assumption in found.assumptions)


@pytest.mark.parametrize("method", [Form(), Fosm()], ids=["form", "fosm"])
def test_buckling_that_no_variable_brings_nearer_does_not_hide_yielding(method):
    """The rafters are at 0.88 of their Euler load, and at 0.15 of the mean yield stress."""
    found = judged(method, RoofTruss(load_factor=2), STRESS, yield_stress=normal(YIELD / 5, YIELD / 100))
    ratio = 10 / RAFTERS_YIELD
    beta = (1 - ratio) / 0.05 / (ratio if isinstance(method, Fosm) else 1)  # FOSM linearises 1 / yield_stress
    assert found.metrics["beta"] == pytest.approx(beta, rel=0.01)


def test_a_stocky_bar_that_is_kept_straight_fails_when_it_yields():
    """At a tenth of the size the rafters yield first, and then buckle."""
    method = MonteCarlo(sampling="sobol", budget=32)
    found = judged(method, RoofTruss(size=0.1), BUCKLING, load_factor=normal(RAFTERS_YIELD, 1))
    assert found.metrics["pf"] == pytest.approx(0.5, abs=1 / 32)


@pytest.mark.parametrize("safe_if", LIMITS[:3])
def test_form_gives_perry_and_robertsons_first_yield_of_a_bowed_bar(safe_if):
    bow = 0.002
    section_modulus = TUBE.inertia_y / 0.03

    def excess(factor):
        return 1e4 * factor * (1 / TUBE.area + 4 * bow / section_modulus / (1 - factor / STRUT_BUCKLES)) - YIELD

    at_yield = brentq(excess, 0, 0.999 * STRUT_BUCKLES)
    found = judged(Form(), Strut(kind="truss", settings={"bow": bow}), safe_if, load_factor=gumbel(1.5))
    assert found.metrics["beta"] == pytest.approx(gumbel_beta(1.5, at_yield), abs=0.03)


def test_a_stocky_bowed_bar_fails_its_limit_on_buckling_at_perry_and_robertsons_first_yield():
    """It then carries a quarter of its Euler load."""
    stocky = Tube(0.25, 0.006)
    critical = math.pi**2 * members.MODULUS * stocky.inertia_y / 4**2 / 1e4

    def excess(factor):
        return 1e4 * factor * (1 / stocky.area + 0.008 * 0.125 / stocky.inertia_y / (1 - factor / critical)) - YIELD

    found = judged(
        Form(), Strut(kind="truss", section=stocky, settings={"bow": 0.002}), BUCKLING, load_factor=gumbel(50)
    )
    assert found.metrics["beta"] == pytest.approx(gumbel_beta(50, brentq(excess, 0, 0.9 * critical)), abs=0.03)


def test_form_says_why_it_cannot_judge_bowed_bars_that_collapse_under_the_mean_load():
    with pytest.raises(AnalysisError, match=r"collapses.*limit_load_factor>1"):
        judged(Form(), RoofTruss(settings={"bow": 0.001}), STRESS, load_factor=gumbel(3))


def test_a_beam_that_buckles_first_never_gets_the_beta_of_yield():
    """It buckles at a beta of 2, and would yield at 21."""
    load = normal(STRUT_BUCKLES - 1.2, 0.6)
    for method in (Form(), Sorm()):
        result = judged(method, Strut(), STRESS, load_factor=load)
        assert result.metrics["beta"] == pytest.approx(2, abs=0.05) and result.labels["governing"] == "collapse"
    with pytest.raises(AnalysisError, match="collapse"):
        judged(Fosm(), Strut(), STRESS, load_factor=load)


def test_nor_where_another_variable_buckles_it():
    """The modulus has no part in the stress, but buckles the strut at a beta of 2. Yield has one of 3 or more."""
    strut = Strut(load_factor=0.8 * STRUT_BUCKLES)
    stress = 0.8e4 * STRUT_BUCKLES / TUBE.area
    variables = {"elastic_modulus": normal(206e9, 20.6e9), "yield_stress": normal(stress / 0.7, 0.1 * stress / 0.7)}
    with pytest.raises(AnalysisError, match="too high: the structure collapses at elastic_modulus"):
        judged(Fosm(), strut, STRESS, **variables)
    found = judged(Form(check_budget=12), strut, STRESS, **variables).metrics
    assert found["pf"] == pytest.approx(ndtr(-2) + ndtr(-3), rel=0.12)


def test_a_collapse_that_is_out_of_reach_gets_a_warning_only():
    result = judged(Fosm(), Strut(), STRESS, load_factor=normal(1, 0.1))
    assert "true beta may be lower" in " ".join(result.warnings) and result.metrics["beta_checked"] < 9


def test_fosm_judges_what_is_out_of_reach_by_the_true_distribution():
    """The strut buckles 10 standard deviations from the mean load, which for a Gumbel load is a beta of 4.7."""
    with pytest.raises(AnalysisError, match="too high"):
        judged(Fosm(), Strut(), STRESS, load_factor=gumbel(1))


def test_a_bar_that_buckles_only_when_the_load_turns_round_is_not_passed_over():
    """At the mean the strut hangs in tension. It yields at a beta of 4, but buckles at 2.6."""
    std = (YIELD * TUBE.area / 1e4 - 4) / 4
    found = judged(Form(), Strut(kind="truss"), STRESS, load_factor=normal(-4, std)).metrics
    assert found["pf"] == pytest.approx(ndtr(-4) + ndtr(-(STRUT_BUCKLES + 4) / std), rel=0.02)
    with pytest.raises(AnalysisError, match="bar_buckling_ratio<1 is not met"):
        judged(Fosm(), Strut(kind="truss"), STRESS, load_factor=normal(-4, std))


class InATremor(Variables):
    def motions(self, seed):
        return MotionSet((Motion("tremor", 0.01, (np.full(5, 1e-3),)),), np.ones(1))


@pytest.mark.parametrize("safe_if", [BUCKLING, STRESS])
def test_buckling_is_judged_in_ground_motion_too(safe_if):
    """The motion is too weak to add to the forces."""
    inputs = InATremor(variables={"load_factor": gumbel(3)}, safe_if=[safe_if])
    found = Form().run(members.study_of(RoofTruss(), inputs))
    assert found.metrics["beta"] == pytest.approx(gumbel_beta(3, RAFTERS_BUCKLE), abs=0.02)


def test_the_range_of_the_buckling_ratio_over_an_interval():
    bounds = {"distribution": "interval", "lower": 1, "upper": 2}
    found = judged(Interval(), RoofTruss(), BUCKLING, load_factor=bounds).metrics
    assert [found["response_low"], found["response_high"]] == pytest.approx(
        np.array([1, 2]) / RAFTERS_BUCKLE, rel=0.002
    )


def test_the_ultimate_load_counts_what_is_carried_after_buckling():
    spread = math.sqrt(math.log1p(0.2**2))
    found = judged(Form(), members.PropAndHanger(), "ultimate_load_factor>1", load_factor=lognormal(10, 2))
    assert found.metrics["beta"] == pytest.approx(math.log(members.HANGER_YIELDS / 10) / spread + spread / 2, abs=0.1)
    assert found.metrics["pf"] == pytest.approx(ndtr(-found.metrics["beta"]))


def test_a_sample_with_no_ultimate_load_is_a_failed_analysis():
    inputs = Variables(variables={"load_factor": normal(1, 0.01)}, safe_if=["ultimate_load_factor>1"])
    found = MonteCarlo(budget=2).run(members.study_of(RoofTruss(), inputs, members.never_to_collapse))
    assert found.metrics["failed"] == 2 and found.bounds["pf"] == (0, 1)


@pytest.mark.parametrize(
    ("conditions", "system", "settings", "expected"),
    [
        (STRESS, "series", {}, Idealisation(True, True, (NO_BAR_BUCKLES,))),
        (BUCKLING, "parallel", {}, Idealisation(False, True, (NO_BAR_IS_SQUASHED,))),
        (f"{STRESS} {BUCKLING}", "series", {}, Idealisation(True, True)),
        (f"{STRESS} {BUCKLING}", "parallel", {}, Idealisation()),
        ("max_buckling_ratio<1.1", "series", {}, Idealisation()),
        (STRESS, "series", {"bow": 0.001}, Idealisation(True)),
        (STRESS, "series", {"residual_stress": 0.3}, Idealisation(False, True, (NO_BAR_BUCKLES,))),
    ],
)
def test_only_what_changes_no_safe_sample_is_idealised(conditions, system, settings, expected):
    stated = [condition_in(text) for text in conditions.split()]
    assert idealisation_for(RoofTruss(settings=settings).structure(), stated, system, True) == expected
