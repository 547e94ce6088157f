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
OF_MEMBERS = table(
    limit_state=text(), variable=text(), member=text(), value=number(), standard_value=number(), importance=share()
)


def samples(state: LimitState, x: Array, margins: Array, weights: Array) -> Table:
    """A variable whose name another column has gets an underscore."""
    statuses = np.select([np.isnan(margins), np.isneginf(margins)], ["failed", "collapsed"], "ok")
    own = {"g": np.where(np.isfinite(margins), margins, np.nan), "weight": weights, "status": statuses}
    values = {}
    for name, column in state.inputs.summary(x).items():
        header = f"{name}_" if name in own else name
        values[header] = column
    return samples_in(pd.DataFrame(values | own))


def samples_in(rows: pd.DataFrame) -> Table:
    """Of rows as `samples` makes them."""
    own = {"g": number(gaps=True), "weight": number(0), "status": status()}
    return Table(rows, table(**dict.fromkeys(rows.columns, number()) | own), "g")


def design_points(
    state: LimitState, names: Sequence[str], points: Sequence[Array], directions: Sequence[Array], betas: Array
) -> Table:
    """A variable that has a value for each member shows that of its most important member, and the shares of all."""
    inputs = state.inputs
    starts = [own.start for own in inputs.columns.values()]
    frames = []
    for name, point, direction, beta in zip(names, points, directions, betas, strict=True):
        shares = inputs.importance(direction)
        leading = [own.start + np.abs(shares[own]).argmax() for own in inputs.columns.values()]
        values = inputs.from_standard(point[None])[0, leading]
        distances = np.copysign(np.sqrt(np.add.reduceat(point**2, starts)), point[leading])
        importance = np.minimum(1.0, np.add.reduceat(shares**2, starts))
        signed = np.copysign(np.sqrt(importance), shares[leading])
        columns = (name, beta, list(inputs.columns), inputs.means[starts], values, distances, signed, importance)
        frames.append(frame_of(DESIGN_POINTS, *columns))
    return Table(pd.concat(frames, ignore_index=True), DESIGN_POINTS)


def members_at(state: LimitState, name: str, point: Array, direction: Array) -> Table:
    """The members' own values at the design point of the limit state `name`, the most important first."""
    inputs = state.inputs
    values = inputs.from_standard(point[None])[0]
    importance = inputs.importance(direction) ** 2
    frames = []
    for variable, members in inputs.members.items():
        own = inputs.columns[variable]
        frames.append(frame_of(OF_MEMBERS, name, variable, list(members), values[own], point[own], importance[own]))
    rows = pd.concat(frames).sort_values("importance", ascending=False, kind="stable", ignore_index=True)
    return Table(rows, OF_MEMBERS)
