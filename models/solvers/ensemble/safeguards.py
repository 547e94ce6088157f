"""What keeps Newton's method from running away where steel yields: a limit on each move, and a line search."""

import numpy as np

from models.arrays import Array
from models.solvers.ensemble import factorisation
from models.solvers.ensemble.compiling import kernel
from models.solvers.ensemble.ensemble import Lane, Program, Reading, Task
from models.solvers.ensemble.lanes import at, read, vector
from models.solvers.ensemble.layout import FRAME, GAUGE, LENGTH, YIELD_STRAIN, Elements
from models.solvers.ensemble.rotations import axes_of, to_local
from models.solvers.mechanics.critical_point import NODE_TURNS


class MovableLane:
    """A lane as `mechanics.path_following.line_search` moves it. `mechanics.equilibrium` documents the methods."""

    def __init__(self, lane: Lane) -> None:
        self._lane = lane

    def move(self, share: float, new_direction: bool = True) -> Program[Reading]:
        return self._lane.move(Task.FACTORISE, share, new_direction)

    def stiffness_along_move(self) -> float:
        ensemble = self._lane.ensemble
        direction = ensemble.nodes.direction
        return self._lane.measured(factorisation.stiffness_along, ensemble.pattern.columns, ensemble.factors, direction)

    def correction_size(self, largest_turn: float, largest_strain: float) -> float:
        ensemble = self._lane.ensemble
        correction = ensemble.nodes.correction
        return self._lane.measured(size_of, ensemble.elements, correction, largest_turn, largest_strain)


@kernel
def size_of(elements: Elements, change: Array, largest_turn: float, largest_strain: float, result: Array) -> None:
    """Of a change in the displacements, over the most that one iteration may make."""
    stretch = vector(0.0)
    turn = vector(0.0)
    spin = vector(0.0, 0.0, 0.0)
    for index in range(len(elements.ends)):
        element = at(elements.constants, index)
        node_i = at(change, elements.ends[index, 0])
        node_j = at(change, elements.ends[index, 1])
        axes = axes_of(read(element, FRAME, 4))
        shift = abs(to_local(axes, read(node_j, 0, 3) - read(node_i, 0, 3)))
        allowed = element[GAUGE] * np.minimum(largest_strain * element[YIELD_STRAIN], largest_turn)
        stretch = np.maximum(stretch, shift[0] / allowed)
        turn = np.maximum(turn, np.maximum(shift[1], shift[2]) / element[LENGTH])
        spin = np.maximum(spin, np.maximum(abs(read(node_i, 3, 3)), abs(read(node_j, 3, 3))))
    node_turn = np.maximum(spin[0], np.maximum(spin[1], spin[2]))
    turn = np.maximum(turn, (1 / NODE_TURNS) * node_turn)
    at(result, 0)[0] = np.maximum(stretch, turn / largest_turn)
