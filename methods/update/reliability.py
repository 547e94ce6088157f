"""The failure probability before and after the update, as metrics and sentences."""

import math
from collections.abc import Sequence
from dataclasses import replace

from methods.limit_states.limit_state import LimitState
from methods.limit_states.probability import beta_of
from methods.plugin import NOT_VOUCHED_FOR, Result, merged
from methods.update.failure import Probability
from methods.update.inference import Inference
from methods.update.stages import End

ONLY_A_BOUND = {
    End.BUDGET: "The budget was spent before failure was reached, so {} is only an upper bound. Raise method.budget.",
    End.FLAT: (
        "The margin is flat, so no failure was reached and {} is only an upper bound. Judge a response that grows "
        "steadily, such as max_displacement or max_stress_ratio."
    ),
    End.REMOTE: "Failure is too improbable to be reached, so {} is only an upper bound.",
}


def reliability_result(state: LimitState, runs: Sequence[Inference]) -> Result:
    """`runs` has the run in which failed analyses are safe, and any in which they are failures."""
    first, last = runs[0], runs[-1]
    assert first.pf and first.pf_prior and last.pf and last.pf_prior
    doubt = math.exp(min(700.0, max(0.0, last.posterior.log_mass - first.posterior.log_mass)))
    after = _unfavourable(first.pf, last.pf, doubt)
    before = _unfavourable(first.pf_prior, last.pf_prior, 1.0)
    after = replace(after, has_mixed=after.has_mixed and all(run.has_mixed for run in runs))
    answer = f"The failure probability is {_in_words(after)}. Before the update it was {_in_words(before)}."
    parts = [
        Result({}, answer=f"{answer} {state.caveat.answer}".strip(), assumptions=state.assumptions),
        _metrics_of("", after, _least(first.pf) / doubt if len(runs) > 1 else None),
        _metrics_of("_prior", before, _least(first.pf_prior) if len(runs) > 1 else None),
        _doubts_of(after),
    ]
    return merged(*parts)


def _least(found: Probability) -> float:
    return found.value if found.end is End.REACHED else 0.0


def _unfavourable(safe: Probability, failing: Probability, doubt: float) -> Probability:
    """The evidence may be `doubt` times that of the first run, and all the rest may fail, or none of it."""
    worse = failing if failing.value * doubt >= safe.value else safe
    return replace(
        worse,
        value=min(1.0, max(safe.value, failing.value * doubt)),
        low=min(safe.low / doubt, failing.low),
        high=min(1.0, max(safe.high, failing.high * doubt)),
    )


def _in_words(found: Probability) -> str:
    size = f"{found.value:.3g} (beta {beta_of(found.value):.3g})"
    if found.end is End.BUDGET:
        return f"at most {size}, where the budget ended" if found.value < 1 else "not found within the budget"
    if found.end is not End.REACHED:
        return f"at most {size}"
    return f"about {size}, and with 95% confidence from {found.low:.3g} to {found.high:.3g}"


def _metrics_of(suffix: str, found: Probability, least: float | None) -> Result:
    """`least` is the probability with failed analyses at their most favourable, if any failed."""
    pf, beta = f"pf{suffix}", f"beta{suffix}"
    metrics = {pf: found.value, beta: beta_of(found.value), f"{pf}_low": found.low, f"{pf}_high": found.high}
    warnings = []
    ends = None
    if found.end is not End.REACHED:
        warnings.append(ONLY_A_BOUND[found.end].format(pf))
    if least is not None:
        ends = (least, found.value)
        warnings.append(
            f"Failed analyses leave {pf} between {least:.3g} and {found.value:.3g}. The unfavourable end is reported."
        )
    bounds = {pf: ends, beta: (beta_of(ends[1]), beta_of(ends[0]))} if ends else {}
    if not found.has_mixed:
        bounds = dict.fromkeys((pf, beta), NOT_VOUCHED_FOR)
    return Result(
        metrics,
        labels={"estimate": "upper bound"} if found.end is not End.REACHED and not suffix else {},
        warnings=warnings,
        bounds=bounds,
    )


def _doubts_of(found: Probability) -> Result:
    if found.at_odds:
        lower, higher = found.at_odds
        warning = (
            f"The two routes to pf disagree, in their values ({lower:.3g} and {higher:.3g}) or in the failures that "
            "they find. Each may have missed what the other found, so their sum is reported, which may be up to twice "
            "too high. Raise method.samples to check it."
        )
        return Result({}, warnings=[warning], answer="The two routes to pf disagree, so it is their sum.")
    if not found.is_checked and found.end is End.REACHED:
        sentence = "The budget was spent before pf was checked by a second route."
        return Result({}, warnings=[f"{sentence} Raise method.budget."], answer=sentence)
    return Result({})
