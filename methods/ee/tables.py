"""The tables of an EE result."""

import numpy as np
import pandas as pd

from methods.ee.effects import Screening
from methods.plugin import Table
from methods.reporting.schemas import count, flag, number, share, table, text
from models.arrays import Array, Indices
from models.structure import Structure

OPEN, SIZE = number(gaps=True), number(0, gaps=True)
MEMBERS = table(
    member=text(),
    mu=OPEN,
    sigma=SIZE,
    importance=share(gaps=True),
    rank=number(1, gaps=True),
    important=flag(),
    inspect=flag(),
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
    loss_removed=OPEN,
    loss_weakened=OPEN,
)
EFFECTS = table(member=text(), block=count(1), effect=number())
SELECTION = text("ee", "removal", "weakening")
CHECK = table(state=count(1), selection=SELECTION, true=SIZE, estimate=SIZE, error=OPEN, p_value=share(gaps=True))
CHECK_SUMMARY = table(
    selection=SELECTION,
    states=count(),
    bias=OPEN,
    rms_error=SIZE,
    error_95=SIZE,
    differing_states=count(),
    error_there=SIZE,
    ee_error_there=SIZE,
)
CAPACITIES = table(fill=count(1), capacity=SIZE, capacity_ratio=SIZE)


def candidate_rows(screening: Screening, importance: Array, baselines: dict[str, Array]) -> pd.DataFrame:
    """Only important members have an importance and a rank."""
    columns = {"mu": screening.mean, "sigma": screening.std, "important": screening.important}
    frame = pd.DataFrame(columns).assign(observed=screening.observed, blocks=screening.pairs)
    frame["importance"] = np.where(screening.important, importance, np.nan)
    frame["rank"] = frame["importance"].rank(method="min", ascending=False)
    return frame.assign(**({"loss_removed": np.nan, "loss_weakened": np.nan} | baselines))


def member_rows(structure: Structure, analysed_as: Indices, candidates: pd.DataFrame) -> pd.DataFrame:
    """Every member, with the results of the candidate that stands for it; -1 in `analysed_as` for none."""
    positions, names = structure.positions, [node.name for node in structure.nodes]
    rows = []
    for member, stand_in in zip(structure.members, analysed_as, strict=True):
        middle = (positions[member.start] + positions[member.end]) / 2
        twin = structure.members[stand_in].name if stand_in >= 0 else ""
        place = _place(member.place or member.group or "member", middle, names[member.start], names[member.end])
        rows.append((member.name, place, member.group, names[member.start], names[member.end], *middle.round(6), twin))
    frame = pd.DataFrame(rows, columns=["member", "place", "group", "start", "end", "x", "y", "z", "analysed_as"])
    results = candidates.reindex(analysed_as).reset_index(drop=True)
    flags = {name: results[name].eq(True) for name in ("important", "observed")}
    return frame.join(results.assign(**flags, blocks=results["blocks"].fillna(0).astype(int)))


def _place(words: str, middle: Array, start: str, end: str) -> str:
    bearing = round(np.degrees(np.arctan2(middle[1], middle[0])).round(6)) % 360
    return (
        f"{words}; joints {start} to {end}; its middle is {np.hypot(*middle[:2]):.1f} m from the centre, "
        f"{bearing} degrees anticlockwise from +x, at a height of {middle[2]:.1f} m"
    )


def effects(names: list[str], screening: Screening) -> Table:
    block, candidate = np.nonzero(np.isfinite(screening.effects))
    columns = {"member": np.array(names)[candidate], "block": block + 1, "effect": screening.effects[block, candidate]}
    return Table(pd.DataFrame(columns), EFFECTS)
