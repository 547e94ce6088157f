"""Faults in a structure's tables that take several cells to see, and sizes that do not look like SI."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.catalog.tables import columns
from models.files.columns import Column
from models.files.problems import Problems
from models.files.text import fold
from models.structure import FIXED, FREE, PINNED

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


def support_of(text: str) -> tuple[bool, ...] | None:
    """From a word, the freedoms that are held, or six flags. None if it is none of those."""
    word = re.sub(r"[,;/+|、]", "", fold(text))
    if re.fullmatch("[01]{6}", word):
        return tuple(flag == "1" for flag in word)
    if re.fullmatch("([ur]?[xyz])+", word):
        held = {freedom.removeprefix("u") for freedom in re.findall("[ur]?[xyz]", word)}
        return tuple(freedom in held for freedom in columns.FREEDOMS)
    return SUPPORTS.get(word) if word else FREE


def _flag(rows: pd.Series, column: str, fault: str, problems: Problems) -> None:
    for row in rows.index[rows.to_numpy(bool)]:
        problems.add(row, column, fault)


def check_nodes(frame: pd.DataFrame, problems: Problems) -> None:
    check_settings(frame, columns.NODE_SETTINGS, problems)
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


def check_settings(frame: pd.DataFrame, settings: Sequence[Column], problems: Problems) -> None:
    for column in settings:
        if (given := frame[column.name].dropna()).nunique() > 1:
            usual = given.mode().iloc[0]
            fault = f"this holds for the whole structure, and other rows have {usual}; or set model.{column.name}"
            _flag(given != usual, column.name, fault, problems)


def check_magnitudes(frame: pd.DataFrame, problems: Problems) -> None:
    for name, (least, most, unit) in BELIEVED.items():
        fault = f"this does not look like SI; if it is in {unit}, write the header {name} ({unit})"
        _flag((frame[name] > most) | (frame[name].between(0, least, inclusive="neither")), name, fault, problems)


def check_lengths(frame: pd.DataFrame, joints: pd.DataFrame, problems: Problems) -> None:
    ends, points = frame[["start", "end"]].dropna().astype(int), joints[["x", "y", "z"]].to_numpy()
    lengths = np.linalg.norm(points[ends["end"]] - points[ends["start"]], axis=1)
    frame["length"] = pd.Series(lengths, ends.index)
    _flag(frame["length"] <= 1e-6 * np.ptp(points, axis=0).max(), "end", "the member has no length", problems)


def check_sections(frame: pd.DataFrame, problems: Problems) -> None:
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


def check_whole(joints: pd.DataFrame, bars: pd.DataFrame, source: str) -> None:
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
