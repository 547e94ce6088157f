"""Eight samples of one mesh side by side, each at its own place in its own analysis.

A sample's analysis is a `Program`: a generator that yields the `Task` it needs next. The ensemble does one task at a
time, for all the lanes that wait for it. The dear one, a new factorisation, is done only when every lane waits for it.
So a hard sample takes more turns without holding up the others, and a finished lane takes the next sample.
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
        elements, nodes, joints = len(mesh.ends), len(mesh.positions), mesh.joints
        self.pattern = pattern_of(mesh)
        room = LARGEST_FACTORS * max(1, mesh.structure.segments / 3)  # so that a mesh that fits can be refined
        if len(self.pattern.rows) * 36 * LANES * 8 > room:
            raise MemoryError(f"its factors would take over {room / 1e9:.3g} GB")
        self.elements = Elements(
            np.ascontiguousarray(mesh.ends, dtype=np.int64),
            constants=lane_array(elements, layout.ELEMENT_SLOTS),
            plastic=lane_array(elements, FIBRES * SECTION_POINTS),
            touched=np.zeros(elements, dtype=bool),
            forces=lane_array(elements, 6),
        )
        self.nodes = Nodes(
            mass=lane_array(joints, 1),
            load=lane_array(joints, 6),
            acceleration=lane_array(joints, 3),
            **{name: lane_array(nodes, layout.NODE_SLOTS) for name in ("committed", "trial")},
            **{name: lane_array(nodes, 6) for name in ("increment", "direction", "residual", "correction")},
        )
        self.blocks, self.distances = lane_array(len(self.pattern.rows), 36), lane_array(nodes, 1)
        self.orders, self.readings, self.stable = lane_array(1, layout.ORDER_SLOTS), lane_array(1, 3), lane_array(1, 1)
        self._column, self._matrices = lane_array(np.diff(self.pattern.starts).max(), 36), lane_array(3, 81)
        self.scalar, self._solved = lane_array(1, 1), lane_array(nodes, 6)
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
                        if (job := next(waiting, None)) is None:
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
        elements, nodes, pattern, orders = self.elements, self.nodes, self.pattern, self.orders.copy()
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
        factorisation.solve(pattern, self.blocks, self._solved, True)
        newmark.take_correction(nodes, orders, self._solved, self.readings)

    def _factorise(self, elements: Elements, orders: Array) -> None:
        places, diagonals = self.pattern.places, self.pattern.diagonals
        assembly.assemble_tangent(elements, self.nodes, orders, places, diagonals, self.blocks, self._matrices)
        factorisation.factorise(self.pattern, self.blocks, self._column, self.stable)


class Lane:
    """One sample's view of the ensemble. It starts unloaded and at rest."""

    def __init__(self, ensemble: Ensemble, index: int, sample: Sample) -> None:
        self.ensemble, self.index, self.sample, self.mesh = ensemble, index, sample, sample.mesh
        elements, nodes = ensemble.elements, ensemble.nodes
        for array in (*nodes, elements.plastic, elements.forces, ensemble.orders, ensemble.distances):
            array[..., index] = 0.0
        self.of(elements.constants)[:] = sample.constants
        elements.touched[elements.touched] = elements.plastic[elements.touched].any(axis=(1, 2))
        self.of(nodes.mass)[:, 0] = [node.mass for node in self.mesh.structure.nodes]
        self.of(nodes.load)[:] = self.mesh.structure.loads
        self.of(nodes.committed)[:, layout.TURN] = 1.0
        self.order, self.distances = self.of(ensemble.orders)[0], self.of(ensemble.distances)[:, 0]
        self._reading = self.of(ensemble.readings)[0]
        self.keeps_forces = True  # whether anyone reads its elements' forces

    def of(self, array: Array) -> Array:
        return array[..., self.index]

    def move(self, task: Task, share: float = 1.0, new_direction: bool = True) -> Program[Reading]:
        """By a share of the last correction, or else of the direction of the last move."""
        self.order[layout.SHARE], self.order[layout.NEW_DIRECTION] = share, new_direction
        yield task
        return Reading(*self._reading.tolist())

    def commit(self) -> Program[None]:
        """Take the last correction, and keep that state."""
        self.order[layout.SHARE], self.order[layout.NEW_DIRECTION] = 1.0, True
        yield Task.COMMIT

    def revert(self) -> None:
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
        constants, strains = self.sample.constants[elements.touched], np.zeros(elements.plastic.shape[:2])
        centres = np.abs(self.of(elements.plastic)[elements.touched])
        strains[elements.touched] = centres * constants[:, [layout.SOFTENING]] / constants[:, [layout.YIELD_STRAIN]]
        return strains

    def plastic_fibres(self) -> Mask:
        """[element, point, fibre]: whether each has yielded so far."""
        return (self.plastic_strains() > YIELDED).reshape(-1, SECTION_POINTS, FIBRES)

    def yielded(self) -> Mask:
        return members_yielded(self.mesh, self.plastic_fibres())
