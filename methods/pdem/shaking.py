"""The time histories of a seismic study: of a structure, or of the user's own code."""

from dataclasses import replace

import numpy as np

from methods.limit_states.limit_state import refuse_intervals
from methods.limit_states.variation import Variation
from methods.pdem.points import ANALYSED_POINTS, beside_motions, voronoi_points
from methods.plugin import Study
from models.analysis import Outcome, Status, TimeHistory
from models.arrays import Array
from models.errors import InputError
from models.uncertainty.motion.motions import MotionSet
from models.uncertainty.variables.inputs import RandomInputs


def seismic_samples(inputs: RandomInputs, motions: MotionSet, points: int | None, seed: int) -> tuple[MotionSet, Array]:
    """Each sample's motion, and its values [sample, variable]. A single motion shakes every point of the variables."""
    refuse_intervals(inputs)
    if len(motions.motions) > 1:
        if points:
            raise InputError("method.points does not apply to a set of motions, each of which is one point.")
        return motions, inputs.from_standard(beside_motions(len(inputs.names), motions.probabilities, seed))
    if not inputs.names:
        raise InputError(
            "method=pdem needs at least two motions, and uncertainty.files is one set. Give a suite in "
            "uncertainty.table, or uncertainty.variables, or use method=response."
        )
    u, probabilities = voronoi_points(len(inputs.names), points or ANALYSED_POINTS, seed)
    copies = tuple(replace(motions.motions[0], name=str(number)) for number in range(1, len(u) + 1))
    return MotionSet(copies, probabilities), inputs.from_standard(u)


def shake_samples(study: Study, model: Variation, motions: MotionSet, x: Array) -> tuple[list[Outcome], bool]:
    """The outcomes, and whether they have a yielded share. Code that gives none gets zeros."""
    pairs = list(zip(x, motions.motions, strict=True))
    if model.is_structure:
        return study.analyse([TimeHistory(model.structure(values), motion) for values, motion in pairs]), True
    outcomes = study.analyse([model.evaluation(*pair) for pair in pairs])
    whole = [outcome.values for outcome in outcomes if outcome.status is Status.OK]
    yields = any("yielded_fraction" in values for values in whole)
    for values in whole:
        if not (values.get("max_displacement", -1) >= 0 and 0 <= values.get("yielded_fraction", -1 * yields) <= 1):
            raise InputError(
                "method=pdem needs evaluate to return a history `displacement` or its peak `max_displacement`, and "
                f"always or never a `yielded_fraction` from 0 to 1. It returned {dict(values)}."
            )
    return [_as_a_time_history(outcome) for outcome in outcomes], yields


def _as_a_time_history(outcome: Outcome) -> Outcome:
    if outcome.status is not Status.OK:
        return replace(outcome, values={}, arrays={})
    history = np.abs(outcome.arrays.get("displacement", np.empty(0)))
    arrays = {"displacement": history} if history.ndim == 1 and len(history) > 1 else {}
    return replace(outcome, values={"yielded_fraction": 0.0, **outcome.values}, arrays=arrays)
