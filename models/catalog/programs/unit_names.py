"""The units of force and length that the other programs name, in lower case, each with its size in N or m."""

from models.structure import GRAVITY

POUND_FORCE = 4.4482216152605

FORCES = {
    "n": 1.0,
    "kn": 1e3,
    "kgf": GRAVITY,
    "tonf": 1e3 * GRAVITY,
    "ton": 1e3 * GRAVITY,
    "lb": POUND_FORCE,
    "lbf": POUND_FORCE,
    "kip": 1e3 * POUND_FORCE,
    "kips": 1e3 * POUND_FORCE,
}
LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
