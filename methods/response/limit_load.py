"""The limit load and the ultimate load of a structure, as a part of the result."""

from functools import partial

import numpy as np

from methods.plugin import Result, Study, merged
from methods.reporting.samples import outcome_counts
from methods.reporting.shapes import failure_mode
from methods.response import figures, tables
from methods.unmodelled import Yielding
from models.analysis import LimitLoad, Outcome, Status
from models.structure import Structure

NO_CRITICAL_POINT = (
    "The path has no critical point before the displacement or the drift that counts as collapse "
    "(model.collapse_ratio, model.collapse_drift). The factor is the load there."
)


def limit_load(study: Study, structure: Structure, ultimate: bool) -> Result:
    """With `ultimate`, the path is followed past its first critical point, to collapse."""
    (outcome,) = study.analyse([LimitLoad(structure, detailed=True, ultimate=ultimate)])
    return at_the_limit(structure, ultimate, outcome)


def at_the_limit(structure: Structure, ultimate: bool, outcome: Outcome) -> Result:
    yielding = Yielding(structure)
    wanted = ["limit_load_factor"]
    if ultimate:
        wanted.append("ultimate_load_factor")
    open_ended = {name: (0.0, np.inf) for name in wanted if name not in outcome.values}
    ending = Result(outcome_counts([outcome]), {"status": outcome.status.value}, bounds=open_ended)
    if outcome.status is not Status.OK:
        return ending
    factors = Result(yielding.reported(outcome).values, warnings=_cautions(outcome))
    return merged(factors, ending, _path_and_failure(structure, outcome), yielding.of_strength(factors))


def _cautions(outcome: Outcome) -> list[str]:
    cautions = []
    limit = outcome.values["limit_load_factor"]
    if limit < 1:
        cautions.append(_under_its_loads(limit, outcome.values.get("ultimate_load_factor")))
    if outcome.message == "displacement limit":
        cautions.append(NO_CRITICAL_POINT)
    return cautions


def _under_its_loads(limit: float, ultimate: float | None) -> str:
    """What a critical point under the full loads means, given the ultimate load if that is known."""
    if ultimate is None:
        return f"The structure may not carry its loads: it reaches its first limit at {limit:.3g} times them."
    if ultimate < 1:
        return f"The structure cannot carry its loads: it collapses at {ultimate:.3g} times them."
    return f"The structure carries its loads only after it has buckled or snapped through, at {limit:.3g} times them."


def _path_and_failure(structure: Structure, outcome: Outcome) -> Result:
    arrays = outcome.arrays
    found = {
        "load_path": tables.load_path(arrays),
        "failure_mode": tables.failure_mode(structure, arrays["member_mode"]),
    }
    whole_path = None
    if "ultimate_load_factors" in arrays:
        found["ultimate_path"] = tables.ultimate_path(arrays)
        whole_path = found["ultimate_path"].frame
        order = tables.failure_order(structure, arrays)
        if len(order.frame):
            found["failure_order"] = order
    labels = {"peak": outcome.message, "critical_member": found["failure_mode"].frame["member"].iloc[0]}
    if outcome.cause:
        labels["cause"] = outcome.cause
    collapses = "ultimate_load_factor" in outcome.values
    return Result(
        {},
        labels,
        answer=f"At the limit, {outcome.cause}." if outcome.cause else "",
        tables=found,
        figures={
            "load_path": partial(figures.load_path, found["load_path"].frame, outcome.message, whole_path, collapses),
            "failure_shape": partial(figures.failure_shape, arrays["elements"], arrays["mode"], structure.span),
        },
        shapes={"Failure mode": failure_mode(arrays)},
    )
