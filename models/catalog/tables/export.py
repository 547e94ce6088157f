"""Any structure as the tables that `model=tables` reads back into the same structure."""

import math
from dataclasses import asdict
from typing import Any

import pandas as pd

from models.catalog.tables import columns
from models.structure import FIXED, FREE, PINNED, Member, Node, Structure, Tube

WORDS: dict[tuple[bool, ...], str] = {FREE: "", PINNED: "pinned", FIXED: "fixed"}


def tables_of(structure: Structure) -> dict[str, pd.DataFrame]:
    """`nodes` and `members`, without the columns that hold nothing. Settings are in every row, so none is lost."""
    names = [node.name for node in structure.nodes]
    nodes = pd.DataFrame(map(_node_row, structure.nodes))
    members = pd.DataFrame([_member_row(member, names) for member in structure.members])
    settings = vars(structure) | asdict(structure.symmetry)
    nodes = nodes.assign(**{column.name: settings[column.name] for column in columns.NODE_SETTINGS})
    members = members.assign(**{column.name: settings[column.name] for column in columns.MEMBER_SETTINGS})
    return {
        name: frame.reindex(columns=[column.name for column in order]).dropna(axis=1, how="all")
        for name, frame, order in (("nodes", nodes, columns.NODES), ("members", members, columns.MEMBERS))
    }


def _node_row(node: Node) -> dict[str, Any]:
    held = " ".join(name for name, fixed in zip(columns.FREEDOMS, node.fixed, strict=True) if fixed)
    row = {"node": node.name, **dict(zip("xyz", map(float, node.position), strict=True)), "mass": node.mass}
    row |= {"support": WORDS.get(node.fixed, held), **dict(zip(columns.LOADS, node.load, strict=True))}
    if len(node.springs) > len(columns.SPRINGS):
        raise ValueError(f"joint {node.name} has more than {len(columns.SPRINGS)} springs")
    for number, spring in enumerate(node.springs, 1):
        parts = zip(columns.SPRING_PARTS, (*spring.direction, spring.stiffness, spring.force), strict=True)
        row |= {f"spring{number}_{part}": value for part, value in parts}
    return row | {"load_position": node.load_position, "gauge_position": node.gauge_position}


def _member_row(member: Member, names: list[str]) -> dict[str, Any]:
    section, material = member.section, dict(vars(member.material))
    sizes = vars(section)
    if isinstance(section, Tube):  # a thinned wall keeps its middle
        wall = section.remaining * section.thickness
        sizes = {"diameter": section.diameter - (section.thickness - wall), "thickness": wall}
    if math.isinf(material["yield_stress"]):
        material["yield_stress"] = None
    row: dict[str, Any] = {
        "member": member.name,
        "start": names[member.start],
        "end": names[member.end],
        "kind": member.kind,
    }
    row |= {key: getattr(member, key) or None for key in ("group", "prestress", "cable", "place")}
    return row | {key: size or None for key, size in sizes.items()} | material
