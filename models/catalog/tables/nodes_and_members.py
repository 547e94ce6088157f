"""Nodes and members from their checked tables."""

import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from models.catalog.tables import columns
from models.catalog.tables.checks import support_of
from models.catalog.tables.reading import Sheets
from models.errors import InputError, suggestion, warn
from models.structure import FREE, GRAVITY, GeneralSection, Material, Member, Node, Spring, Tube


def members_of(sheets: Sheets, material: Mapping[str, float], area_factors: Mapping[str, float]) -> tuple[Member, ...]:
    """`material` replaces the table's values. A factor on a group's area scales its inertias too."""
    texts = dict.fromkeys(("group", "cable", "place"), "") | {"kind": "beam"}
    usual = {"poisson_ratio": 0.3, "yield_stress": math.inf} | dict.fromkeys(
        ("hardening", "prestress", *columns.PROPERTIES), 0.0
    )
    frame = sheets.members.assign(**material).fillna(usual | texts | {"diameter": 0.0, "thickness": 0.0})
    if len(lacking := frame.index[frame["elastic_modulus"].isna()]):
        raise InputError(
            f"{sheets.member_source}, row {lacking[0]}, column elastic_modulus: {len(lacking)} members have none. "
            "Fill it in, or set model.elastic_modulus."
        )
    groups = sorted(set(frame["group"]) - {""})
    for group in set(area_factors) - set(groups):
        raise InputError(f"model.area_factors: {group!r} is no group ({', '.join(groups)}).{suggestion(group, groups)}")

    @functools.cache
    def section(factor: float, diameter: float, thickness: float, *properties: float) -> Tube | GeneralSection:
        return (
            Tube(diameter, thickness, factor) if diameter else GeneralSection(*(factor * size for size in properties))
        )

    def cells(*names: str) -> Iterator[tuple[Any, ...]]:
        return zip(*(frame[name].tolist() for name in names), strict=True)

    steel = functools.cache(Material)
    sizes = cells("diameter", "thickness", *columns.PROPERTIES)
    sections = [section(area_factors.get(group, 1.0), *size) for group, size in zip(frame["group"], sizes, strict=True)]
    materials = [steel(*row) for row in cells("elastic_modulus", "poisson_ratio", "yield_stress", "hardening")]
    rows: Iterator[Any] = zip(
        cells("member", "start", "end"),
        sections,
        materials,
        cells("kind", "group", "prestress", "cable", "place"),
        strict=True,
    )
    return tuple(Member(*head, *middle, *tail) for head, *middle, tail in rows)


def nodes_of(
    sheets: Sheets, members: tuple[Member, ...], load_factor: float, mass_factor: float, density: float
) -> tuple[Node, ...]:
    """The factors apply to the tables' loads and masses. The members' own weight, at this `density`, comes on top."""
    frame = sheets.nodes
    loads, masses = frame[list(columns.LOADS)].fillna(0.0).to_numpy(copy=True), frame["mass"].fillna(0.0).to_numpy()
    if frame["mass"].isna().all() and (loads[:, 2] < 0).any():
        warn(f"{sheets.node_source} gives no mass, so each node has that of its downward load.")
        masses = np.maximum(-loads[:, 2], 0.0) / GRAVITY
    loads, masses = load_factor * loads, mass_factor * masses
    if density:
        halves = density * sheets.members["length"].to_numpy() * [member.section.area for member in members] / 2
        own = sum(np.bincount(sheets.members[end], halves, len(frame)) for end in ("start", "end"))
        masses, loads[:, 2] = masses + own, loads[:, 2] - GRAVITY * own
    held = {text: support_of(text) for text in frame["support"].dropna().unique()}
    springs, marks = _springs(frame), frame[["load_position", "gauge_position"]].to_numpy().tolist()
    rows = zip(
        frame["node"],
        frame[["x", "y", "z"]].to_numpy().tolist(),
        frame["support"],
        loads.tolist(),
        masses.tolist(),
        springs,
        marks,
        strict=True,
    )
    return tuple(
        Node(
            name,
            tuple(point),
            held.get(support) or FREE,
            tuple(load),
            mass,
            tuple(own_springs),
            *(None if math.isnan(x) else x for x in mark),
        )
        for name, point, support, load, mass, own_springs, mark in rows
    )


def _springs(frame: pd.DataFrame) -> list[list[Spring]]:
    springs: list[list[Spring]] = [[] for _ in range(len(frame))]
    along_axes = frame[["kx", "ky", "kz"]].to_numpy()
    for node, axis in np.argwhere(along_axes > 0).tolist():
        springs[node].append(Spring(tuple(np.eye(3)[axis].tolist()), float(along_axes[node, axis])))
    for number in columns.SPRINGS:
        cells = frame[[f"spring{number}_{part}" for part in columns.SPRING_PARTS]].fillna(0.0).to_numpy()
        for node in np.flatnonzero(cells[:, 3]).tolist():
            size = np.linalg.norm(cells[node, :3])
            direction = cells[node, :3] / (1.0 if math.isclose(size, 1, rel_tol=1e-12) else size)
            springs[node].append(Spring(tuple(direction.tolist()), *cells[node, 3:].tolist()))
    return springs
