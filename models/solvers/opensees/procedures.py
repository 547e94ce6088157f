"""Each kind of analysis, run in OpenSees."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from models.analysis import (
    CableErrors,
    CableInfluence,
    Flexibility,
    LimitLoad,
    Modal,
    Outcome,
    Static,
    Status,
    TimeHistory,
)
from models.errors import InputError
from models.solvers.mechanics import outcomes, preparation
from models.solvers.mechanics.accuracy import Accuracy
from models.solvers.mechanics.collapse import Failure
from models.solvers.mechanics.damage import damaged
from models.solvers.mechanics.damping import damping_in
from models.solvers.mechanics.equilibrium import finish
from models.solvers.mechanics.limit_load import limit_load
from models.solvers.mechanics.member_mass import with_consistent_mass
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.static_path import JUMPED, PastBuckling, past_buckling
from models.solvers.mechanics.stepping import Collapsed, Stalled
from models.solvers.mechanics.tangent import TangentAssembler
from models.solvers.opensees.cables import cable_influence, forces_with_errors
from models.solvers.opensees.domain import Domain
from models.solvers.opensees.limit_load import SteeredEquilibrium
from models.solvers.opensees.loading import apply_loads, under_load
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
        try:
            even = apply_loads(domain, analysis.load_factor, self.accuracy.tolerance)
        except Collapsed as reason:
            return _collapsed(domain, analysis.load_factor, reason)
        state = domain.displacements(len(mesh.positions)), domain.unbalanced(), domain.basic_forces(), domain.yielded()
        if even and domain.large_displacements:  # slack ties may leave it free to lean
            even = TangentAssembler(mesh).tangent(state[0], state[2], domain.basic_stiffnesses()).positive_definite
        return _marked(outcomes.loaded(mesh, analysis, *state), even)

    def _past_buckling(self, mesh: Mesh, analysis: PastBuckling, warnings: list[str]) -> Outcome:
        return finish(past_buckling(SteeredEquilibrium(mesh), analysis, self.accuracy))

    def _limit_load(self, mesh: Mesh, analysis: LimitLoad, warnings: list[str]) -> Outcome:
        return finish(limit_load(SteeredEquilibrium(mesh), analysis, self.accuracy))

    def _time_history(self, mesh: Mesh, analysis: TimeHistory, warnings: list[str]) -> Outcome:
        damping = damping_in(mesh, analysis.motion)
        time_step = analysis.time_step or self.accuracy.time_step or damping.time_step(analysis.motion)
        warnings += damping.step_warnings(analysis.motion, time_step) + preparation.gravity_warnings(mesh)
        load_factor = preparation.loads_before_shaking(analysis.structure)
        even = True
        if analysis.structure.geometry == "large" and preparation.buckles_between_joints(mesh).any():
            steered = SteeredStepper(mesh, self.accuracy.tolerance)
            if load_factor is not None:
                even = steered.apply_loads(load_factor)
            steered.begin_shaking(analysis.motion, *damping.coefficients)
            return _marked(shake(steered, analysis, time_step), even)
        domain = Domain(mesh, analysis.structure.geometry == "large")
        if load_factor is not None:
            try:
                domain, even = under_load(domain, load_factor, self.accuracy)
            except Collapsed as reason:
                if domain.large_displacements:  # the second try explains it
                    raise
                return _collapsed(domain, load_factor, reason)
        add_excitation(domain, analysis, damping)
        return _marked(shake(time_stepper(domain, self.accuracy.tolerance), analysis, time_step), even)


def _marked(outcome: Outcome, even: bool) -> Outcome:
    """For a second try, if its steps of load were not even."""
    return outcome if even or outcome.status is not Status.OK else replace(outcome, cause=JUMPED)


def _collapsed(domain: Domain, load_factor: float, reason: Collapsed) -> Outcome:
    state = domain.basic_forces(), domain.translations(), domain.yielded()
    return outcomes.collapsed_in_steps(Failure(domain.mesh, domain.ops.getTime() * load_factor, *state), reason)
