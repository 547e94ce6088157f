"""A structure's tables, checked cell by cell and against each other."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError, suggestion
from models.readers.columns import Column
from models.readers.problems import Problems
from models.readers.table import RowCheck, read_table
from models.readers.text import fold
from models.structure import FIXED, FREE, PINNED
from models.tables import columns

MOST_ROWS = 200_000
LONGEST_MEMBERS, WIDEST = 150.0, 5000.0  # m: a median length or an extent past these is taken for millimetres
SUPPORTS = {"fixed": FIXED, "clamped": FIXED, "固定": FIXED, "固接": FIXED, "刚接": FIXED, "free": FREE, "none": FREE}
SUPPORTS |= {"pinned": PINNED, "pin": PINNED, "hinged": PINNED, "铰接": PINNED, "铰支": PINNED, "自由": FREE, "0": FREE}
# The least and the most that is believed of a value in SI units, and the unit that it is otherwise likely to be in.
BELIEVED = {
    "diameter": (0, 5, "mm"),
    "thickness": (0, 0.5, "mm"),
    "area": (0, 30, "mm2"),
    "inertia_y": (0, 500, "mm4"),
    "inertia_z": (0, 500, "mm4"),
    "torsion_constant": (0, 500, "mm4"),
    "elastic_modulus": (1e7, np.inf, "MPa"),
    "yield_stress": (1e5, np.inf, "MPa"),
}


@dataclass(frozen=True, eq=False)
class Sheets:
    """Both tables by spreadsheet row, with every column. Loads and sections are merged in; ends are node numbers."""

    nodes: pd.DataFrame
    members: pd.DataFrame
    node_source: str
    member_source: str
    settings: dict[str, Any]


def read_sheets_of(nodes: Path, members: Path, loads: Path | None, sections: Path | None) -> Sheets:
    node_source, joints = _read(nodes, columns.NODES, _check_nodes)
    places = _places(joints["node"])
    listed = _read(sections, columns.SECTIONS, _check_magnitudes)[1] if sections else None

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        _check_magnitudes(frame, problems)
        _check_settings(frame, columns.MEMBER_SETTINGS, problems)
        for end in ("start", "end"):
            frame[end] = _looked_up(frame[end], places, end, f"a node of {node_source}", problems)
        if listed is not None:
            _take_sections(frame, listed, str(sections), problems)
        _check_lengths(frame, joints, problems)
        _check_sections(frame, problems)

    member_source, bars = _read(members, columns.MEMBERS, check)
    bars = bars.astype({"start": int, "end": int})
    if loads:
        _add_loads(joints, loads, places, node_source)
    _check_whole(joints, bars, node_source)
    settings = _settings(joints, columns.NODE_SETTINGS) | _settings(bars, columns.MEMBER_SETTINGS)
    return Sheets(joints, bars, node_source, member_source, settings)


def support_of(text: str) -> tuple[bool, ...] | None:
    """From a word, the freedoms that are held, or six flags. None if it is none of those."""
    word = re.sub(r"[,;/+|、]", "", fold(text))
    if re.fullmatch("[01]{6}", word):
        return tuple(flag == "1" for flag in word)
    if re.fullmatch("([ur]?[xyz])+", word):
        held = {freedom.removeprefix("u") for freedom in re.findall("[ur]?[xyz]", word)}
        return tuple(freedom in held for freedom in columns.FREEDOMS)
    return SUPPORTS.get(word) if word else FREE


def _read(path: Path, wanted: Sequence[Column], check: RowCheck) -> tuple[str, pd.DataFrame]:
    def with_every_column(frame: pd.DataFrame, problems: Problems) -> None:
        if len(frame) > MOST_ROWS:
            raise InputError(f"{problems.source} has {len(frame):,} rows; the limit for a structure is {MOST_ROWS:,}.")
        for column in wanted:
            if column.name not in frame:
                frame[column.name] = pd.Series(np.nan, frame.index, dtype=object if column.kind == "text" else float)
        check(frame, problems)

    table = read_table(path, wanted, with_every_column)
    return table.source, table.frame


def _places(names: pd.Series) -> dict[str, int]:
    """Programs that keep numbers as floats write node 31 as 31.0, in one table or in both."""
    exact = {name: place for place, name in enumerate(names)}
    return {
        name.removesuffix(".0") if name.endswith(".0") else f"{name}.0": place for name, place in exact.items()
    } | exact


def _looked_up(names: pd.Series, places: dict[str, int], column: str, what: str, problems: Problems) -> pd.Series:
    found = names.map(places)
    for count, (row, name) in enumerate(names[found.isna() & names.notna()].items()):
        near = (
            suggestion(name, places).rstrip("?") if count < 5 and len(places) < 5000 and not name[0].isdigit() else ""
        )
        problems.add(row, column, f"{name!r} is not {what}{f' ({near.strip()}?)' if near else ''}")
    return found.astype(float)


def _flag(rows: pd.Series, column: str, fault: str, problems: Problems) -> None:
    for row in rows.index[rows.to_numpy(bool)]:
        problems.add(row, column, fault)


def _check_nodes(frame: pd.DataFrame, problems: Problems) -> None:
    _check_settings(frame, columns.NODE_SETTINGS, problems)
    for text in frame["support"].dropna().unique():
        if support_of(text) is None:
            allowed = "pinned, fixed, or what is held of x y z rx ry rz"
            _flag(frame["support"] == text, "support", f"{text!r} is not known (allowed: {allowed})", problems)
    for name in ("load_position", "gauge_position"):
        _flag(frame[name].notna() & frame[name].duplicated(), name, "an earlier node has this position too", problems)
    for number in columns.SPRINGS:
        spring = frame[[f"spring{number}_{part}" for part in columns.SPRING_PARTS]]
        whole = (spring.iloc[:, :3].abs().sum(axis=1) > 0) & (spring.iloc[:, 3] > 0)
        _flag(
            spring.notna().any(axis=1) & ~whole,
            spring.columns[3],
            "a spring needs a direction and a stiffness",
            problems,
        )


def _check_settings(frame: pd.DataFrame, settings: Sequence[Column], problems: Problems) -> None:
    for column in settings:
        if (given := frame[column.name].dropna()).nunique() > 1:
            usual = given.mode().iloc[0]
            fault = f"this holds for the whole structure, and other rows have {usual}; or set model.{column.name}"
            _flag(given != usual, column.name, fault, problems)


def _settings(frame: pd.DataFrame, settings: Sequence[Column]) -> dict[str, Any]:
    found = {column: given.iloc[0] for column in [c.name for c in settings] if len(given := frame[column].dropna())}
    kinds = {column.name: {"number": float, "integer": int, "text": str}[column.kind] for column in settings}
    return {
        name: value == "true" if value in ("true", "false") else kinds[name](value) for name, value in found.items()
    }


def _check_magnitudes(frame: pd.DataFrame, problems: Problems) -> None:
    for name, (least, most, unit) in BELIEVED.items():
        fault = f"this does not look like SI; if it is in {unit}, write the header {name} ({unit})"
        _flag((frame[name] > most) | (frame[name].between(0, least, inclusive="neither")), name, fault, problems)


def _take_sections(frame: pd.DataFrame, listed: pd.DataFrame, source: str, problems: Problems) -> None:
    """A member's own cells win over its section's."""
    found = _looked_up(frame["section"], _places(listed["section"]), "section", f"a section of {source}", problems)
    for column in columns.SECTION:
        frame[column.name] = frame[column.name].fillna(found.map(listed[column.name].reset_index(drop=True)))


def _check_lengths(frame: pd.DataFrame, joints: pd.DataFrame, problems: Problems) -> None:
    ends, points = frame[["start", "end"]].dropna().astype(int), joints[["x", "y", "z"]].to_numpy()
    lengths = np.linalg.norm(points[ends["end"]] - points[ends["start"]], axis=1)
    frame["length"] = pd.Series(lengths, ends.index)
    _flag(frame["length"] <= 1e-6 * np.ptp(points, axis=0).max(), "end", "the member has no length", problems)


def _check_sections(frame: pd.DataFrame, problems: Problems) -> None:
    given, sound = frame.notna(), ~frame.index.isin(problems.rows_outside("member", "start", "end"))
    tube, general = given["diameter"] | given["thickness"], given[list(columns.PROPERTIES)].any(axis=1)
    beam, cable = frame["kind"].fillna("beam") == "beam", frame["kind"] == "cable"
    bends = (frame[list(columns.PROPERTIES[1:])] > 0).all(axis=1)
    faults = [
        (~tube & ~general, "section", "no section: give diameter and thickness, or area, or model.sections"),
        (tube & general, "area", "give a tube's diameter and thickness, or properties, and not both"),
        (tube & ~(given["diameter"] & given["thickness"]), "thickness", "a tube needs a diameter and a thickness"),
        (frame["thickness"] > frame["diameter"] / 2, "thickness", "it is over half the diameter"),
        (general & ~tube & ~given["area"], "area", "the cell is empty"),
        (
            general & ~tube & beam & ~bends,
            "kind",
            "a beam needs inertia_y, inertia_z and torsion_constant; or say truss",
        ),
        (cable & ~(frame["prestress"] > 0), "prestress", "a cable needs a prestress above zero"),
    ]
    for rows, column, fault in faults:
        _flag(rows & sound, column, fault, problems)


def _add_loads(joints: pd.DataFrame, path: Path, places: dict[str, int], node_source: str) -> None:
    """Rows of one node add up, and add to its own."""

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        frame["node"] = _looked_up(frame["node"], places, "node", f"a node of {node_source}", problems)

    source, rows = _read(path, columns.LOAD_ROWS, check)
    sums = rows.groupby("node").sum(min_count=1).reindex(np.arange(len(joints), dtype=float)).set_axis(joints.index)
    if sums.isna().all(axis=None):
        raise InputError(f"{source} has no load. Its columns are node, {', '.join(columns.LOADS)} and mass.")
    for name in sums:
        joints[name] = joints[name].add(sums[name], fill_value=0)


def _check_whole(joints: pd.DataFrame, bars: pd.DataFrame, source: str) -> None:
    problems, sizes = Problems(source), joints[["x", "y", "z"]].abs()
    loose = pd.Series(~np.isin(np.arange(len(joints)), bars[["start", "end"]]), joints.index)
    _flag(loose, "node", "no member touches this node", problems)
    gyration = (bars["diameter"] / 8**0.5).fillna(np.sqrt(bars["inertia_y"] / bars["area"]))
    slender = (bars["length"] / gyration)[bars["kind"].fillna("beam") == "beam"].median()
    extent = np.ptp(joints[["x", "y", "z"]].to_numpy(), axis=0).max()
    if bars["length"].median() > LONGEST_MEMBERS or extent > WIDEST or slender > 5000:
        problems.add(
            sizes.max(axis=1).idxmax(),
            sizes.max().idxmax(),
            f"the structure would be {extent:g} m across, with members of {bars['length'].median():.4g} m; "
            "if these are millimetres, write the headers x (mm), y (mm), z (mm)",
        )
    problems.raise_if_any()
