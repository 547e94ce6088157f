"""Bringing a structure to stable equilibrium under its loads."""

import math

import numpy as np

from models.solvers.mechanics.accuracy import Accuracy
from models.solvers.mechanics.critical_point import Ending
from models.solvers.mechanics.equilibrium import finish
from models.solvers.mechanics.linear import free_loads
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.modes import lowest_frequencies
from models.solvers.mechanics.path_following import follow, unwatched
from models.solvers.mechanics.static_path import are_even
from models.solvers.mechanics.stepping import LOAD_STEPS, Collapsed, Stalled
from models.solvers.mechanics.tangent import TangentAssembler
from models.solvers.opensees.domain import Domain
from models.solvers.opensees.limit_load import SteeredEquilibrium
from models.solvers.opensees.stepping import load_stepper, time_stepper

LOAD_PATTERN = 1
RAMP_PATTERN = 2
RAMP_PERIODS = 10
STEPS_PER_PERIOD = 20


def under_load(domain: Domain, factor: float, accuracy: Accuracy) -> tuple[Domain, bool]:
    """As `apply_loads`, before a time history. It also gives the domain, which may be a new one of the same mesh.

    Once steel yields, a long step of load can end on an unstable equilibrium that is not on the structure's path.
    So a collapse counts only if the limit load confirms it. Otherwise the loads go on again, in shorter steps.
    """
    try:
        return domain, apply_loads(domain, factor, accuracy.tolerance)
    except Collapsed:
        if not (domain.large_displacements and _carries(domain.mesh, factor, accuracy)):
            raise
    domain = Domain(domain.mesh)
    try:
        return domain, apply_loads(domain, factor, accuracy.tolerance, steps=20 * LOAD_STEPS)
    except Collapsed as reason:
        raise Stalled(f"load control left the stable path below the limit load: {reason}") from reason


def _carries(mesh: Mesh, factor: float, accuracy: Accuracy) -> bool:
    if factor <= 0 or not free_loads(mesh).any():
        return False
    path = follow(SteeredEquilibrium(mesh), accuracy.tolerance, accuracy.load_tolerance, unwatched, target=factor)
    return finish(path).ending is Ending.CONVERGED


def apply_loads(domain: Domain, factor: float, tolerance: float, steps: int = LOAD_STEPS) -> bool:
    """Leave the loads on and the clock at zero, or raise `Collapsed` or `Stalled`. Gives whether the steps were even.

    Where load control stalls, the rest of the load is ramped on dynamically, which tells a structure that
    cannot carry it from one that merely troubles Newton's method. That needs mass.
    """
    ops = domain.ops
    ops.timeSeries("Linear", LOAD_PATTERN)
    domain.add_pattern(LOAD_PATTERN, factor * domain.mesh.loads)
    stepper = load_stepper(domain, tolerance)
    assembler = TangentAssembler(domain.mesh)
    stepper.movement.load_factor = factor
    states = [stepper.movement.translations]
    try:
        for _ in range(steps):
            stepper.advance(1 / steps)
            _require_stability(domain, assembler)
            states.append(stepper.movement.translations)
    except Collapsed as reason:
        raise Collapsed(f"{reason} by {ops.getTime():.0%} of the load") from reason
    except Stalled:
        if not domain.mesh.moving_masses.any():
            raise
        first_period = 2 * math.pi / float(lowest_frequencies(domain.mesh)[0])
        _ramp_on(domain, factor * (1 - ops.getTime()), tolerance, first_period)
        _require_stability(domain, assembler)
    ops.loadConst("-time", 0.0)
    return not domain.large_displacements or (len(states) > steps and are_even(domain.mesh, np.diff(states, axis=0)))


def _require_stability(domain: Domain, assembler: TangentAssembler) -> None:
    """Load control can follow a symmetric structure straight past a bifurcation."""
    if not domain.large_displacements:
        return
    moved = domain.displacements(len(domain.mesh.positions))
    if not assembler.tangent(moved, domain.basic_forces(), domain.basic_stiffnesses()).stable:
        raise Collapsed("the structure loses its stability")


def _ramp_on(domain: Domain, factor: float, tolerance: float, period: float) -> None:
    ops = domain.ops
    ops.loadConst("-time", 0.0)
    ops.timeSeries("Path", RAMP_PATTERN, "-dt", RAMP_PERIODS * period, "-values", 0.0, 1.0, 1.0, "-useLast")
    domain.add_pattern(RAMP_PATTERN, factor * domain.mesh.loads)
    omega = 2 * math.pi / period
    ops.rayleigh(omega / 4, 0.0, 0.1 / omega, 0.0)
    stepper = time_stepper(domain, tolerance)
    for step in range(10 * RAMP_PERIODS * STEPS_PER_PERIOD):
        before = domain.translations()
        stepper.advance(period / STEPS_PER_PERIOD)
        at_rest = abs(domain.translations() - before).max() < 1e-7 * stepper.movement.furthest
        if at_rest and step > RAMP_PERIODS * STEPS_PER_PERIOD:
            break
    else:
        raise Stalled("the structure neither collapsed nor came to rest under its loads")
    ops.rayleigh(0.0, 0.0, 0.0, 0.0)
    load_stepper(domain, tolerance).advance(0.0)
