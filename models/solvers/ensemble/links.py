"""Springs to the ground, the ties of rigid floors, and the damping that goes with the stiffness of a prestress.

Rayleigh's damping acts on the whole initial stiffness. So a spring is damped, and a prestressed element is damped
across its initial axis, like a taut string.
"""

from models.arrays import Array
from models.solvers.ensemble import factorisation, tiles
from models.solvers.ensemble.compiling import inlined, kernel
from models.solvers.ensemble.lanes import Numbers, Row, at, read, vector
from models.solvers.ensemble.layout import (
    AXIAL,
    CHORD,
    LENGTH,
    PRESTRETCH,
    RATE,
    STIFFNESS_DAMPING,
    TIE_SLOTS,
    TURN,
    VELOCITY,
    Elements,
    Links,
    Nodes,
)
from models.solvers.ensemble.pattern import NOWHERE, Schedule


@kernel
def subtract_forces(links: Links, elements: Elements, nodes: Nodes, orders: Array) -> None:
    """Take their forces in the trial state off the residual."""
    damping = at(orders, 0)[STIFFNESS_DAMPING]
    for index in range(len(links.sprung)):
        residual = at(nodes.residual, links.sprung[index])
        moved = _straining(at(nodes.trial, links.sprung[index]), damping)
        for row in range(6):
            residual[row] -= read(at(links.springs, index), 6 * row, 6) @ moved
    for index in range(len(links.tied)):
        hub = links.tied[index, 0]
        node = links.tied[index, 1]
        both_moved = vector(_straining(at(nodes.trial, hub), damping), _straining(at(nodes.trial, node), damping))
        for spring in range(0, 3 * TIE_SLOTS, TIE_SLOTS):
            gauges = read(at(links.ties, index), spring, 12)
            forces = gauges * (at(links.ties, index)[spring + 12] * (gauges @ both_moved))
            at(nodes.residual, hub)[0] = read(at(nodes.residual, hub), 0, 6) - forces[:6]
            at(nodes.residual, node)[0] = read(at(nodes.residual, node), 0, 6) - forces[6:]
    for index in links.prestressed:
        i = elements.ends[index, 0]
        j = elements.ends[index, 1]
        velocity = read(at(nodes.trial, j), VELOCITY, 3) - read(at(nodes.trial, i), VELOCITY, 3)
        drag = damping * tiles.sum_of_rows(string_stiffness(at(elements.constants, index)) * tiles.as_columns(velocity))
        at(nodes.residual, i)[0] = read(at(nodes.residual, i), 0, 3) + drag
        at(nodes.residual, j)[0] = read(at(nodes.residual, j), 0, 3) - drag


@inlined
def add_springs(links: Links, order: Row, half: int, diagonal: Row) -> None:
    """Add the stiffness and damping of a half's springs, if it has any, to its tile of the tangent."""
    index = links.springs_at[half // 2]
    if index != NOWHERE:
        corner = 21 * (half % 2)
        springs = at(links.springs, index)
        tile = vector(read(springs, corner, 3), read(springs, corner + 6, 3), read(springs, corner + 12, 3))
        diagonal[0] = read(diagonal, 0, 9) + (1.0 + order[RATE] * order[STIFFNESS_DAMPING]) * tile


@inlined
def add_tie(tie: Row, order: Row, schedule: Schedule, coupling: int, pool: Array) -> None:
    """Add its stiffness and damping to the tangent."""
    for row in range(4):
        for column in range(row + 1):
            tile = tiles.zeros()
            for spring in range(0, 3 * TIE_SLOTS, TIE_SLOTS):
                forces = tie[spring + 12] * read(tie, spring + 3 * row, 3)
                tile += tiles.outer(forces, read(tie, spring + 3 * column, 3))
            tile *= 1.0 + order[RATE] * order[STIFFNESS_DAMPING]
            factorisation.add(schedule, coupling, row, column, tile, pool)


@inlined
def string_stiffness(element: Row) -> Numbers:
    """The tile with which the prestress resists a small shift of end j."""
    axis = read(element, CHORD, 3) / element[LENGTH]
    across = tiles.diagonal(vector(1.0, 1.0, 1.0)) - tiles.outer(axis, axis)
    return across * (element[AXIAL] * element[PRESTRETCH] / element[LENGTH])


@inlined
def _straining(node: Row, damping: Numbers) -> Numbers:
    """A node's six displacements, with its rotation taken as small, and with what the damping adds to them."""
    return vector(read(node, 0, 3), 2.0 * read(node, TURN + 1, 3)) + damping * read(node, VELOCITY, 6)
