"""What both solvers keep of a time history, and its outcome."""

import numpy as np

from models.analysis import Outcome, Status, TimeHistory
from models.arrays import Array, Mask
from models.solvers.mechanics import caveats
from models.solvers.mechanics.movement import Movement
from models.solvers.mechanics.stresses import MemberForces


class History:
    """It is told of the end of every full step. The `movement` also sees the pieces of a step that was halved."""

    def __init__(self, analysis: TimeHistory, movement: Movement, time_step: float) -> None:
        self._movement = movement
        self._time_step = time_step
        self._load_factor = float(analysis.structure.gravity)
        self._forces = MemberForces(movement.mesh) if analysis.detailed else None
        self._displacements = [movement.furthest]
        self._drifts = [movement.drift]

    def add_step(self) -> None:
        self._displacements.append(self._movement.furthest)
        self._drifts.append(self._movement.drift)

    def add_forces(self, basic_forces: Array) -> None:
        """Only a detailed analysis needs them."""
        if self._forces:
            self._forces.add(basic_forces, self._load_factor)

    def outcome(self, yielded: Mask, collapse: str) -> Outcome:
        """`collapse` says why the motion was not run to its end."""
        movement = self._movement
        mesh = movement.mesh
        values = {"max_displacement": movement.peak, "yielded_fraction": float(yielded.mean())}
        values["time_step"] = self._time_step
        arrays = {"displacement": np.array(self._displacements), "yielded": yielded}
        if len(mesh.storeys):
            values["max_drift"] = float(movement.peak_drifts.max())
            arrays["drifts"] = movement.peak_drifts
            arrays["drift"] = np.array(self._drifts)
        if self._forces:
            arrays["peak_displacements"] = movement.peak_distances[: mesh.joints]
            arrays["peak_translations"] = movement.peak_translations[: mesh.joints]
            at_nodes = np.zeros(len(mesh.positions))
            at_nodes[mesh.watched] = movement.peak_distances
            arrays["member_displacements"] = mesh.largest_by_member(at_nodes)
            arrays["member_forces"] = self._forces.envelope()
            warnings = caveats.under_load(mesh, arrays["member_forces"])
        else:
            warnings = caveats.in_shaking(mesh)
        status = Status.COLLAPSED if collapse else Status.OK
        return Outcome(status, values, arrays, collapse, warnings)
