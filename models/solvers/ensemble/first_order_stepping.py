"""Taking one step to convergence with small displacements, on the elastic stiffness alone."""

import math

from models.solvers.ensemble.ensemble import Program, Task
from models.solvers.ensemble.first_order_ensemble import FirstOrderLane
from models.solvers.ensemble.layout import STIFFNESS_DAMPING
from models.solvers.ensemble.stepping import Stepper

ITERATIONS = 2000  # in one step
GROWTH = 10  # the most by which a share may exceed the last
RUNAWAY = 1e3  # spans, in one move: a plastic mechanism has no equilibrium


class FirstOrderStepper(Stepper):
    _lane: FirstOrderLane

    def require_stability(self) -> Program[None]:
        """With small displacements nothing buckles."""
        yield from ()

    def _equilibrium(self, step: float) -> Program[bool]:
        """Barzilai and Borwein's method: each move is lengthened by how soft the structure was along the last."""
        lane = self._lane
        if step != self._factors_fit:
            if lane.order[STIFFNESS_DAMPING]:
                lane.share_damping()
            yield Task.FACTORISE
            self._factors_fit = step
        iteration = yield from lane.iterate(1.0)
        lane.ensemble.elements_due[lane.index] = lane.keeps_forces or iteration.mismatch != 0
        share = 1.0
        softest = 1.0
        for _ in range(ITERATIONS):
            if iteration.mismatch == 0:
                return True
            iteration = yield from lane.iterate(share)
            if not iteration.norm < RUNAWAY * lane.mesh.structure.span:
                break
            elastic_move = iteration.norm / share
            share = _next_share(share, iteration.work, iteration.push)
            softest = max(softest, share)
            if elastic_move * softest < self._tolerance:
                return True
        return False


def _next_share(share: float, work: float, push: float) -> float:
    """The elastic stiffness along the last move over the secant stiffness, which is never the greater."""
    secant = work / share - push
    softness = math.inf
    if secant > 0:
        softness = work / secant
    return max(1.0, min(softness, GROWTH * share))
