"""Faults that show only in a table model's structure as a whole, each traced to its row."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from models.arrays import Array
from models.catalog.tables.axes import TURNED
from models.catalog.tables.contents import Contents
from models.catalog.tables.floors import warn_of_floors, without_members
from models.catalog.tables.hints import hint_of_plane, hint_of_up
from models.catalog.tables.likely_units import warn_of_kilonewtons_and_tonnes
from models.catalog.tables.load_rows import MOMENTS, refuse_rows
from models.catalog.tables.member_warnings import warn_of_members
from models.catalog.tables.plane import refuse_out_of_plane
from models.catalog.tables.reading import Sheets
from models.errors import InputError, warn
from models.solvers.mechanics.linear import Mechanism, refuse_mechanism, require_freedom
from models.solvers.mechanics.mesh import Mesh, skeleton, subdivide
from models.solvers.mechanics.prestress import refuse_unbalanced
from models.structure import RIGID, Structure


def check_structure(structure: Structure, contents: Contents, self_weight: bool, up_is_stated: bool) -> None:
    """Refuse a structure that cannot stand, and warn of what the user may not have meant. All cases are checked."""
    sheets = contents.sheets
    hints = [hint_of_plane(structure, contents)]
    if sheets.axes.up == "y":
        hints.append(f"In the tables y is up. In all results, messages and exported tables {TURNED}.")
    elif not up_is_stated and not sheets.axes.absent:
        hints.append(hint_of_up(structure, contents))
    hints = list(filter(None, hints))
    refuse_out_of_plane(structure, sheets, self_weight)
    _refuse_loads_off_floors(structure, sheets)
    _refuse_prestress_past_yield(structure, sheets)
    mesh = skeleton(structure)
    _refuse_unstable(structure, mesh, sheets, hints)
    if mesh.fixed.all():
        require_freedom(subdivide(structure))
    for case, loads in contents.cases.loads.items():
        _refuse_moments_on_hinges(loads.on_nodes[:, 3:], case, mesh, sheets)
    for hint in hints:
        warn(hint)
    _warn_of_coincident_nodes(structure, sheets)
    _warn_of_doubled_members(structure, sheets)
    warn_of_floors(structure, sheets.nodes, sheets.node_source, sheets.axes.up)
    warn_of_members(structure, sheets)
    warn_of_kilonewtons_and_tonnes(structure, sheets)


def _refuse_unstable(structure: Structure, mesh: Mesh, sheets: Sheets, hints: list[str]) -> None:
    try:
        if not structure.prestress_settles:
            refuse_unbalanced(structure)
    except InputError as error:
        raise InputError(" ".join([f"{sheets.member_source}, column prestress: {error}", *hints])) from error
    try:
        refuse_mechanism(mesh)
    except Mechanism as error:
        raise InputError(" ".join([_traced(error, structure, sheets), *hints])) from error


def _refuse_prestress_past_yield(structure: Structure, sheets: Sheets) -> None:
    for row, member in zip(sheets.members.index, structure.members, strict=True):
        yield_stress = member.material.yield_stress
        stress = member.prestress / member.section.area
        if member.is_tension_only and stress >= yield_stress:
            raise InputError(
                f"{sheets.member_source}, row {row}, column prestress: it stresses member {member.name} to "
                f"{stress / 1e6:.4g} MPa, and its yield stress is {yield_stress / 1e6:.4g} MPa. "
                "model.yield_stress reaches cables too; give them their own in model.groups."
            )


def _refuse_loads_off_floors(structure: Structure, sheets: Sheets) -> None:
    rows = sheets.loads[sheets.loads["node"].isin(np.flatnonzero(without_members(structure)))]
    faulty = (rows[["fz", "mx", "my"]].abs() > 0).rename(columns=sheets.axes.as_typed)
    refuse_rows(rows, faulty, "no member touches this node, and its floor carries loads only in its own plane")


def _traced(mechanism: Mechanism, structure: Structure, sheets: Sheets) -> str:
    """The message, with the row of the loose node, or those of the released members that let it move."""
    rigid = tuple(replace(member, release_start=RIGID, release_end=RIGID) for member in structure.members)
    try:
        refuse_mechanism(skeleton(replace(structure, members=rigid)))
    except Mechanism as without_releases:
        return f"{sheets.node_source}, row {sheets.nodes.index[without_releases.node]}: {without_releases}"
    suspects = _released_near(structure, structure.positions[mechanism.node])
    rows = ", ".join(f"row {sheets.members.index[index]}" for index in suspects)
    names = ", ".join(structure.members[index].name for index in suspects)
    return (
        f"{sheets.member_source}, {rows}, columns release_start and release_end: {mechanism} "
        f"It stands without its releases. The released members nearest to that place are: {names}."
    )


def _released_near(structure: Structure, place: Array) -> list[int]:
    """The released beams that have an end at this place, or else nearest to it."""
    distances = np.linalg.norm(structure.positions - place, axis=1)
    by_member = {
        index: min(distances[member.start], distances[member.end])
        for index, member in enumerate(structure.members)
        if member.kind == "beam" and any(member.release_start + member.release_end)
    }
    nearest = min(by_member.values()) + 1e-6 * structure.span
    return [index for index, distance in by_member.items() if distance <= nearest][:10]


def _refuse_moments_on_hinges(moments: Array, case: str, mesh: Mesh, sheets: Sheets) -> None:
    """The mesh holds each rotation of a node that no member resists, so a moment [node, 3] about it would be lost."""
    nodes = mesh.structure.nodes
    carried = np.array([node.fixed[3:] for node in nodes])
    carried[:, 2] |= [bool(node.diaphragm) for node in nodes]
    lost = np.where(mesh.fixed[: mesh.joints, 3:] & ~carried, moments, 0.0)
    for joint, spring in mesh.hinge_springs.items():
        lost[joint] += spring @ moments[joint] / np.trace(spring)
    loaded = np.flatnonzero(np.abs(lost).max(axis=1) > 1e-3 * np.abs(moments).max(axis=1))
    if len(loaded):
        node = loaded[0]
        column = MOMENTS[np.abs(lost[node] * moments[node]).argmax()]
        rows = sheets.loads[(sheets.loads["node"] == node) & (sheets.loads["case"] == case)]
        faulty = (rows[[column]].abs() > 0).rename(columns=sheets.axes.as_typed)
        refuse_rows(
            rows, faulty, "only trusses, cables, ties and released ends meet here, so nothing can carry a moment"
        )


def _warn_of_coincident_nodes(structure: Structure, sheets: Sheets) -> None:
    alone = without_members(structure)  # as is a floor's centre of mass, which may be at a column
    pairs = sorted(KDTree(structure.positions).query_pairs(1e-6 * structure.span))
    pairs = [(first, second) for first, second in pairs if not (alone[first] or alone[second])]
    if pairs:
        first, second = sheets.nodes.index[list(pairs[0])]
        warn(f"{sheets.node_source}: rows {first} and {second} are at one place, but not joined ({len(pairs)} such).")


def _warn_of_doubled_members(structure: Structure, sheets: Sheets) -> None:
    ends = np.sort([(member.start, member.end) for member in structure.members], axis=1)
    _, first_of_each = np.unique(ends, axis=0, return_index=True)
    doubled = np.setdiff1d(np.arange(len(ends)), first_of_each)
    if len(doubled):
        place = f"{sheets.member_source}, row {sheets.members.index[doubled[0]]}"
        warn(f"{place}: an earlier member joins the same nodes, and both act ({len(doubled)} such).")
