"""How a tube is cut into fibres, in both solvers."""

import math

import numpy as np

from models.arrays import Mask
from models.solvers.mechanics.mesh import Mesh
from models.structure import Tube

FIBRES = 8  # on one ring, at equal angles from the local y axis
SECTION_POINTS = 3  # Lobatto's, along an element
YIELDED = 1e-7  # plastic strain over the yield strain, from which a fibre counts as having yielded


def fibre_radius(tube: Tube) -> float:
    """The ring that gives the exact area and inertia."""
    return math.sqrt(2 * tube.inertia_y / tube.area)


def members_yielded(mesh: Mesh, fibres: Mask) -> Mask:
    """By the structure's rule, from whether each fibre [element, point, fibre] has."""
    rule = mesh.structure.yield_rule
    sections = np.asarray(fibres.any(axis=2))
    if rule == "whole_section":
        sections = np.asarray(fibres.all(axis=2))
    elements = np.asarray(sections.any(axis=1))
    if rule == "mid_element":
        elements = sections[:, SECTION_POINTS // 2]
    return np.logical_or.reduceat(elements, mesh.first_elements)
