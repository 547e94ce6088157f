"""The elements of a mesh together: their forces on the nodes, their tangent, and committing their state."""

from models.arrays import Array, Indices
from models.solvers.ensemble import section, stiffness
from models.solvers.ensemble.compiling import inlined, kernel
from models.solvers.ensemble.element import deformation_rates, end_forces, pose_of
from models.solvers.ensemble.lanes import Numbers, Row, at, in_any_lane, read, vector, where
from models.solvers.ensemble.layout import ASKED, MASS_DAMPING, RATE, STIFFNESS_DAMPING, VELOCITY, Elements, Nodes
from models.solvers.ensemble.rotations import to_global, to_local


@kernel
def subtract_forces(elements: Elements, nodes: Nodes, orders: Array) -> None:
    """Take the resisting forces of the trial state off the residual.

    Damping is on the initial stiffness, in each element's present axes, as in OpenSees.
    """
    damping = at(orders, 0)[STIFFNESS_DAMPING]
    for index in range(len(elements.ends)):
        i = elements.ends[index, 0]
        j = elements.ends[index, 1]
        element = at(elements.constants, index)
        node_i = at(nodes.trial, i)
        node_j = at(nodes.trial, j)
        pose = pose_of(element, node_i, node_j)
        strained = pose.deformation
        if in_any_lane(damping):
            velocity = vector(
                to_local(pose.axes, read(node_j, VELOCITY, 3) - read(node_i, VELOCITY, 3)),
                to_local(pose.axes, read(node_i, VELOCITY + 3, 3)),
                to_local(pose.axes, read(node_j, VELOCITY + 3, 3)),
            )
            strained += damping * deformation_rates(pose, velocity)
        forces = end_forces(pose, _basic_forces(elements, index, pose.deformation, strained))
        pull = to_global(pose.axes, forces[:3])
        at_i = at(nodes.residual, i)
        at_j = at(nodes.residual, j)
        at_i[0] = read(at_i, 0, 6) - vector(-pull, to_global(pose.axes, forces[3:6]))
        at_j[0] = read(at_j, 0, 6) - vector(pull, to_global(pose.axes, forces[6:]))


@kernel
def assemble_tangent(
    elements: Elements, nodes: Nodes, orders: Array, places: Indices, diagonals: Indices, blocks: Array, work: Array
) -> None:
    """Fill `blocks` with the tangent of the trial state, inertia and damping included. See `pattern.Pattern`."""
    order = at(orders, 0)
    zeros = vector(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for block in range(len(blocks)):
        for row in range(6):
            at(blocks, block)[6 * row] = zeros
    for node in range(len(nodes.mass)):
        for axis in range(6):
            inertia = at(nodes.mass, node)[axis] * order[RATE] * (order[RATE] + order[MASS_DAMPING])
            at(blocks, diagonals[node])[7 * axis] = inertia

    basic = at(work, 0)
    tangent = at(work, 1)
    for index in range(len(elements.ends)):
        i = elements.ends[index, 0]
        j = elements.ends[index, 1]
        element = at(elements.constants, index)
        pose = pose_of(element, at(nodes.trial, i), at(nodes.trial, j))
        section.elastic_stiffness(elements, index, 1.0 + order[RATE] * order[STIFFNESS_DAMPING], basic)
        if section.needs_relief(elements, index, pose.deformation):
            section.soften(elements, index, pose.deformation, basic)
        stiffness.material_stiffness(pose, basic, at(work, 2), tangent)
        forces = _basic_forces(elements, index, pose.deformation, pose.deformation)
        stiffness.add_geometric_stiffness(pose, forces, tangent)
        stiffness.turn_to_global(pose.axes, tangent)

        _add_block(tangent, 0, 0, at(blocks, diagonals[i]))
        _add_block(tangent, 1, 1, at(blocks, diagonals[j]))
        if diagonals[i] > diagonals[j]:
            _add_block(tangent, 0, 1, at(blocks, places[index]))
        else:
            _add_block(tangent, 1, 0, at(blocks, places[index]))


@kernel
def commit_elements(elements: Elements, nodes: Nodes, orders: Array) -> None:
    """Keep the trial state's plastic strains and forces, in the lanes that ask."""
    asked = at(orders, 0)[ASKED]
    for index in range(len(elements.ends)):
        i = elements.ends[index, 0]
        j = elements.ends[index, 1]
        element = at(elements.constants, index)
        deformation = pose_of(element, at(nodes.trial, i), at(nodes.trial, j)).deformation
        kept = at(elements.forces, index)
        kept[0] = where(asked, _basic_forces(elements, index, deformation, deformation), read(kept, 0, 6))
        section.commit_fibres(elements, index, deformation, asked)


@inlined
def _basic_forces(elements: Elements, index: int, deformation: Numbers, with_damping: Numbers) -> Numbers:
    relief = vector(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    if section.needs_relief(elements, index, deformation):
        relief = section.relief(elements, index, deformation)
    return section.elastic_forces(elements, index, with_damping) - relief


@inlined
def _add_block(tangent: Row, row_end: int, column_end: int, block: Row) -> None:
    """From the nine freedoms to the six of two nodes; end 0 is i, whose translation counts against j's."""
    row_sign = 2.0 * row_end - 1.0
    column_sign = 2.0 * column_end - 1.0
    for k in range(3):
        force = 9 * k
        moment = 9 * (3 + 3 * row_end + k)
        turns = 3 + 3 * column_end
        pushed = vector(column_sign * read(tangent, force, 3), read(tangent, force + turns, 3))
        turned = vector(column_sign * read(tangent, moment, 3), read(tangent, moment + turns, 3))
        block[6 * k] = read(block, 6 * k, 6) + row_sign * pushed
        block[18 + 6 * k] = read(block, 18 + 6 * k, 6) + turned
