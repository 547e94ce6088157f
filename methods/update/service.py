"""The limit state in service, where the study has one."""

from dataclasses import replace

import numpy as np

from methods.limit_states.limit_state import LimitState
from methods.limit_states.variation import Variation
from methods.plugin import Study
from methods.update.predictions import Gauges, Proofs, responses_of_formula
from models.analysis import Status
from models.evaluation import Evaluable
from models.uncertainty.variables.inputs import RandomInputs

PROBES = 8  # samples of a script, in which to look for `g`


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
