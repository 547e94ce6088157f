"""Springs to the ground, the ties of rigid floors, and the damping that goes with the stiffness of a prestress.

Rayleigh's damping acts on the whole initial stiffness. So a spring is damped, and a prestressed element is damped
across its initial axis, like a taut string.
"""

from models.arrays import Array, Indices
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
        drag = damping * _string_force(at(elements.constants, index), velocity)
        at(nodes.residual, i)[0] = read(at(nodes.residual, i), 0, 3) + drag
        at(nodes.residual, j)[0] = read(at(nodes.residual, j), 0, 3) - drag


@kernel
def add_tangent(
    links: Links, elements: Elements, orders: Array, places: Indices, diagonals: Indices, blocks: Array
) -> None:
    """Add their stiffness and damping to `blocks`. See `pattern.Pattern`."""
    damping = at(orders, 0)[RATE] * at(orders, 0)[STIFFNESS_DAMPING]
    for index in range(len(links.sprung)):
        block = at(blocks, diagonals[links.sprung[index]])
        for row in range(6):
            block[6 * row] = read(block, 6 * row, 6) + (1.0 + damping) * read(at(links.springs, index), 6 * row, 6)
    for index in range(len(links.tied)):
        at_hub = diagonals[links.tied[index, 0]]
        at_node = diagonals[links.tied[index, 1]]
        for spring in range(0, 3 * TIE_SLOTS, TIE_SLOTS):
            gauges = read(at(links.ties, index), spring, 12)
            stiffness = (1.0 + damping) * at(links.ties, index)[spring + 12]
            _add_product(at(blocks, at_hub), stiffness * gauges[:6], gauges[:6])
            _add_product(at(blocks, at_node), stiffness * gauges[6:], gauges[6:])
            if at_hub > at_node:
                _add_product(at(blocks, places[len(elements.ends) + index]), stiffness * gauges[:6], gauges[6:])
            else:
                _add_product(at(blocks, places[len(elements.ends) + index]), stiffness * gauges[6:], gauges[:6])
    for index in links.prestressed:
        at_i = at(blocks, diagonals[elements.ends[index, 0]])
        at_j = at(blocks, diagonals[elements.ends[index, 1]])
        between = at(blocks, places[index])
        for row in range(3):
            unit = abs(vector(0.0, 1.0, 2.0) - row) < 0.5
            drag = damping * _string_force(at(elements.constants, index), unit)
            at_i[6 * row] = read(at_i, 6 * row, 3) + drag
            at_j[6 * row] = read(at_j, 6 * row, 3) + drag
            between[6 * row] = read(between, 6 * row, 3) - drag


@inlined
def _straining(node: Row, damping: Numbers) -> Numbers:
    """A node's six displacements, with its rotation taken as small, and with what the damping adds to them."""
    return vector(read(node, 0, 3), 2.0 * read(node, TURN + 1, 3)) + damping * read(node, VELOCITY, 6)


@inlined
def _add_product(block: Row, rows: Numbers, columns: Numbers) -> None:
    for row in range(6):
        block[6 * row] = read(block, 6 * row, 6) + rows[row] * columns


@inlined
def _string_force(element: Row, shift: Numbers) -> Numbers:
    """What the prestress resists a small `shift` of end j with."""
    axis = read(element, CHORD, 3) / element[LENGTH]
    return (shift - axis * (axis @ shift)) * (element[AXIAL] * element[PRESTRETCH] / element[LENGTH])
