"""A structure drawn in the plane that shows most of it."""

from typing import TYPE_CHECKING, Any

import numpy as np

from models.arrays import Array, Indices
from models.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def projected(structure: Structure, axes: "Axes") -> Array:
    """The nodes [node, 2] in plan, or in elevation for a plane or a tall structure. It labels the axes."""
    positions = structure.positions
    plane = plane_of(structure)
    axes.set(xlabel=f"{'xyz'[plane[0]]} (m)", ylabel=f"{'xyz'[plane[1]]} (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(False)
    return positions[:, plane]


def plane_of(structure: Structure) -> list[int]:
    """The two axes to draw."""
    extent = np.ptp(structure.positions, axis=0)
    width = extent[:2].min()
    height = extent[2]
    if width > 0 and width >= height:
        return [0, 1]
    return [int(extent[:2].argmax()), 2]


def draw_members(structure: Structure, axes: "Axes", **style: Any) -> Any:
    """The members as lines, coloured by `array=` if given, and the supports. Returns the lines."""
    from matplotlib.collections import LineCollection

    points = projected(structure, axes)
    ends = np.array([(member.start, member.end) for member in structure.members])
    if "array" in style:  # of members one behind the other, that of the largest value is in front
        order = np.argsort(np.nan_to_num(np.abs(style["array"])), kind="stable")
        ends = ends[order]
        style["array"] = style["array"][order]
    lines = LineCollection(list(points[ends]), **style)
    axes.add_collection(lines)
    supports = points[[node.fixed[2] for node in structure.nodes]]
    axes.plot(*supports.T, "k^", markersize=3)
    axes.autoscale_view()
    return lines


def mark_members(structure: Structure, axes: "Axes", marked: Indices, **style: Any) -> Any:
    """Some of the members as thick lines, over those of `draw_members`. Returns the lines."""
    from matplotlib.collections import LineCollection

    points = projected(structure, axes)
    ends = [[structure.members[index].start, structure.members[index].end] for index in marked]
    lines = LineCollection([points[pair] for pair in ends], linewidths=2.2, **style)
    axes.add_collection(lines)
    return lines
