"""The geometric stiffness of a beam element whose frame follows its chord. Every solver takes it from here.

It is stated as the work that the element's forces do on the second-order part of its deformations. That part comes
from expanding the rotation of each end, relative to the frame, to second order. The stiffness is the work's Hessian.
"""

import numpy as np

from models.arrays import Array

# An element's nine freedoms, in its own axes: the translation of end j relative to end i, over the length, and then
# the rotations of each end, which are at END + X, END + Y and END + Z.
STRETCH, SWAY, DIP = 0, 1, 2
END_I, END_J = 3, 6
X, Y, Z = 0, 1, 2

# Its six basic forces, with the axial force times the length, and then the sums of its two end moments.
AXIAL, MZ_I, MZ_J, MY_I, MY_J, TORQUE, MZ_SUM, MY_SUM = range(8)
SUMS: dict[int, tuple[int, ...]] = {MZ_SUM: (MZ_I, MZ_J), MY_SUM: (MY_I, MY_J)}

# For each pair of freedoms, what multiplies their product in the work: a factor on each force.
SECOND_ORDER_WORK: dict[tuple[int, int], dict[int, float]] = {
    (SWAY, SWAY): {AXIAL: 1 / 2},
    (DIP, DIP): {AXIAL: 1 / 2},
    # The chord turns by less as it stretches.
    (SWAY, STRETCH): {MZ_SUM: 1},
    (DIP, STRETCH): {MY_SUM: -1},
    # The chord turns while an end twists.
    (SWAY, END_I + X): {MY_I: -1 / 2, MY_SUM: -1 / 4},
    (SWAY, END_J + X): {MY_J: -1 / 2, MY_SUM: -1 / 4},
    (DIP, END_I + X): {MZ_I: -1 / 2, MZ_SUM: -1 / 4},
    (DIP, END_J + X): {MZ_J: -1 / 2, MZ_SUM: -1 / 4},
    # The chord turns while the element bends in the other plane.
    (SWAY, END_I + Y): {TORQUE: -1 / 2},
    (SWAY, END_J + Y): {TORQUE: 1 / 2},
    (DIP, END_I + Z): {TORQUE: -1 / 2},
    (DIP, END_J + Z): {TORQUE: 1 / 2},
    # The frame rolls by the mean twist of the ends, which carries an end's bending into the other plane.
    (END_I + X, END_I + Y): {MZ_I: -1 / 4},
    (END_J + X, END_I + Y): {MZ_I: -1 / 4},
    (END_I + X, END_J + Y): {MZ_J: -1 / 4},
    (END_J + X, END_J + Y): {MZ_J: -1 / 4},
    (END_I + X, END_I + Z): {MY_I: 1 / 4},
    (END_J + X, END_I + Z): {MY_I: 1 / 4},
    (END_I + X, END_J + Z): {MY_J: 1 / 4},
    (END_J + X, END_J + Z): {MY_J: 1 / 4},
}

_UNIT = np.eye(12)
NINE_FREEDOMS = np.vstack([_UNIT[6:9] - _UNIT[:3], _UNIT[3:6], _UNIT[9:]])
"""[9, 12]: the nine freedoms from the six of each end."""


def _hessians() -> Array:
    terms = np.zeros((6, 9, 9))
    for (first, second), factors in SECOND_ORDER_WORK.items():
        for force, factor in factors.items():
            for basic_force in SUMS.get(force, (force,)):
                terms[basic_force, first, second] += factor
    return NINE_FREEDOMS.T @ (terms + terms.transpose(0, 2, 1)) @ NINE_FREEDOMS


SECOND_ORDER = _hessians()
"""[basic force, 12, 12]: the stiffness that a unit of each gives the two ends, with translations over the length."""
