"""The limit load: the first critical point of the path."""

from models.analysis import Outcome
from models.arrays import Array
from models.solvers.mechanics.critical_point import Ending, Path, PathFollower
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.outcomes import ORTHOGONAL as ORTHOGONAL
from models.solvers.mechanics.outcomes import Limit, at_its_limit
from models.solvers.mechanics.preparation import require_loads
from models.solvers.opensees.steering import SteeredDomain


def limit_load(mesh: Mesh, tolerance: float, load_tolerance: float) -> Outcome:
    require_loads(mesh)
    steered = SteeredDomain(mesh)
    path = PathFollower(mesh, steered, tolerance, load_tolerance).follow()
    steered.trial(path.stable.moved)
    return at_its_limit(
        mesh, Limit(path.load_factors, path.distances, path.ending, _mode(path), steered.domain.yielded())
    )


def _mode(path: Path) -> Array:
    if path.ending is not Ending.UNSTABLE:
        return path.stable.moved
    try:
        return path.beyond.tangent.softest_mode()
    except RuntimeError:  # exactly singular, as where a bar yields with no hardening
        return path.beyond.moved - path.stable.moved
