"""A `LimitLoad` analysis in either solver, from the unloaded structure to the outcome."""

from dataclasses import replace

import numpy as np

from models.analysis import LimitLoad, Outcome, Status
from models.arrays import Array
from models.solvers.mechanics import caveats, linear
from models.solvers.mechanics.accuracy import Accuracy
from models.solvers.mechanics.critical_point import Ending, LoadSearch
from models.solvers.mechanics.equilibrium import Equilibrium, Waiting
from models.solvers.mechanics.failure_order import FailureOrder
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.path_following import follow
from models.solvers.mechanics.preparation import require_loads
from models.solvers.mechanics.snapping import follow_on
from models.solvers.mechanics.stresses import member_forces

ORTHOGONAL = 1e-6  # cosine between the loads and a bifurcation's mode


class Path:
    """The stable states so far. It is a `Watcher`."""

    def __init__(self, equilibrium: Equilibrium, failures: FailureOrder | None) -> None:
        self._equilibrium = equilibrium
        self.failures = failures
        self.load_factors = [0.0]
        self.distances = [np.zeros(len(equilibrium.mesh.positions))]  # [state, node], how far each has moved

    def __call__(self, load_factor: float) -> None:
        translations = self._equilibrium.translations()
        self.load_factors.append(load_factor)
        self.distances.append(np.linalg.norm(translations, axis=1))
        if self.failures:
            self.failures.add(load_factor, self._equilibrium.basic_forces(), translations)

    @property
    def deflections(self) -> Array:
        """[state], the largest movement of any joint."""
        return np.array(self.distances)[:, self._equilibrium.mesh.watched].max(axis=1)


def limit_load(equilibrium: Equilibrium, analysis: LimitLoad, accuracy: Accuracy) -> Waiting[Outcome]:
    """For a detailed analysis, the mesh of `equilibrium` must have the losses in its sections."""
    mesh = equilibrium.mesh
    require_loads(mesh)
    path = Path(equilibrium, FailureOrder(mesh) if analysis.detailed and analysis.ultimate else None)
    search = yield from follow(equilibrium, accuracy.tolerance, accuracy.load_tolerance, path)
    if search.ending is Ending.STALLED:
        reached = search.factors[-1]
        return Outcome(Status.FAILED, message=f"no convergence at a load factor of {reached:.6g}, while still stable")
    outcome = _at_the_critical_point(equilibrium, path, search)
    if analysis.ultimate:
        if search.ending is Ending.UNSTABLE and search.factors[-1] > 0:
            search = yield from follow_on(equilibrium, search.factors[-1], accuracy.tolerance, path)
        if path.failures and search.ending is Ending.TOO_FAR:
            path.failures.add_collapse(equilibrium.trial_translations())
        outcome = _with_the_ultimate_load(outcome, path, search)
    if analysis.detailed:
        return outcome
    return replace(outcome, arrays={})


def _at_the_critical_point(equilibrium: Equilibrium, path: Path, search: LoadSearch) -> Outcome:
    mesh = equilibrium.mesh
    evidence, shape = _failure(equilibrium, search)
    shape /= np.linalg.norm(shape, axis=1).max() or 1.0
    movement = np.linalg.norm(shape, axis=1)
    critical_node = mesh.ends.flat[movement[mesh.ends].argmax()]
    deflections = path.deflections
    values = {
        "limit_load_factor": float(path.load_factors[-1]),
        "max_displacement": float(deflections[-1]),
        "yielded_fraction": float(equilibrium.yielded().mean()),
    }
    arrays = {
        "load_factors": np.array(path.load_factors),
        "deflections": deflections,
        "critical_deflections": np.array(path.distances)[:, critical_node],
        "elements": mesh.positions[mesh.ends],
        "mode": shape[mesh.ends],
        "member_mode": mesh.largest_by_member(movement),
        "member_forces": member_forces(mesh, equilibrium.basic_forces(), path.load_factors[-1]),
    }
    warnings = caveats.at_a_critical_point(mesh, arrays["member_forces"], shape, evidence)
    return Outcome(Status.OK, values, arrays, evidence, warnings)


def _failure(equilibrium: Equilibrium, search: LoadSearch) -> tuple[str, Array]:
    """What ends the path, and the shape [node, 3] of it. The loads do no work on the mode of a bifurcation."""
    if search.ending is Ending.TOO_FAR:
        return "displacement limit", equilibrium.translations()
    mode = equilibrium.failure_mode()
    work = _cosine_with_loads(equilibrium.mesh, mode)
    shape = linear.on_all_freedoms(equilibrium.mesh, mode)[:, :3]
    if abs(work) < ORTHOGONAL:
        return "bifurcation", shape
    return "limit point", shape * np.sign(work)


def _cosine_with_loads(mesh: Mesh, mode: Array) -> float:
    loads = linear.free_loads(mesh)
    return float(loads @ mode / np.linalg.norm(loads) / np.linalg.norm(mode))


def _with_the_ultimate_load(outcome: Outcome, path: Path, search: LoadSearch) -> Outcome:
    arrays = {**outcome.arrays, "ultimate_load_factors": np.array(path.load_factors)}
    arrays["ultimate_deflections"] = path.deflections
    if path.failures:
        arrays["yields_at"] = path.failures.yields_at
        arrays["buckles_at"] = path.failures.buckles_at
    if search.ending is not Ending.TOO_FAR:
        return replace(outcome, arrays=arrays, warnings=(*outcome.warnings, caveats.NO_ULTIMATE_LOAD))
    return replace(outcome, values={**outcome.values, "ultimate_load_factor": path.load_factors[-1]}, arrays=arrays)
