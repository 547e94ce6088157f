"""Ways to fail that `method=update` could miss. Each expected value is a closed form, or a quadrature of one."""

import math
from dataclasses import dataclass, replace

import pytest
from scipy import stats
from scipy.special import ndtr

from methods.plugin import NOT_VOUCHED_FOR, Study
from methods.update import Update
from models.analysis import Outcome, Status
from models.uncertainty.variables.inputs import Variables
from tests.problems import normal
from tests.updating import Reference, conjugate

CHANCE = 1.7  # times a 95% interval
THREE = {"x": normal(), "s": normal(), "t": normal()}
MEASURED = {"measurements": {"x": {"value": 1.0, "std": 0.5}}}  # which leaves x a mean of 0.8 and a variance of 0.2


def hidden(visible=7.5):
    """The margin follows `t` until the likelier failure, of x against s, has all but come."""
    truth = {"pf_prior": ndtr(-6.5 / math.sqrt(2)) + ndtr(-visible), "pf": ndtr(-7.3 / math.sqrt(1.2)) + ndtr(-visible)}
    return Reference(f"1 * min({visible} - t, 1e6 * (6.5 + x - s))", THREE, MEASURED, truth)


def test_the_routes_alone_find_the_likelier_of_two_modes_in_different_units():
    variables = {"R": normal(300, 30), "S": normal(70, 40), "d": normal(0.018, 0.002)}
    truth = {"pf_prior": ndtr(-4.6) + ndtr(-6), "pf": ndtr(-215 / math.sqrt(450 + 1600)) + ndtr(-6)}
    measured = {"measurements": {"R": {"value": 270, "std": 30}}}
    reference = Reference({"strength": "R - S", "sag": "0.03 - d"}, variables, measured, truth)
    result = reference.result(samples=1000, check_budget=0)
    assert reference.misses(result.metrics, CHANCE) == [] and result.metrics["pf_high"] < 5 * truth["pf"]
    assert result.metrics["check_points"] == 0 and "random samples" in result.answer


def test_a_mode_that_both_routes_miss_is_found_by_the_check():
    reference = hidden()
    unchecked = reference.result(samples=500, check_budget=0).metrics
    assert unchecked["pf_high"] < reference.truth["pf"] / 10  # the planted fault
    result = reference.result(samples=500)
    assert reference.misses(result.metrics, CHANCE) == [] and not result.bounds
    assert result.metrics["pf"] == pytest.approx(reference.truth["pf"], rel=0.2)
    assert result.labels["estimate"] == "corrected by the check" and "The check found more" in result.answer


def test_an_upper_bound_gives_way_to_a_failure_that_the_check_finds():
    reference = hidden(visible=20)
    assert reference.result(samples=500, check_budget=0).metrics["pf_high"] < 1e-13  # the planted fault
    result = reference.result(samples=500)
    assert reference.misses(result.metrics, CHANCE) == [] and "at most" not in result.answer


def test_a_sound_answer_stands_and_says_how_far_it_was_checked():
    reference = conjugate(1.0, 0.3, 2.0)
    result = reference.result(samples=2000)
    assert result.metrics["pf"] == reference.result(samples=2000, check_budget=0).metrics["pf"]
    assert result.metrics["pf_sampled"] == pytest.approx(reference.truth["pf"], rel=0.1)
    assert result.metrics["beta_checked"] > result.metrics["beta"] + 1 and result.metrics["pf_missed"] < 1e-3
    assert "directions" in result.answer


@pytest.mark.slow
def test_a_mode_that_a_proof_load_rules_out_does_not_hide_a_remoter_one():
    """All that was survived is x > -1, so `1 + x` can no longer fail."""
    expression = "1 * min(1e6 * (1 + x), 6 - t, 1e6 * (5 - s))"
    reference = Reference(expression, THREE, {"survived": ["x>-1"]}, {"pf": ndtr(-5)})
    assert reference.result(samples=500).metrics["pf"] == pytest.approx(ndtr(-5), rel=0.25)


def test_survived_conditions_in_different_units_are_all_met():
    survived = {"survived": ["1e6 * x > 2e6", "1e-3 * t > 2e-3"]}
    truth = {"evidence": ndtr(-2) ** 2, "pf": stats.truncnorm(2, 40).expect(lambda x: ndtr(-1 - x))}
    reference = Reference("1 + x - s + 0 * t", THREE, survived, truth)
    assert reference.misses(reference.result(samples=1000).metrics, CHANCE) == []


@dataclass(frozen=True)
class Script:
    """It is analysed one sample at a time."""

    def evaluate(self, x, s, t):
        return Outcome(Status.OK, {"g": min(1e6 * (1 + x), 3 - t)})

    def updated(self, **options):
        def analyse(evaluations):
            return [self.evaluate(**one.inputs) for one in evaluations]

        return Update(samples=200, **options).run(Study(self, Variables(variables=THREE), 0, analyse))


def test_a_check_with_few_analyses_raises_no_alarm_of_a_mode_that_was_ruled_out():
    result = Script().updated(survived=["x>-1"], check_budget=40)
    assert not result.bounds and result.metrics["check_points"] <= 40 and result.metrics["beta_checked"] > 3


def test_a_check_with_too_few_analyses_to_correct_an_answer_does_not_vouch_for_it():
    reference = replace(hidden(), expression="1 * min(6.5 - t, 1e6 * (5.5 - s)) + 0 * x")
    result = reference.result(samples=500, check_budget=40)
    assert result.bounds["pf"] == result.bounds["pf_prior"] == NOT_VOUCHED_FOR
    assert "may be too low" in result.answer and "method.check_budget" in result.answer
