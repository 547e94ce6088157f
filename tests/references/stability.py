"""Limit loads: the first point of the load path at which the tangent stiffness stops being positive definite.

That is a peak of the load or a bifurcation. The path is followed by displacement control, which can pass both.
"""

import math

import numpy as np

from models.solvers.opensees.library import opensees
from tests.references import frame
from tests.references.kiewitt import Dome

FIRST_STEP = 1 / 10_000  # of the span
REFINEMENT = 5  # by which the step shrinks once it has passed the critical point
PRECISION = 1e-3  # of the load
MOST_PASSES = 6
MOST_STEPS = 200  # in one pass

Step = tuple[int, int, float]  # a node, its direction (1 to 3), and how far it is moved (m)


def limit_load(dome: Dome) -> float:
    """The last stable load over dead plus live load. Each pass repeats the stable steps, then takes shorter ones."""
    ops = opensees()
    stable_steps: list[Step] = []
    length = FIRST_STEP * dome.span
    rise = math.inf  # of the load, in a stable step of this length
    for _ in range(MOST_PASSES):
        movement = restart(dome, stable_steps)
        load = ops.getTime()
        for _ in range(MOST_STEPS):
            step = leading_step(movement, length)
            movement = take(step)
            reached = ops.getTime()
            if movement is None or reached < load or not is_stable():
                break
            stable_steps.append(step)
            rise = reached - load
            load = reached
        else:
            raise RuntimeError(f"no critical point up to a load factor of {load:.4g}")
        converged = movement is not None  # a stall proves nothing
        if converged and rise < PRECISION * load:
            return load
        length /= REFINEMENT
        rise /= REFINEMENT
    raise RuntimeError(f"stopped at a load factor of {load:.4g}, which is not shown to be critical")


def restart(dome: Dome, steps: list[Step]) -> np.ndarray:
    """Build the dome and repeat `steps`, as OpenSees cannot undo one. Returns the nodes' last movement."""
    ops = opensees()
    frame.build(dome)
    frame.add_weights(dome)
    frame.start_analysis("Static", "LoadControl", 0.01)
    if ops.analyze(1) != 0:
        raise RuntimeError("no convergence under a hundredth of the load")
    movement = frame.translations(ops.getNodeTags())
    for step in steps:
        movement = take(step)
    return movement


def leading_step(movement: np.ndarray, length: float) -> Step:
    """Go on by `length` with the translation that moved most in the last step."""
    row, column = np.unravel_index(np.abs(movement).argmax(), movement.shape)
    return opensees().getNodeTags()[row], int(column) + 1, float(np.copysign(length, movement[row, column]))


def take(step: Step) -> np.ndarray | None:
    """The nodes' movement in this step, or None if it does not converge."""
    ops = opensees()
    nodes = ops.getNodeTags()
    before = frame.translations(nodes)
    frame.start_analysis("Static", "DisplacementControl", *step)
    if ops.analyze(1) != 0:
        return None
    return frame.translations(nodes) - before


def is_stable() -> bool:
    """Whether the tangent has a Cholesky factor, which the banded solver needs for a step that adds no load.

    `eigen` will not do: the many equal soft modes of yielded members stall it, and can hide a negative one.
    """
    ops = opensees()
    ops.wipeAnalysis()
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandSPD")
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    return ops.analyze(1) == 0
