"""A mesh offset from its perfect shape, in a mode of buckling or of vibration."""

from dataclasses import replace

import numpy as np

from models.arrays import Array
from models.solvers.mechanics.buckling import furthest_mix, lowest_buckling_mode
from models.solvers.mechanics.mesh import Mesh, subdivide
from models.solvers.mechanics.modes import Vibration

MOST_REPEATS = 10  # of the first mode of vibration, that are mixed


def with_imperfection(mesh: Mesh) -> Mesh:
    """The mesh offset by the structure's imperfection. The largest offset points down."""
    structure = mesh.structure
    if not structure.imperfection:
        return mesh
    if structure.imperfection_shape == "lowest":
        _, shape = lowest_buckling_mode(mesh)
        return replace(mesh, positions=mesh.positions + structure.imperfection * shape)
    return subdivide(structure, structure.positions + structure.imperfection * _shape_of_nodes(mesh))


def _shape_of_nodes(mesh: Mesh) -> Array:
    """The offset of each of the structure's own nodes. The members stay straight between them."""
    structure = mesh.structure
    if structure.imperfection_shape == "joints":  # with one element a member, no member buckles by itself
        _, shape = lowest_buckling_mode(subdivide(replace(structure, segments=1)))
        return shape
    omega, shapes = Vibration(mesh).lowest(MOST_REPEATS)
    repeated = shapes[omega < omega[0] * (1 + 1e-6), : len(structure.nodes)]
    return furthest_mix(np.moveaxis(repeated, 0, 2))
