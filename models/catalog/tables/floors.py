"""What a rigid floor must not have."""

import numpy as np
import pandas as pd

from models.arrays import Mask
from models.catalog.tables.checks import flag
from models.errors import warn
from models.files.problems import Problems
from models.structure import Structure

LEVEL = 1e-6  # of the structure's extent: nodes that are nearer than this in height are level


def check_heights(nodes: pd.DataFrame, up: str, problems: Problems) -> None:
    extent = (nodes[["x", "y", "z"]].max() - nodes[["x", "y", "z"]].min()).max()
    heights = nodes.groupby("diaphragm")[up]
    levels = heights.quantile(0.5, interpolation="lower")
    uneven = (nodes[up] - nodes["diaphragm"].map(levels).astype(float)).abs() > LEVEL * extent
    for row, name in nodes.loc[uneven, "diaphragm"].items():
        fault = f"the nodes of the floor {name!r} must be at one height, and others are at {levels[name]:.10g} m"
        problems.add(row, up, f"{fault}; give each floor its own name")


def check_rotary_masses(frame: pd.DataFrame, up: str, problems: Problems) -> None:
    other = "mass_ry" if up == "z" else "mass_rz"
    fault = f"only the inertia about the vertical axis is modelled, which here is mass_r{up}"
    flag(frame[other] > 0, other, fault, problems)


def without_members(structure: Structure) -> Mask:
    """[node]: whether only its floor holds it."""
    alone = np.ones(len(structure.nodes), dtype=bool)
    alone[np.ravel([(member.start, member.end) for member in structure.members])] = False
    return alone


def warn_of_floors(structure: Structure, nodes: pd.DataFrame, source: str, up: str) -> None:
    names = nodes["diaphragm"].dropna()
    single = names[~names.duplicated(keep=False)]
    if len(single):
        warn(
            f"{source}, row {single.index[0]}: the floor {single.iloc[0]!r} has only this node, so it ties nothing "
            f"together ({len(single)} such)."
        )
    weighty = nodes.index[without_members(structure) & (structure.moving_masses[:, 2] > 0)]
    if len(weighty):
        warn(
            f"{source}, row {weighty[0]}: no member touches this node, so its mass moves only with its floor, and not "
            f"up and down ({len(weighty)} such). Write 0 in its mass_{up} if that is meant."
        )
