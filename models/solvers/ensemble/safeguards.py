"""What keeps Newton's method from running away where steel yields: a limit on each move, and a line search."""

import numpy as np

from models.arrays import Array
from models.solvers.ensemble import factorisation
from models.solvers.ensemble.compiling import kernel
from models.solvers.ensemble.ensemble import Lane, Program, Reading, Task
from models.solvers.ensemble.lanes import at, read, vector
from models.solvers.ensemble.layout import FRAME, LENGTH, YIELD_STRAIN, Elements
from models.solvers.ensemble.rotations import axes_of, to_local
from models.solvers.mechanics.critical_point import LINE_SEARCHES, shortened


def line_search(lane: Lane, share: float, initial_push: float) -> Program[Reading]:
    ensemble = lane.ensemble
    seen = yield from lane.move(Task.FACTORISE, share)
    for _ in range(LINE_SEARCHES - 1):
        if not seen.push < -initial_push / 2:
            break
        along = lane.measured(
            factorisation.stiffness_along, ensemble.pattern, ensemble.blocks, ensemble.nodes.direction
        )
        if not (shorter := shortened(share, initial_push, seen.push, along)):
            break
        seen = yield from lane.move(Task.FACTORISE, shorter - share, new_direction=False)
        share = shorter
    return seen


def correction_size(lane: Lane, largest_turn: float, largest_strain: float) -> float:
    limits = largest_turn, largest_strain
    return lane.measured(size_of, lane.ensemble.elements, lane.ensemble.nodes.correction, *limits)


@kernel
def size_of(elements: Elements, change: Array, largest_turn: float, largest_strain: float, result: Array) -> None:
    """Of a change in the displacements, over the most that one iteration may make."""
    stretch = turn = vector(0.0)
    spin = vector(0.0, 0.0, 0.0)
    for index in range(len(elements.ends)):
        element, i, j = (
            at(elements.constants, index),
            at(change, elements.ends[index, 0]),
            at(change, elements.ends[index, 1]),
        )
        shift = abs(to_local(axes_of(read(element, FRAME, 4)), read(j, 0, 3) - read(i, 0, 3))) * (1.0 / element[LENGTH])
        stretch = np.maximum(stretch, shift[0] / np.minimum(largest_strain * element[YIELD_STRAIN], largest_turn))
        turn = np.maximum(turn, np.maximum(shift[1], shift[2]))
        spin = np.maximum(spin, np.maximum(abs(read(i, 3, 3)), abs(read(j, 3, 3))))
    turn = np.maximum(turn, 0.25 * np.maximum(spin[0], np.maximum(spin[1], spin[2])))
    at(result, 0)[0] = np.maximum(stretch, turn / largest_turn)
