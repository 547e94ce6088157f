"""Vectors in space as plain tuples, which are quicker than arrays when they come one at a time."""

import math

Vector = tuple[float, float, float]
Axes = tuple[Vector, Vector, Vector]

ZERO: Vector = (0.0, 0.0, 0.0)
X: Vector = (1.0, 0.0, 0.0)
Y: Vector = (0.0, 1.0, 0.0)
Z: Vector = (0.0, 0.0, 1.0)
DOWN: Vector = (0.0, 0.0, -1.0)
GLOBAL: Axes = (X, Y, Z)


def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def times(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def size(a: Vector) -> float:
    return math.hypot(*a)


def unit(a: Vector) -> Vector:
    return times(1 / size(a), a)


def between(a: Vector, b: Vector, share: float) -> Vector:
    return plus(a, times(share, minus(b, a)))


def in_global(local: Vector, axes: Axes) -> Vector:
    """The vector that has these components along the axes."""
    return plus(plus(times(local[0], axes[0]), times(local[1], axes[1])), times(local[2], axes[2]))


def turned(first: Vector, second: Vector, degrees: float) -> tuple[Vector, Vector]:
    """Two axes after a turn in their plane, from the first towards the second. A right angle is exact."""
    cos = round(math.cos(math.radians(degrees)), 15)
    sin = round(math.sin(math.radians(degrees)), 15)
    return plus(times(cos, first), times(sin, second)), minus(times(cos, second), times(sin, first))
