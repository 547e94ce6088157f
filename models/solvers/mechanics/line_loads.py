"""Uniform loads along elements, as the loads on their nodes that displace those nodes alike.

OpenSees' corotational beams ignore loads on elements, so both solvers take them in this form.
"""

import numpy as np

from models.arrays import Array, Mask


def fixed_end_moments(lengths: Array, local_loads: Array, released: Mask) -> Array:
    """[element, 4]: Mz at both ends, and My at both ends, while the nodes are held.

    `local_loads` [element, 3] are in N/m along the element's axes, and `released` is [element, end, axis].
    """
    clamped = lengths**2 / 12
    about_z = np.outer(local_loads[:, 1] * clamped, [-1.0, 1.0])
    about_y = np.outer(local_loads[:, 2] * clamped, [1.0, -1.0])
    return np.hstack([_let_go(about_z, released[:, :, 2]), _let_go(about_y, released[:, :, 1])])


def end_loads(lengths: Array, axes: Array, local_loads: Array, moments: Array) -> Array:
    """[element, end, 6] in global axes: the reverse of what holds the nodes, given the `fixed_end_moments`."""
    about_z = moments[:, :2]
    about_y = moments[:, 2:]
    shear = np.column_stack([np.zeros_like(lengths), -about_z.sum(axis=1), about_y.sum(axis=1)]) / lengths[:, None]
    half = local_loads * lengths[:, None] / 2
    forces = np.stack([half + shear, half - shear], axis=1)
    couples = -np.stack([np.zeros_like(about_y), about_y, about_z], axis=2)
    return np.concatenate([forces @ axes, couples @ axes], axis=2)


def _let_go(moments: Array, released: Mask) -> Array:
    """Half of a released end's moment is carried over to the other end."""
    carried = np.where(released, moments, 0.0)[:, ::-1] / 2
    return np.where(released, 0.0, moments - carried)
