"""An element's tangent stiffness, as [9 x 9] over its freedoms."""

from models.solvers.ensemble.compiling import inlined
from models.solvers.ensemble.element import Pose, end_forces
from models.solvers.ensemble.lanes import Numbers, Row, read, vector
from models.solvers.ensemble.rotations import Axes, to_global

STRETCH, SWAY, DIP, END_I, END_J = 0, 1, 2, 3, 6  # the freedoms; each end has three rotations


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
            local[9 * row + column] = local[9 * column + row] = forces @ read(work, 6 * column, 6)


@inlined
def add_geometric_stiffness(pose: Pose, forces: Numbers, local: Row) -> None:
    """Of the axial force, the end moments and the torque: the second-order terms of `frame.tangent`."""
    per_length, torque = pose.per_length, 0.5 * forces[5] * pose.per_length
    about_z, about_y = forces[1] + forces[2], forces[3] + forces[4]
    _add(local, SWAY, SWAY, 0.5 * forces[0] * per_length)
    _add(local, DIP, DIP, 0.5 * forces[0] * per_length)
    _add(local, SWAY, STRETCH, about_z * per_length * per_length)
    _add(local, DIP, STRETCH, -about_y * per_length * per_length)
    for side in range(2):
        end, sign = END_I + 3 * side, 2.0 * side - 1.0
        _add(local, SWAY, end, -(0.5 * forces[3 + side] + 0.25 * about_y) * per_length)
        _add(local, DIP, end, -(0.5 * forces[1 + side] + 0.25 * about_z) * per_length)
        _add(local, SWAY, end + 1, sign * torque)
        _add(local, DIP, end + 2, sign * torque)
        for twist in (END_I, END_J):
            _add(local, twist, end + 1, -0.25 * forces[1 + side])
            _add(local, twist, end + 2, 0.25 * forces[3 + side])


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
                for m in range(3 if column < row else 0):
                    stiffness[9 * (column + m) + row + k] = turned[m]


@inlined
def _add(local: Row, first: int, second: int, value: Numbers) -> None:
    """To an entry and to its mirror image."""
    local[9 * first + second] += value
    local[9 * second + first] += value
