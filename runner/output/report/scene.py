"""A structure as the data that `viewer.js` draws, and in figures."""

import json
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from models.arrays import Array
from models.structure import Member, Structure, Tube

MOST_MEMBERS = 50_000  # past which only so many are drawn, to keep the page under 10 MB
LONGEST_NAME = 40


def scene_of(
    structure: Structure, colours: Mapping[str, Array], worst_when_low: Collection[str] = ()
) -> dict[str, Any]:
    members, positions = structure.members[:MOST_MEMBERS], structure.positions
    nodes, ends = np.unique([(member.start, member.end) for member in members], return_inverse=True)
    kinds = list(map(_described, members))
    numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    middle, size = (positions.max(axis=0) + positions.min(axis=0)) / 2, np.ptp(positions, axis=0)
    return {
        "facts": list(facts_of(structure).items()),
        "points": ((positions[nodes] - middle) / np.linalg.norm(size)).round(5).ravel().tolist(),
        "supports": [place for place, node in enumerate(nodes) if structure.nodes[node].fixed[2]],
        "ends": ends.ravel().tolist(),
        "names": [member.name[:LONGEST_NAME] for member in members],
        "kinds": list(numbers),
        "kind": [numbers[kind] for kind in kinds],
        "colours": [
            {
                "title": title,
                "values": [float(f"{v:.4g}") if np.isfinite(v) else None for v in values[:MOST_MEMBERS]],
                "worstWhenLow": title in worst_when_low,
            }
            for title, values in colours.items()
        ],
    }


def scene_in(report: Path) -> dict[str, Any] | None:
    """The one in a run's report, if it has one. A sweep reads it back, so that its runs need not each hand one over."""
    try:
        found = re.search(r'<script id="scene"[^>]*>([^<]*)<', report.read_text(encoding="utf-8"))
        return json.loads(found[1]) if found else None
    except (OSError, ValueError):
        return None


def facts_of(structure: Structure) -> dict[str, str]:
    facts = {
        "Joints": f"{len(structure.nodes):,}, {sum(node.fixed[2] for node in structure.nodes):,} on supports",
        "Members": f"{len(structure.members):,}"
        + f", of which the first {MOST_MEMBERS:,} are drawn" * (len(structure.members) > MOST_MEMBERS),
        "Size (x, y, z)": " by ".join(f"{size:.4g}" for size in np.ptp(structure.positions, axis=0)) + " m",
    }
    if structure.loads.any():
        facts["Downward load"] = f"{-structure.loads[:, 2].sum() / 1000:.5g} kN"
    if mass := sum(node.mass for node in structure.nodes):
        facts["Mass"] = f"{mass / 1000:.5g} t"
    return facts


def _described(member: Member) -> str:
    section = member.section
    size = f"{1e6 * section.area:.4g} mm2"
    if isinstance(section, Tube):
        size = f"tube {1000 * section.diameter:.4g} x {1000 * section.thickness * section.remaining:.3g} mm"
    return ", ".join(filter(None, (member.group[:LONGEST_NAME], member.kind, size)))
