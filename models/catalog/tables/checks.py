"""Faults in a structure's tables that take several cells to see, and sizes that do not look like SI."""

import itertools
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.catalog.tables import columns
from models.errors import suggestion
from models.files.columns import Column
from models.files.names import Names
from models.files.problems import Problems
from models.files.text import fold
from models.structure import FIXED, FREE, PINNED

# Past any of these, the coordinates are taken to be in millimetres.
LONGEST_MEMBERS = 150.0  # m, the median length
WIDEST = 5000.0  # m, the largest extent
MOST_SLENDER = 5000  # the median of the beams' length over radius of gyration
SHORT_MEMBERS = 15.0  # m. Members of fewer millimetres do not exist, so such beams are truly that slender.

SUPPORTS = {
    **dict.fromkeys(("fixed", "clamped", "固定", "固接", "刚接"), FIXED),
    **dict.fromkeys(("pinned", "pin", "hinged", "铰接", "铰支"), PINNED),
    **dict.fromkeys(("free", "none", "自由", "0"), FREE),
}
# The least and the most that is believed of a value in SI units, and the unit that it is otherwise likely to be in.
BELIEVED = {
    "diameter": (0, 5, "mm"),
    "thickness": (0, 0.5, "mm"),
    "depth": (0, 10, "mm"),
    "width": (0, 10, "mm"),
    "web_thickness": (0, 0.5, "mm"),
    "flange_thickness": (0, 0.5, "mm"),
    "radius": (0, 1, "mm"),
    "area": (0, 30, "mm2"),
    "inertia_y": (0, 500, "mm4"),
    "inertia_z": (0, 500, "mm4"),
    "torsion_constant": (0, 500, "mm4"),
    "elastic_modulus": (1e7, np.inf, "MPa"),
    "yield_stress": (1e5, np.inf, "MPa"),
}


def support_of(text: str) -> tuple[bool, ...] | None:
    """Which of the six freedoms are held: from a word, a list of freedoms, or six flags. None for other text."""
    word = re.sub(r"[,;/+|、]", "", fold(text))
    if not word:
        return FREE
    if re.fullmatch("[01]{6}", word):
        return tuple(flag == "1" for flag in word)
    if re.fullmatch("([ur]?[xyz])+", word):
        held = {freedom.removeprefix("u") for freedom in re.findall("[ur]?[xyz]", word)}
        return tuple(freedom in held for freedom in columns.FREEDOMS)
    return SUPPORTS.get(word)


def flag(rows: pd.Series, column: str, fault: str, problems: Problems) -> None:
    """Add the fault for each row in which `rows` is true."""
    for row in rows.index[rows.to_numpy(bool)]:
        problems.add(row, column, fault)


def looked_up(names: pd.Series, known: Names, column: str, what: str, problems: Problems) -> pd.Series:
    """The index of each name. An unknown name gives NaN, and a fault that says it is not `what`."""
    searches = itertools.count()

    def unknown(name: str) -> str:
        fault = f"{name!r} is not {what}"
        quick_to_search = next(searches) < 5 and len(known.indices) < 5000
        if quick_to_search and not name[0].isdigit():
            question = suggestion(name, known.indices).rstrip("?").strip()
            if question:
                fault += f" ({question}?)"
        return fault

    return known.look_up(names, column, problems, unknown)


def check_nodes(frame: pd.DataFrame, problems: Problems) -> None:
    check_settings(frame, columns.NODE_SETTINGS, problems)
    for text in frame["support"].dropna().unique():
        if support_of(text) is None:
            allowed = "pinned, fixed, or what is held of x y z rx ry rz"
            flag(frame["support"] == text, "support", f"{text!r} is not known (allowed: {allowed})", problems)
    for name in ("load_position", "gauge_position"):
        flag(frame[name].notna() & frame[name].duplicated(), name, "an earlier node has this position too", problems)
    for number in columns.SPRINGS:
        spring = frame[[f"spring{number}_{part}" for part in columns.SPRING_PARTS]]
        has_direction = spring.iloc[:, :3].abs().sum(axis=1) > 0
        has_stiffness = spring.iloc[:, 3] > 0
        incomplete = spring.notna().any(axis=1) & ~(has_direction & has_stiffness)
        flag(incomplete, spring.columns[3], "a spring needs a direction and a stiffness", problems)


def check_settings(frame: pd.DataFrame, settings: Sequence[Column], problems: Problems) -> None:
    for column in settings:
        given = frame[column.name].dropna()
        if given.nunique() > 1:
            usual = given.mode().iloc[0]
            fault = f"this holds for the whole structure, and other rows have {usual}; or set model.{column.name}"
            flag(given != usual, column.name, fault, problems)


def check_magnitudes(frame: pd.DataFrame, problems: Problems) -> None:
    for name, (least, most, unit) in BELIEVED.items():
        fault = f"this does not look like SI; if it is in {unit}, write the header {name} ({unit})"
        if name in columns.PROPERTIES and problems.header_of(name).endswith(("(m2)", "(m4)")):
            continue  # a stiffness modifier may make it any size
        too_large = frame[name] > most
        too_small = frame[name].between(0, least, inclusive="neither")
        flag(too_large | too_small, name, fault, problems)


def check_lengths(frame: pd.DataFrame, joints: pd.DataFrame, problems: Problems) -> None:
    """Add the column `length` (m) to the members' `frame`, and flag those that have none."""
    ends = frame[["start", "end"]].dropna().astype(int)
    points = joints[["x", "y", "z"]].to_numpy()
    lengths = np.linalg.norm(points[ends["end"]] - points[ends["start"]], axis=1)
    frame["length"] = pd.Series(lengths, ends.index)
    extent = np.ptp(points, axis=0).max()
    flag(frame["length"] <= 1e-6 * extent, "end", "the member has no length", problems)


def check_prestress(frame: pd.DataFrame, problems: Problems) -> None:
    readable = ~frame.index.isin(problems.rows_outside("member", "start", "end"))
    pushing = frame["kind"].isin(columns.TENSION_ONLY) & (frame["prestress"] < 0)
    flag(
        pushing & readable, "prestress", "a cable or a tie carries no compression, so this cannot be negative", problems
    )


def check_whole(joints: pd.DataFrame, bars: pd.DataFrame, source: str) -> None:
    """Refuse nodes that neither a member nor a floor holds, and coordinates that look like millimetres."""
    problems = Problems(source)
    connected = np.isin(np.arange(len(joints)), bars[["start", "end"]])
    flag(joints["diaphragm"].isna() & ~connected, "node", "no member touches this node", problems)
    _check_scale(joints[["x", "y", "z"]], bars, problems)
    problems.raise_if_any()


def _check_scale(coordinates: pd.DataFrame, members: pd.DataFrame, problems: Problems) -> None:
    radii = {section: np.sqrt(section.inertia_y / section.area) for section in set(members["cross_section"])}
    gyration_radius = members["cross_section"].map(radii.get)
    beams = members["kind"].fillna("beam") == "beam"
    slenderness = (members["length"] / gyration_radius)[beams].median()
    length = members["length"].median()
    extent = np.ptp(coordinates.to_numpy(), axis=0).max()
    if length > LONGEST_MEMBERS or extent > WIDEST or (slenderness > MOST_SLENDER and length > SHORT_MEMBERS):
        sizes = coordinates.abs()
        problems.add(
            row=sizes.max(axis=1).idxmax(),
            column=sizes.max().idxmax(),
            fault=f"the structure would be {extent:g} m across, with members of {length:.4g} m; "
            "if these are millimetres, write the headers x (mm), y (mm), z (mm)",
        )
