"""How far a structure moves, and whether that is collapse. Translations are [node, 3], of all the mesh's nodes."""

import functools
import math

import numpy as np

from models.arrays import Array
from models.solvers.mechanics import linear
from models.solvers.mechanics.fibres import makeups
from models.solvers.mechanics.line_loads import PLACES
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.stepping import Collapsed, Stalled
from models.solvers.mechanics.stresses import member_forces

PAST_LINEAR = 1.5  # times the linear movement up to first yield, within which the default limit of collapse gives way
FURTHEST = 0.25  # of the span, beyond which it never does

# [power, place]: the deflection of a simple beam with EI = L = 1, under the moments 1 - t, t and t (1 - t).
SAG = np.array([2 - PLACES, 1 + PLACES, (1 + PLACES - PLACES**2) / 2]) * PLACES * (1 - PLACES) / 6


class Movement:
    """The present and the largest movement of a structure, over the states that are added."""

    def __init__(self, mesh: Mesh, translations: Array, detailed: bool = False) -> None:
        """`translations` are those of the first state. Only a `detailed` one keeps the peaks of each node."""
        self.mesh = mesh
        self.load_factor = 0.0  # on the static loads, once they are all on
        self._detailed = detailed
        self.furthest = 0.0  # of any watched node, now
        self.drift = 0.0  # of any storey, now
        self.peak = 0.0  # the largest `furthest` so far
        self.peak_drifts = np.zeros((len(mesh.storeys), 2))
        self.peak_distances = np.zeros(len(mesh.positions))[mesh.watched]
        self.peak_translations = np.zeros((mesh.joints, 3))
        self._take(translations)

    def add(self, translations: Array) -> None:
        """Raises `Collapsed` if this state is past the limits, after taking it in."""
        self._take(translations)
        if not math.isfinite(self.furthest):
            raise Stalled("the displacements are not finite")
        structure = self.mesh.structure
        suspect = self.furthest > structure.collapse_displacement or self.drift > (structure.collapse_drift or math.inf)
        if suspect and (reason := collapse_of(self.mesh, translations, self.load_factor)):
            raise Collapsed(reason)

    def _take(self, translations: Array) -> None:
        self.translations = translations
        watched = translations[self.mesh.watched]
        squares = np.einsum("ni,ni->n", watched, watched)
        self.furthest = math.sqrt(squares.max())
        self.peak = max(self.peak, self.furthest)
        if len(self.peak_drifts):
            drifts = self.mesh.storeys.drifts(translations)
            self.drift = float(drifts.max())
            np.maximum(self.peak_drifts, drifts, out=self.peak_drifts)
        if self._detailed:
            np.maximum(self.peak_distances, np.sqrt(squares), out=self.peak_distances)
            np.maximum(self.peak_translations, np.abs(translations[: self.mesh.joints]), out=self.peak_translations)


def member_movements(mesh: Mesh, translations: Array, basic_forces: Array, load_factor: float) -> Array:
    """[member]: how far any point of each moves under static load, with the elastic sag between its nodes."""
    starts, ends = translations[mesh.ends].transpose(1, 0, 2)[..., None]
    moved = starts + PLACES * (ends - starts)
    moments = np.zeros((len(mesh.member), 2, 3))  # about z and y: at the start, at the end, and of the loads between
    moments[:, :, :2] = (basic_forces[:, 1:5] + load_factor * mesh.fixed_end_moments).reshape(-1, 2, 2) * [-1, 1]
    if mesh.element_loads:
        moments[:, :, 2] = 4 * load_factor * mesh.element_loads.simply_supported()[:, [2, 1], len(PLACES) // 2]
    about_y, about_z = np.where(mesh.bends, linear.rigidities(mesh)[2:], np.inf)
    flexibilities = np.column_stack([-1 / about_z, 1 / about_y]) * mesh.lengths[:, None] ** 2
    moved += mesh.axes[:, 1:].transpose(0, 2, 1) @ (flexibilities[:, :, None] * moments @ SAG)
    squares = np.einsum("eip,eip->ep", moved, moved).max(axis=1)
    return np.asarray(np.sqrt(np.maximum.reduceat(squares, mesh.first_elements)))


def collapse_of(mesh: Mesh, translations: Array, load_factor: float) -> str:
    """Why this state, under the static loads times a factor, counts as collapse. Empty if it does not."""
    structure = mesh.structure
    reason = _past_the_limits(mesh, translations, structure.collapse_displacement)
    if reason and structure.collapse_by_default and load_factor:
        movement, first_yield = _linear_response(mesh)
        elastic = min(PAST_LINEAR * min(abs(load_factor), first_yield) * movement, FURTHEST * structure.span)
        return _past_the_limits(mesh, translations, max(structure.collapse_displacement, elastic))
    return reason


@functools.lru_cache(maxsize=16)
def _linear_response(mesh: Mesh) -> tuple[float, float]:
    """The largest movement under the loads, and their factor at first yield.

    Both are zero if a beam cannot yield, or if nothing can, since then the movement is all that shows a failure.
    """
    if any(makeup.fibres is None for makeup, is_beam in zip(makeups(mesh), mesh.is_beam, strict=True) if is_beam):
        return 0.0, 0.0
    moved = linear.linear_displacements(mesh)
    _, forces = linear.basic_state(mesh, moved)
    forces[:, 0] *= linear.acting_shares(mesh)
    stress_ratio = float(np.fmax.reduce(member_forces(mesh, forces, 1.0)[:, 4], initial=0.0))
    if not stress_ratio:
        return 0.0, 0.0
    return float(np.linalg.norm(moved[mesh.carrying, :3], axis=1).max()), 1 / stress_ratio


def _past_the_limits(mesh: Mesh, translations: Array, allowed: float) -> str:
    structure = mesh.structure
    moved = translations[mesh.carrying]
    distances = np.linalg.norm(moved, axis=1)
    if structure.collapse_drift is None or not len(mesh.storeys):
        return _too_far(mesh, distances, allowed)
    drifts = mesh.storeys.drifts(translations).max(axis=1)
    if drifts.max() > structure.collapse_drift:
        return f"storey {drifts.argmax() + 1} drifted by more than {structure.collapse_drift:.3g} of its height"
    height = float(np.ptp(mesh.positions[:, 2]))
    sagged = _too_far(mesh, np.abs(moved[:, 2]), allowed)
    if sagged:
        return f"{sagged} up or down"
    return _too_far(mesh, distances, allowed + math.sqrt(2) * structure.collapse_drift * height)


def _too_far(mesh: Mesh, distances: Array, allowed: float) -> str:
    if distances.max() > allowed:
        return f"{mesh.place_of(mesh.carrying[distances.argmax()])} moved more than {allowed:.3g} m"
    return ""
