"""What a plane model must not have."""

import numpy as np

from models.catalog.tables import columns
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


def refuse_out_of_plane(structure: Structure, sheets: Sheets) -> None:
    """Every node must lie in one such plane, and every load act in it."""
    if not structure.plane:
        return
    normal = _normal(structure.plane)
    leaves = f"this load leaves the plane {structure.plane}, where it would be lost"
    _refuse_nodes(structure, sheets, normal, leaves)
    problems = Problems(sheets.member_source)
    column = columns.LINE_LOADS[normal]
    for row in sheets.members.index[sheets.members[column].fillna(0) != 0]:
        problems.add(row, column, leaves)
    problems.raise_if_any()
    if any(member.line_load[normal] for member in structure.members):
        raise InputError("model.self_weight acts along z, out of the plane xy. Draw the structure in the plane xz.")


def _refuse_nodes(structure: Structure, sheets: Sheets, normal: int, leaves: str) -> None:
    problems = Problems(sheets.node_source)
    axis = "xyz"[normal]
    offsets = structure.positions[:, normal]
    level = np.sort(offsets)[(len(offsets) - 1) // 2]
    for row in sheets.nodes.index[np.abs(offsets - level) > FLAT * structure.span]:
        problems.add(row, axis, f"in the plane {structure.plane} all nodes need the same {axis}, here {level:g} m")
    lost = [normal, *(3 + other for other in range(3) if other != normal)]
    for node, index in np.argwhere(structure.loads[:, lost]):
        problems.add(sheets.nodes.index[node], columns.LOADS[lost[index]], leaves)
    problems.raise_if_any()
