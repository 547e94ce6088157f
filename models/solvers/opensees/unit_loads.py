"""Many load cases on one factorisation of the tangent stiffness."""

from collections.abc import Callable, Iterable

import numpy as np

from models.analysis import Flexibility, Outcome, Status
from models.arrays import Array
from models.solvers.mechanics.mesh import Mesh
from models.solvers.opensees.domain import Domain
from models.solvers.opensees.stepping import Stalled


def linear_responses(domain: Domain, cases: Iterable[Array], read: Callable[[], Array]) -> Array:
    """The change of `read()` under each case of loads [node, 6], alone.

    Each case is a pulse at its own whole time. They are all defined beforehand, because a change to the model
    would make OpenSees factorise again. The first step, with no load, takes up any rounding in the prestress.
    """
    ops = domain.ops
    count = 0
    for count, loads in enumerate(cases, 1):
        ops.timeSeries("Rectangular", count, count + 0.5, count + 1.5)
        domain.add_pattern(count, loads)
    domain.new_analysis("Static", "LoadControl", 1.0)
    ops.algorithm("Linear", "-factorOnce")
    states = []
    for _ in range(count + 1):
        status = ops.analyze(1)
        states.append(read())
        if status != 0 or not np.isfinite(states[-1]).all():
            raise Stalled("the stiffness matrix is singular")
    return np.array(states[1:]) - states[0]


def flexibility(mesh: Mesh, analysis: Flexibility) -> Outcome:
    domain = Domain(mesh, large_displacements=False)
    nodes, directions = np.transpose(analysis.freedoms)

    def unit_load(freedom: tuple[int, int]) -> Array:
        loads = np.zeros((mesh.joints, 6))
        loads[freedom] = 1.0
        return loads

    cases = map(unit_load, analysis.freedoms)
    matrix = linear_responses(domain, cases, lambda: domain.displacements()[nodes, directions])
    return Outcome(Status.OK, arrays={"flexibility": matrix})
