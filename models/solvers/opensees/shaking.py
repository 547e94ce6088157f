"""A time history under uniform ground motion."""

from models.analysis import Outcome, TimeHistory
from models.arrays import Array
from models.solvers.mechanics.frequencies import rayleigh_coefficients
from models.solvers.mechanics.outcomes import shaken
from models.solvers.mechanics.stepping import Collapsed, steps_through
from models.solvers.mechanics.stresses import MemberForces
from models.solvers.opensees.commands import add_damping
from models.solvers.opensees.domain import Domain
from models.solvers.opensees.stepping import time_stepper

FIRST_PATTERN = 11


def shake(domain: Domain, analysis: TimeHistory, omega: Array, time_step: float, tolerance: float) -> Outcome:
    """Run from the domain's present state to the end of the motion, or to collapse."""
    add_excitation(domain, analysis, omega)
    stepper = time_stepper(domain, tolerance)
    forces = MemberForces(domain.mesh) if analysis.detailed else None
    load_factor = float(analysis.structure.gravity)
    history = [stepper.distances.max()]
    collapse = ""
    try:
        for _ in range(steps_through(analysis.motion, time_step)):
            stepper.advance(time_step)
            history.append(stepper.distances.max())
            if forces:
                forces.add(domain.basic_forces(), load_factor)
    except Collapsed as reason:
        collapse = f"{reason} at {domain.ops.getTime():.2f} s"
    if forces:
        forces.add(domain.basic_forces(), load_factor)
    return shaken(domain.mesh, history, stepper.peaks, domain.yielded(), time_step, forces, collapse)


def add_excitation(domain: Domain, analysis: TimeHistory, omega: Array) -> None:
    ops = domain.ops
    motion = analysis.motion
    on_mass, on_stiffness = rayleigh_coefficients(omega, analysis.structure.damping)
    add_damping(ops, domain.mesh, on_mass, on_stiffness)
    for direction in range(len(motion.histories)):
        tag = FIRST_PATTERN + direction
        values = motion.acceleration(direction).tolist()
        ops.timeSeries("Path", tag, "-dt", float(motion.dt), "-values", *values, "-useLast")
        ops.pattern("UniformExcitation", tag, direction + 1, "-accel", tag)
