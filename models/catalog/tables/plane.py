"""What a plane model must not have."""

import numpy as np
import pandas as pd

from models.catalog.tables import columns
from models.catalog.tables.load_rows import FORCES, MOMENTS, refuse_rows
from models.catalog.tables.reading import Sheets
from models.errors import InputError
from models.files.problems import Problems
from models.structure import Structure

FLAT = 1e-6  # of the span: a node that is nearer than this to the plane is in it


def _normal(plane: str) -> int:
    return next(index for index, axis in enumerate("xyz") if axis not in plane)


def refuse_lean_out_of_plane(structure: Structure) -> None:
    for axis, lean in (("x", structure.lean_x), ("y", structure.lean_y)):
        if lean and structure.plane and axis not in structure.plane:
            raise InputError(f"model.lean_{axis} leans the structure out of its plane {structure.plane}.")


def refuse_out_of_plane(structure: Structure, sheets: Sheets, self_weight: bool) -> None:
    """Every node must lie in one such plane, and every load of every case act in it."""
    if not structure.plane:
        return
    normal = _normal(structure.plane)
    plane = sheets.axes.as_typed(structure.plane)
    _refuse_nodes(structure, sheets, normal, plane)
    faulty = leaving(sheets.loads, normal).rename(columns=sheets.axes.as_typed)
    refuse_rows(sheets.loads, faulty, f"this load leaves the plane {plane}, where it would be lost")
    if self_weight and structure.plane == "xy":
        raise InputError(
            f"model.self_weight acts along {sheets.axes.up}, out of the plane {plane}. Draw the structure in a "
            "vertical plane, or set model.up."
        )


def leaving(loads: pd.DataFrame, normal: int) -> pd.DataFrame:
    """For the columns that act out of the plane with this normal axis, whether each row has a load."""
    moments = [name for axis, name in enumerate(MOMENTS) if axis != normal]
    return loads[[FORCES[normal], *moments, columns.LINE_LOADS[normal], columns.END_LOADS[normal]]].abs() > 0


def _refuse_nodes(structure: Structure, sheets: Sheets, normal: int, plane: str) -> None:
    problems = Problems(sheets.node_source)
    axis = sheets.axes.as_typed("xyz"[normal])
    offsets = structure.positions[:, normal]
    if axis == "z" and normal == 1:
        offsets = 0.0 - offsets
    level = np.sort(offsets)[(len(offsets) - 1) // 2]
    for row in sheets.nodes.index[np.abs(offsets - level) > FLAT * structure.span]:
        problems.add(row, axis, f"in the plane {plane} all nodes need the same {axis}, here {level:g} m")
    problems.raise_if_any()
