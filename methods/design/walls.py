"""Walls so thin that they would buckle locally. No model here has that, and a search for least mass favours them."""

import math

import numpy as np

from methods.unmodelled import named
from models.sections.closed_shapes import Box
from models.sections.open_shapes import Angle, Channel, ISection, Tee
from models.sections.shapes import shape_of
from models.sections.tube import Tube
from models.structure import Member, Structure

MILD_STEEL = 235e6  # Pa


def of_slender_walls(structure: Structure) -> list[str]:
    """A warning, if any member has them."""
    slender = np.array([slenderness(member) > 1 for member in structure.members])
    if not slender.any():
        return []
    return [
        f"The walls of {named(structure, slender)} are slender enough to buckle locally (class 4 of EN 1993-1-1), "
        "which the model leaves out. If they are compressed, the real beta is lower. Bound the thickness from below."
    ]


def slenderness(member: Member) -> float:
    """Its most slender wall over the limit of class 3 in EN 1993-1-1, table 5.2. A beam's web is taken as bent."""
    strength = member.material.yield_stress
    epsilon = math.sqrt(MILD_STEEL / strength) if math.isfinite(strength) else 1.0
    of_a_web = 124 if member.kind == "beam" else 42
    match shape := shape_of(member.section):
        case Tube():
            return shape.diameter / (shape.remaining * shape.thickness) / (90 * epsilon**2)
        case Angle():
            return max(shape.depth, shape.width) / (shape.remaining * shape.thickness) / (15 * epsilon)
        case Box():
            flange = (shape.width - 2 * shape.web_thickness) / shape.flange_thickness / 42
            web = (shape.depth - 2 * shape.flange_thickness) / shape.web_thickness / of_a_web
        case ISection() | Channel() | Tee():
            outstand = (shape.width - shape.web_thickness) / (1 if isinstance(shape, Channel) else 2)
            flange = outstand / shape.flange_thickness / 14
            web = (shape.depth - 2 * shape.flange_thickness) / shape.web_thickness / of_a_web
        case _:
            return 0.0
    return max(flange, web) / (shape.remaining * epsilon)
