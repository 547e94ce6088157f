"""How near each member is to buckling: its compression over the pin-ended Euler load of its span.

The force alone cannot tell when a pin-ended bar has buckled. One with a bow or a load along it bends more and more,
and never reaches Euler's load. So it counts with the force that would shorten a straight bar by as much. One that
yields sheds its load, so its ratio is then at least 1. A rod so slender that it hangs in tension under its own weight
has buckled once its ends have come closer by well over what a straight one could take.
"""

import math

import numpy as np

from models.analysis import Outcome
from models.arrays import Array, Indices, Mask
from models.solvers.mechanics.bars import is_bent
from models.solvers.mechanics.buckling_lengths import euler_loads
from models.solvers.mechanics.mesh import Mesh
from models.structure import Structure

HEAVILY_COMPRESSED = 0.3  # of a straight member's strength
BUCKLED = 1 + 1e-9  # the least ratio of a bar that has buckled


class BucklingRatios:
    """The envelope over the states that are added."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        structure = mesh.structure
        self._struts = mesh.spans.pin_ended & mesh.divided & (structure.geometry == "large")
        candidates = np.flatnonzero(self._struts & (mesh.spans.half_waves == 1).all(axis=1))
        bent = [index for index in candidates.tolist() if is_bent(structure, structure.members[index])]
        self._of_bent_struts = np.flatnonzero(np.isin(mesh.member, bent)) if bent else np.zeros(0, dtype=np.int64)
        _, self._chords = _bulges(mesh, self._of_bent_struts, mesh.positions)
        self._from_bending = np.zeros(len(mesh.member))

    def add(self, basic_forces: Array, translations: Array) -> None:
        """Take in the forces [element, 6] and the translations [node, 3] of one state."""
        elements = self._of_bent_struts
        if not len(elements):
            return
        mesh = self._mesh
        members = mesh.member[elements]
        compression = np.maximum(-basic_forces[elements, :1], 0.0)
        shares = np.minimum(compression / mesh.euler_loads[members], 1.0)
        bulges, chords = _bulges(mesh, elements, mesh.positions + translations)
        # A half sine of depth d shortens its chord by (pi d)^2 / 4 L. Without the compression it has d (1 - share).
        euler_loads = mesh.euler_loads[members]
        rigidities = mesh.axial_rigidities[members, None]
        by_bending = rigidities * (math.pi * bulges / mesh.spans.lengths[members]) ** 2 / 4
        forces = compression[:, 0] + (shares * (2 - shares) * by_bending).sum(axis=1)
        least = euler_loads.min(axis=1)
        by_its_ends = (rigidities * (1 - chords / self._chords)).min(axis=1)
        hanging = np.minimum(by_its_ends, least * (by_bending / euler_loads).sum(axis=1)) - least
        forces = np.maximum(forces, hanging)
        self._from_bending[elements] = np.maximum(self._from_bending[elements], forces)

    def envelope(self, member_forces: Array, yielded: Mask) -> Array:
        """[member], given the envelope [member, 5] of the same states. NaN where there is no Euler load."""
        mesh = self._mesh
        compression = np.maximum(-member_forces[:, 0], 0.0)
        as_if_straight = np.maximum(compression, np.maximum.reduceat(self._from_bending, mesh.first_elements))
        ratios = as_if_straight / mesh.euler_loads.min(axis=1)
        at_euler_load = ratios > 1 - 1e-4
        crushed = yielded & (compression > HEAVILY_COMPRESSED * mesh.strengths)
        return np.where(self._struts & (at_euler_load | crushed), np.maximum(ratios, BUCKLED), ratios)


def ratios_in_one_state(mesh: Mesh, basic_forces: Array, translations: Array, forces: Array, yielded: Mask) -> Array:
    """[member]. `forces` [member, 5] are the members' own."""
    ratios = BucklingRatios(mesh)
    ratios.add(basic_forces, translations)
    return ratios.envelope(forces, yielded)


def crushing_ratios(mesh: Mesh, member_forces: Array) -> Array:
    """[member]: each passes 1 once its member is both at the yield stress and heavily compressed."""
    heavy = np.maximum(-member_forces[:, 0], 0.0) / (HEAVILY_COMPRESSED * mesh.strengths)
    return np.asarray(np.minimum(member_forces[:, 4], heavy))


def buckling_ratios(structure: Structure, outcome: Outcome) -> Array:
    """[member], from the outcome of a static analysis or a detailed time history.

    It is zero in tension, and NaN where there is no Euler load. A user's own solver need give only the forces.
    """
    if "buckling_ratios" in outcome.arrays:
        return outcome.arrays["buckling_ratios"]
    return np.maximum(-outcome.arrays["member_forces"][:, 0], 0.0) / euler_loads(structure)


def _bulges(mesh: Mesh, elements: Indices, points: Array) -> tuple[Array, Array]:
    """Each [element, direction], in m: how far its further end lies from the chord of its span, and that chord."""
    members = mesh.member[elements]
    first, last = points[mesh.spans.joints[members]].transpose(2, 0, 1, 3)
    lengths = np.linalg.norm(last - first, axis=2)
    chords = (last - first) / lengths[:, :, None]
    directions = mesh.spans.directions[members]
    across = directions - chords * np.einsum("edi,edi->ed", directions, chords)[:, :, None]
    offsets = points[mesh.ends[elements]][:, None] - first[:, :, None]
    return np.abs(np.einsum("edni,edi->edn", offsets, across)).max(axis=2), lengths
