"""How well the prior and the posterior explain what was observed."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from methods.plugin import Result, Table, merged
from methods.reporting.schemas import frame_of, number, table, text
from methods.update import conflicts, figures
from methods.update.failure import probability_of
from methods.update.inference import Inference
from methods.update.problem import Problem
from models.arrays import Array

UNLIKELY = 0.01  # a chance of survival, under which the run warns
PREDICTED = ("prior_mean", "prior_low", "prior_high", "mean", "low", "high")
MEASUREMENTS = table(
    response=text(), during=text(), value=number(), std=number(0), **dict.fromkeys((*PREDICTED, "residual"), number())
)
INDEPENDENT = "The errors of the measurements are normal and independent. Each std must cover the model's error too."


def fit_result(problem: Problem, runs: Sequence[Inference]) -> Result:
    """`runs` has the run that is reported, and any in which failed analyses count the other way.

    The result has an answer only if there is a contradiction.
    """
    parts = [_evidence(runs)]
    if problem.gauges.gauges:
        parts.append(_of_measurements(problem, runs[0]))
    if problem.proofs.statements:
        parts.append(_of_survival(problem, runs[0]))
    fit = merged(*parts)
    return merged(fit, Result({"consistent": 0 if fit.answer else 1}))


def _evidence(runs: Sequence[Inference]) -> Result:
    found = [probability_of(run.posterior.mass) for run in runs]
    metrics = {
        "evidence": found[0].value,
        "evidence_low": min(one.low for one in found),
        "evidence_high": max(one.high for one in found),
        "log_evidence": runs[0].posterior.log_mass,
    }
    bounds = {}
    if found[-1].value > found[0].value:
        bounds = {"evidence": (found[0].value, found[-1].value)}
    return Result(metrics, bounds=bounds, unshown=["log_evidence"] if found[0].value else [])


def _of_measurements(problem: Problem, run: Inference) -> Result:
    likelihood, gauges = run.factors.likelihood, problem.gauges
    assert likelihood
    before, after = (population.values[likelihood] for population in (run.prior, run.posterior))
    predicted = [gauges.values + gauges.deviations * row for row in (*_spread(before), *_spread(after))]
    names = [gauge.measured.name for gauge in gauges.gauges]
    circumstances = [gauge.circumstances for gauge in gauges.gauges]
    rows = frame_of(
        MEASUREMENTS, names, circumstances, gauges.values, gauges.deviations, *predicted, after.mean(axis=0)
    )
    conflict = conflicts.conflict(gauges, run.fitted, run.fitted.values[likelihood], problem.inputs.names)
    warnings = [conflict] if conflict else []
    if collapsed := run.factors.events["collapsed"]:
        warnings.append(
            f"{collapsed:,} samples collapse in the test. They are ruled out, since the structure stood to be measured."
        )
    return Result(
        {},
        tables={"measurements": Table(rows, MEASUREMENTS)},
        figures={"measurements": partial(figures.measurements, rows)},
        warnings=warnings,
        answer="The measurements contradict the prior or each other, so check them first." if conflict else "",
        assumptions=[INDEPENDENT],
    )


def _spread(residuals: Array) -> Array:
    """[3, measurement]: the mean, and the range of 95% of the samples that have a result."""
    standing = conflicts.of_the_standing(residuals)
    return np.vstack([standing.mean(axis=0), np.quantile(standing, [0.025, 0.975], axis=0)])


def _of_survival(problem: Problem, run: Inference) -> Result:
    held = "; ".join(problem.proofs.statements)
    found = Result(
        {"survival": run.survival},
        assumptions=[f"The structure did not collapse in the test, took no harm from it, and met {held}."],
    )
    if run.survival >= UNLIKELY:
        return found
    warning = (
        f"What was survived contradicts the prior, which gave it a chance of {run.survival:.2g}. {conflicts.ADVICE}"
    )
    return merged(found, Result({}, warnings=[warning], answer="What was survived contradicts the prior."))
