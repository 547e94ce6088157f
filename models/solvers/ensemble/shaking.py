"""A time history under uniform ground motion."""

from collections.abc import Callable

import numpy as np

from models.analysis import Outcome, TimeHistory
from models.solvers.ensemble import layout
from models.solvers.ensemble.ensemble import Lane, Program
from models.solvers.ensemble.stepping import Apply, Stepper
from models.solvers.mechanics.damping import Damping
from models.solvers.mechanics.shaking import History
from models.solvers.mechanics.stepping import Collapsed, steps_through


def shake(
    lane: Lane, analysis: TimeHistory, damping: Damping, time_step: float, new_stepper: Callable[[Apply], Stepper]
) -> Program[Outcome]:
    """Run from the lane's present state to the end of the motion, or to collapse."""
    motion = analysis.motion
    order = lane.order
    histories = np.zeros((len(motion.histories[0]) + 1, 3))
    for direction in range(len(motion.histories)):
        histories[:, direction] = np.r_[motion.acceleration(direction), motion.acceleration(direction)[-1]]
    ground = histories.tolist()  # plain floats are quicker than so small an array
    last = len(ground) - 2

    def apply(time: float, step: float) -> None:
        point, share = divmod(min(time / motion.dt, last), 1.0)
        before = ground[int(point)]
        after = ground[int(point) + 1]
        for axis in range(3):
            order[layout.GROUND + axis] = before[axis] + share * (after[axis] - before[axis])
        order[layout.RATE] = 2 / step

    order[[layout.MASS_DAMPING, layout.STIFFNESS_DAMPING]] = damping.coefficients
    lane.keeps_forces = analysis.detailed
    stepper = new_stepper(apply)
    basic_forces = lane.of(lane.ensemble.elements.forces)
    history = History(analysis, stepper.movement, time_step)
    collapse = ""
    try:
        for _ in range(steps_through(motion, time_step)):
            yield from stepper.advance(time_step)
            history.add_step()
            history.add_forces(basic_forces)
    except Collapsed as reason:
        collapse = f"{reason} at {stepper.time:.2f} s"
    history.add_forces(basic_forces)
    return history.outcome(lane.yielded(), collapse)
