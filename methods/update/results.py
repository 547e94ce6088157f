"""All that an update reports."""

import math
from collections.abc import Sequence
from dataclasses import replace

from methods.plugin import Result, merged
from methods.reporting.wording import frame_assumptions
from methods.update.fit import fit_result
from methods.update.inference import Inference
from methods.update.posterior import UpdatedVariables
from methods.update.problem import Problem
from methods.update.reliability import reliability_result

NOTABLE = 0.02  # the share of the posterior that failed analyses may hide before the answer says so
ONLY_SAMPLING = (
    "The intervals cover the error of sampling, and not that of the prior or the model. Sampling can miss a narrow "
    "peak that is far from all its samples. If much depends on that, try another seed."
)
FEW_SAMPLES = 500  # in a stage, under which a small pf tends to come out too low
SMALL_PF = 0.01


def result_of(problem: Problem, runs: Sequence[Inference]) -> Result:
    """`runs` has the run that is reported, and any in which failed analyses count the other way."""
    variables = UpdatedVariables(problem.inputs, runs).result()
    fit = fit_result(problem, runs)
    in_service = reliability_result(problem.state, runs) if problem.state else _without_limit_state(problem)
    work = Result(problem.counts | {"samples": len(runs[0].posterior.points), "stages": runs[0].posterior.stages})
    mixing, unknown = _of_mixing(runs), _of_failed_analyses(runs)
    answer = merged(mixing, fit, unknown, variables, in_service).answer  # the doubts come first
    whole = merged(in_service, variables, fit, _of_tests(problem), work, mixing, unknown, _of_few_samples(runs[0]))
    return replace(whole, answer=answer)


def _without_limit_state(problem: Problem) -> Result:
    assumptions = ["There is no limit state, so there is no failure probability. uncertainty.safe_if gives one."]
    structures = [responses.variation.at_the_means for responses in problem.responses]
    if structures and structures[0]:
        assumptions += frame_assumptions(structures[0])
    return Result({}, assumptions=assumptions + problem.inputs.assumptions)


def _of_tests(problem: Problem) -> Result:
    tests = dict.fromkeys(str(test) for test, _ in problem.tests if test.values)
    sentence = "Every variable has the same value in the test as in service."
    if tests:
        sentence = (
            f"These values were known exactly in the tests: {'; '.join(tests)}. Every other variable has the same "
            "value in a test as in service."
        )
    changing = "If one of those changes with time, as a load does, the update makes the structure look too safe."
    return Result({}, assumptions=[f"{sentence} {changing}", *_load_cases(problem)])


def _load_cases(problem: Problem) -> list[str]:
    loaded = [test.case_factors for test, responses in problem.tests if responses.is_of_loading]
    sums = [" + ".join(f"{factor:g} {case}" for case, factor in factors.items() if factor) for factors in loaded]
    if not any(sums):
        return []
    return [f"The mean loads in the tests are: {'; '.join(dict.fromkeys(one or 'none' for one in sums))}."]


def _of_mixing(runs: Sequence[Inference]) -> Result:
    verdicts = {"the posterior": all(run.has_mixed for run in runs)}
    for name in ("pf", "pf_prior"):
        found = [getattr(run, name) for run in runs]
        if found[0]:
            verdicts[name] = all(one.has_mixed for one in found) and (name != "pf" or verdicts["the posterior"])
    doubted = " or ".join(name for name, has_mixed in verdicts.items() if not has_mixed)
    if not doubted:
        return Result({"mixed": 1}, assumptions=[ONLY_SAMPLING])
    sentence = f"The chains have not mixed, so do not rely on {doubted}."
    warning = f"{sentence} The intervals may be too narrow. Raise method.samples, or use fewer variables."
    return Result({"mixed": 0}, warnings=[warning], answer=sentence)


def _of_few_samples(run: Inference) -> Result:
    samples = len(run.posterior.points)
    if not run.pf or samples >= FEW_SAMPLES or run.pf.value >= SMALL_PF:
        return Result({})
    warning = f"With only {samples} samples, so small a pf tends to come out too low. Raise method.samples to 1000."
    return Result({}, warnings=[warning])


def _of_failed_analyses(runs: Sequence[Inference]) -> Result:
    if not runs[0].factors.events["failed in a test"]:
        return Result({})
    hidden = -math.expm1(min(0.0, runs[0].posterior.log_mass - runs[-1].posterior.log_mass))
    share = f"about {hidden:.0%}" if hidden > NOTABLE else "a small part"
    sentence = f"Failed analyses may hide {share} of the posterior."
    warning = f"{sentence} Its samples leave them out, and the intervals allow for them."
    return Result({}, warnings=[warning], answer=sentence if hidden > NOTABLE else "")
