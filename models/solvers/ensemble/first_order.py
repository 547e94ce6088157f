"""The kernels of small displacements, where the elastic stiffness never changes.

Yielding enters as loads on the elastic structure: the *relief* of `section`, carried to the nodes. An iteration
solves for an assumed relief, and finds the relief that the fibres then give. Where the two are the same, as in every
step in which nothing yields further, one solution is the answer.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, Mask
from models.solvers.ensemble import section
from models.solvers.ensemble.compiling import inlined, kernel
from models.solvers.ensemble.lanes import Numbers, Row, at, in_any_lane, read, vector, where
from models.solvers.ensemble.layout import (
    ASKED,
    AXIAL,
    FRAME,
    GROUND,
    LENGTH,
    LOAD_FACTOR,
    MASS_DAMPING,
    PRESTRETCH,
    RATE,
    SHARE,
    STIFFNESS_DAMPING,
    UNDAMPED,
    Elements,
    Nodes,
)
from models.solvers.ensemble.rotations import axes_of, to_global, to_local

# A node's relief. Kept by element, its self-balanced part would go unchecked, and grow with every long move.
FOUND = 0  # of the fibres at the trial
ASSUMED = 6  # that gave the trial
CHANGE = 12  # from the one that was assumed before
RELIEF_SLOTS = 18


class State(NamedTuple):
    committed: Array  # displacements [node, 6]
    velocity: Array  # as committed
    trial: Array
    relief: Array
    relieved: Mask  # [node]: whether any lane may have some


@kernel
def gather_loads(nodes: Nodes, state: State, orders: Array, loads: Array) -> None:
    """Those of the next solution."""
    _fill_with_loads(nodes, state, at(orders, 0), loads)
    _assume_relief(state, at(orders, 0), loads)


@kernel
def find_relief(elements: Elements, state: State, orders: Array, solved: Array, result: Array) -> None:
    """Make the solution the trial state, and find the fibres' relief there. `result` takes an `Iteration`."""
    norm = _take_solution(state, at(orders, 0), solved)
    for index in range(len(elements.ends)):
        relief = section.relief(elements, index, _deformation(elements, index, state.trial))
        if section.is_tension_only(elements, index):
            relief += _relief_of_damper(elements, state, at(orders, 0), index)
        if in_any_lane(relief @ relief):
            _add_to_nodes(elements, index, relief, state.relief)
            state.relieved[elements.ends[index, 0]] = True
            state.relieved[elements.ends[index, 1]] = True
    at(result, 0)[0] = vector(norm, _compare_reliefs(state, solved))


@kernel
def commit(elements: Elements, nodes: Nodes, state: State, orders: Array, with_elements: bool) -> None:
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
    if with_elements:
        for index in range(len(elements.ends)):
            section.commit(elements, index, _deformation(elements, index, state.trial), order[ASKED])


@kernel
def sum_forces(elements: Elements, total: Array) -> None:
    """Add the elements' committed forces to `total` [node, 6]."""
    for index in range(len(elements.ends)):
        _add_to_nodes(elements, index, read(at(elements.forces, index), 0, 6), total)


@inlined
def _fill_with_loads(nodes: Nodes, state: State, order: Row, loads: Array) -> None:
    """Less the inertia."""
    ground = vector(read(order, GROUND, 3), 0.0, 0.0, 0.0)
    for node in range(len(nodes.mass)):
        velocity = _velocity(state, node, order, _lag(state, node, order))
        acceleration = _acceleration(nodes, state, node, order, velocity) + ground
        inertia = read(at(nodes.mass, node), 0, 6) * (acceleration + order[MASS_DAMPING] * velocity)
        at(loads, node)[0] = order[LOAD_FACTOR] * read(at(nodes.load, node), 0, 6) - inertia
    for node in range(len(nodes.mass), len(loads)):
        at(loads, node)[0] = vector(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for node in range(len(nodes.preload)):
        at(loads, node)[0] = read(at(loads, node), 0, 6) + read(at(nodes.preload, node), 0, 6)


@inlined
def _assume_relief(state: State, order: Row, loads: Array) -> None:
    """Take the assumed relief a share of the way to the one found, and add it to the loads."""
    for node in range(len(loads)):
        if state.relieved[node]:
            relief = at(state.relief, node)
            before = read(relief, ASSUMED, 6)
            found = read(relief, FOUND, 6)
            assumed = found + (order[SHARE] - 1.0) * (found - before)
            relief[FOUND] = vector(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, assumed, assumed - before)
            at(loads, node)[0] = read(at(loads, node), 0, 6) + assumed
            state.relieved[node] = in_any_lane(assumed @ assumed + before @ before)


@inlined
def _take_solution(state: State, order: Row, solved: Array) -> Numbers:
    """Make it the trial state. `solved` becomes the move from the last one, whose length is given."""
    squares = vector(0.0)
    for node in range(len(solved)):
        trial = read(at(solved, node), 0, 6) + _lag(state, node, order)
        move = trial - read(at(state.trial, node), 0, 6)
        at(state.trial, node)[0] = trial
        at(solved, node)[0] = move
        squares += move @ move
    return np.sqrt(squares)


@inlined
def _compare_reliefs(state: State, moves: Array) -> Numbers:
    """The work, the push and the mismatch of an `Iteration`."""
    total = vector(0.0, 0.0, 0.0)
    for node in range(len(moves)):
        if state.relieved[node]:
            relief = at(state.relief, node)
            move = read(at(moves, node), 0, 6)
            missing = read(relief, FOUND, 6) - read(relief, ASSUMED, 6)
            total += vector(read(relief, CHANGE, 6) @ move, missing @ move, missing @ missing)
    return total


@inlined
def _relief_of_damper(elements: Elements, state: State, order: Row, index: int) -> Numbers:
    """The factors damp all of a tie's stiffness. This takes off the share that is not damped."""
    element = at(elements.constants, index)
    i = elements.ends[index, 0]
    j = elements.ends[index, 1]
    velocity_i = _velocity(state, i, order, read(at(state.trial, i), 0, 6))
    velocity_j = _velocity(state, j, order, read(at(state.trial, j), 0, 6))
    rate = axes_of(read(element, FRAME, 4))[0] @ (velocity_j[:3] - velocity_i[:3])
    return vector(order[STIFFNESS_DAMPING] * element[UNDAMPED] * element[AXIAL] * rate, 0.0, 0.0, 0.0, 0.0, 0.0)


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
