"""Every method on seeded random studies, against their independent truth. `python -m tests.trials` runs any others."""

import json
from dataclasses import replace

import numpy as np
import pytest

from methods.limit_states.check import WaysToFail
from methods.reliability.subset import ScaledParts
from tests.trials.__main__ import line_of, main
from tests.trials.changes import CHANGES
from tests.trials.generator import random_study
from tests.trials.harness import METHODS, SLOW, Trial, answer_of, compared, judged, summary
from tests.trials.ratios import Ratios
from tests.trials.truth import Estimate

QUICK = (15, 13, 45)  # in each, subset simulation of 1000 samples on the least margin gives under half the truth
QUICK_METHODS = ("margins", "form", "importance", "subset")
THOUSAND = range(1000)
SLOW_ONES_EVERY = 10  # seeds
LEAST_THAT_HOLD = 0.9


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("trials")


def faults_of(records):
    return [line_of(record) for record in records if record["fault"]]


def assert_right_at_first(records):
    assert not faults_of(records)
    assert all("pf" in record and not record.get("is_corrected") for record in records if record["method"] != "margins")


@pytest.mark.parametrize("seed", QUICK)
def test_no_method_gives_under_half_the_truth_or_needs_its_check_to_correct_it(cache, seed):
    assert_right_at_first(Trial(seed, cache).records(QUICK_METHODS))


def test_the_trials_fail_if_subset_simulation_follows_the_least_margin(cache, monkeypatch):
    """The check still corrects the answer, until that is taken away too."""
    monkeypatch.setattr(ScaledParts, "__call__", lambda _, parts: parts.min(axis=1))
    records = Trial(QUICK[0], cache).records(["subset"])
    assert not faults_of(records)
    with pytest.raises(AssertionError):
        assert_right_at_first(records)
    monkeypatch.setattr(WaysToFail, "finds_more_than", lambda *_: False)
    assert "under half the truth" in faults_of(Trial(QUICK[0], cache).records(["subset"]))[0]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_thousand_studies(cache, method):
    seeds = THOUSAND[:: SLOW_ONES_EVERY if method in SLOW else 1]
    records = [record for seed in seeds for record in Trial(seed, cache).records(["margins", method])]
    assert not faults_of(records), summary(records)
    assert np.mean([record["holds"] for record in records if "holds" in record] or 1) >= LEAST_THAT_HOLD


@pytest.mark.parametrize("seed", [13, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(100, 260))])
def test_a_change_that_means_nothing_leaves_beta_as_it_was(cache, seed):
    assert not faults_of(Trial(seed, cache).records(["form"], with_a_change=True))


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_leaves_the_frame_programs_ratios_as_they_were(cache, change):
    study = Trial(45, cache).study
    other = change(study, np.random.default_rng(0))
    assert other != study
    u = dict(zip(other.variables, np.ones(len(other.variables)), strict=True))

    def largest(study):
        ratios = Ratios(study)(np.array([[u[name] for name in study.variables]]))
        return {limit: own.max() for limit, own in zip(study.limits, ratios, strict=False)}

    assert largest(other) == pytest.approx(largest(study), rel=2e-3)


def test_a_seed_gives_the_same_study_again(cache):
    assert random_study(13) == Trial(13, cache).study != replace(random_study(45), seed=13)


@pytest.mark.slow
def test_the_command_line_gives_the_same_answer(cache, run, undrawn, tmp_path):
    study = Trial(13, cache).study
    done = run(*study.arguments("form", tmp_path), "solver.audit=0", "executor.workers=1")
    assert done.metrics["pf"] == pytest.approx(answer_of(study, "form", tmp_path)["pf"], rel=1e-6)


def test_a_run_is_resumed_from_its_results(cache, tmp_path, capsys):
    results = tmp_path / "results.jsonl"
    planted = {"seed": 13, "kind": "beam", "method": "subset", "pf": 1e-9, "truth": 3e-5, "fault": "planted"}
    results.write_text(json.dumps(planted) + "\n")
    assert main(["13", "13", "--methods", "subset,form", "--cache", str(cache), "--results", str(results)]) == 1
    assert [json.loads(line)["method"] for line in results.read_text().splitlines()] == ["subset", "margins", "form"]
    printed = capsys.readouterr().out
    assert "13 beam subset: got 1e-09, truth 3e-05: planted" in printed and "| `form` | 1 |" in printed


def answer(pf, **more):
    return {"pf": pf, "reaches": 0.0, "warning": "", "is_bound": False} | more


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        (answer(6e-5), ""),
        (answer(4e-5), "under half the truth"),
        (answer(4e-5, pf_low=1e-5, pf_high=2e-4), "under half the truth, though its interval holds"),
        (answer(4e-5, warning="pf may be too low"), ""),
        (answer(4e-5, reaches=1.0), ""),
        (answer(4e-5, reaches=6e-5), "under half the truth"),
        (answer(2e-4, is_bound=True), ""),
        (answer(8e-5, is_bound=True), "an untrue bound"),
    ],
)
def test_an_answer_that_is_too_low_passes_only_if_it_says_so(given, fault):
    assert judged(given, Estimate(1e-4, 0.01))["fault"] == fault


def test_an_interval_may_miss_by_the_truths_own_errors():
    near = answer(9e-5, pf_low=8.1e-5, pf_high=9.9e-5, pf_missed=0.0)
    assert not judged(near, Estimate(1e-4, 0.001))["holds"] and not judged(near, Estimate(1e-4, 0.001))["covers"]
    assert judged(near, Estimate(1e-4, 0.03))["holds"] and judged(near, Estimate(1e-4, 0.001), gap=0.005)["holds"]


def test_two_answers_that_should_be_the_same_are_told_apart():
    assert not compared({"pf": 1e-3, "beta": 3.09}, {"pf": 1e-3, "beta": 3.1})["fault"]
    assert compared({"pf": 1e-3, "beta": 3.09}, {"pf": 8e-4, "beta": 3.15})["fault"]
    assert compared(answer(2, pf_low=1, pf_high=3), answer(5, pf_low=4, pf_high=6))["fault"]
    assert compared(answer(1e-3), {"refusal": "no design point"})["fault"]
