"""Eight samples of one mesh side by side, each at its own place in its own analysis.

A sample's analysis is a `Program`: a generator that yields the `Task` it needs next. The ensemble does one task at a
time, for all the lanes that wait for it. The costly one, a new factorisation, is done only when every lane waits for
it. So a hard sample takes more turns without holding up the others, and a finished lane takes the next sample.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from scipy.spatial.transform import Rotation

from models.arrays import Array, Mask
from models.solvers.ensemble import assembly, factorisation, layout, newmark
from models.solvers.ensemble.lanes import LANES, lane_array
from models.solvers.ensemble.layout import Elements, Nodes
from models.solvers.ensemble.pattern import pattern_of
from models.solvers.ensemble.sample import Sample
from models.solvers.mechanics.fibres import FIBRES, SECTION_POINTS, YIELDED, members_yielded
from models.solvers.mechanics.mesh import Mesh

T = TypeVar("T")

LARGEST_FACTORS = 1e9  # bytes, which a dome of about 20,000 members reaches at three segments


class Task(IntEnum):
    ITERATE = 0  # move, and solve for the new residual with the factors as they are
    COMMIT = 1  # move, and keep that state
    FACTORISE = 2  # move, and solve for the new residual with the tangent there


Program: TypeAlias = Generator[Task, None, T]


class Reading(NamedTuple):
    """Of a lane's trial state."""

    norm: float  # of the correction
    work: float  # of the residual on the correction
    push: float  # of the residual on the direction that led here


class Ensemble:
    ORDER = (Task.ITERATE, Task.COMMIT, Task.FACTORISE)  # in which the tasks are served

    def __init__(self, mesh: Mesh) -> None:
        self.pattern = pattern_of(mesh)
        room = LARGEST_FACTORS * max(1, mesh.structure.segments / 3)  # so that a mesh that fits can be refined
        if len(self.pattern.rows) * 36 * LANES * 8 > room:
            raise MemoryError(f"its factors would take over {room / 1e9:.3g} GB")
        node_count = len(mesh.positions)
        self.elements = _empty_elements(mesh)
        self.nodes = _empty_nodes(mesh)
        self.blocks = lane_array(len(self.pattern.rows), 36)  # the tangent, and then its factors
        self.distances = lane_array(node_count, 1)  # how far each node has moved
        self.orders = lane_array(1, layout.ORDER_SLOTS)
        self.readings = lane_array(1, len(Reading._fields))
        self.stable = lane_array(1, 1)

        # Room for the kernels to work in.
        self._column = lane_array(np.diff(self.pattern.starts).max(), 36)
        self._matrices = lane_array(3, 81)
        self._solved = lane_array(node_count, 6)
        self.scalar = lane_array(1, 1)
        self.measures: dict[object, list[float]] = {}

    def run(self, jobs: Iterable[Callable[[int], Program[T]]]) -> Iterator[T]:
        """Each job is called with the lane that it gets. Their results come as they end."""
        waiting = iter(jobs)
        programs: dict[int, Program[T]] = {}
        tasks: dict[int, Task] = {}
        served = list(range(LANES))
        while True:
            for lane in served:
                while lane not in tasks:
                    if lane not in programs:
                        job = next(waiting, None)
                        if job is None:
                            break
                        programs[lane] = job(lane)
                    try:
                        tasks[lane] = next(programs[lane])
                    except StopIteration as end:
                        del programs[lane]
                        yield end.value
            if not tasks:
                return
            task = min(tasks.values(), key=self.ORDER.index)
            served = [lane for lane, wanted in tasks.items() if wanted is task]
            self.perform(task, served)
            tasks = {lane: wanted for lane, wanted in tasks.items() if wanted is not task}

    def perform(self, task: Task, lanes: list[int]) -> None:
        """The other lanes keep their place and their correction."""
        self.measures.clear()
        elements = self.elements
        nodes = self.nodes
        orders = self.orders.copy()
        orders[0, layout.ASKED, lanes] = 1.0
        orders[0, [layout.SHARE, layout.NEW_DIRECTION]] *= orders[0, layout.ASKED]
        newmark.move_nodes(nodes, orders)
        if task is Task.COMMIT:
            assembly.commit_elements(elements, nodes, orders)
            newmark.commit_nodes(nodes, orders, self.distances)
            return
        assembly.subtract_forces(elements, nodes, orders)
        if task is Task.FACTORISE:
            self._factorise(elements, orders)
        self._solved[:] = nodes.residual
        factorisation.solve(self.pattern, self.blocks, self._solved, True)
        newmark.take_correction(nodes, orders, self._solved, self.readings)

    def _factorise(self, elements: Elements, orders: Array) -> None:
        places = self.pattern.places
        diagonals = self.pattern.diagonals
        assembly.assemble_tangent(elements, self.nodes, orders, places, diagonals, self.blocks, self._matrices)
        factorisation.factorise(self.pattern, self.blocks, self._column, self.stable)


def _empty_elements(mesh: Mesh) -> Elements:
    count = len(mesh.ends)
    return Elements(
        np.ascontiguousarray(mesh.ends, dtype=np.int64),
        constants=lane_array(count, layout.ELEMENT_SLOTS),
        plastic=lane_array(count, FIBRES * SECTION_POINTS),
        touched=np.zeros(count, dtype=bool),
        forces=lane_array(count, 6),
    )


def _empty_nodes(mesh: Mesh) -> Nodes:
    count = len(mesh.positions)
    return Nodes(
        mass=lane_array(mesh.joints, 1),
        load=lane_array(mesh.joints, 6),
        acceleration=lane_array(mesh.joints, 3),
        committed=lane_array(count, layout.NODE_SLOTS),
        trial=lane_array(count, layout.NODE_SLOTS),
        increment=lane_array(count, 6),
        direction=lane_array(count, 6),
        residual=lane_array(count, 6),
        correction=lane_array(count, 6),
    )


class Lane:
    """One sample's view of the ensemble. It starts unloaded and at rest."""

    def __init__(self, ensemble: Ensemble, index: int, sample: Sample) -> None:
        self.ensemble = ensemble
        self.index = index
        self.sample = sample
        self.mesh = sample.mesh
        elements = ensemble.elements
        nodes = ensemble.nodes
        for array in (*nodes, elements.plastic, elements.forces, ensemble.orders, ensemble.distances):
            array[..., index] = 0.0
        self.of(elements.constants)[:] = sample.constants
        elements.touched[elements.touched] = elements.plastic[elements.touched].any(axis=(1, 2))
        self.of(nodes.mass)[:, 0] = [node.mass for node in self.mesh.structure.nodes]
        self.of(nodes.load)[:] = self.mesh.structure.loads
        self.of(nodes.committed)[:, layout.TURN] = 1.0
        self.order = self.of(ensemble.orders)[0]
        self.distances = self.of(ensemble.distances)[:, 0]
        self._reading = self.of(ensemble.readings)[0]
        self.keeps_forces = True  # whether anyone reads its elements' forces

    def of(self, array: Array) -> Array:
        """This lane's part of one of the ensemble's arrays, as a view."""
        return array[..., self.index]

    def move(self, task: Task, share: float = 1.0, new_direction: bool = True) -> Program[Reading]:
        """By a share of the last correction, or else of the direction of the last move."""
        self.order[layout.SHARE] = share
        self.order[layout.NEW_DIRECTION] = new_direction
        yield task
        return Reading(*self._reading.tolist())

    def commit(self) -> Program[None]:
        """Take the last correction, and keep that state."""
        self.order[layout.SHARE] = 1.0
        self.order[layout.NEW_DIRECTION] = True
        yield Task.COMMIT

    def revert(self) -> None:
        """Make the next move start from the committed state."""
        self.of(self.ensemble.nodes.increment)[:] = 0.0

    @property
    def stable(self) -> bool:
        """Whether the tangent that was last factorised is positive definite."""
        return bool(self.ensemble.stable[0, 0, self.index])

    def measured(self, kernel: Callable[..., None], *arguments: Any) -> float:
        """This lane's value from a kernel that gives one for each. It runs once between two tasks."""
        known = self.ensemble.measures
        key = (kernel, *(argument for argument in arguments if isinstance(argument, float)))
        if key not in known:
            kernel(*arguments, self.ensemble.scalar)
            known[key] = self.ensemble.scalar[0, 0].tolist()
        return known[key][self.index]

    def displacements(self) -> Array:
        """[node, 6] as committed, with rotation vectors."""
        state = self.of(self.ensemble.nodes.committed)
        turns = Rotation.from_quat(state[:, layout.TURN : layout.TURN + 4], scalar_first=True)
        return np.hstack([state[:, :3], turns.as_rotvec()])

    def unbalanced(self) -> Array:
        """[joint, 6]: the static loads less the elements' forces, which is what the supports take."""
        return self.of(self.ensemble.nodes.residual)[: self.mesh.joints]

    def plastic_strains(self) -> Array:
        """[element, fibre]: the size of each, over the yield strain."""
        elements = self.ensemble.elements
        constants = self.sample.constants[elements.touched]
        strains = np.zeros(elements.plastic.shape[:2])
        centres = np.abs(self.of(elements.plastic)[elements.touched])
        strains[elements.touched] = centres * constants[:, [layout.SOFTENING]] / constants[:, [layout.YIELD_STRAIN]]
        return strains

    def plastic_fibres(self) -> Mask:
        """[element, point, fibre]: whether each has yielded so far."""
        return (self.plastic_strains() > YIELDED).reshape(-1, SECTION_POINTS, FIBRES)

    def yielded(self) -> Mask:
        return members_yielded(self.mesh, self.plastic_fibres())
