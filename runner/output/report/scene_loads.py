"""A set of loads as the data that the 3D view draws, in kN and m."""

from collections.abc import Iterable, Mapping
from typing import Any

from models.structure import Member
from runner.output.report.loadings import Loading


def load_arrows(loading: Loading, places: Mapping[int, int], member_count: int) -> dict[str, Any]:
    """`places` has the number in the scene of each node that is drawn, and the first `member_count` members are.

    Each row is its node or member, where along the member the load acts, and its parts along x, y and z.
    """
    nodes = {place: loading.structure.nodes[node].load for node, place in places.items()}
    members = list(enumerate(loading.structure.members[:member_count]))
    return {
        "title": loading.title,
        "forces": [[place, *_in_kilo(load[:3])] for place, load in nodes.items() if any(load[:3])],
        "moments": [[place, *_in_kilo(load[3:])] for place, load in nodes.items() if any(load[3:])],
        "points": [
            [index, round(load.at, 4), *_in_kilo(load.force)]
            for index, member in members
            for load in member.point_loads
        ],
        "lines": [[index, *row] for index, member in members for row in _line_loads(member)],
    }


def _line_loads(member: Member) -> list[list[float]]:
    """From and to, as shares of its length, and the load at the first. That at the second follows if it differs."""
    rows = []
    if any(member.line_load):
        rows.append([0, 1, *_in_kilo(member.line_load)])
    for part in member.part_loads:
        rows.append([round(part.start, 4), round(part.end, 4), *_in_kilo(part.at_start)])
        if part.at_end != part.at_start:
            rows[-1] += _in_kilo(part.at_end)
    return rows


def _in_kilo(values: Iterable[float]) -> list[float]:
    return [float(f"{value / 1000:.4g}") or 0 for value in values]
