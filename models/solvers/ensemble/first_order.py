"""The kernels of small displacements, where the elastic stiffness never changes.

Yielding enters as loads on the elastic structure: the *relief* of `section`, carried to the nodes. An iteration
solves for an assumed relief, and finds the relief that the fibres then give. Where the two are the same, as in every
step in which nothing yields further, one solution is the answer.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Array
from models.solvers.ensemble import section
from models.solvers.ensemble.compiling import inlined, kernel
from models.solvers.ensemble.lanes import Numbers, Row, at, in_any_lane, read, vector, where
from models.solvers.ensemble.layout import (
    ASKED,
    FRAME,
    GROUND,
    LENGTH,
    LOAD_FACTOR,
    MASS_DAMPING,
    PRESTRETCH,
    RATE,
    SHARE,
    STIFFNESS_DAMPING,
    Elements,
    Nodes,
)
from models.solvers.ensemble.rotations import axes_of, to_global, to_local


class State(NamedTuple):
    """Each is [node, 6, lane]."""

    committed: Array  # displacements
    velocity: Array  # as committed
    trial: Array
    move: Array  # from the last trial to this one
    assumed: Array  # the relief that gave the trial
    change: Array  # from the relief that was assumed before
    found: Array  # the relief of the fibres at the trial


@kernel
def gather_loads(nodes: Nodes, state: State, orders: Array, loads: Array) -> None:
    """Take the assumed relief a share of the way to the one found, and add the loads and the inertia to it."""
    order = at(orders, 0)
    for node in range(len(loads)):
        before = read(at(state.assumed, node), 0, 6)
        found = read(at(state.found, node), 0, 6)
        assumed = found + (order[SHARE] - 1.0) * (found - before)
        at(state.assumed, node)[0] = assumed
        at(state.change, node)[0] = assumed - before
        at(loads, node)[0] = assumed
    for node in range(len(nodes.mass)):
        velocity = _velocity(state, node, order, _lag(state, node, order))
        acceleration = _acceleration(nodes, state, node, order, velocity) + vector(
            read(order, GROUND, 3), 0.0, 0.0, 0.0
        )
        inertia = read(at(nodes.mass, node), 0, 6) * (acceleration + order[MASS_DAMPING] * velocity)
        applied = order[LOAD_FACTOR] * read(at(nodes.load, node), 0, 6)
        at(loads, node)[0] = read(at(loads, node), 0, 6) + applied - inertia
    for node in range(len(nodes.preload)):
        at(loads, node)[0] = read(at(loads, node), 0, 6) + read(at(nodes.preload, node), 0, 6)


@kernel
def find_relief(elements: Elements, state: State, orders: Array, solved: Array, result: Array) -> None:
    """Make the solution the trial state, and find the fibres' relief there. `result` takes an `Iteration`."""
    order = at(orders, 0)
    squares = vector(0.0)
    work = vector(0.0)
    for node in range(len(solved)):
        trial = read(at(solved, node), 0, 6) + _lag(state, node, order)
        move = trial - read(at(state.trial, node), 0, 6)
        at(state.trial, node)[0] = trial
        at(state.move, node)[0] = move
        at(state.found, node)[0] = vector(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        squares += move @ move
        work += move @ read(at(state.change, node), 0, 6)

    for index in range(len(elements.ends)):
        deformation = _deformation(elements, index, state.trial)
        relief = section.relief(elements, index, deformation)
        if in_any_lane(relief @ relief):
            _add_to_nodes(elements, index, relief, state.found)

    push = vector(0.0)
    mismatch = vector(0.0)
    for node in range(len(solved)):
        left = read(at(state.found, node), 0, 6) - read(at(state.assumed, node), 0, 6)
        push += left @ read(at(state.move, node), 0, 6)
        mismatch += left @ left
    at(result, 0)[0] = vector(np.sqrt(squares), work, push, mismatch)


@kernel
def commit_nodes(nodes: Nodes, state: State, orders: Array) -> None:
    """Keep the trial state in the lanes that ask."""
    order = at(orders, 0)
    for node in range(len(state.trial)):
        trial = read(at(state.trial, node), 0, 6)
        velocity = _velocity(state, node, order, trial)
        moved = where(order[ASKED], trial, read(at(state.committed, node), 0, 6))
        if node < len(nodes.mass):
            kept = at(nodes.acceleration, node)
            kept[0] = where(order[ASKED], _acceleration(nodes, state, node, order, velocity), read(kept, 0, 6))
        at(state.committed, node)[0] = moved
        at(state.velocity, node)[0] = where(order[ASKED], velocity, read(at(state.velocity, node), 0, 6))


@kernel
def commit_elements(elements: Elements, state: State, orders: Array) -> None:
    """Keep the trial state's plastic strains and forces, in the lanes that ask."""
    asked = at(orders, 0)[ASKED]
    for index in range(len(elements.ends)):
        section.commit(elements, index, _deformation(elements, index, state.trial), asked)


@kernel
def sum_forces(elements: Elements, total: Array) -> None:
    """Add the elements' committed forces to `total` [node, 6]."""
    for index in range(len(elements.ends)):
        _add_to_nodes(elements, index, read(at(elements.forces, index), 0, 6), total)


@inlined
def _velocity(state: State, node: int, order: Row, displacement: Numbers) -> Numbers:
    """Newmark's, if the step ends at this displacement."""
    return order[RATE] * (displacement - read(at(state.committed, node), 0, 6)) - read(at(state.velocity, node), 0, 6)


@inlined
def _acceleration(nodes: Nodes, state: State, node: int, order: Row, velocity: Numbers) -> Numbers:
    return order[RATE] * (velocity - read(at(state.velocity, node), 0, 6)) - read(at(nodes.acceleration, node), 0, 6)


@inlined
def _lag(state: State, node: int, order: Row) -> Numbers:
    """The displacement at which an element's spring and its damper cancel.

    Solving for the rest of the displacement spares a product with the stiffness matrix.
    """
    damping = order[STIFFNESS_DAMPING]
    carried = order[RATE] * read(at(state.committed, node), 0, 6) + read(at(state.velocity, node), 0, 6)
    return carried * (damping / (1.0 + damping * order[RATE]))


@inlined
def _deformation(elements: Elements, index: int, displacements: Array) -> Numbers:
    element = at(elements.constants, index)
    node_i = at(displacements, elements.ends[index, 0])
    node_j = at(displacements, elements.ends[index, 1])
    axes = axes_of(read(element, FRAME, 4))
    shift = to_local(axes, read(node_j, 0, 3) - read(node_i, 0, 3))
    i, j = to_local(axes, read(node_i, 3, 3)), to_local(axes, read(node_j, 3, 3))
    slope = shift[1:] * (1.0 / element[LENGTH])
    elongation = shift[0] + element[PRESTRETCH]
    return vector(elongation, vector(i[2], j[2]) - slope[0], vector(i[1], j[1]) + slope[1], j[0] - i[0])


@inlined
def _add_to_nodes(elements: Elements, index: int, basic: Numbers, total: Array) -> None:
    element = at(elements.constants, index)
    axes = axes_of(read(element, FRAME, 4))
    shear = vector(-(basic[1] + basic[2]), basic[3] + basic[4]) * (1.0 / element[LENGTH])
    pull = to_global(axes, vector(basic[0], shear))
    at_i = at(total, elements.ends[index, 0])
    at_j = at(total, elements.ends[index, 1])
    at_i[0] = read(at_i, 0, 6) + vector(-pull, to_global(axes, vector(-basic[5], basic[3], basic[1])))
    at_j[0] = read(at_j, 0, 6) + vector(pull, to_global(axes, vector(basic[5], basic[4], basic[2])))
