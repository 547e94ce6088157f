"""The outcomes of a set of ground motions as one table, which `pdem` and `response` both write."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from methods.plugin import Table
from methods.reporting import schemas
from models.analysis import Outcome, Status
from models.uncertainty.motion.motions import MotionSet

SCHEMA = schemas.table(
    sample=schemas.text(),
    probability=schemas.share(),
    max_displacement=schemas.number(0, gaps=True),
    yielded_fraction=schemas.share(gaps=True),
    status=schemas.status(),
    message=schemas.text(),
)
OF_A_BUILDING = schemas.table(**SCHEMA.columns, max_drift=schemas.number(0, gaps=True))


def samples_table(motions: MotionSet, outcomes: Sequence[Outcome]) -> Table:
    """A collapsed sample shows what it had reached when it was stopped; a failed one has gaps."""
    columns = {
        "sample": [motion.name for motion in motions.motions],
        "probability": motions.probabilities,
        "max_displacement": [outcome.values.get("max_displacement", np.nan) for outcome in outcomes],
        "yielded_fraction": [outcome.values.get("yielded_fraction", np.nan) for outcome in outcomes],
        "status": [outcome.status.value for outcome in outcomes],
        "message": [outcome.message for outcome in outcomes],
    }
    frame = pd.DataFrame(columns)
    drifts = np.array([outcome.values.get("max_drift", np.nan) for outcome in outcomes])
    if np.isnan(drifts).all():
        return Table(frame, SCHEMA, "-max_displacement")
    return Table(frame.assign(max_drift=drifts), OF_A_BUILDING, "-max_drift")


def outcome_counts(outcomes: Sequence[Outcome]) -> dict[str, float]:
    statuses = [outcome.status for outcome in outcomes]
    return {"collapsed": statuses.count(Status.COLLAPSED), "failed": statuses.count(Status.FAILED)}
