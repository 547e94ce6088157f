"""Faults that show only in a table model's structure as a whole, each traced to its row."""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from models.catalog.tables.reading import Sheets
from models.errors import InputError, warn
from models.solvers.mechanics.linear import Mechanism, refuse_mechanism
from models.solvers.mechanics.mesh import Mesh, subdivide
from models.solvers.mechanics.prestress import refuse_unbalanced
from models.structure import Structure, Tube


def check_structure(structure: Structure, sheets: Sheets) -> None:
    """Refuse a structure that cannot stand, and warn of what the user may not have meant."""
    mesh = subdivide(replace(structure, segments=1))  # a mechanism does not depend on the segments
    try:
        refuse_unbalanced(structure)
    except InputError as error:
        raise InputError(f"{sheets.member_source}, column prestress: {error}") from error
    try:
        refuse_mechanism(mesh)
    except Mechanism as error:
        raise InputError(f"{sheets.node_source}, row {sheets.nodes.index[error.node]}: {error}") from error
    _refuse_moments_on_hinges(structure, mesh, sheets)
    _warn_of_coincident_nodes(structure, sheets)
    _warn_of_doubled_members(structure, sheets)
    _warn_of_elastic_beams(structure, sheets)


def _refuse_moments_on_hinges(structure: Structure, mesh: Mesh, sheets: Sheets) -> None:
    """The mesh holds the rotations of a node that no beam reaches, so a moment there would be lost."""
    supported = np.array([node.fixed for node in structure.nodes])
    hinges = mesh.fixed & ~supported
    loaded = np.argwhere(hinges & (structure.loads != 0))
    if len(loaded):
        node, freedom = loaded[0]
        place = f"{sheets.node_source}, row {sheets.nodes.index[node]}, column m{'xyz'[freedom - 3]}"
        raise InputError(f"{place}: only trusses and cables meet at this node, so nothing can carry a moment.")


def _warn_of_coincident_nodes(structure: Structure, sheets: Sheets) -> None:
    pairs = sorted(KDTree(structure.positions).query_pairs(1e-6 * structure.span))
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


def _warn_of_elastic_beams(structure: Structure, sheets: Sheets) -> None:
    beams = [member for member in structure.members if member.kind == "beam" and not isinstance(member.section, Tube)]
    if any(math.isfinite(member.material.yield_stress) for member in beams):
        warn(f"{sheets.member_source}: beams given by their properties stay elastic. Only tubes and trusses yield.")
