"""The tables and the figures of a learning."""

from functools import partial

import numpy as np
import pandas as pd

from methods.kriging import figures
from methods.kriging.learning import Ending, Learning, Purpose
from methods.limit_states.limit_state import LimitState
from methods.plugin import Drawing, Result, Table
from methods.reporting.schemas import count, flag, number, share, status, table, text

CONVERGENCE = table(analyses=count(1), pf=share(), pf_low=share(), pf_high=share())
OF_A_POINT = {"g": number(gaps=True), "status": status(), "purpose": text(*Purpose), "surprise": flag()}


def record(state: LimitState, learning: Learning, ending: Ending) -> Result:
    """Where one side was never seen, the surrogate's estimates are guesses, and are not shown."""
    analyses = _analyses(state, learning)
    tables = {"analyses": analyses}
    drawings: dict[str, Drawing] = {}
    if ending is not Ending.ONE_SIDED:
        rows = [(done, estimate.pf, *estimate.interval) for done, estimate in learning.rounds]
        trace = pd.DataFrame(rows, columns=list(CONVERGENCE.columns))
        tables["convergence"] = Table(trace, CONVERGENCE)
        drawings["surrogate"] = partial(figures.surrogate, learning, state.inputs.names)
        drawings["convergence"] = partial(figures.convergence, trace)
    drawings["margins"] = partial(figures.margins, analyses.frame)
    return Result({}, tables=tables, figures=drawings)


def _analyses(state: LimitState, learning: Learning) -> Table:
    """A variable whose name another column has gets an underscore."""
    data = learning.data
    margins = np.where(np.isfinite(data.margin), data.margin, np.nan)
    statuses = np.select([data.failed, data.collapsed], ["failed", "collapsed"], "ok")
    purposes = [purpose.value for purpose in learning.purposes]
    own = dict(zip(OF_A_POINT, (margins, statuses, purposes, learning.surprises), strict=True))
    summary = state.inputs.summary(state.inputs.from_standard(data.points))
    values = {f"{name}_" if name in own else name: column for name, column in summary.items()}
    return Table(pd.DataFrame(values | own), table(**dict.fromkeys(values, number()) | OF_A_POINT), "g")
