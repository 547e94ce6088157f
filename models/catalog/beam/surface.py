"""The deflection at y under a unit load at x, for unit EI, downward positive."""

from itertools import product

import numpy as np

from models.analysis import Flexibility
from models.arrays import Array, Indices
from models.structure import Structure

BENDING_FREEDOMS = (2, 4)  # the translation along z and the rotation about y


def simple_span(x: Array, y: Array, length: float) -> Array:
    """The deflection of a simply supported beam (Fang and Huang, eq. 5).

    Args:
        x: Positions of the load, in m.
        y: Positions of the gauge, in m.
        length: The span, in m.

    Returns:
        The deflection times EI over the load, in m3, for each pair of x and y.
    """
    near = np.minimum(x, y)
    far = np.maximum(x, y)
    return near * (far - length) * (near**2 + far**2 - 2 * length * far) / (6 * length)


def nodal_flexibility(structure: Structure) -> Flexibility:
    """The analysis that `deflections` needs: the deflection and the rotation of every node."""
    return Flexibility(structure, tuple(product(range(len(structure.nodes)), BENDING_FREEDOMS)))


def deflections(structure: Structure, flexibility: Array, x: Array, y: Array) -> Array:
    """The deflection of any beam. It is exact between the nodes, so the mesh need not follow the gauges.

    Hermite's cubics carry the load to the nodes, and the nodes' movement back to the gauge. Where both are on
    one element, that element's own deflection as a fixed-ended beam is added.

    Args:
        structure: The beam, from `Beam.unit_structure`.
        flexibility: The matrix that the analysis `nodal_flexibility(structure)` gives.
        x: Positions of the load, in m.
        y: Positions of the gauge, in m.

    Returns:
        The deflection times EI over the load, in m3, for each pair of x and y.
    """
    nodes = structure.positions[:, 0]
    load_element, load_shape, load_place = _on_elements(nodes, x)
    gauge_element, gauge_shape, gauge_place = _on_elements(nodes, y)

    load_freedoms = 2 * load_element[:, None] + np.arange(4)
    gauge_freedoms = 2 * gauge_element[:, None] + np.arange(4)
    block = flexibility[load_freedoms[:, :, None], gauge_freedoms[:, None, :]]
    through_nodes = np.einsum("pi,pij,pj->p", load_shape, block, gauge_shape)

    near = np.minimum(load_place, gauge_place)
    far = np.maximum(load_place, gauge_place)
    stiffness = np.array([member.section.inertia_y for member in structure.members]) / np.diff(nodes) ** 3
    fixed_ended = near**2 * (1 - far) ** 2 * (3 * far - near - 2 * far * near) / (6 * stiffness[load_element])
    return through_nodes + np.where(load_element == gauge_element, fixed_ended, 0.0)


def _on_elements(nodes: Array, positions: Array) -> tuple[Indices, Array, Array]:
    """Each position's element, its four shape functions, and its place along it from 0 to 1."""
    element = np.clip(np.searchsorted(nodes, positions) - 1, 0, len(nodes) - 2)
    length = np.diff(nodes)[element]
    s = (positions - nodes[element]) / length
    shapes = [(1 - s) ** 2 * (1 + 2 * s), -length * s * (1 - s) ** 2, s**2 * (3 - 2 * s), length * s**2 * (1 - s)]
    return element, np.column_stack(shapes), s  # a rotation about y is minus the slope
