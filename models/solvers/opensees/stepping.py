"""Taking one step of load or time, in shorter pieces where it fails."""

from collections.abc import Callable

from models.arrays import Array, Mask
from models.solvers.mechanics.movement import Movement
from models.solvers.mechanics.stepping import HALVINGS, Stalled
from models.solvers.mechanics.stepping import Collapsed as Collapsed
from models.solvers.opensees.domain import Domain


class Stepper:
    """Advances the current analysis, and watches the joints after every converged piece."""

    def __init__(self, domain: Domain, tolerance: float, analyse: Callable[[float], int], algorithm: str) -> None:
        self._domain = domain
        self._analyse = analyse
        self._algorithm = algorithm
        self.movement = Movement(domain.mesh, domain.translations(), detailed=True)
        domain.ops.test("NormDispIncr", tolerance, 30)
        domain.ops.algorithm(algorithm)

    @property
    def time(self) -> float:
        return self._domain.ops.getTime()

    def basic_forces(self) -> Array:
        return self._domain.basic_forces()

    def yielded(self) -> Mask:
        return self._domain.yielded()

    def advance(self, step: float) -> None:
        if self._attempt(step):
            return
        self._in_halves(step, HALVINGS)
        self._domain.ops.algorithm(self._algorithm)

    def _in_halves(self, step: float, halvings: int) -> None:
        for _ in range(2):
            if self._attempt(step / 2, "Newton"):
                continue
            if halvings < 4 and self._attempt(step / 2, "NewtonLineSearch"):
                continue
            if halvings == 1:
                raise Stalled(f"no convergence on a step of {step / 2:.2g} from {self.time:.4g}")
            self._in_halves(step / 2, halvings - 1)

    def _attempt(self, step: float, algorithm: str = "") -> bool:
        if algorithm:
            self._domain.ops.algorithm(algorithm)
        if self._analyse(step) != 0:
            return False
        self.movement.add(self._domain.translations())
        return True


def time_stepper(domain: Domain, tolerance: float) -> Stepper:
    """Average-acceleration Newmark."""
    domain.new_analysis("Transient", "Newmark", 0.5, 0.25)
    return Stepper(domain, tolerance, lambda step: domain.ops.analyze(1, step), "KrylovNewton")


def load_stepper(domain: Domain, tolerance: float) -> Stepper:
    def analyse(step: float) -> int:
        domain.ops.integrator("LoadControl", step)
        return domain.ops.analyze(1)

    domain.new_analysis("Static", "LoadControl", 0.0)
    return Stepper(domain, tolerance, analyse, "Newton")
