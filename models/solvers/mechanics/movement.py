"""How far a structure moves, and whether that is collapse. Translations are [`Mesh.watched` node, 3]."""

import math

import numpy as np

from models.arrays import Array
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.stepping import Collapsed, Stalled


class Movement:
    """The present and the largest movement of a structure, over the states that are added."""

    def __init__(self, mesh: Mesh, translations: Array, detailed: bool = False) -> None:
        """`translations` are those of the first state. Only a `detailed` one keeps the peaks of each node."""
        self.mesh = mesh
        self._detailed = detailed
        self.furthest = 0.0  # of any node, now
        self.drift = 0.0  # of any storey, now
        self.peak = 0.0  # the largest `furthest` so far
        self.peak_drifts = np.zeros((len(mesh.storeys), 2))
        self.peak_distances = np.zeros(len(mesh.watched))
        self.peak_translations = np.zeros((len(mesh.watched), 3))
        self._take(translations)

    def add(self, translations: Array) -> None:
        """Raises `Collapsed` if this state is past the limits, after taking it in."""
        self._take(translations)
        if not math.isfinite(self.furthest):
            raise Stalled("the displacements are not finite")
        structure = self.mesh.structure
        suspect = self.furthest > structure.collapse_displacement or self.drift > (structure.collapse_drift or math.inf)
        if suspect and (reason := collapse_of(self.mesh, translations)):
            raise Collapsed(reason)

    def _take(self, translations: Array) -> None:
        squares = np.einsum("ni,ni->n", translations, translations)
        self.furthest = math.sqrt(squares.max())
        self.peak = max(self.peak, self.furthest)
        if len(self.peak_drifts):
            drifts = self.mesh.storeys.drifts(translations)
            self.drift = float(drifts.max())
            np.maximum(self.peak_drifts, drifts, out=self.peak_drifts)
        if self._detailed:
            np.maximum(self.peak_distances, np.sqrt(squares), out=self.peak_distances)
            np.maximum(self.peak_translations, np.abs(translations), out=self.peak_translations)


def collapse_of(mesh: Mesh, translations: Array) -> str:
    """Why this state counts as collapse. Empty if it does not."""
    structure = mesh.structure
    allowed = structure.collapse_displacement
    distances = np.linalg.norm(translations, axis=1)
    if structure.collapse_drift is None or not len(mesh.storeys):
        return _too_far(mesh, distances, allowed)
    drifts = mesh.storeys.drifts(translations).max(axis=1)
    if drifts.max() > structure.collapse_drift:
        return f"storey {drifts.argmax() + 1} drifted by more than {structure.collapse_drift:.3g} of its height"
    height = float(np.ptp(mesh.positions[:, 2]))
    sagged = _too_far(mesh, np.abs(translations[:, 2]), allowed)
    return sagged or _too_far(mesh, distances, allowed + math.sqrt(2) * structure.collapse_drift * height)


def _too_far(mesh: Mesh, distances: Array, allowed: float) -> str:
    if distances.max() > allowed:
        return f"{mesh.place_of(mesh.watched[distances.argmax()])} moved more than {allowed:.3g} m"
    return ""
