"""Nodes and members from their checked tables."""

import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import Array
from models.catalog.tables import columns
from models.catalog.tables.checks import support_of
from models.catalog.tables.reading import Sheets
from models.errors import InputError, suggestion, warn
from models.sections.section import Section
from models.sections.shapes import shape_of
from models.structure import FREE, GRAVITY, Material, Member, Node, Spring

EMPTY_MEMBER_CELLS = {  # what an empty cell of each column stands for
    "kind": "beam",
    "group": "",
    "cable": "",
    "place": "",
    "prestress": 0.0,
    "poisson_ratio": 0.3,
    "yield_stress": math.inf,
    "hardening": 0.0,
    "angle": 0.0,
}
AS_THEY_ARE = ("start", "end", "kind", "group", "prestress", "cable", "place", "angle", *columns.RELEASES)


@dataclass(frozen=True)
class Loading:
    """Factors on the tables' loads and masses, and the density in kg/m3 of the members' own weight on top of them."""

    load_factor: float = 1.0
    mass_factor: float = 1.0
    density: float = 0.0


TABLES_ALONE = Loading()


def members_of(
    sheets: Sheets, material: Mapping[str, float], area_factors: Mapping[str, float], loading: Loading = TABLES_ALONE
) -> tuple[Member, ...]:
    """`material` replaces the table's values. A factor on a group's area scales its inertias too."""
    frame = sheets.members[["member", "cross_section", *AS_THEY_ARE, *columns.MATERIAL]]
    frame = frame.assign(**material).fillna(EMPTY_MEMBER_CELLS)
    _require_modulus(frame, sheets.member_source)
    _require_groups(frame, area_factors)
    sections = _sections(frame, area_factors)
    materials = _materials(frame)
    loads, masses = _line_loads_and_masses(sheets, sections, loading)
    cells = {name: frame[name].tolist() for name in AS_THEY_ARE}
    cells.update(name=frame["member"].tolist(), section=sections, material=materials)
    cells.update(line_load=map(tuple, loads.tolist()), line_mass=masses.tolist())
    return tuple(Member(**dict(zip(cells, row, strict=True))) for row in zip(*cells.values(), strict=True))


def _cells(frame: pd.DataFrame, *names: str) -> Iterator[tuple[Any, ...]]:
    """Row by row, the values in these columns as plain Python objects."""
    return zip(*(frame[name].tolist() for name in names), strict=True)


def _require_modulus(frame: pd.DataFrame, source: str) -> None:
    lacking = frame.index[frame["elastic_modulus"].isna()]
    if len(lacking):
        raise InputError(
            f"{source}, row {lacking[0]}, column elastic_modulus: {len(lacking)} members have none. "
            "Fill it in, give a grade in the column material, or set model.elastic_modulus."
        )


def _require_groups(frame: pd.DataFrame, area_factors: Mapping[str, float]) -> None:
    groups = sorted(set(frame["group"]) - {""})
    if unknown := set(area_factors) - set(groups):
        group = unknown.pop()
        raise InputError(f"model.area_factors: {group!r} is no group ({', '.join(groups)}).{suggestion(group, groups)}")


def _sections(frame: pd.DataFrame, area_factors: Mapping[str, float]) -> list[Section]:
    """Each member's section. Equal sections are one object."""

    @functools.cache
    def scaled(section: Section, factor: float) -> Section:
        return section.thinned(1 - factor)

    rows = _cells(frame, "cross_section", "group")
    return [scaled(section, area_factors[group]) if group in area_factors else section for section, group in rows]


def _materials(frame: pd.DataFrame) -> list[Material]:
    """Each member's material. Equal materials are one object."""
    material = functools.cache(Material)
    return [material(*row) for row in _cells(frame, *columns.MATERIAL)]


def _line_loads_and_masses(sheets: Sheets, sections: list[Section], loading: Loading) -> tuple[Array, Array]:
    """[member, 3] in N/m, and [member] in kg/m."""
    loads = np.nan_to_num(sheets.members[list(columns.LINE_LOADS)].to_numpy())
    masses = np.nan_to_num(sheets.members["line_mass"].to_numpy())
    if _gives_no_mass(sheets) and (loads[:, 2] < 0).any():
        warn(f"{sheets.member_source} gives no mass, so each member has that of its downward load.")
        masses = np.maximum(-loads[:, 2], 0.0) / GRAVITY
    loads = loading.load_factor * loads
    masses = loading.mass_factor * masses
    if loading.density:
        own_masses = loading.density * np.array([(shape_of(section) or section).area for section in sections])
        masses += own_masses
        loads[:, 2] -= GRAVITY * own_masses
    return loads, masses


def _gives_no_mass(sheets: Sheets) -> bool:
    return bool(sheets.nodes["mass"].isna().all() and sheets.members["line_mass"].isna().all())


def nodes_of(sheets: Sheets, loading: Loading = TABLES_ALONE) -> tuple[Node, ...]:
    frame = sheets.nodes
    loads = np.nan_to_num(frame[list(columns.LOADS)].to_numpy())
    masses = np.nan_to_num(frame["mass"].to_numpy())
    if _gives_no_mass(sheets) and (loads[:, 2] < 0).any():
        warn(f"{sheets.node_source} gives no mass, so each node has that of its downward load.")
        masses = np.maximum(-loads[:, 2], 0.0) / GRAVITY
    return _nodes(frame, (loading.load_factor * loads).tolist(), (loading.mass_factor * masses).tolist())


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
