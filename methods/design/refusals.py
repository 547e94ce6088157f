"""The design to return, or why there is none."""

from methods.design.rounds import Round
from methods.design.search import Ending, Search
from methods.limit_states.probability import beta_of
from models.errors import AnalysisError, InputError

NONE = "No design is returned."


def chosen_among(rounds: list[Round], search: Search, target: float, tolerance: float) -> Round:
    """The lightest design that passed its check.

    Raises:
        InputError: If no design within the bounds and choices meets the target.
        AnalysisError: If none was found, but there may be one.
    """
    passed = [one for one in reversed(rounds) if one.passed]
    if passed:
        return min(passed, key=lambda one: search.problem.objective(one.found.design))
    last = rounds[-1]
    worst = last.check.worst
    design = search.problem.in_words(last.found.design)
    limit = search.trials.modes.limits[last.check.governing]
    reached = f"has a beta of {worst.beta:.3g} by sampling ({limit})"
    if worst.pf > 0.99:
        reached = f"fails in nearly every sample ({limit})"
    failed = last.check.state.responses.failed
    if failed and beta_of(worst.least) >= target - tolerance:
        raise AnalysisError(
            f"{failed:,} analyses of the check failed, so the target method.beta={target:g} cannot be confirmed. With "
            f"those taken as unsafe, the design {design} {reached}. {NONE}"
        )
    match last.found.ending:
        case Ending.UNREACHABLE:
            raise InputError(
                f"method.beta={target:g} cannot be reached within method.parameters. The safest design that was found, "
                f"{design}, {reached}. {NONE} Widen the bounds, add choices, or lower the target."
            )
        case Ending.BUDGET:
            why = f"The search spent its budget of {search.trials.budget:,} analyses. Raise method.budget to go on."
        case Ending.ITERATIONS:
            why = "The search did not converge. Raise method.iterations to go on."
        case _:
            why = f"The check still falls short after {len(rounds)} searches, so FORM is a poor guide to this model."
    raise AnalysisError(f"{why} The last design, {design}, {reached}, under the target of {target:g}. {NONE}")
