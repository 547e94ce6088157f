"""Faults that show only in a table model's structure as a whole, each traced to its row."""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from models.catalog.tables.reading import Sheets
from models.errors import InputError, warn
from models.solvers.mechanics.linear import Mechanism, refuse_mechanism
from models.solvers.mechanics.mesh import subdivide
from models.solvers.mechanics.prestress import refuse_unbalanced
from models.structure import Structure, Tube


def check_structure(structure: Structure, sheets: Sheets) -> None:
    """A mechanism does not depend on the segments, so one will do."""
    rows, mesh = sheets.nodes.index, subdivide(replace(structure, segments=1))
    try:
        refuse_unbalanced(structure)
    except InputError as error:
        raise InputError(f"{sheets.member_source}, column prestress: {error}") from error
    try:
        refuse_mechanism(mesh)
    except Mechanism as error:
        raise InputError(f"{sheets.node_source}, row {rows[error.node]}: {error}") from error
    hinges = mesh.fixed & ~np.array([node.fixed for node in structure.nodes])
    for node, freedom in np.argwhere(hinges & (structure.loads != 0)):
        place = f"{sheets.node_source}, row {rows[node]}, column m{'xyz'[freedom - 3]}"
        raise InputError(f"{place}: only trusses and cables meet at this node, so nothing can carry a moment.")
    _warn_of_doubles(structure, sheets)
    beams = [member for member in structure.members if member.kind == "beam" and not isinstance(member.section, Tube)]
    if any(math.isfinite(member.material.yield_stress) for member in beams):
        warn(f"{sheets.member_source}: beams given by their properties stay elastic. Only tubes and trusses yield.")


def _warn_of_doubles(structure: Structure, sheets: Sheets) -> None:
    if twins := sorted(KDTree(structure.positions).query_pairs(1e-6 * structure.span)):
        first, second = sheets.nodes.index[list(twins[0])]
        warn(f"{sheets.node_source}: rows {first} and {second} are at one place, but not joined ({len(twins)} such).")
    ends = np.sort([(member.start, member.end) for member in structure.members], axis=1)
    if len(doubled := np.setdiff1d(np.arange(len(ends)), np.unique(ends, axis=0, return_index=True)[1])):
        place = f"{sheets.member_source}, row {sheets.members.index[doubled[0]]}"
        warn(f"{place}: an earlier member joins the same nodes, and both act ({len(doubled)} such).")
