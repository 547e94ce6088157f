"""The report of `method=kriging`: the answer, how far it can be relied on, and the tables of the analyses."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from methods.glossary import Term
from methods.kriging import figures
from methods.kriging.gaussian_process import BoundaryClassifier
from methods.kriging.learning import FURTHEST, Learning, LearningEnding, Purpose
from methods.limit_states.check import LIKELIER, WaysToFail, checked_on, not_checked
from methods.limit_states.limit_state import LimitState
from methods.limit_states.probability import PROBABILITY, estimate_result, not_vouched_for
from methods.plugin import Drawing, Result, Table, merged
from methods.reliability.estimate import Probability, clopper_pearson
from methods.reporting.schemas import count, flag, number, share, status, table, text
from models.arrays import Array

SMOOTH = "The probability is that of a surrogate, which takes each margin to be smooth between the analyses."

CONVERGENCE = table(analyses=count(1), pf=share(), pf_low=share(), pf_high=share())
OF_A_POINT = {"g": number(gaps=True), "status": status(), "purpose": text(*Purpose), "surprise": flag()}

TERMS = PROBABILITY | {
    "pf_low": Term("lower end of pf's 95% interval, with the prediction uncertainty"),
    "pf_high": Term("upper end of pf's 95% interval, with the prediction uncertainty"),
    "converged": Term("1 if doubt is within method.tolerance and a check agreed, and else 0", name="Converged"),
    "doubt": Term("half the range of pf that the surrogate leaves open, over pf", name="Prediction uncertainty"),
    "cov": Term("standard error of sampling the surrogate, over pf", name="Error of sampling"),
    "stopped": Term("where the learning ended", name="End of learning"),
    "estimate": Term("why pf is not a best guess to rely on"),
    "convergence.analyses": Term("points analysed so far"),
    "analyses.purpose": Term("why the point was analysed: first, doubt, check, search or random"),
    "analyses.g": Term("the margin, which fails under zero"),
    "analyses.surprise": Term("whether the surrogate had been certain of the other sign"),
}


def result_of(state: LimitState, learning: Learning, ways: WaysToFail | None) -> Result:
    """The whole result of a learning. `ways` has the full check, if there was one."""
    points = learning.purposes.count(Purpose.CHECK) + (ways.check.tried if ways else 0)
    checks = Result({"check_points": points}, terms=TERMS)
    return merged(_findings(state, learning, ways), _record(state, learning), checks)


def _findings(state: LimitState, learning: Learning, ways: WaysToFail | None) -> Result:
    """The metrics, the answer and the warnings."""
    if learning.ending is LearningEnding.ONE_SIDED:
        return _one_sided(state, learning)
    if learning.ending is LearningEnding.BUDGET:
        return _unconverged(state, learning)
    stopped = f"at the tolerance of {learning.settings.tolerance:g}, after a check"
    progress = Result({"converged": 1}, {"stopped": stopped})
    probability = learning.estimate.probability
    if ways and ways.finds_more_than(probability):
        return merged(ways.corrected("Kriging", probability), progress)
    checked = ways.result(probability) if ways and ways.check.is_complete else _on_the_sphere(learning)
    return merged(_estimate(state, learning, "about"), progress, Result({}, assumptions=[SMOOTH]), checked)


def _on_the_sphere(learning: Learning) -> Result:
    """How far the learning's own check went."""
    sphere, stated = learning.sphere, learning.estimate.probability.high
    if not learning.estimate.of_failure:
        return not_checked(LIKELIER, stated)
    return checked_on(sphere, len(sphere.radii), min(sphere.unseen, 1 - stated))


def _estimate(state: LimitState, learning: Learning, how: str) -> Result:
    estimate = learning.estimate
    notes = Result({}, warnings=_missed_failures(learning), assumptions=_without_margins(learning))
    if not estimate.likely:  # the surrogate cannot find what an analysis has shown
        return merged(estimate_result(state, Probability.at_most(1.0)), notes)
    probability = estimate_result(state, estimate.probability, how)
    return merged(probability, Result({"doubt": estimate.uncertainty, "cov": estimate.cov}), notes)


def _unconverged(state: LimitState, learning: Learning) -> Result:
    budget = learning.settings.budget
    estimate = _estimate(state, learning, "perhaps")
    reason = f"The budget of {budget:,} points was spent {_obstacle(learning)}"
    labels = {"stopped": f"at the budget of {budget:,} points", "estimate": "not converged"}
    answer = estimate.answer.replace("with 95% confidence", "by the surrogate's own uncertainty")
    return _not_sound(replace(estimate, answer=f"Not converged. {answer}"), reason, labels)


def _obstacle(learning: Learning) -> str:
    """Why the learning did not converge, and the way out."""
    estimate = learning.estimate
    surrogate = learning.surrogate
    if estimate.uncertainty <= learning.settings.tolerance:
        return "before a check for missed failures was passed. Raise method.budget to go on."
    if len(estimate.uncertain) and surrogate.is_within_noise(estimate.uncertain).mean() > 0.5:
        return (
            "on a margin that the surrogate cannot fit: it is noisy, stepped or kinked near the limit. Use "
            "method=subset or mc, or raise method.tolerance."
        )
    if any(isinstance(fit.process, BoundaryClassifier) for fit in surrogate.in_use):
        return (
            "on a boundary that shows only its sides, as a collapse, a failed analysis or a step in the margin does. "
            "Raise method.budget to go on, or use method=subset or mc."
        )
    return "before the surrogate fitted the limit closely enough. Raise method.budget to go on, or use method=subset."


def _one_sided(state: LimitState, learning: Learning) -> Result:
    """Only the points that were drawn at random bound the probability, as those of `mc` do."""
    margins = learning.data.margin
    plain = margins[np.array(learning.purposes) == Purpose.PLAIN]
    (low, _), (_, high) = clopper_pearson([np.sum(plain < 0), np.sum(~(plain >= 0))], len(plain))
    reason = _what_was_seen(margins)
    if len(plain):
        stopped = "after a search in vain"
        reason += f" The bounds come from the {len(plain)} that were drawn at random. Try method=form or subset."
    else:
        stopped = f"at the budget of {learning.settings.budget:,} points"
        reason += " The budget was spent before any bound was found. Raise method.budget to go on."
    bound = estimate_result(state, Probability(high, low, high, is_bound=True))
    return _not_sound(bound, reason, {"stopped": stopped, "estimate": "upper bound"})


def _what_was_seen(margins: Array) -> str:
    safe = margins >= 0
    if safe.all():
        return f"No failure was seen in {len(margins):,} points, whose least margin is {margins.min():.3g}."
    if not safe.any():
        return f"No safe point was seen among {len(margins):,}."
    unseen = "failure" if safe[0] else "safe point"
    return f"No {unseen} was seen within {FURTHEST:g} standard deviations of the medians."


def _not_sound(result: Result, reason: str, labels: dict[str, str]) -> Result:
    return merged(result, Result({"converged": 0}, labels), not_vouched_for(reason))


def _missed_failures(learning: Learning) -> list[str]:
    found = learning.surprises & (np.array(learning.purposes) == Purpose.CHECK)
    if not found.any():
        return []
    return [
        f"A check proved the surrogate wrong at {found.sum()} of its points: it had missed a branch of the limit, or a "
        "step. It learnt from them, but a margin that hid one may hide another. Give each way to fail its own "
        "condition in uncertainty.safe_if, or confirm the answer with method=subset."
    ]


def _without_margins(learning: Learning) -> list[str]:
    surrogate = learning.surrogate
    notes = []
    if surrogate.of_collapse:
        notes.append("A collapse has no margin, so its boundary was learnt from which analyses collapsed.")
    if surrogate.of_no_result:
        notes.append("Analyses are taken to fail in the regions where they were seen to, and not at random.")
    if any(isinstance(fit.process, BoundaryClassifier) for fit in surrogate.of_margins.values()):
        notes.append("A margin is stepped, so its limit was learnt from its signs alone.")
    return notes


def _record(state: LimitState, learning: Learning) -> Result:
    """Where one side was never seen, the surrogate's estimates are guesses, and are not shown."""
    analyses = _analyses(state, learning)
    tables = {"analyses": analyses}
    drawings: dict[str, Drawing] = {}
    if learning.ending is not LearningEnding.ONE_SIDED:
        rows = [(done, found.pf, found.low, found.high) for done, found in learning.rounds]
        trace = pd.DataFrame(rows, columns=list(CONVERGENCE.columns))
        tables["convergence"] = Table(trace, CONVERGENCE)
        drawings["surrogate"] = partial(figures.surrogate, learning, state.inputs.names)
        drawings["convergence"] = partial(figures.convergence, trace)
    drawings["margins"] = partial(figures.margins, analyses.frame)
    return Result({}, tables=tables, figures=drawings)


def _analyses(state: LimitState, learning: Learning) -> Table:
    """A variable whose name another column has gets an underscore."""
    data = learning.data
    margins = np.where(np.isfinite(data.margin), data.margin, np.nan)
    statuses = np.select([data.failed, data.collapsed], ["failed", "collapsed"], "ok")
    purposes = [purpose.value for purpose in learning.purposes]
    own = dict(zip(OF_A_POINT, (margins, statuses, purposes, learning.surprises), strict=True))
    summary = state.inputs.summary(state.inputs.from_standard(data.points))
    values = {f"{name}_" if name in own else name: column for name, column in summary.items()}
    return Table(pd.DataFrame(values | own), table(**dict.fromkeys(values, number()) | OF_A_POINT), "g")
