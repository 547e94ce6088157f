"""The time histories of a seismic study: of a structure, or of the user's own code."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from methods.limit_states.limit_state import refuse_intervals
from methods.limit_states.members_own import refuse_for_points
from methods.limit_states.variation import Variation
from methods.pdem.points import ANALYSED_POINTS, beside_motions, voronoi_points
from methods.pdem.yield_index import YieldIndex
from methods.plugin import Study
from methods.unmodelled import Yielding
from models.analysis import Outcome, Status, TimeHistory
from models.arrays import Array
from models.errors import InputError
from models.solvers.checks.differences import Response, reported
from models.uncertainty.motion.motions import MotionSet
from models.uncertainty.variables.inputs import RandomInputs


def seismic_samples(inputs: RandomInputs, motions: MotionSet, points: int | None, seed: int) -> tuple[MotionSet, Array]:
    """Each sample's motion, and its values [sample, variable]. A single motion shakes every point of the variables."""
    refuse_intervals(inputs)
    if len(motions.motions) > 1:
        if points:
            raise InputError("method.points does not apply to a set of motions, each of which is one point.")
        standard = beside_motions(len(inputs.names), motions.probabilities, seed)
        return motions, inputs.from_standard(standard)
    if not inputs.names:
        raise InputError(
            "method=pdem needs at least two motions, and uncertainty.files is one set. Give a suite in "
            "uncertainty.table, or uncertainty.variables, or use method=response."
        )
    refuse_for_points(inputs)
    standard, probabilities = voronoi_points(len(inputs.names), points or ANALYSED_POINTS, seed)
    motion = motions.motions[0]
    copies = tuple(replace(motion, name=str(number)) for number in range(1, len(standard) + 1))
    return MotionSet(copies, probabilities), inputs.from_standard(standard)


def shake_samples(
    study: Study, model: Variation, motions: MotionSet, values: Array, yield_limit: float, displacement_limit: float
) -> tuple[list[Outcome], YieldIndex]:
    """The outcomes, and whether their yielded shares can be judged. A user's code that reports none gets zeros."""
    samples = list(zip(values, motions.motions, strict=True))
    structure = model.at_the_means
    if structure:
        limits = {"max_displacement": (displacement_limit,), "yielded_fraction": (yield_limit,)}
        with study.comparing([partial(_with_limits, limits)] * len(samples)):
            outcomes = study.analyse([TimeHistory(model.structure(point), motion) for point, motion in samples])
        return list(map(Yielding(structure).reported, outcomes)), YieldIndex.of(structure, yield_limit)

    outcomes = study.analyse([model.evaluation(point, motion) for point, motion in samples])
    finished = [outcome for outcome in outcomes if outcome.status is Status.OK]
    reports_yield = any("yielded_fraction" in outcome.values for outcome in finished)
    for outcome in finished:
        _check_returned(outcome.values, reports_yield)
    return [_as_a_time_history(outcome) for outcome in outcomes], YieldIndex(reports_yield)


def _with_limits(limits: Mapping[str, tuple[float, ...]], outcome: Outcome) -> list[Response]:
    return [response._replace(limits=limits.get(response.name, ())) for response in reported(outcome)]


def _check_returned(returned: Mapping[str, float], reports_yield: bool) -> None:
    has_displacement = returned.get("max_displacement", np.nan) >= 0
    has_yield = 0 <= returned.get("yielded_fraction", np.nan) <= 1
    if not has_displacement or (reports_yield and not has_yield):
        raise InputError(
            "method=pdem needs evaluate to return a history `displacement` or its peak `max_displacement`, and "
            f"always or never a `yielded_fraction` from 0 to 1. It returned {dict(returned)}."
        )


def _as_a_time_history(outcome: Outcome) -> Outcome:
    """What the user's code returned, in the form that a structure's time history has."""
    if outcome.status is not Status.OK:
        return replace(outcome, values={}, arrays={})
    history = np.abs(outcome.arrays.get("displacement", np.empty(0)))
    arrays = {}
    if history.ndim == 1 and len(history) > 1:
        arrays["displacement"] = history
    return replace(outcome, values={"yielded_fraction": 0.0, **outcome.values}, arrays=arrays)
