"""The limit load: the first critical point of the path, and how it was established."""

import numpy as np

from models.analysis import Outcome, Status
from models.arrays import Array
from models.errors import InputError
from models.frame import linear
from models.frame.critical_point import Ending, Path, PathFollower
from models.frame.mesh import Mesh
from models.opensees.steering import SteeredDomain

ORTHOGONAL = 1e-6  # cosine between the loads and a bifurcation's mode


def limit_load(mesh: Mesh, tolerance: float, load_tolerance: float) -> Outcome:
    if not linear.free_loads(mesh).any():
        raise InputError("A limit load is a factor on the loads, and this model has none off its supports.")
    steered = SteeredDomain(mesh)
    path = PathFollower(mesh, steered, tolerance, load_tolerance).follow()
    if path.ending is Ending.STALLED:
        return Outcome(
            Status.FAILED, message=f"no convergence at a load factor of {path.load_factors[-1]:.6g}, while still stable"
        )
    steered.trial(path.stable.moved)
    deflections = path.distances[:, : mesh.joints].max(axis=1)
    values = {
        "limit_load_factor": float(path.load_factors[-1]),
        "max_displacement": float(deflections[-1]),
        "yielded_fraction": float(steered.domain.yielded().mean()),
    }
    evidence, shape = _failure(mesh, path)
    mode = linear.on_all_freedoms(mesh, shape)[mesh.ends, :3]
    mode /= np.linalg.norm(mode, axis=2).max() or 1.0
    arrays = {
        "load_factors": path.load_factors,
        "deflections": deflections,
        "critical_deflections": path.distances[:, mesh.ends.flat[np.linalg.norm(mode, axis=2).argmax()]],
        "elements": mesh.positions[mesh.ends],
        "mode": mode,
        "member_mode": np.maximum.reduceat(np.linalg.norm(mode, axis=2).max(axis=1), mesh.first_elements),
    }
    return Outcome(Status.OK, values, arrays, evidence)


def _failure(mesh: Mesh, path: Path) -> tuple[str, Array]:
    """What ends the path, and the shape of it. The loads do no work on the mode of a bifurcation."""
    if path.ending is Ending.TOO_FAR:
        return "displacement limit", path.stable.moved
    try:
        mode = path.beyond.tangent.softest_mode()
    except RuntimeError:  # exactly singular, as where a bar yields with no hardening
        mode = path.beyond.moved - path.stable.moved
    loads = linear.free_loads(mesh)
    work = loads @ mode / np.linalg.norm(loads) / np.linalg.norm(mode)
    return ("bifurcation", mode) if abs(work) < ORTHOGONAL else ("limit point", mode * np.sign(work))
