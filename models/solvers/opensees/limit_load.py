"""The limit load: OpenSees' side of `mechanics.path_following`. Vectors are over the free freedoms."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from models.arrays import Array, Mask
from models.solvers.mechanics import linear
from models.solvers.mechanics.critical_point import NODE_TURNS, gauge_lengths
from models.solvers.mechanics.equilibrium import Waiting, without_waiting
from models.solvers.mechanics.fibres import makeups
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.path_following import softest_mode, unstable_direction
from models.solvers.mechanics.prestress import spring_forces
from models.solvers.mechanics.tangent import Tangent
from models.solvers.opensees.steering import SteeredDomain


@dataclass(frozen=True, eq=False)
class State:
    """It is its own `Reading`. The tangent is factorised only if the correction is asked for."""

    moved: Array
    forces: Array  # internal
    tangent: Tangent
    residual: Array
    direction: Array  # of the move that led here
    basic_forces: Array

    @cached_property
    def correction(self) -> Array:
        try:
            return self.tangent.downhill(self.residual)
        except RuntimeError:  # exactly singular
            return np.full_like(self.residual, np.nan)

    @property
    def norm(self) -> float:
        return float(np.linalg.norm(self.correction))

    @property
    def work(self) -> float:
        return float(self.correction @ self.residual)

    @property
    def push(self) -> float:
        return float(self.direction @ self.residual)


class SteeredEquilibrium:
    """An `Equilibrium`, which documents the methods."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.yielding = False
        self._steered = SteeredDomain(mesh)
        self._unit_loads = linear.free_loads(mesh)
        self._lengths, self._axes = linear.element_axes(mesh)
        self._gauges = gauge_lengths(mesh)
        materials = [makeup.material for makeup in makeups(mesh)]
        self._yield_strains = np.array([one.yield_stress / one.elastic_modulus for one in materials])[mesh.member]

        self._load_factor = 0.0
        at_rest = np.zeros(len(self._unit_loads))
        self._committed = self._state(at_rest, direction=at_rest)
        self._trial = self._committed
        self._line_start = self._committed  # where the last direction was taken
        self._share = 0.0  # of that direction, from there to the trial state

    def restart(self) -> Waiting[None]:
        self._trial = replace(self._committed, residual=self._unit_loads)
        return without_waiting(None)

    def raise_load(self, load_factor: float) -> tuple[float, float]:
        self._load_factor = load_factor
        self._trial = replace(self._committed, residual=load_factor * self._unit_loads - self._committed.forces)
        return 1.0, self._trial.work

    def move(self, share: float, new_direction: bool = True) -> Waiting[State]:
        if new_direction:
            self._line_start = self._trial
            self._share = 0.0
        self._share += share
        direction = self._line_start.correction
        moved = self._advanced(self._line_start.moved, self._share * direction)
        self._trial = self._state(moved, direction)
        return without_waiting(self._trial)

    def stiffness_along_move(self) -> float:
        return self._trial.tangent.along(self._trial.direction)

    def correction_size(self, largest_turn: float, largest_strain: float) -> float:
        change = linear.on_all_freedoms(self.mesh, self._trial.correction)
        starts, ends = self.mesh.ends.T
        shift = np.einsum("eij,ej->ei", self._axes, change[ends, :3] - change[starts, :3])
        stretch = np.abs(shift[:, 0]) / self._gauges / np.minimum(largest_strain * self._yield_strains, largest_turn)
        chord_turn = np.abs(shift[:, 1:]) / self._lengths[:, None] / largest_turn
        node_turn = np.abs(change[:, 3:]) / (NODE_TURNS * largest_turn)
        return max(stretch.max(), chord_turn.max(), node_turn.max())

    def is_stable(self) -> bool:
        return self._trial.tangent.stable

    def leave_unstable_state(self) -> None:
        tangent = self._trial.tangent
        direction = unstable_direction(self.mesh, self._on_nodes(tangent.solve), self._on_nodes(tangent.downhill))
        self._trial = replace(self._trial)
        vars(self._trial)["correction"] = direction[~self.mesh.fixed]  # in place of the one that it would compute

    def trial_translations(self) -> Array:
        return linear.on_all_freedoms(self.mesh, self._trial.moved)[:, :3]

    def commit(self) -> Waiting[None]:
        self._steered.commit()
        self._committed = self._trial
        self.yielding = self._steered.yielding
        return without_waiting(None)

    def displacements(self) -> Array:
        return linear.on_all_freedoms(self.mesh, self._committed.moved)

    def translations(self) -> Array:
        return self.displacements()[:, :3]

    def basic_forces(self) -> Array:
        return self._committed.basic_forces

    def unbalanced(self) -> Waiting[Array]:
        """The steered domain has neither the loads nor the springs."""
        joints = self.mesh.joints
        moved = self.displacements()[:joints]
        springs = spring_forces(self.mesh.structure, moved) + self.mesh.ties.forces(moved)
        loads = self._load_factor * self.mesh.loads[:joints]
        return without_waiting(loads + springs + self._steered.domain.unbalanced())

    def failure_mode(self) -> Array:
        return softest_mode(self._solve, last_move=self._trial.moved - self._committed.moved)

    def yielded(self) -> Mask:
        self._steered.trial(self._committed.moved)
        return self._steered.domain.yielded()

    def _state(self, moved: Array, direction: Array) -> State:
        forces, tangent, basic_forces = self._steered.trial(moved)
        residual = self._load_factor * self._unit_loads - forces
        return State(moved, forces, tangent, residual, direction, basic_forces)

    def _advanced(self, moved: Array, change: Array) -> Array:
        """Rotations are composed, not added."""
        before = linear.on_all_freedoms(self.mesh, moved)
        more = linear.on_all_freedoms(self.mesh, change)
        turned = Rotation.from_rotvec(more[:, 3:]) * Rotation.from_rotvec(before[:, 3:])
        return np.hstack([before[:, :3] + more[:, :3], turned.as_rotvec()])[~self.mesh.fixed]

    def _on_nodes(self, solve: Callable[[Array], Array]) -> Callable[[Array], Array]:
        return lambda forces: linear.on_all_freedoms(self.mesh, solve(forces[~self.mesh.fixed]))

    def _solve(self, forces: Array) -> Array:
        try:
            return self._trial.tangent.solve(forces)
        except RuntimeError:  # exactly singular
            return np.full_like(forces, np.nan)
