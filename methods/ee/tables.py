"""The tables of an EE result."""

import numpy as np
import pandas as pd
import pandera.pandas as pa

from methods.ee.effects import Screening
from methods.plugin import Table
from methods.reporting.schemas import count, flag, number, share, table, text
from models.arrays import Array, Indices
from models.structure import Structure

SIGNED = number(gaps=True)
SIZE = number(0, gaps=True)
MEMBERS = table(
    member=text(),
    mu=SIGNED,
    sigma=SIZE,
    importance=share(gaps=True),
    rank=number(1, gaps=True),
    important=flag(),
    inspect=flag(),
    combination=text(),
    place=text(),
    group=text(),
    start=text(),
    end=text(),
    x=number(),
    y=number(),
    z=number(),
    analysed_as=text(),
    observed=flag(),
    blocks=count(),
    loss_removed=SIGNED,
    loss_weakened=SIGNED,
)
EFFECTS = table(member=text(), block=count(1), effect=number())
SELECTION = text("ee", "removal", "weakening")
CHECK = table(state=count(1), selection=SELECTION, true=SIZE, estimate=SIZE, error=SIGNED, p_value=share(gaps=True))
CHECK_SUMMARY = table(
    selection=SELECTION,
    states=count(),
    bias=SIGNED,
    rms_error=SIZE,
    error_95=SIZE,
    differing_states=count(),
    error_there=SIZE,
    ee_error_there=SIZE,
)
CAPACITIES = table(fill=count(1), capacity=SIZE, capacity_ratio=SIZE, combination=text())
COMBINATIONS = table(
    combination=text(), intact_capacity=number(0), reserve=number(1), near=flag(), studied=flag(), cause=text()
)


def by_combination(frame: pd.DataFrame, schema: pa.DataFrameSchema, sort_by: str = "") -> Table:
    """A table whose column `combination` is left out where it names none."""
    if (frame["combination"] == "").all():
        return Table(frame.drop(columns="combination"), schema.remove_columns(["combination"]), sort_by)
    return Table(frame, schema, sort_by)


def candidate_rows(
    screening: Screening, importance: Array, baselines: dict[str, Array], combinations: list[str]
) -> pd.DataFrame:
    """Only important members have an importance and a rank, and only those that the trial kept a combination."""
    frame = pd.DataFrame(
        {
            "mu": screening.mean,
            "sigma": screening.std,
            "important": screening.important,
            "observed": screening.observed,
            "blocks": screening.pairs,
            "importance": np.where(screening.important, importance, np.nan),
            "combination": np.where(screening.observed, np.array(combinations)[screening.loading], ""),
        }
    )
    frame["rank"] = frame["importance"].rank(method="min", ascending=False)
    frame["loss_removed"] = baselines.get("loss_removed", np.nan)
    frame["loss_weakened"] = baselines.get("loss_weakened", np.nan)
    return frame


def member_rows(structure: Structure, analysed_as: Indices, candidates: pd.DataFrame) -> pd.DataFrame:
    """Every member, with the results of the candidate that stands for it; -1 in `analysed_as` for none."""
    results = candidates.reindex(analysed_as).reset_index(drop=True)  # all NaN for a member that is left out
    results["important"] = results["important"].eq(True)
    results["observed"] = results["observed"].eq(True)
    results["combination"] = results["combination"].fillna("")
    results["blocks"] = results["blocks"].fillna(0).astype(int)
    return _locations(structure, analysed_as).join(results)


def _locations(structure: Structure, analysed_as: Indices) -> pd.DataFrame:
    positions = structure.positions
    rows = []
    for member, stand_in in zip(structure.members, analysed_as, strict=True):
        start = structure.nodes[member.start].name
        end = structure.nodes[member.end].name
        middle = (positions[member.start] + positions[member.end]) / 2
        place = _place(member.place or member.group or "member", middle, start, end)
        twin = structure.members[stand_in].name if stand_in >= 0 else ""
        rows.append((member.name, place, member.group, start, end, *middle.round(6), twin))
    return pd.DataFrame(rows, columns=["member", "place", "group", "start", "end", "x", "y", "z", "analysed_as"])


def _place(words: str, middle: Array, start: str, end: str) -> str:
    x, y, height = middle
    radius = np.hypot(x, y)
    angle = np.degrees(np.arctan2(y, x))
    bearing = round(angle.round(6)) % 360
    return (
        f"{words}; joints {start} to {end}; its middle is {radius:.1f} m from the centre, "
        f"{bearing} degrees anticlockwise from +x, at a height of {height:.1f} m"
    )


def effects(names: list[str], screening: Screening) -> Table:
    block, candidate = np.nonzero(np.isfinite(screening.effects))
    columns = {"member": np.array(names)[candidate], "block": block + 1, "effect": screening.effects[block, candidate]}
    return Table(pd.DataFrame(columns), EFFECTS)
