"""One state's readings against the envelope."""

import numpy as np
import pandas as pd

from methods.interval.envelope import point_indices
from methods.interval.surfaces import Surfaces
from methods.reporting.schemas import count, flag, frame_of, number, share, table, text
from models.arrays import Array
from models.catalog.beam.gauged import Tested
from models.catalog.beam.readings import Readings
from models.errors import InputError, warn
from models.structure import Structure

POINTS = table(
    state=text(),
    load_position=number(),
    gauge_position=number(),
    deflection=number(),
    favourable=number(),
    adverse=number(),
    index=number(),
)
STATES = table(
    state=text(),
    simulated=flag(),
    beta=number(),
    beta_min=number(),
    min_load_position=number(),
    min_gauge_position=number(),
    outside_fraction=share(),
    unsafe_fraction=share(),
    readings=count(1),
    missing=count(),
    change=number(),
    relative_change=number(gaps=True),
)

FAR = 2.0  # readings this many times larger or smaller than the envelope's middle get a warning
WRONG_UNIT = 6.0  # and this many times, an error; it is under ten, to catch centimetres taken for millimetres
EDGE = 1e-9  # an index this near to 0 or 1 is on the envelope


def compare(readings: Readings, beam: Tested, surfaces: Surfaces, source: str) -> pd.DataFrame:
    """The index of each reading (eq. 11). Pairs that cannot deflect, on a support or across a clamp, are left out."""
    free = ~(beam.on_support(readings.load) | beam.on_support(readings.gauge))
    no_reading = f"{source} has no reading off the supports."
    if not free.any():
        raise InputError(no_reading)
    load = readings.load[free]
    gauge = readings.gauge[free]
    measured = readings.deflection[free]

    favourable, adverse = surfaces.envelope(load, gauge)
    deflects = np.abs(adverse - favourable) > 1e-9 * np.abs(adverse).max()
    if not deflects.any():
        raise InputError(no_reading)

    index = point_indices(measured[deflects], favourable[deflects], adverse[deflects])
    columns = [values[deflects] for values in (load, gauge, measured, favourable, adverse)]
    frame = frame_of(POINTS, readings.name, *columns, index)
    _check_size(frame, readings.unit_stated, source)
    return frame


def _check_size(points: pd.DataFrame, unit_stated: bool, source: str) -> None:
    """Readings that are too small, or of the wrong sign, would give a high index and so look safe."""
    middle = (points["favourable"] + points["adverse"]) / 2
    large = middle.abs() >= middle.abs().median()
    size = float((points["deflection"] / middle)[large].median())
    if size < 0:
        raise InputError(
            f"{source}: the readings have the opposite sign to the envelope. Set model.downward to positive or "
            "negative, as your gauges read a downward deflection."
        )
    said = f"{source}: the readings are about {size:.3g} times the envelope"
    if size > WRONG_UNIT and not unit_stated:
        guess = "look like millimetres" if 300 < size < 3000 else "may not be in metres"
        raise InputError(
            f"{said} and {guess}. State the unit, as deflection (mm), in the header or the matrix's corner."
        )
    if size < 1 / WRONG_UNIT:
        raise InputError(f"{said}. Check their unit, and uncertainty.load, inertia and elastic_modulus.")
    if not 1 / FAR <= size <= FAR:
        warn(f"{said}, far outside it. Check their unit, and uncertainty.load, inertia and elastic_modulus.")


def summarise(states: list[Readings], points: list[pd.DataFrame], simulated: bool) -> pd.DataFrame:
    """Each state's change is against the first, over the pairs that both have."""
    first = _by_pair(points[0])
    rows = []
    for readings, frame in zip(states, points, strict=True):
        index = frame["index"]
        least = frame.loc[index.round(9).idxmin()]
        unsafe = (index < -EDGE).mean()
        too_stiff = (index > 1 + EDGE).mean()
        change, relative_change = _change(readings.name, frame, first)
        row = {
            "state": readings.name,
            "simulated": simulated,
            "beta": index.mean(),
            "beta_min": least["index"],
            "min_load_position": least["load_position"],
            "min_gauge_position": least["gauge_position"],
            "outside_fraction": unsafe + too_stiff,
            "unsafe_fraction": unsafe,
            "readings": len(frame),
            "missing": readings.missing,
            "change": change,
            "relative_change": relative_change,
        }
        rows.append(row)
    return pd.DataFrame(rows)


def _change(name: str, points: pd.DataFrame, first: pd.Series) -> tuple[float, float]:
    """The change of the mean index since the first state, and that over the first state's index."""
    now, before = _by_pair(points).align(first, join="inner")
    if now.empty:
        now = points["index"]
        before = first
        warn(f"{name} shares no load and gauge positions with the first state, so its change is rough.")
    change = now.mean() - before.mean()
    if before.mean() > EDGE:
        return change, change / before.mean()
    return change, np.nan


def least_by_member(structure: Structure, points: pd.DataFrame) -> Array:
    """The least index that a gauge at either end of each member gave, or NaN where none was read."""
    positions = np.array([node.gauge_position for node in structure.nodes], dtype=float)
    gauged = np.flatnonzero(~np.isnan(positions))
    at_nodes = np.full(len(positions), np.nan)
    for position, least in points.groupby("gauge_position")["index"].min().items():
        node = gauged[np.abs(positions[gauged] - position).argmin()]
        at_nodes[node] = np.fmin(at_nodes[node], least)
    at_ends = at_nodes[[(member.start, member.end) for member in structure.members]]
    return np.fmin.reduce(at_ends, axis=1)


def _by_pair(points: pd.DataFrame) -> pd.Series:
    """The mean index at each pair of load and gauge positions."""
    rounded = points.round({"load_position": 6, "gauge_position": 6})
    return rounded.groupby(["load_position", "gauge_position"])["index"].mean()
