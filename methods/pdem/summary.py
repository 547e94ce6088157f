"""What a seismic study says beside its reliabilities."""

import math

import numpy as np
import pandas as pd

from methods.pdem import tables
from methods.pdem.indices import Index
from methods.plugin import Result
from methods.reporting.wording import frame_assumptions
from models.analysis import Outcome, Status
from models.structure import Structure
from models.uncertainty.motion.motions import MotionSet


def answer(indices: list[Index], beta: float, samples: int, least_failure: float) -> str:
    limits = [f"moves no more than {indices[0].threshold:.3g} m"]
    limits += [f"has no more than {100 * index.threshold:g}% of its members yielded" for index in indices[1:-1]]
    reliability, said = indices[-1].reliability, f"The probability that the structure {' and '.join(limits)} is"
    digits = max(3, math.ceil(-math.log10(least_failure)))
    if min(reliability, 1 - reliability) < least_failure:
        bound = (
            f"{1 - least_failure:.{digits}f} or more" if reliability > 0.5 else f"{least_failure:.{digits}f} or less"
        )
        return f"{said} about {bound}, which is as far as {samples} samples can show."
    error = math.sqrt(reliability * (1 - reliability) * least_failure)
    margin = f"give or take about {error:.{digits}f} from {samples} samples"
    return f"{said} {reliability:.{digits}f} (beta {beta:.2f}), {margin}."


def by_member(structure: Structure, motions: MotionSet, outcomes: list[Outcome]) -> Result:
    """Among the samples that were shaken, to their end or to collapse."""
    shaken = [
        (p, o.arrays["yielded"])
        for p, o in zip(motions.probabilities, outcomes, strict=True)
        if p and "yielded" in o.arrays
    ]
    assumptions = frame_assumptions(structure, dynamic=True)
    if not shaken:
        return Result({}, assumptions=assumptions)
    chances = np.average([yielded for _, yielded in shaken], axis=0, weights=[p for p, _ in shaken])
    members = {"members": tables.members(structure, chances)}
    return Result({}, tables=members, assumptions=assumptions, colours={"Chance of yielding": chances})


def means(samples: pd.DataFrame) -> dict[str, float]:
    """Of the samples that ran to their end."""
    whole = samples[samples["status"] == Status.OK]
    names = ("max_displacement", "yielded_fraction") if whole["probability"].sum() else ()
    return {f"mean_{name}": float(np.average(whole[name], weights=whole["probability"])) for name in names}


def limits_of_the_answer(joint: Index, samples: int, least_failure: float) -> list[str]:
    found = []
    if 1 - joint.reliability < least_failure:
        found.append(
            f"{samples} samples cannot resolve a failure probability below about {least_failure:.2g}, so the "
            "reliability is not known to be higher than one minus that, and beta is given for it."
        )
    if joint.upper > joint.reliability:
        found.append(
            f"Failed analyses leave the reliability between {joint.reliability:.4f} and {joint.upper:.4f}. "
            "The reliabilities and beta are the lower bounds."
        )
    return found
