"""How a convex cell in a plane shares a uniform load among its edges."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Literal

Point = tuple[float, float]
Polygon = list[Point]  # anticlockwise
Measure = Callable[[Point], Point]
Widths = list[tuple[float, float]]
"""Along an edge: distances from its start, each with the width of the cell that loads it there. Both are in m."""

Rule = Literal["one way", "two way", "centroid", "length"]


def edges_of(polygon: Polygon) -> list[tuple[Point, Point]]:
    return list(pairwise([*polygon, polygon[0]]))


def area_of(polygon: Polygon) -> float:
    return sum(a[0] * b[1] - a[1] * b[0] for a, b in edges_of(polygon)) / 2


def measured_from(start: Point, end: Point) -> Measure:
    """A function that gives a point's distance along this line, and its distance to the left of it."""
    length = math.dist(start, end)
    cos = (end[0] - start[0]) / length
    sin = (end[1] - start[1]) / length

    def measure(point: Point) -> Point:
        x = point[0] - start[0]
        y = point[1] - start[1]
        return cos * x + sin * y, cos * y - sin * x

    return measure


def clipped(polygon: Polygon, heights: list[float]) -> Polygon:
    """The part where a linear function, which has these values at the corners, is not below zero."""
    kept = []
    for (a, b), (at_a, at_b) in zip(edges_of(polygon), pairwise([*heights, heights[0]]), strict=True):
        if at_a >= 0:
            kept.append(a)
        if at_a * at_b < 0:
            share = at_a / (at_a - at_b)
            kept.append((a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])))
    return kept


def corners_of(polygon: Polygon, tolerance: float) -> Polygon:
    """Without the points that lie on a straight edge."""
    corners = list(polygon)
    for point in polygon:
        index = corners.index(point)
        before = corners[index - 1]
        after = corners[(index + 1) % len(corners)]
        if len(corners) > 3 and (before == after or abs(measured_from(before, after)(point)[1]) <= tolerance):
            del corners[index]
    return corners


def is_convex(polygon: Polygon, tolerance: float) -> bool:
    return all(measured_from(*edge)(point)[1] >= -tolerance for edge in edges_of(polygon) for point in polygon)


def widths_on(cell: Polygon, edge: tuple[Point, Point], rule: Rule) -> Widths:
    """The load on an edge, for a unit load on the cell. A one-way cell spans along the first axis of its plane."""
    if rule == "one way":
        return _half_strips(cell, edge)
    if rule == "two way":
        return _nearest_part(cell, edge)
    length = math.dist(*edge)
    if rule == "length":
        width = area_of(cell) / sum(math.dist(*other) for other in edges_of(cell))
        return [(0.0, width), (length, width)]
    along, height = measured_from(*edge)(_centroid(cell))
    return [(0.0, 0.0), (min(max(along, 0.0), length), height), (length, 0.0)]


def _nearest_part(cell: Polygon, edge: tuple[Point, Point]) -> Widths:
    """The part of the cell that is nearer to this edge than to any other. A rectangle is cut at 45 degrees."""
    own = measured_from(*edge)
    part = cell
    for other in edges_of(cell):
        if other != edge:
            measure = measured_from(*other)
            part = clipped(part, [measure(point)[1] - own(point)[1] for point in part])
    return sorted(map(own, part))


def _half_strips(cell: Polygon, edge: tuple[Point, Point]) -> Widths:
    """Each strip gives half its load to the edge at either end."""
    (_, first), (_, last) = edge
    length = math.dist(*edge)
    slope = (last - first) / length
    if abs(slope) < 1e-9:
        return []
    levels = {y for _, y in cell if min(first, last) <= y <= max(first, last)}
    return sorted(((y - first) / slope, abs(slope) * _strip_length(cell, y) / 2) for y in levels)


def _strip_length(cell: Polygon, y: float) -> float:
    crossings = [x for x, level in cell if abs(level - y) < 1e-9]
    for a, b in edges_of(cell):
        if min(a[1], b[1]) < y < max(a[1], b[1]):
            crossings.append(a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]))
    return max(crossings) - min(crossings)


def _centroid(cell: Polygon) -> Point:
    weights = [(a[0] * b[1] - a[1] * b[0], a, b) for a, b in edges_of(cell)]
    x, y = (sum(weight * (a[axis] + b[axis]) for weight, a, b in weights) / (6 * area_of(cell)) for axis in (0, 1))
    return x, y
