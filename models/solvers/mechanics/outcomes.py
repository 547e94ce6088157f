"""What a solver found, as the outcome that `models.analysis` describes."""

from dataclasses import dataclass

import numpy as np

from models.analysis import LimitLoad, Outcome, Static, Status
from models.arrays import Array, Mask
from models.solvers.mechanics import linear
from models.solvers.mechanics.critical_point import Ending
from models.solvers.mechanics.frequencies import aligned_modes
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.stepping import Collapsed, Stalled
from models.solvers.mechanics.stresses import MemberForces

ORTHOGONAL = 1e-6  # cosine between the loads and a bifurcation's mode
SPARE_MODES = 4  # found beyond those wanted, so that the last is not half of a pair


def vibrating(mesh: Mesh, omega: Array, shapes: Array, modes: int) -> Outcome:
    shapes = aligned_modes(omega, shapes, mesh.structure.moving_masses)
    return Outcome(Status.OK, arrays={"omega": omega[:modes], "shapes": shapes[:modes]})


def loaded(mesh: Mesh, displacements: Array, reactions: Array, basic_forces: Array, yielded: Mask) -> Outcome:
    forces = MemberForces(mesh)
    forces.add(basic_forces)
    furthest = np.linalg.norm(displacements[:, :3], axis=1).max()
    arrays = {
        "positions": mesh.positions[: mesh.joints],
        "displacements": displacements,
        "reactions": reactions,
        "member_forces": forces.envelope(),
        "yielded": yielded,
    }
    return Outcome(Status.OK, {"max_displacement": float(furthest), "yielded_fraction": float(yielded.mean())}, arrays)


def shaken(
    history: list[float], peaks: Array, yielded: Mask, time_step: float, forces: MemberForces | None, collapse: str
) -> Outcome:
    """`forces` is there for a detailed analysis, and `collapse` says why the motion was not run to its end."""
    values = {"max_displacement": float(peaks.max()), "yielded_fraction": float(yielded.mean()), "time_step": time_step}
    arrays = {"displacement": np.array(history), "yielded": yielded}
    if forces:
        arrays["peak_displacements"] = peaks
        arrays["member_forces"] = forces.envelope()
    status = Status.COLLAPSED if collapse else Status.OK
    return Outcome(status, values, arrays, collapse)


@dataclass(frozen=True, eq=False)
class Limit:
    """A path's stable states, and what ends it."""

    load_factors: Array
    distances: Array  # [state, node], how far each has moved
    ending: Ending
    mode: Array  # over the free freedoms: the softest just past the end, or the displacements where they are too large
    yielded: Mask


def at_its_limit(mesh: Mesh, limit: Limit) -> Outcome:
    if limit.ending is Ending.STALLED:
        reached = limit.load_factors[-1]
        return Outcome(Status.FAILED, message=f"no convergence at a load factor of {reached:.6g}, while still stable")
    deflections = limit.distances[:, : mesh.joints].max(axis=1)
    values = {
        "limit_load_factor": float(limit.load_factors[-1]),
        "max_displacement": float(deflections[-1]),
        "yielded_fraction": float(limit.yielded.mean()),
    }
    evidence, shape = _failure(mesh, limit)
    mode = linear.on_all_freedoms(mesh, shape)[mesh.ends, :3]
    mode /= np.linalg.norm(mode, axis=2).max() or 1.0
    movement = np.linalg.norm(mode, axis=2)  # [element, end]
    critical_node = mesh.ends.flat[movement.argmax()]
    arrays = {
        "load_factors": limit.load_factors,
        "deflections": deflections,
        "critical_deflections": limit.distances[:, critical_node],
        "elements": mesh.positions[mesh.ends],
        "mode": mode,
        "member_mode": np.maximum.reduceat(movement.max(axis=1), mesh.first_elements),
    }
    return Outcome(Status.OK, values, arrays, evidence)


def _failure(mesh: Mesh, limit: Limit) -> tuple[str, Array]:
    """What ends the path, and the shape of it. The loads do no work on the mode of a bifurcation."""
    if limit.ending is Ending.TOO_FAR:
        return "displacement limit", limit.mode
    loads = linear.free_loads(mesh)
    work = loads @ limit.mode / np.linalg.norm(loads) / np.linalg.norm(limit.mode)
    if abs(work) < ORTHOGONAL:
        return "bifurcation", limit.mode
    return "limit point", limit.mode * np.sign(work)


def as_a_mechanism(analysis: LimitLoad | Static) -> Outcome:
    """Where removing members leaves one."""
    if isinstance(analysis, LimitLoad):
        return Outcome(Status.OK, {"limit_load_factor": 0.0}, message="mechanism")
    return stopped(Collapsed("the removal leaves a mechanism"))


def stopped(reason: Collapsed | Stalled) -> Outcome:
    if isinstance(reason, Collapsed):
        return Outcome(Status.COLLAPSED, message=f"under static load, {reason}")
    return Outcome(Status.FAILED, message=str(reason))
