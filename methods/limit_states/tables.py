"""The tables of the general methods."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from methods.limit_states.limit_state import LimitState
from methods.plugin import Table
from methods.reporting.schemas import count, frame_of, number, share, status, table, text
from models.arrays import Array

CONVERGENCE = table(samples=count(1), pf=share(), pf_low=share(), pf_high=share())
DESIGN_POINTS = table(
    limit_state=text(),
    beta=number(),
    variable=text(),
    mean=number(),
    value=number(),
    standard_value=number(),
    direction=number(-1.000001, 1.000001),
    importance=share(),
)


def samples(state: LimitState, x: Array, margins: Array, weights: Array) -> Table:
    """A variable whose name another column has gets an underscore."""
    statuses = np.select([np.isnan(margins), np.isneginf(margins)], ["failed", "collapsed"], "ok")
    own = {"g": np.where(np.isfinite(margins), margins, np.nan), "weight": weights, "status": statuses}
    values = {}
    for name, column in zip(state.inputs.names, x.T, strict=True):
        header = f"{name}_" if name in own else name
        values[header] = column
    schema = table(**dict.fromkeys(values, number()), g=number(gaps=True), weight=number(0), status=status())
    return Table(pd.DataFrame(values | own), schema, "g")


def design_points(
    state: LimitState, names: Sequence[str], points: Sequence[Array], directions: Sequence[Array], betas: Array
) -> Table:
    inputs = state.inputs
    frames = []
    for name, point, direction, beta in zip(names, points, directions, betas, strict=True):
        shares = inputs.importance(direction)
        values = inputs.from_standard(point[None])[0]
        columns = (name, beta, inputs.names, inputs.means, values, point, shares, shares**2)
        frames.append(frame_of(DESIGN_POINTS, *columns))
    return Table(pd.concat(frames, ignore_index=True), DESIGN_POINTS)
