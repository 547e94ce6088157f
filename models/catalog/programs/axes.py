"""A member's local axes in the other program, and the roll that gives the same axes in ours."""

import math

from models.catalog.programs.source import Bar, Fault
from models.catalog.programs.vectors import Axes, Vector, X, Z, cross, dot, size, turned, unit
from models.solvers.mechanics.orientation import COLUMN_SLOPE

VERTICAL = 1e-3  # the sine of the angle within which the programs take a member for vertical


def axes_of(bar: Bar) -> Axes:
    """x along the bar, y across its width, and z along its depth. SAP2000's axes 1, 2 and 3 are x, z and -y."""
    x = unit(bar.chord)
    default = X if math.hypot(x[0], x[1]) < VERTICAL else Z
    up = bar.reference or default
    if size(cross(up, x)) <= 1e-6 * size(up):
        raise Fault(bar.place, f"the reference direction of member {bar.name} lies along it")
    y, z = turned(*_across(x, up), bar.roll)
    return x, y, z


def angle_of(bar: Bar, up: Vector = Z) -> float:
    """The bar's `angle` in our tables, in degrees, where this axis of the file points up."""
    x = unit(bar.chord)
    if up == Z and bar.reference is None and not VERTICAL <= math.hypot(x[0], x[1]) <= 2 * COLUMN_SLOPE:
        return round(math.remainder(bar.roll + bar.profile.turn, 360), 9) + 0.0  # the two rules agree
    depth = axes_of(bar)[2]
    is_column = size(cross(x, up)) <= COLUMN_SLOPE * abs(dot(x, up)) * (1 + 1e-9)
    y, z = _across(x, X if is_column else up)
    angle = math.degrees(math.atan2(-dot(depth, y), dot(depth, z))) + bar.profile.turn
    return round(angle, 9) + 0.0


def _across(x: Vector, up: Vector) -> tuple[Vector, Vector]:
    y = unit(cross(up, x))
    return y, cross(x, y)
