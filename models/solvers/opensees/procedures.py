"""Each kind of analysis, run in OpenSees."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from models.analysis import CableErrors, CableInfluence, Flexibility, LimitLoad, Modal, Outcome, Static, TimeHistory
from models.errors import InputError
from models.solvers.mechanics import outcomes, preparation
from models.solvers.mechanics.accuracy import Accuracy
from models.solvers.mechanics.buckled_bars import PastBuckling, past_buckling
from models.solvers.mechanics.damage import damaged
from models.solvers.mechanics.damping import Damping, damping_in
from models.solvers.mechanics.equilibrium import finish
from models.solvers.mechanics.limit_load import limit_load
from models.solvers.mechanics.member_mass import with_consistent_mass
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.stepping import Collapsed, Stalled
from models.solvers.opensees.cables import cable_influence, forces_with_errors
from models.solvers.opensees.domain import Domain
from models.solvers.opensees.limit_load import SteeredEquilibrium
from models.solvers.opensees.loading import under_load
from models.solvers.opensees.modes import natural_modes
from models.solvers.opensees.shaking import add_excitation, shake
from models.solvers.opensees.steered_stepping import SteeredStepper
from models.solvers.opensees.stepping import time_stepper
from models.solvers.opensees.unit_loads import flexibility


@dataclass(frozen=True)
class Procedures:
    accuracy: Accuracy

    def solve(self, analysis: Any) -> Outcome:
        procedures: dict[type, Callable[[Mesh, Any, list[str]], Outcome]] = {
            Modal: self._modal,
            Static: self._static,
            PastBuckling: self._past_buckling,
            LimitLoad: self._limit_load,
            TimeHistory: self._time_history,
            Flexibility: lambda mesh, analysis, _: flexibility(mesh, analysis),
            CableInfluence: lambda mesh, analysis, _: cable_influence(mesh, analysis),
            CableErrors: lambda mesh, analysis, _: forces_with_errors(mesh, analysis, self.accuracy.tolerance),
        }
        if type(analysis) not in procedures:
            raise InputError(f"solver=opensees cannot run a {type(analysis).__name__} analysis.")
        mesh = preparation.mesh_for(analysis)
        warnings = list(preparation.mesh_warnings(mesh))
        if isinstance(analysis, Static | LimitLoad):
            left = damaged(mesh, analysis.losses)
            if left is None:
                return replace(outcomes.as_a_mechanism(analysis), warnings=tuple(warnings))
            mesh = left
        try:
            outcome = procedures[type(analysis)](mesh, analysis, warnings)
        except (Collapsed, Stalled) as reason:
            outcome = outcomes.stopped(reason)
        return replace(outcome, warnings=(*warnings, *outcome.warnings))

    def _modal(self, mesh: Mesh, analysis: Modal, warnings: list[str]) -> Outcome:
        lumped = natural_modes(Domain(mesh), analysis.modes + outcomes.SPARE_MODES)
        return outcomes.vibrating(mesh, *with_consistent_mass(mesh, *lumped), analysis.modes)

    def _static(self, mesh: Mesh, analysis: Static, warnings: list[str]) -> Outcome:
        domain = Domain(mesh, analysis.structure.geometry == "large")
        domain = under_load(domain, analysis.load_factor, self.accuracy)
        state = domain.displacements(len(mesh.positions)), domain.unbalanced(), domain.basic_forces(), domain.yielded()
        return outcomes.loaded(mesh, analysis, *state)

    def _past_buckling(self, mesh: Mesh, analysis: PastBuckling, warnings: list[str]) -> Outcome:
        return finish(past_buckling(SteeredEquilibrium(mesh), analysis, self.accuracy))

    def _limit_load(self, mesh: Mesh, analysis: LimitLoad, warnings: list[str]) -> Outcome:
        return finish(limit_load(SteeredEquilibrium(mesh), analysis, self.accuracy))

    def _time_history(self, mesh: Mesh, analysis: TimeHistory, warnings: list[str]) -> Outcome:
        damping = damping_in(mesh, analysis.motion)
        time_step = analysis.time_step or self.accuracy.time_step or damping.time_step(analysis.motion)
        warnings += damping.step_warnings(analysis.motion, time_step) + preparation.gravity_warnings(mesh)
        if analysis.structure.geometry == "large" and preparation.buckles_between_joints(mesh).any():
            return shake(self._steered(mesh, analysis, damping), analysis, time_step)
        domain = Domain(mesh, analysis.structure.geometry == "large")
        if (load_factor := preparation.loads_before_shaking(analysis.structure)) is not None:
            domain = under_load(domain, load_factor, self.accuracy)
        add_excitation(domain, analysis, damping)
        return shake(time_stepper(domain, self.accuracy.tolerance), analysis, time_step)

    def _steered(self, mesh: Mesh, analysis: TimeHistory, damping: Damping) -> SteeredStepper:
        stepper = SteeredStepper(mesh, self.accuracy.tolerance)
        if (load_factor := preparation.loads_before_shaking(analysis.structure)) is not None:
            stepper.apply_loads(load_factor)
        stepper.begin_shaking(analysis.motion, *damping.coefficients)
        return stepper
