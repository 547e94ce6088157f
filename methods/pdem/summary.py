"""What a seismic study says beside its reliabilities."""

import math

import numpy as np
import pandas as pd

from methods.pdem import tables
from methods.pdem.indices import Index
from methods.plugin import Result
from methods.reporting.wording import frame_assumptions
from methods.unmodelled import Yielding
from models.analysis import Outcome, Status
from models.structure import Structure
from models.uncertainty.motion.motions import MotionSet


def answer(indices: list[Index], beta: float, samples: int, least_failure: float) -> str:
    """The reliability in a sentence. `indices` are the displacement, the yield if there is one, and the joint index."""
    displacement, *yielding, joint = indices
    limits = [f"moves no more than {displacement.threshold:.3g} m"]
    for index in yielding:
        limits.append(f"has no more than {100 * index.threshold:g}% of its members yielded")
    opening = f"The probability that the structure {' and '.join(limits)} is"

    reliability = joint.reliability
    digits = max(3, math.ceil(-math.log10(least_failure)))
    if min(reliability, 1 - reliability) < least_failure:
        if reliability > 0.5:
            bound = f"{1 - least_failure:.{digits}f} or more"
        else:
            bound = f"{least_failure:.{digits}f} or less"
        return f"{opening} about {bound}, which is as far as {samples} samples can show."

    standard_error = math.sqrt(reliability * (1 - reliability) * least_failure)
    margin = f"give or take about {standard_error:.{digits}f} from {samples} samples"
    return f"{opening} {reliability:.{digits}f} (beta {beta:.2f}), {margin}."


def by_member(structure: Structure | None, motions: MotionSet, outcomes: list[Outcome]) -> Result:
    """Each member's chance of yielding, among the samples that were shaken to their end or to collapse."""
    if structure is None:
        return Result({})
    weights = []
    yielded = []
    for probability, outcome in zip(motions.probabilities, outcomes, strict=True):
        if probability and "yielded" in outcome.arrays:
            weights.append(probability)
            yielded.append(outcome.arrays["yielded"])

    assumptions = frame_assumptions(structure, dynamic=True)
    yielding = Yielding(structure)
    if not (yielded and yielding.is_possible):
        return Result({}, assumptions=assumptions)
    chances = np.average(yielded, axis=0, weights=weights)
    chances[yielding.unknown] = np.nan
    members = tables.members(structure, chances)
    return Result({}, tables={"members": members}, assumptions=assumptions, colours={"Chance of yielding": chances})


def means(samples: pd.DataFrame, reports_yield: bool = True) -> dict[str, float]:
    """The mean peak responses of the samples that ran to their end."""
    finished = samples[samples["status"] == Status.OK]
    weights = finished["probability"]
    if not weights.sum():
        return {}
    names = ["max_displacement"]
    if reports_yield:
        names.append("yielded_fraction")
    return {f"mean_{name}": float(np.average(finished[name], weights=weights)) for name in names}


def limits_of_the_answer(joint: Index, samples: int, least_failure: float) -> list[str]:
    """Warnings where too few samples, or failed analyses, leave the reliability on both indices open."""
    warnings = []
    if 1 - joint.reliability < least_failure:
        warnings.append(
            f"{samples} samples cannot resolve a failure probability below about {least_failure:.2g}, so the "
            "reliability is not known to be higher than one minus that, and beta is given for it. For rarer "
            "failures use method=subset uncertainty=ground_motion, with the limits in uncertainty.safe_if."
        )
    if joint.upper > joint.reliability:
        warnings.append(
            f"Failed analyses leave the reliability between {joint.reliability:.4f} and {joint.upper:.4f}. "
            "The reliabilities and beta are the lower bounds."
        )
    return warnings
