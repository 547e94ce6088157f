"""The limit state in service, where the study has one."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from methods.limit_states.limit_state import LimitState
from methods.limit_states.responses import Responses
from methods.limit_states.variation import Variation
from methods.plugin import Study
from methods.unmodelled import OF_A_MODE
from methods.update.load_tests import LoadTest
from methods.update.predictions import Gauges, Proofs, responses_of_formula
from models.analysis import Status
from models.errors import warn
from models.evaluation import Evaluable
from models.uncertainty.variables.inputs import RandomInputs
from models.uncertainty.variables.variable import Variable

PROBES = 8  # samples of a script, in which to look for `g`
PERMANENT = ("dead", "perm", "self")  # in the name of a load that does not change


def limit_state_of(study: Study, service: Variation, gauges: Gauges, proofs: Proofs) -> LimitState | None:
    """That of `uncertainty.safe_if`, or else a formula's margins, or else a script's `g`."""
    if study.uncertainty.conditions:
        return LimitState(study)
    if expressions := responses_of_formula(service):
        margins = _margins_among(expressions, gauges, proofs)
        if margins == expressions:
            return LimitState(study)
        if margins:
            own = study.uncertainty
            safe_if = tuple(f"{name}>=0" for name in margins)
            inputs = RandomInputs(
                variables=own.by_name, correlation=own.correlation, safe_if=safe_if, system=own.system
            )
            return LimitState(replace(study, uncertainty=inputs))
    elif isinstance(study.model, Evaluable) and _gives_a_margin(study, service):
        return LimitState(study)
    study.unused(["uncertainty.system", "uncertainty.output"], "there is no limit state")
    return None


def _margins_among(expressions: list[str], gauges: Gauges, proofs: Proofs) -> list[str]:
    """`g`, and each that is not there to be observed. With no `g`, one that a proof load tested is a margin too."""
    observed = {name for responses in gauges.responses.values() for name in responses.wanted}
    for test, responses in proofs.responses.items():
        if "g" in expressions or not test.values:
            observed.update(responses.wanted)
    return [name for name in expressions if name == "g" or name not in observed]


def _gives_a_margin(study: Study, service: Variation) -> bool:
    """By the first sample that has a result, beginning with the means. If none has, the sampling will tell."""
    inputs = service.inputs
    others = np.random.default_rng(study.seed).standard_normal((PROBES - 1, len(inputs.names)))
    for x in [inputs.means, *inputs.from_standard(others)]:
        (outcome,) = study.analyse([service.evaluation(x, None)])
        if outcome.status is Status.OK:
            return "g" in outcome.values
    return True


def warn_of_shared_loads(state: LimitState, gauges: Gauges, proofs: Proofs) -> None:
    """A load that is not fixed in a test is taken to be the same in service, which makes pf far too small."""
    shared: dict[str, None] = {}
    for test, responses in [*gauges.responses.items(), *proofs.responses.items()]:
        shared |= dict.fromkeys(_loads_left_random(state.inputs, test, responses))
    if shared:
        names = " and ".join(shared)
        example = f"'method.during={{{next(iter(shared))}: 1}}'"
        warn(
            f"The test does not fix {names}, so pf takes the value in service to be that in the test. If the load "
            f"changes with time, pf is too small. Give its value in the test, as {example}."
        )
        return
    for test, responses in proofs.responses.items():
        if not test.values and (same := [name for name in responses.wanted if name in state.responses.wanted]):
            warn(
                f"method.survived limits {same[0]} under the loads of service, which is what pf is about. If it held "
                "under a known test load, give that in method.during."
            )


def _loads_left_random(inputs: RandomInputs, test: LoadTest, responses: Responses) -> list[str]:
    loaded = [name for name in responses.wanted if not OF_A_MODE.fullmatch(name)]
    used: Collection[str] = inputs.by_name if loaded else ()
    if expressions := getattr(responses.variation.model, "expressions", None):
        used = {name for response in loaded for name in expressions[response].names}
    free = {name: variable for name, variable in inputs.by_name.items() if name in used and name not in test.values}
    return [name for name, variable in free.items() if _seems_to_vary(name, variable, bool(test.values))]


def _seems_to_vary(name: str, variable: Variable, others_are_fixed: bool) -> bool:
    """A Gumbel variable is a largest value over time. If the user has fixed nothing, any load may have been missed."""
    words = " ".join((name, *variable.stands_for)).lower()
    is_a_load = any(word in words for word in ("load", "combination.", "snow", "wind", "live"))
    is_permanent = any(word in words for word in PERMANENT)
    return variable.distribution == "gumbel" or (is_a_load and not is_permanent and not others_are_fixed)
