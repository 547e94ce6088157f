"""The answer of a learning, and how far it can be relied on."""

from dataclasses import replace

import numpy as np

from methods.kriging.learning import Ending, Learning, Purpose
from methods.kriging.points import FURTHEST
from methods.kriging.sides import SideProcess
from methods.limit_states.limit_state import LimitState
from methods.limit_states.probability import probability_result
from methods.limit_states.tally import Tally
from methods.plugin import NOT_VOUCHED_FOR, Result, merged
from models.arrays import Array

OF_THE_PROBABILITY = ("pf", "beta", "pf_low", "pf_high")
NOT_FOR_REQUIRE = "No condition on pf or beta in require is met by this answer."
SMOOTH = (
    "The probability is that of a surrogate, which takes each margin to be smooth between the analyses. A check "
    "looked for other failures in every direction, but a small island of failure could lie between its points."
)


def findings(state: LimitState, learning: Learning, ending: Ending) -> Result:
    """The metrics, the answer and the warnings."""
    if ending is Ending.ONE_SIDED:
        return _one_sided(state, learning)
    if ending is Ending.BUDGET:
        return _unconverged(state, learning)
    stopped = f"at the tolerance of {learning.settings.tolerance:g}, after a check"
    progress = Result({"converged": 1}, {"stopped": stopped}, assumptions=[SMOOTH])
    return merged(_estimate(state, learning, "about"), progress)


def _estimate(state: LimitState, learning: Learning, how: str) -> Result:
    estimate = learning.rounds[-1].estimate
    notes = Result({}, warnings=_missed_failures(learning), assumptions=_without_margins(learning))
    if not estimate.likely:  # the surrogate cannot find what an analysis has shown
        return merged(probability_result(state, 1.0, "at most", (0.0, 1.0)), notes)
    probability = probability_result(state, estimate.pf, how, estimate.interval, estimate.least_pf)
    return merged(probability, Result({"doubt": estimate.doubt, "cov": estimate.cov}), notes)


def _unconverged(state: LimitState, learning: Learning) -> Result:
    budget = learning.settings.budget
    estimate = _estimate(state, learning, "perhaps")
    reason = f"The budget of {budget:,} points was spent {_obstacle(learning)}"
    labels = {"stopped": f"at the budget of {budget:,} points", "estimate": "not converged"}
    answer = estimate.answer.replace("with 95% confidence", "by the surrogate's own doubt")
    return _not_sound(replace(estimate, answer=f"Not converged: do not rely on this answer. {answer}"), reason, labels)


def _obstacle(learning: Learning) -> str:
    """Why the learning did not converge, and the way out."""
    estimate = learning.rounds[-1].estimate
    surrogate = learning.surrogate
    if estimate.doubt <= learning.settings.tolerance:
        return "before a check for missed failures was passed. Raise method.budget to go on."
    if len(estimate.doubtful) and surrogate.is_within_noise(estimate.doubtful).mean() > 0.5:
        return (
            "on a margin that the surrogate cannot fit: it is noisy, stepped or kinked near the limit. Use "
            "method=subset or mc, or raise method.tolerance."
        )
    if any(isinstance(fit.process, SideProcess) for fit in surrogate.in_use):
        return (
            "on a boundary that shows only its sides, as a collapse, a failed analysis or a step in the margin does. "
            "Raise method.budget to go on, or use method=subset or mc."
        )
    return "before the surrogate fitted the limit closely enough. Raise method.budget to go on, or use method=subset."


def _one_sided(state: LimitState, learning: Learning) -> Result:
    """Only the points that were drawn at random bound the probability, as those of `mc` do."""
    margins = learning.data.margin
    tally = Tally()
    tally.add(margins[np.array(learning.purposes) == Purpose.PLAIN], None)
    low, high = tally.interval
    reason = _what_was_seen(margins)
    if tally.samples:
        stopped = "after a search in vain"
        reason += f" The bounds come from the {tally.samples} that were drawn at random. Try method=form or subset."
    else:
        stopped = f"at the budget of {learning.settings.budget:,} points"
        reason += " The budget was spent before any bound was found. Raise method.budget to go on."
    bound = probability_result(state, high, "at most", (low, high))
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
    endless = dict.fromkeys(OF_THE_PROBABILITY, NOT_VOUCHED_FOR)
    warning = f"{reason} {NOT_FOR_REQUIRE}"
    return merged(result, Result({"converged": 0}, labels, warnings=[warning], bounds=endless, answer=reason))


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
    if any(isinstance(fit.process, SideProcess) for fit in surrogate.of_margins.values()):
        notes.append("A margin is stepped, so its limit was learnt from its signs alone.")
    return notes
