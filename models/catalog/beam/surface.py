"""The deflection at y under a unit load at x, for unit EI, downward positive."""

import numpy as np

from models.analysis import Flexibility
from models.arrays import Array, Indices
from models.structure import Structure


def simple_span(x: Array, y: Array, length: float) -> Array:
    """Fang and Huang, eq. 5."""
    near, far = np.minimum(x, y), np.maximum(x, y)
    return near * (far - length) * (near**2 + far**2 - 2 * length * far) / (6 * length)


def nodal_flexibility(structure: Structure) -> Flexibility:
    """The analysis that `deflections` needs: the deflection and the rotation of every node."""
    return Flexibility(structure, tuple((node, freedom) for node in range(len(structure.nodes)) for freedom in (2, 4)))


def deflections(structure: Structure, flexibility: Array, x: Array, y: Array) -> Array:
    """Exact between the nodes, so the mesh need not follow the gauges.

    Hermite's cubics carry the load to the nodes, and the nodes' movement back to the gauge. Where both are on
    one element, that element's own deflection as a fixed-ended beam is added.
    """
    nodes = structure.positions[:, 0]
    (loaded, load_shape, a), (read, gauge_shape, b) = _on_elements(nodes, x), _on_elements(nodes, y)
    freedoms = np.arange(4)
    block = flexibility[(2 * loaded[:, None] + freedoms)[:, :, None], (2 * read[:, None] + freedoms)[:, None, :]]
    near, far = np.minimum(a, b), np.maximum(a, b)
    stiffness = np.array([member.section.inertia_y for member in structure.members]) / np.diff(nodes) ** 3
    within = near**2 * (1 - far) ** 2 * (3 * far - near - 2 * far * near) / (6 * stiffness[loaded])
    return np.einsum("pi,pij,pj->p", load_shape, block, gauge_shape) + np.where(loaded == read, within, 0.0)


def _on_elements(nodes: Array, positions: Array) -> tuple[Indices, Array, Array]:
    """Each position's element, its four shape functions, and its place along it from 0 to 1."""
    element = np.clip(np.searchsorted(nodes, positions) - 1, 0, len(nodes) - 2)
    length = np.diff(nodes)[element]
    s = (positions - nodes[element]) / length
    shapes = [(1 - s) ** 2 * (1 + 2 * s), -length * s * (1 - s) ** 2, s**2 * (3 - 2 * s), length * s**2 * (1 - s)]
    return element, np.column_stack(shapes), s  # a rotation about y is minus the slope
