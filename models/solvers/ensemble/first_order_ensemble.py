"""Samples with small displacements. Each factorises once for its loads, and once for its shaking."""

from typing import NamedTuple

import numpy as np

from models.arrays import Array
from models.solvers.ensemble import factorisation, first_order, layout
from models.solvers.ensemble.ensemble import Ensemble, Lane, Program, Task
from models.solvers.ensemble.lanes import LANES, lane_array
from models.solvers.ensemble.sample import Sample
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.prestress import spring_forces


class Iteration(NamedTuple):
    """Of a lane's last solution."""

    norm: float  # of the move from the trial before
    work: float  # on that move, of the change in the assumed relief that caused it
    push: float  # on that move, of the relief that is still missing
    mismatch: float  # zero if none is missing


class FirstOrderEnsemble(Ensemble):
    """Its `nodes` stay undeformed, so that the tangent there is the elastic stiffness."""

    ORDER = (Task.COMMIT, Task.FACTORISE, Task.ITERATE)  # so that every lane takes part in every solution

    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        mesh = sample.mesh
        unused = dict.fromkeys(("committed", "increment", "direction", "correction"), lane_array(0, layout.NODE_SLOTS))
        self.nodes = self.nodes._replace(**unused)
        count = len(mesh.positions)
        self.state = first_order.State(
            committed=lane_array(count, 6),
            velocity=lane_array(count, 6),
            trial=lane_array(count, 6),
            relief=lane_array(count, first_order.RELIEF_SLOTS),
            relieved=np.zeros(count, dtype=bool),
        )
        self.readings = lane_array(1, len(Iteration._fields))
        self.elements_due = [True] * LANES  # whether a lane's next commit has strains or forces to keep
        self.nodes.trial[:, layout.TURN] = 1.0
        self._factors: Array | None = None  # chosen at the first solution after a factorisation

    def perform(self, task: Task, lanes: list[int]) -> None:
        orders = self.orders_for(lanes)
        if task is Task.ITERATE:
            self._iterate(orders, lanes)
        elif task is Task.COMMIT:
            with_elements = any(self.elements_due[lane] for lane in lanes)
            first_order.commit(self.elements, self.nodes, self.state, orders, with_elements)
        else:
            self._factorise(self._elastic_elements(), orders)
            self._factors = None

    def _elastic_elements(self) -> layout.Elements:
        """Never yielded, and with every tie damped whole."""
        constants = self.elements.constants
        if len(self.tension_only):
            constants = lane_array(len(constants), layout.ELEMENT_SLOTS)
            constants[:, : layout.UNDAMPED] = self.elements.constants[:, : layout.UNDAMPED]
        return self.elements._replace(constants=constants, touched=np.zeros_like(self.elements.touched))

    def _iterate(self, orders: Array, lanes: list[int]) -> None:
        if self._factors is None:
            self._factors = self._factors_for(lanes)
        first_order.gather_loads(self.nodes, self.state, orders, self._solved)
        factorisation.solve(self.pattern.columns, self._factors, self._solved, False)
        first_order.find_relief(self.elements, self.state, orders, self._solved, self.readings)

    def _factors_for(self, lanes: list[int]) -> Array:
        """Lanes with equal matrices share one copy, which fits the processor's cache. That changes no result."""
        rigidities = self.elements.constants[:, : layout.TORSION + 1]
        prestretch = self.elements.constants[:, layout.PRESTRETCH]
        step_and_damping = self.orders[:, layout.RATE :]
        ingredients = (rigidities, prestretch, self.links.springs, self.links.ties, self.nodes.mass, step_and_damping)
        if all((part[..., lanes] == part[..., lanes[:1]]).all() for part in ingredients):
            return np.ascontiguousarray(self.factors[..., lanes[0]])
        return self.factors


class FirstOrderLane(Lane):
    ensemble: FirstOrderEnsemble

    def __init__(self, ensemble: FirstOrderEnsemble, index: int, sample: Sample) -> None:
        super().__init__(ensemble, index, sample)
        self.of(ensemble.nodes.trial)[:, layout.TURN] = 1.0
        state = ensemble.state
        for array in (state.committed, state.velocity, state.trial, state.relief):
            self.of(array)[:] = 0.0
        if len(sample.prestressed):  # the elastic stiffness acts on the displacements alone
            self.of(ensemble.nodes.preload)[:] += _pull_of_prestress(self.mesh)

    def iterate(self, share: float) -> Program[Iteration]:
        """Solve with the assumed relief taken this share of the way to the one that was found."""
        self.order[layout.SHARE] = share
        yield Task.ITERATE
        return Iteration(*self._reading.tolist())

    def revert(self) -> None:
        """An iteration may start from any relief."""
        state = self.ensemble.state
        for array in (state.trial, state.relief):
            self.of(array)[:] = 0.0

    def translations(self) -> Array:
        return self.of(self.ensemble.state.committed)[:, :3]

    def displacements(self) -> Array:
        return self.of(self.ensemble.state.committed).copy()

    def unbalanced(self) -> Array:
        total = lane_array(len(self.mesh.positions), 6)
        first_order.sum_forces(self.ensemble.elements, total)
        mesh = self.mesh
        moved = self.displacements()
        unbalanced = self.order[layout.LOAD_FACTOR] * mesh.loads - self.of(total) + _pull_of_strings(mesh, moved)
        unbalanced += mesh.ties.forces(moved)
        return unbalanced[: mesh.joints] + spring_forces(mesh.structure, moved[: mesh.joints])


def _pull_of_prestress(mesh: Mesh) -> Array:
    """On the nodes [node, 6], before they move."""
    return _on_nodes(mesh, mesh.prestress[:, None] * mesh.axes[:, 0])


def _pull_of_strings(mesh: Mesh, displacements: Array) -> Array:
    """What the prestress adds to that as the elements turn."""
    shifts = np.diff(displacements[mesh.ends, :3], axis=1)[:, 0]
    along = mesh.axes[:, 0]
    across = shifts - along * np.einsum("ei,ei->e", along, shifts)[:, None]
    return _on_nodes(mesh, (mesh.prestress / mesh.lengths)[:, None] * across)


def _on_nodes(mesh: Mesh, pulls_on_starts: Array) -> Array:
    forces = np.zeros(mesh.fixed.shape)
    np.add.at(forces[:, :3], mesh.ends[:, 0], pulls_on_starts)
    np.subtract.at(forces[:, :3], mesh.ends[:, 1], pulls_on_starts)
    return forces
