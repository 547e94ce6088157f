"""An element's tangent stiffness, as [9 x 9] over its freedoms."""

import numpy as np

from models.arrays import Array, Indices
from models.solvers.ensemble.compiling import inlined
from models.solvers.ensemble.element import Pose, end_forces
from models.solvers.ensemble.lanes import Numbers, Row, read, vector
from models.solvers.ensemble.rotations import Axes, to_global
from models.solvers.mechanics.geometric import AXIAL, END_I, MY_I, MY_J, MZ_I, MZ_J, SECOND_ORDER_WORK


def _geometric_table() -> tuple[Indices, Indices, Array, Indices]:
    """`SECOND_ORDER_WORK` as arrays, which compiled code takes as constants. Each has a row for each term.

    They are its two freedoms, its forces, the factors on those, and how many times it is divided by the length.
    """
    width = max(map(len, SECOND_ORDER_WORK.values()))
    forces = np.zeros((len(SECOND_ORDER_WORK), width), dtype=np.int64)
    factors = np.zeros(forces.shape)
    freedoms = np.array(list(SECOND_ORDER_WORK))
    divisions = np.count_nonzero(freedoms < END_I, axis=1)  # once for each translation
    for term, by_force in enumerate(SECOND_ORDER_WORK.values()):
        forces[term, : len(by_force)] = list(by_force)
        factors[term, : len(by_force)] = list(by_force.values())
        if AXIAL in by_force:  # which the work has times the length
            divisions[term] -= 1
    return freedoms, forces, factors, divisions


TERM_FREEDOMS, TERM_FORCES, TERM_FACTORS, TERM_DIVISIONS = _geometric_table()


@inlined
def material_stiffness(pose: Pose, basic: Row, work: Row, local: Row) -> None:
    """Fill `local` with B' k B, where B gives the deformations' rates and k is the `basic` stiffness."""
    for deformation in range(6):
        unit = vector(0.0, 1.0, 2.0, 3.0, 4.0, 5.0) - deformation
        rates = end_forces(pose, abs(unit) < 0.5)
        for freedom in range(9):
            work[6 * freedom + deformation] = rates[freedom]
    for row in range(9):
        rates = read(work, 6 * row, 6)
        forces = vector(
            read(basic, 0, 5) @ rates[:5],
            read(basic, 6, 5) @ rates[:5],
            read(basic, 12, 5) @ rates[:5],
            read(basic, 18, 5) @ rates[:5],
            read(basic, 24, 5) @ rates[:5],
            basic[35] * rates[5],
        )
        for column in range(row + 1):
            entry = forces @ read(work, 6 * column, 6)
            local[9 * row + column] = entry
            local[9 * column + row] = entry


@inlined
def add_geometric_stiffness(pose: Pose, forces: Numbers, local: Row) -> None:
    """Of the axial force, the end moments and the torque, as `mechanics.geometric` states it."""
    with_sums = vector(forces, forces[MZ_I] + forces[MZ_J], forces[MY_I] + forces[MY_J])
    for term in range(len(TERM_FREEDOMS)):
        value = vector(0.0)
        for part in range(TERM_FORCES.shape[1]):
            value += TERM_FACTORS[term, part] * with_sums[TERM_FORCES[term, part]]
        for _ in range(TERM_DIVISIONS[term]):
            value *= pose.per_length
        _add(local, TERM_FREEDOMS[term, 0], TERM_FREEDOMS[term, 1], value)


@inlined
def turn_to_global(axes: Axes, stiffness: Row) -> None:
    """In place, one [3 x 3] block at a time."""
    for row in range(0, 9, 3):
        for column in range(0, row + 1, 3):
            corner = 9 * row + column
            x = to_global(axes, read(stiffness, corner, 3))
            y = to_global(axes, read(stiffness, corner + 9, 3))
            z = to_global(axes, read(stiffness, corner + 18, 3))
            for k in range(3):
                turned = axes[0][k] * x + axes[1][k] * y + axes[2][k] * z
                stiffness[corner + 9 * k] = turned
                if column < row:  # the mirror image
                    for m in range(3):
                        stiffness[9 * (column + m) + row + k] = turned[m]


@inlined
def _add(local: Row, first: int, second: int, value: Numbers) -> None:
    """To an entry and to its mirror image."""
    local[9 * first + second] += value
    local[9 * second + first] += value
