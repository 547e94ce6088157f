"""Steps of load and of time on a steered domain, for a mesh whose members can buckle within one step.

A step in which a slender member passes its Euler load has two solutions: the buckled one, and an unstable one in
which the member stays straight and carries many times that load. OpenSees' own algorithms take the straight one, and
cannot undo a step. So here OpenSees gives the elements' forces and stiffnesses, and Newton's method goes downhill in
energy, as it does in the ensemble solver. The integration is Newmark's average acceleration.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from models.analysis import Motion
from models.arrays import Array, Mask
from models.solvers.mechanics import linear
from models.solvers.mechanics.equilibrium import finish
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.movement import Movement
from models.solvers.mechanics.path_following import line_search
from models.solvers.mechanics.static_path import are_even
from models.solvers.mechanics.stepping import HALVINGS, LARGEST_TURN, LOAD_STEPS, Collapsed, Stalled
from models.solvers.mechanics.tangent import Tangent
from models.solvers.opensees.limit_load import State, SteeredEquilibrium

ITERATIONS = 60  # in one step


class DynamicEquilibrium(SteeredEquilibrium):
    """Its residual and its tangent also hold the inertia and the damping. At a `rate` of zero it is static."""

    def __init__(self, mesh: Mesh) -> None:
        self.rate = 0.0  # two over the time step
        self.ground = np.zeros(6)  # its acceleration at the end of the step
        self.on_mass = 0.0  # Rayleigh's factors
        self.on_stiffness = 0.0
        self._masses = mesh.masses[~mesh.fixed]
        self._directions = np.argwhere(~mesh.fixed)[:, 1]
        self._velocity: Array = np.zeros(len(self._masses))
        self._acceleration: Array = np.zeros(len(self._masses))
        super().__init__(mesh)
        order = self._committed.tangent.order
        self._mass_matrix = sparse.diags_array(self._masses[order], format="csc")
        self._strings = linear.geometric_stiffness(mesh, mesh.prestress)[order][:, order]

    def converges(self, load_factor: float, tolerance: float) -> bool:
        """Try the step, and keep its end if Newton's method finds it."""
        self._load_factor = load_factor
        reading = self._trial = self._state(self._committed.moved, self._committed.direction)
        for _ in range(ITERATIONS):
            if not math.isfinite(reading.norm):
                break
            share = 1 / max(1.0, self.correction_size(LARGEST_TURN, np.inf))
            converged = reading.norm < tolerance
            reading = finish(line_search(self, share, reading.work))
            if converged:
                self._velocity, self._acceleration = self._motion_at(self._trial.moved)
                finish(self.commit())
                return True
        return False

    def _state(self, moved: Array, direction: Array) -> State:
        state = super()._state(moved, direction)
        if not self.rate:
            return state
        order = state.tangent.order
        velocity, acceleration = self._motion_at(moved)
        dampers = self.on_stiffness * (self._steered.elastic_matrix(moved) + self._strings)
        resistance = self._masses * (acceleration + self.ground[self._directions] + self.on_mass * velocity)
        resistance[order] += dampers @ velocity[order]
        matrix = state.tangent.matrix + self.rate * (dampers + (self.rate + self.on_mass) * self._mass_matrix)
        return replace(state, tangent=Tangent(matrix, order), residual=state.residual - resistance)

    def _motion_at(self, moved: Array) -> tuple[Array, Array]:
        """The velocity and the acceleration, if the step ends there."""
        before = linear.on_all_freedoms(self.mesh, self._committed.moved)
        after = linear.on_all_freedoms(self.mesh, moved)
        turns = Rotation.from_rotvec(after[:, 3:]) * Rotation.from_rotvec(before[:, 3:]).inv()
        change = np.hstack([after[:, :3] - before[:, :3], turns.as_rotvec()])[~self.mesh.fixed]
        velocity = self.rate * change - self._velocity
        return velocity, self.rate * (velocity - self._velocity) - self._acceleration


class SteeredStepper:
    """A `shaking.Shaken` that starts unloaded. It takes a step in halves where that fails."""

    def __init__(self, mesh: Mesh, tolerance: float) -> None:
        self.mesh = mesh
        self._equilibrium = DynamicEquilibrium(mesh)
        self._tolerance = tolerance
        self._motion: Motion | None = None
        self._load_factor = 0.0
        self.time = 0.0  # or the share of the loads, until the shaking begins
        self.movement = Movement(mesh, self._translations())

    def apply_loads(self, factor: float) -> bool:
        """Leave the loads on, or raise `Collapsed` or `Stalled`. Gives whether the steps were even."""
        self._load_factor = self.movement.load_factor = factor
        states = [self._translations()]
        for _ in range(LOAD_STEPS):
            self.advance(1 / LOAD_STEPS)
            if not self._equilibrium.is_stable():
                raise Collapsed(f"the structure loses its stability by {self.time:.0%} of the load")
            states.append(self._translations())
        return are_even(self.mesh, np.diff(states, axis=0))

    def begin_shaking(self, motion: Motion, on_mass: float, on_stiffness: float) -> None:
        self._motion = motion
        self._equilibrium.on_mass = on_mass
        self._equilibrium.on_stiffness = on_stiffness
        self.time = 0.0
        self.movement = Movement(self.mesh, self._translations(), detailed=True)

    def advance(self, step: float, halvings: int = HALVINGS) -> None:
        if self._converges(step):
            self.time += step
            self.movement.add(self._translations())
        elif halvings:
            for _ in range(2):
                self.advance(step / 2, halvings - 1)
        else:
            raise Stalled(f"no convergence on a step of {step:.2g} from {self.time:.4g}")

    def basic_forces(self) -> Array:
        return self._equilibrium.basic_forces()

    def yielded(self) -> Mask:
        return self._equilibrium.yielded()

    def _translations(self) -> Array:
        return self._equilibrium.translations()

    def _converges(self, step: float) -> bool:
        equilibrium = self._equilibrium
        end = self.time + step
        if self._motion is None:
            return equilibrium.converges(end * self._load_factor, self._tolerance)
        equilibrium.rate = 2 / step
        for direction in range(len(self._motion.histories)):
            equilibrium.ground[direction] = np.interp(end, self._motion.time, self._motion.acceleration(direction))
        return equilibrium.converges(self._load_factor, self._tolerance)
