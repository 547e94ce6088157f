"""An element's tangent stiffness over its nine freedoms, as the tiles on and above the diagonal.

The three *parts* of the freedoms are the translation of j relative to i, the rotations of i, and those of j.
"""

from typing import NamedTuple

from models.arrays import Array
from models.solvers.ensemble import tiles
from models.solvers.ensemble.compiling import inlined
from models.solvers.ensemble.element import Pose, fill_rates
from models.solvers.ensemble.lanes import Numbers, Row, adder, at, lane_array, read, vector
from models.solvers.ensemble.rotations import Axes, to_global
from models.solvers.mechanics.geometric import AXIAL, END_I, MY_I, MY_J, MY_SUM, MZ_I, MZ_J, SECOND_ORDER_WORK


class Matrices(NamedTuple):
    """Room for those of one element."""

    basic: Array  # k [6 x 6], from basic deformations to basic forces
    rates: Array  # B, an item for each basic deformation: its rate for a unit of each freedom
    forces: Array  # k B, likewise
    tangent: Array  # an item for each pair of parts, row by row


def empty_matrices() -> Matrices:
    return Matrices(lane_array(1, 36), lane_array(6, 9), lane_array(6, 9), lane_array(9, 9))


def _geometric_terms() -> list[tuple[int, int, float]]:
    """`SECOND_ORDER_WORK` as slots of the tangent, items of the forces over powers of the length, and factors."""
    terms = []
    for (first, second), by_force in SECOND_ORDER_WORK.items():
        for force, factor in by_force.items():
            translations = (first < END_I) + (second < END_I)
            divisions = translations - (force == AXIAL)  # which the work has times the length
            for row, column in ((first, second), (second, first)):
                if row // 3 <= column // 3:
                    slot = 9 * (3 * (row // 3) + column // 3) + 3 * (row % 3) + column % 3
                    terms.append((slot, (MY_SUM + 1) * divisions + force, factor))
    return terms


add_terms = adder(_geometric_terms())


@inlined
def fill_tangent(pose: Pose, forces: Numbers, matrices: Matrices) -> None:
    """In global axes, from the basic stiffness and the basic `forces`."""
    _material_stiffness(pose, matrices)
    _add_geometric_stiffness(pose, forces, at(matrices.tangent, 0))
    for row in range(3):
        for column in range(row, 3):
            tile = at(matrices.tangent, 3 * row + column)
            tile[0] = _turned(pose.axes, read(tile, 0, 9))


@inlined
def _material_stiffness(pose: Pose, matrices: Matrices) -> None:
    """B' k B. The twist is coupled to no other deformation."""
    basic = at(matrices.basic, 0)
    fill_rates(pose, matrices.rates)
    for row in range(5):
        force = basic[6 * row] * read(at(matrices.rates, 0), 0, 9)
        for column in range(1, 5):
            force += basic[6 * row + column] * read(at(matrices.rates, column), 0, 9)
        at(matrices.forces, row)[0] = force
    at(matrices.forces, 5)[0] = basic[35] * read(at(matrices.rates, 5), 0, 9)
    for row in range(3):
        for column in range(row, 3):
            tile = tiles.zeros()
            for deformation in range(6):
                rates = read(at(matrices.rates, deformation), 3 * row, 3)
                forces = read(at(matrices.forces, deformation), 3 * column, 3)
                tile += tiles.as_columns(rates) * tiles.as_rows(forces)
            at(matrices.tangent, 3 * row + column)[0] = tile


@inlined
def _add_geometric_stiffness(pose: Pose, forces: Numbers, tangent: Row) -> None:
    """Of the axial force, the end moments and the torque, as `mechanics.geometric` states it."""
    with_sums = vector(forces, forces[MZ_I] + forces[MZ_J], forces[MY_I] + forces[MY_J])
    divided = vector(with_sums, with_sums * pose.per_length, with_sums * (pose.per_length * pose.per_length))
    add_terms(tangent, divided)


@inlined
def _turned(axes: Axes, tile: Numbers) -> Numbers:
    """From the element's axes to the global ones."""
    half = tiles.transposed(vector(to_global(axes, tile[:3]), to_global(axes, tile[3:6]), to_global(axes, tile[6:])))
    return tiles.transposed(vector(to_global(axes, half[:3]), to_global(axes, half[3:6]), to_global(axes, half[6:])))
