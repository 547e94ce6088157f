"""`method=response` on a model that is a formula or code: its results at the variables' means."""

from functools import partial

import numpy as np
import pandas as pd

from methods.general.variation import ArrayModel, Variation
from methods.glossary import COUNTS, Term
from methods.plugin import Result, Study, Table
from methods.response import figures, tables
from methods.samples import outcome_counts
from methods.schemas import number, status, table, text
from models.analysis import Outcome, Status
from models.motion.motions import MotionSource
from models.variables.inputs import NAME

RESULTS = table(sample=text(), status=status(), response=text(), value=number(gaps=True))


def evaluated(study: Study) -> Result:
    """Once, or once for each ground motion; the metrics are then the largest over the motions, and `g` the least."""
    variation, motions = Variation(study.model, study.uncertainty), []
    means = variation.inputs.means
    if isinstance(study.model, ArrayModel):
        found = study.model.responses(dict(zip(variation.inputs.names, means, strict=True)))
        outcomes = [Outcome(Status.OK, {name: float(value) for name, value in found.items()})]
    else:
        motions = (
            list(study.uncertainty.motions(study.seed).motions) if isinstance(study.uncertainty, MotionSource) else []
        )
        outcomes = study.analyse(
            [variation.evaluation(means, motion) for motion in motions] or [variation.evaluation(means, None)]
        )
    names = [motion.name for motion in motions] or ["nominal"]
    rows = pd.DataFrame(
        [
            (name, o.status.value, *item)
            for name, o in zip(names, outcomes, strict=True)
            for item in o.values.items() or [("", np.nan)]
        ],
        columns=list(RESULTS.columns),
    )
    by_name = rows[rows["response"].str.fullmatch(NAME.pattern)].groupby("response", sort=False)["value"]
    metrics = {name: values.min() if name == "g" else values.max() for name, values in by_name}
    written, drawn = {"responses": Table(rows.replace([np.inf, -np.inf], np.nan), RESULTS)}, {}
    if shaken := [
        (name, o)
        for name, o in zip(names, outcomes, strict=True)
        if "displacement" in o.arrays and "time_step" in o.values
    ]:
        written["history"] = tables.history(*max(shaken, key=lambda pair: pair[1].values.get("max_displacement", 0)))
        drawn["history"] = partial(figures.displacement_history, written["history"].frame)
    whole = all(outcome.status is Status.OK for outcome in outcomes)
    shown = ", ".join(f"{name} is {value:.4g}" for name, value in list(metrics.items())[:4])
    return Result(
        metrics | outcome_counts(outcomes),
        tables=written,
        figures=drawn,
        bounds={} if whole else dict.fromkeys(metrics, (-np.inf, np.inf)),
        answer=f"With every variable at its mean, {shown or 'the model gives no result'}.",
        terms=COUNTS | {"g": Term("the margin, which fails under zero")},
    )
