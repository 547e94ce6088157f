"""Search and check in turns. Where sampling does not bear FORM out, the next search aims off by the difference."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from methods.design.check import Check, Checker
from methods.design.search import Ending, Found, Search
from methods.design.survey import FURTHEST
from methods.design.trials import Trials
from methods.limit_states.probability import beta_of
from models.arrays import Array
from models.errors import StudyWarning

MOST_ROUNDS = 6
TOO_SAFE = 0.2  # of a beta, by which FORM may err on the safe side before a lighter design is looked for
STILL_TOO_SAFE = 0.05  # the same, once the aim has been moved
LEAST_AIM = 0.1
MOST_AIM = 10.0
MOST_RISE = 1.5  # of an aim in one round


@dataclass(frozen=True, eq=False)
class Round:
    """One search, and the check of its design.

    Attributes:
        found: Where the search ended.
        check: What sampling says of that design.
        aims: [limit], the betas by FORM that the search aimed at.
        by_form: [limit], those that the design has. Infinite where that is not known.
        passed: Whether the check meets the target, within the tolerance.
        steps: How many iterations there had been by its end.
        warnings: What the model and the solver said of this design.
    """

    found: Found
    check: Check
    aims: Array
    by_form: Array
    passed: bool
    steps: int
    warnings: list[str]


def rounds_of(search: Search, checker: Checker, tolerance: float) -> list[Round]:
    """Until a design passes that is not needlessly safe, or no other can be found."""
    covers = search.trials.modes.covers
    aims = np.full(len(covers), checker.target)
    rounds: list[Round] = []
    while len(rounds) < MOST_ROUNDS:
        found = search.run((covers * aims[:, None]).max(axis=0).clip(LEAST_AIM))
        check, said = _checked(checker, found, rounds)
        passed = check.worst.beta >= checker.target - tolerance
        last = Round(found, check, aims, _by_form(found, search.trials), passed, len(search.steps), said)
        rounds.append(last)
        if found.ending in (Ending.BUDGET, Ending.ITERATIONS) or (found.ending is Ending.UNREACHABLE and not passed):
            break
        if not passed and len(check.failures) and search.learns_from(check.failures):
            continue
        aims = _next_aims(last, checker.target, tolerance)
        if np.array_equal(aims, last.aims):
            break
    return rounds


def _checked(checker: Checker, found: Found, rounds: list[Round]) -> tuple[Check, list[str]]:
    """A design is checked once, so that it cannot pass by luck at a second try."""
    for earlier in rounds:
        if earlier.found.design == found.design:
            return earlier.check, earlier.warnings
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", StudyWarning)
        check = checker.check(found.design, found.planes, len(rounds))
    said = [str(warning.message) for warning in caught if issubclass(warning.category, StudyWarning)]
    return check, list(dict.fromkeys(said))


def _by_form(found: Found, trials: Trials) -> Array:
    """No collapse is looked for past `FURTHEST`, so a beta beyond that could be too high."""
    planes = [plane for plane in found.planes if plane.beta <= FURTHEST or not trials.may_collapse]
    return np.array([min((one.beta for one in planes if own[one.mode]), default=np.inf) for own in trials.modes.covers])


def _next_aims(last: Round, target: float, tolerance: float) -> Array:
    """Each limit's aim, corrected where its check falls short, or where FORM was far too safe."""
    aims = last.aims.copy()
    for index, estimate in enumerate(last.check.limits):
        aim, by_form = last.aims[index], last.by_form[index]
        if estimate.beta < target - tolerance:
            reached = by_form if aim < by_form < aim + 2 else aim
            error = min(estimate.cov, 1.0) / target  # about that of the sampled beta; a smaller rise would not show
            aims[index] = np.clip(
                _corrected(reached, estimate.pf, target), reached + min(error, 0.1), reached + MOST_RISE
            )
        elif estimate.pf and not last.check.is_bound and by_form < aim + 0.5:
            allowed = max(tolerance, TOO_SAFE if aim == target else STILL_TOO_SAFE)
            if _corrected(by_form, estimate.high, target) < aim - allowed:
                aims[index] = _corrected(by_form, estimate.pf, target)
    return np.asarray(aims.clip(LEAST_AIM, MOST_AIM))


def _corrected(by_form: float, pf: float, target: float) -> float:
    """The beta by FORM that meets the target, if the sampled `pf` stays the same multiple of FORM's."""
    return beta_of(min(0.5, ndtr(-target) * ndtr(-by_form) / pf))
