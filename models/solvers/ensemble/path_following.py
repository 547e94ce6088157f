"""The limit load: a lane's side of `mechanics.path_following`."""

from functools import partial

from models.arrays import Array, Mask
from models.solvers.ensemble import factorisation, layout
from models.solvers.ensemble.ensemble import Lane, Program, Task
from models.solvers.ensemble.lanes import lane_array
from models.solvers.ensemble.safeguards import MovableLane
from models.solvers.mechanics.fibres import YIELDED
from models.solvers.mechanics.path_following import softest_mode, unstable_direction


class LaneEquilibrium(MovableLane):
    """An `Equilibrium`, which documents the methods."""

    def __init__(self, lane: Lane) -> None:
        super().__init__(lane)
        self.mesh = lane.mesh
        self.yielding = False
        self._committed_factor = 0.0
        self._unit_work = 0.0  # of the response to one more unit of load
        self._unit_response: Array | None = None  # that response, once it is known for the committed state
        self._first_task = Task.FACTORISE  # which finds it; after a commit the factors at hand will do

    def restart(self) -> Program[None]:
        lane = self._lane
        lane.revert()
        lane.order[layout.LOAD_FACTOR] = self._committed_factor + 1
        if self._unit_response is None:
            reading = yield from lane.move(self._first_task, share=0.0)
            self._unit_work = reading.work
            self._unit_response = lane.of(lane.ensemble.nodes.correction).copy()
        else:
            self._set_correction(self._unit_response)

    def raise_load(self, load_factor: float) -> tuple[float, float]:
        """The response to a unit of load serves as the first move, which spares a solution."""
        self._lane.order[layout.LOAD_FACTOR] = load_factor
        step = load_factor - self._committed_factor
        return step, step * self._unit_work

    def is_stable(self) -> bool:
        return self._lane.stable

    def leave_unstable_state(self) -> None:
        self._set_correction(unstable_direction(self.mesh, self._solve, partial(self._solve, downhill=True)))

    def trial_translations(self) -> Array:
        return self._lane.of(self._lane.ensemble.nodes.trial)[:, :3]

    def commit(self) -> Program[None]:
        lane = self._lane
        yield from lane.commit()
        self._committed_factor = float(lane.order[layout.LOAD_FACTOR])
        self._unit_response = None
        self._first_task = Task.PREDICT
        if not self.yielding:
            self.yielding = bool(lane.plastic_strains().max() > YIELDED)

    def displacements(self) -> Array:
        return self._lane.displacements()

    def translations(self) -> Array:
        return self._lane.translations().copy()

    def basic_forces(self) -> Array:
        return self._lane.of(self._lane.ensemble.elements.forces)

    def unbalanced(self) -> Program[Array]:
        yield from self._lane.move(Task.ITERATE, share=0.0)
        return self._lane.unbalanced()

    def failure_mode(self) -> Array:
        last_move = self._lane.of(self._lane.ensemble.nodes.increment)
        return softest_mode(self._solve, last_move)[~self.mesh.fixed]

    def yielded(self) -> Mask:
        return self._lane.yielded()

    def _set_correction(self, correction: Array) -> None:
        lane = self._lane
        lane.of(lane.ensemble.nodes.correction)[:] = correction
        lane.ensemble.measures.clear()

    def _solve(self, forces: Array, downhill: bool = False) -> Array:
        """From forces [node, 6] to displacements, with the factors as they are."""
        lane = self._lane
        vectors = lane_array(len(self.mesh.positions), 6)
        lane.of(vectors)[:] = forces
        factorisation.solve(lane.ensemble.pattern.columns, lane.ensemble.factors, vectors, downhill)
        return lane.of(vectors)
