"""Nodes and members from their checked tables."""

import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import Array
from models.catalog.tables import columns
from models.catalog.tables.checks import support_of
from models.catalog.tables.reading import Sheets
from models.errors import InputError, suggestion, warn
from models.structure import FREE, GRAVITY, GeneralSection, Material, Member, Node, Spring, Tube

EMPTY_MEMBER_CELLS = {  # what an empty cell of each column stands for
    "kind": "beam",
    "group": "",
    "cable": "",
    "place": "",
    "prestress": 0.0,
    "poisson_ratio": 0.3,
    "yield_stress": math.inf,
    "hardening": 0.0,
    "diameter": 0.0,
    "thickness": 0.0,
    **dict.fromkeys(columns.PROPERTIES, 0.0),
}


def members_of(sheets: Sheets, material: Mapping[str, float], area_factors: Mapping[str, float]) -> tuple[Member, ...]:
    """`material` replaces the table's values. A factor on a group's area scales its inertias too."""
    frame = sheets.members.assign(**material).fillna(EMPTY_MEMBER_CELLS)
    _require_modulus(frame, sheets.member_source)
    _require_groups(frame, area_factors)
    sections = _sections(frame, area_factors)
    materials = _materials(frame)
    rows = _cells(frame, "member", "start", "end", "kind", "group", "prestress", "cable", "place")
    return tuple(
        Member(name, start, end, sections[i], materials[i], kind, group, prestress, cable, place)
        for i, (name, start, end, kind, group, prestress, cable, place) in enumerate(rows)
    )


def _cells(frame: pd.DataFrame, *names: str) -> Iterator[tuple[Any, ...]]:
    """Row by row, the values in these columns as plain Python objects."""
    return zip(*(frame[name].tolist() for name in names), strict=True)


def _require_modulus(frame: pd.DataFrame, source: str) -> None:
    lacking = frame.index[frame["elastic_modulus"].isna()]
    if len(lacking):
        raise InputError(
            f"{source}, row {lacking[0]}, column elastic_modulus: {len(lacking)} members have none. "
            "Fill it in, or set model.elastic_modulus."
        )


def _require_groups(frame: pd.DataFrame, area_factors: Mapping[str, float]) -> None:
    groups = sorted(set(frame["group"]) - {""})
    if unknown := set(area_factors) - set(groups):
        group = unknown.pop()
        raise InputError(f"model.area_factors: {group!r} is no group ({', '.join(groups)}).{suggestion(group, groups)}")


def _sections(frame: pd.DataFrame, area_factors: Mapping[str, float]) -> list[Tube | GeneralSection]:
    """Each member's section. Equal sections are one object."""

    @functools.cache
    def section(factor: float, diameter: float, thickness: float, *properties: float) -> Tube | GeneralSection:
        if diameter:
            return Tube(diameter, thickness, factor)
        return GeneralSection(*(factor * size for size in properties))

    rows = _cells(frame, "group", "diameter", "thickness", *columns.PROPERTIES)
    return [section(area_factors.get(group, 1.0), *sizes) for group, *sizes in rows]


def _materials(frame: pd.DataFrame) -> list[Material]:
    """Each member's material. Equal materials are one object."""
    material = functools.cache(Material)
    return [material(*row) for row in _cells(frame, "elastic_modulus", "poisson_ratio", "yield_stress", "hardening")]


def nodes_of(
    sheets: Sheets, members: tuple[Member, ...], load_factor: float, mass_factor: float, density: float
) -> tuple[Node, ...]:
    """The factors apply to the tables' loads and masses. The members' own weight, at this `density`, comes on top."""
    loads, masses = _loads_and_masses(sheets)
    loads = load_factor * loads
    masses = mass_factor * masses
    if density:
        own_masses = _own_masses(sheets, members, density)
        masses = masses + own_masses
        loads[:, 2] -= GRAVITY * own_masses
    return _nodes(sheets.nodes, loads.tolist(), masses.tolist())


def _loads_and_masses(sheets: Sheets) -> tuple[Array, Array]:
    """The tables' loads [node, 6] and masses [node]."""
    frame = sheets.nodes
    loads = frame[list(columns.LOADS)].fillna(0.0).to_numpy(copy=True)
    if frame["mass"].isna().all() and (loads[:, 2] < 0).any():
        warn(f"{sheets.node_source} gives no mass, so each node has that of its downward load.")
        return loads, np.maximum(-loads[:, 2], 0.0) / GRAVITY
    return loads, frame["mass"].fillna(0.0).to_numpy()


def _own_masses(sheets: Sheets, members: tuple[Member, ...], density: float) -> Array:
    """At each node, half the mass of every member that ends there."""
    areas = [member.section.area for member in members]
    halves = density * sheets.members["length"].to_numpy() * areas / 2
    masses = np.zeros(len(sheets.nodes))
    for end in ("start", "end"):
        masses += np.bincount(sheets.members[end], halves, len(masses))
    return masses


def _nodes(frame: pd.DataFrame, loads: list[list[float]], masses: list[float]) -> tuple[Node, ...]:
    positions = frame[["x", "y", "z"]].to_numpy().tolist()
    supports = {text: support_of(text) for text in frame["support"].dropna().unique()}
    springs = _springs(frame)
    rows = _cells(frame, "node", "support", "load_position", "gauge_position")
    return tuple(
        Node(
            name=name,
            position=tuple(positions[i]),
            fixed=supports.get(support) or FREE,
            load=tuple(loads[i]),
            mass=masses[i],
            springs=tuple(springs[i]),
            load_position=_none_if_empty(load_position),
            gauge_position=_none_if_empty(gauge_position),
        )
        for i, (name, support, load_position, gauge_position) in enumerate(rows)
    )


def _none_if_empty(value: float) -> float | None:
    return None if math.isnan(value) else value


def _springs(frame: pd.DataFrame) -> list[list[Spring]]:
    """Each node's springs: those along the axes, then those with a direction of their own."""
    springs: list[list[Spring]] = [[] for _ in range(len(frame))]
    along_axes = frame[["kx", "ky", "kz"]].to_numpy()
    for node, axis in np.argwhere(along_axes > 0).tolist():
        springs[node].append(Spring(tuple(np.eye(3)[axis].tolist()), float(along_axes[node, axis])))
    for number in columns.SPRINGS:
        cells = frame[[f"spring{number}_{part}" for part in columns.SPRING_PARTS]].fillna(0.0).to_numpy()
        for node in np.flatnonzero(cells[:, 3]).tolist():
            direction = _unit_vector(cells[node, :3])
            stiffness, force = cells[node, 3:].tolist()
            springs[node].append(Spring(tuple(direction.tolist()), stiffness, force))
    return springs


def _unit_vector(vector: Array) -> Array:
    """One that has unit length already is kept as it is, so that exported tables read back exactly."""
    length = np.linalg.norm(vector)
    if math.isclose(length, 1, rel_tol=1e-12):
        return vector
    return vector / length
