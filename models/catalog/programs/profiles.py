"""Cross-sections from the dimensions that a file gives."""

from typing import Any

from models.catalog.programs.source import Place, Profile
from models.errors import InputError
from models.sections.closed_shapes import Box, Rectangle
from models.sections.designations import checked_tube
from models.sections.shape import Shape
from models.sections.tube import Tube

Plate = tuple[float, float, float, float]
"""A rectangle: the y and z of its centre, its width along y, and its height along z."""


def shape_or_none(kind: Any, *sizes: float, radius: float = 0.0) -> Shape | Tube | None:
    """Without its radius if that does not fit, and None if our shape cannot have these dimensions."""
    if min(sizes) <= 0:
        return None
    for rounding in ([radius], []) if radius > 0 else ([],):
        try:
            shape: Shape | Tube = checked_tube(*sizes) if kind is Tube else kind(*sizes, *rounding)
            return shape
        except InputError:
            continue
    return None


def profile_of_shape(name: str, place: Place, shape: Shape | Tube, turn: float = 0.0) -> Profile:
    properties = shape.area, shape.inertia_y, shape.inertia_z, shape.torsion_constant
    return Profile(name, place, shape, *properties, _shear_area(shape), turn)


def _shear_area(shape: Any) -> float:
    """Along the depth, by the usual rules. It serves only to judge whether shear deformation matters."""
    if isinstance(shape, Tube):
        return shape.area * (0.9 if 2 * shape.thickness >= shape.diameter else 0.5)
    if isinstance(shape, Rectangle):
        return shape.area * 5 / 6
    web = getattr(shape, "web_thickness", None) or shape.thickness
    return float(shape.depth * web * (2 if isinstance(shape, Box) else 1))


def profile_of_plates(name: str, place: Place, plates: list[Plate], shear_area: float) -> Profile:
    """An open section that is none of our shapes, so that it has only its properties."""
    area = sum(width * height for _, _, width, height in plates)
    centre_y = sum(y * width * height for y, _, width, height in plates) / area
    centre_z = sum(z * width * height for _, z, width, height in plates) / area
    inertia_y = sum(width * height * (height**2 / 12 + (z - centre_z) ** 2) for _, z, width, height in plates)
    inertia_z = sum(width * height * (width**2 / 12 + (y - centre_y) ** 2) for y, _, width, height in plates)
    torsion_constant = sum(max(sides) * min(sides) ** 3 / 3 for _, _, *sides in plates)
    return Profile(name, place, None, area, inertia_y, inertia_z, torsion_constant, shear_area)
