"""A time history under uniform ground motion."""

import math

import numpy as np

from models.analysis import Outcome, Status, TimeHistory
from models.arrays import Array
from models.frame.frequencies import rayleigh_coefficients
from models.frame.stresses import MemberForces
from models.opensees.domain import Domain
from models.opensees.stepping import Collapsed, time_stepper

FIRST_PATTERN = 11


def shake(domain: Domain, analysis: TimeHistory, omega: Array, time_step: float, tolerance: float) -> Outcome:
    """Run from the domain's present state to the end of the motion, or to collapse."""
    _add_excitation(domain, analysis, omega)
    stepper = time_stepper(domain, tolerance)
    forces = MemberForces(domain.mesh)
    history = [stepper.distances.max()]
    status, message = Status.OK, ""
    try:
        for _ in range(math.ceil(analysis.motion.duration / time_step - 1e-6)):
            stepper.advance(time_step)
            history.append(stepper.distances.max())
            if analysis.detailed:
                forces.add(domain.basic_forces())
    except Collapsed as collapse:
        status, message = Status.COLLAPSED, f"{collapse} at {domain.ops.getTime():.2f} s"

    yielded = domain.yielded()
    values = {"max_displacement": stepper.peaks.max(), "yielded_fraction": yielded.mean(), "time_step": time_step}
    arrays = {"displacement": np.array(history)}
    if analysis.detailed:
        forces.add(domain.basic_forces())
        arrays |= {"peak_displacements": stepper.peaks, "yielded": yielded, "member_forces": forces.envelope()}
    return Outcome(status, {name: float(value) for name, value in values.items()}, arrays, message)


def _add_excitation(domain: Domain, analysis: TimeHistory, omega: Array) -> None:
    ops, motion = domain.ops, analysis.motion
    on_mass, on_stiffness = rayleigh_coefficients(omega, analysis.structure.damping)
    ops.rayleigh(on_mass, 0.0, on_stiffness, 0.0)  # on the initial stiffness
    for direction in range(len(motion.histories)):
        tag = FIRST_PATTERN + direction
        values = motion.acceleration(direction).tolist()
        ops.timeSeries("Path", tag, "-dt", float(motion.dt), "-values", *values, "-useLast")
        ops.pattern("UniformExcitation", tag, direction + 1, "-accel", tag)
