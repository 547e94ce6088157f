"""A time history under uniform ground motion."""

from typing import Protocol

from models.analysis import Outcome, TimeHistory
from models.arrays import Array, Mask
from models.solvers.mechanics.damping import Damping
from models.solvers.mechanics.movement import Movement
from models.solvers.mechanics.shaking import History
from models.solvers.mechanics.stepping import Collapsed, steps_through
from models.solvers.opensees.commands import add_damping
from models.solvers.opensees.domain import Domain

FIRST_PATTERN = 11


class Shaken(Protocol):
    """A structure whose ground has begun to move."""

    movement: Movement

    @property
    def time(self) -> float:
        """In s."""

    def advance(self, step: float) -> None:
        """By so many seconds. Raises `Collapsed` or `Stalled`."""

    def basic_forces(self) -> Array:
        """[element, 6]"""

    def yielded(self) -> Mask:
        """Whether each member has so far."""


def shake(stepper: Shaken, analysis: TimeHistory, time_step: float) -> Outcome:
    """Run to the end of the motion, or to collapse."""
    history = History(analysis, stepper.movement, time_step)
    collapse = ""
    try:
        for _ in range(steps_through(analysis.motion, time_step)):
            stepper.advance(time_step)
            history.add_step()
            if analysis.detailed:
                history.add_forces(stepper.basic_forces())
    except Collapsed as reason:
        collapse = f"{reason} at {stepper.time:.2f} s"
    history.add_forces(stepper.basic_forces())
    return history.outcome(stepper.yielded(), collapse)


def add_excitation(domain: Domain, analysis: TimeHistory, damping: Damping) -> None:
    ops = domain.ops
    motion = analysis.motion
    add_damping(ops, domain.mesh, *damping.coefficients)
    for direction in range(len(motion.histories)):
        tag = FIRST_PATTERN + direction
        values = motion.acceleration(direction).tolist()
        ops.timeSeries("Path", tag, "-dt", float(motion.dt), "-values", *values, "-useLast")
        ops.pattern("UniformExcitation", tag, direction + 1, "-accel", tag)
