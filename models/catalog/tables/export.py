"""Any structure as the tables that `model=tables` reads back into the same structure."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from models.catalog.tables import columns
from models.files.columns import Column
from models.structure import FIXED, FREE, PINNED, GeneralSection, Member, Node, Structure, Tube

WORDS: dict[tuple[bool, ...], str] = {FREE: "", PINNED: "pinned", FIXED: "fixed"}


def tables_of(structure: Structure) -> dict[str, pd.DataFrame]:
    """Write a structure as tables.

    Args:
        structure: Any structure whose nodes have at most three springs each.

    Returns:
        The tables `nodes` and `members`, in SI units, without the columns that hold nothing. The settings of the
        whole structure are in every row, so that deleting a row loses none.
    """
    names = [node.name for node in structure.nodes]
    nodes = pd.DataFrame(map(_node_row, structure.nodes))
    members = pd.DataFrame([_member_row(member, names) for member in structure.members])
    settings = vars(structure) | asdict(structure.symmetry)
    nodes = nodes.assign(**{column.name: settings[column.name] for column in columns.NODE_SETTINGS})
    members = members.assign(**{column.name: settings[column.name] for column in columns.MEMBER_SETTINGS})
    return {"nodes": _in_order(nodes, columns.NODES), "members": _in_order(members, columns.MEMBERS)}


def _in_order(frame: pd.DataFrame, order: Sequence[Column]) -> pd.DataFrame:
    return frame.reindex(columns=[column.name for column in order]).dropna(axis=1, how="all")


def _node_row(node: Node) -> dict[str, Any]:
    if len(node.springs) > len(columns.SPRINGS):
        raise ValueError(f"joint {node.name} has more than {len(columns.SPRINGS)} springs")
    held = " ".join(name for name, fixed in zip(columns.FREEDOMS, node.fixed, strict=True) if fixed)
    row: dict[str, Any] = {
        "node": node.name,
        "support": WORDS.get(node.fixed, held),
        "mass": node.mass,
        "load_position": node.load_position,
        "gauge_position": node.gauge_position,
    }
    row.update(zip("xyz", map(float, node.position), strict=True))
    row.update(zip(columns.LOADS, node.load, strict=True))
    for number, spring in enumerate(node.springs, 1):
        values = (*spring.direction, spring.stiffness, spring.force)
        for part, value in zip(columns.SPRING_PARTS, values, strict=True):
            row[f"spring{number}_{part}"] = value
    return row


def _member_row(member: Member, node_names: list[str]) -> dict[str, Any]:
    """None makes an empty cell. It stands for no text, a size or prestress of zero, and an infinite yield stress."""
    row: dict[str, Any] = {
        "member": member.name,
        "start": node_names[member.start],
        "end": node_names[member.end],
        "kind": member.kind,
    }
    for key in ("group", "prestress", "cable", "place"):
        row[key] = getattr(member, key) or None
    for key, size in _sizes(member.section).items():
        row[key] = size or None
    row.update(vars(member.material))
    if math.isinf(member.material.yield_stress):
        row["yield_stress"] = None
    return row


def _sizes(section: Tube | GeneralSection) -> dict[str, float]:
    if not isinstance(section, Tube):
        return vars(section)
    wall = section.remaining * section.thickness
    diameter = section.diameter - (section.thickness - wall)  # a thinned wall keeps its middle
    return {"diameter": diameter, "thickness": wall}
