"""The load at which each member first yields, and that at which it buckles, along a load path."""

import numpy as np

from models.arrays import Array
from models.solvers.mechanics.buckling_ratios import HEAVILY_COMPRESSED
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.stresses import MemberForces

AT_ITS_STRENGTH = 0.998  # of a truss bar's Euler load, or of the yield stress
BENT = 1 / 200  # of a member's length, from its chord


class FailureOrder:
    """A member has buckled once it is both heavily compressed and bent. So has a truss bar at its Euler load."""

    def __init__(self, mesh: Mesh) -> None:
        structure = mesh.structure
        self._mesh = mesh
        self._forces = MemberForces(mesh)
        self._lengths = np.array([structure.length(member) for member in structure.members])
        self._load_factor = 0.0  # of the last state
        self._ratios: Array = np.zeros(len(self._lengths))  # its stress ratios
        self._slopes: Array = np.zeros(len(self._lengths))  # their growth with the load factor, on the way there
        self.yields_at = np.full(len(self._lengths), np.inf)
        self.buckles_at = np.full(len(self._lengths), np.inf)

    def add(self, load_factor: float, basic_forces: Array, translations: Array) -> None:
        """Take in a stable state."""
        self._forces.add(basic_forces, load_factor)
        ratios = self._forces.envelope()[:, 4]
        slopes = (ratios - self._ratios) / (load_factor - self._load_factor)
        new = np.isinf(self.yields_at) & (ratios >= 1)
        steeper = np.maximum(slopes, self._slopes)[new]  # since a ratio grows more slowly once its member yields
        self.yields_at[new] = self._load_factor + (1 - self._ratios[new]) / steeper
        self._load_factor = load_factor
        self._ratios = ratios
        self._slopes = slopes
        self._note_buckling(translations)

    def add_collapse(self, translations: Array) -> None:
        """Take in the collapsed shape. What fails in the collapse does so at the last stable state's load factor."""
        self.yields_at[np.isinf(self.yields_at) & (self._ratios >= AT_ITS_STRENGTH)] = self._load_factor
        self._note_buckling(translations)

    def _note_buckling(self, translations: Array) -> None:
        compression = -self._forces.envelope()[:, 0] / self._mesh.strengths
        bent = self._from_chords(translations) > BENT * self._lengths
        is_bar = self._mesh.divided & ~self._mesh.is_beam
        buckled = (bent & (compression > HEAVILY_COMPRESSED)) | (is_bar & (compression > AT_ITS_STRENGTH))
        self.buckles_at[np.isinf(self.buckles_at) & buckled] = self._load_factor

    def _from_chords(self, translations: Array) -> Array:
        mesh = self._mesh
        sideways = translations - mesh.along_chords(translations[: mesh.joints])
        return mesh.largest_by_member(np.linalg.norm(sideways, axis=1))
