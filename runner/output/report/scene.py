"""A structure as the data that `viewer.js` draws, and in figures."""

import json
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from models.arrays import Array
from models.sections.shapes import in_words
from models.structure import Member, Structure

MOST_MEMBERS = 50_000  # past which only so many are drawn, to keep the page under 10 MB
LONGEST_NAME = 40


def scene_of(
    structure: Structure, colours: Mapping[str, Array], worst_when_low: Collection[str] = ()
) -> dict[str, Any]:
    """`colours` and `worst_when_low` are as in `Result`."""
    members = structure.members[:MOST_MEMBERS]
    nodes, ends = np.unique([(member.start, member.end) for member in members], return_inverse=True)
    kinds = list(map(_described, members))
    numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    return {
        "facts": list(facts_of(structure).items()),
        "points": _centred_and_scaled(structure.positions)[nodes].round(5).ravel().tolist(),
        "supports": [place for place, node in enumerate(nodes) if structure.nodes[node].fixed[2]],
        "ends": ends.ravel().tolist(),
        "names": [member.name[:LONGEST_NAME] for member in members],
        "kinds": list(numbers),
        "kind": [numbers[kind] for kind in kinds],
        "colours": [_colouring(title, values, title in worst_when_low) for title, values in colours.items()],
    }


def _centred_and_scaled(positions: Array) -> Array:
    """So that the box around them has its middle at the origin, and a diagonal of 1."""
    middle = (positions.max(axis=0) + positions.min(axis=0)) / 2
    diagonal = np.linalg.norm(np.ptp(positions, axis=0))
    return (positions - middle) / diagonal


def _colouring(title: str, values: Array, worst_when_low: bool) -> dict[str, Any]:
    rounded = [float(f"{value:.4g}") if np.isfinite(value) else None for value in values[:MOST_MEMBERS]]
    return {"title": title, "values": rounded, "worstWhenLow": worst_when_low}


def scene_in(report: Path) -> dict[str, Any] | None:
    """The one in a run's report, if it has one. A sweep reads it back, so that its runs need not each hand one over."""
    with suppress(OSError, ValueError):
        if found := re.search(r'<script id="scene"[^>]*>([^<]*)<', report.read_text(encoding="utf-8")):
            return json.loads(found[1])
    return None


def facts_of(structure: Structure) -> dict[str, str]:
    facts = {
        "Joints": f"{len(structure.nodes):,}, {sum(node.fixed[2] for node in structure.nodes):,} on supports",
        "Members": f"{len(structure.members):,}",
        "Size (x, y, z)": " by ".join(f"{size:.4g}" for size in np.ptp(structure.positions, axis=0)) + " m",
    }
    if len(structure.members) > MOST_MEMBERS:
        facts["Members"] += f", of which the first {MOST_MEMBERS:,} are drawn"
    if structure.loads.any() or structure.total_load.any():
        facts["Downward load"] = f"{-structure.total_load[2] / 1000:.5g} kN"
    if mass := structure.total_mass:
        facts["Mass"] = f"{mass / 1000:.5g} t"
    return facts


def _described(member: Member) -> str:
    return ", ".join(filter(None, (member.group[:LONGEST_NAME], member.kind, in_words(member.section))))
