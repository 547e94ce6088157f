"""Why a structure collapses or reaches its limit load: which members fail, and in what mode."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Array, Mask
from models.solvers.mechanics import linear
from models.solvers.mechanics.buckling_ratios import HEAVILY_COMPRESSED, ratios_in_one_state
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.stresses import MemberForces

MOST_NAMED = 3  # members that fail in one way
AT_YIELD = 0.998  # a stress ratio
SHEAR_RESERVE = 4 / 3  # plastic shear force over that at first yield: 1.27 in a tube, 1.36 in IPE300, 1.5 in a flat
AXIAL = 0.9  # of the squash load, from which a member yields by its axial force rather than in bending
SWAYING = 0.2  # of its pin-ended Euler load: a cantilever buckles at a quarter
TAKES_PART = 0.3  # of the largest strain energy that a member has in the mode
TWISTING = 0.05  # of a beam's strain energy in the mode, which torsion has if it buckles sideways as it twists
TWISTED = 0.1  # rad, between the ends of a beam
OPEN = 0.2  # the rigidity in torsion over the lesser in bending, under which a section is open, and would warp

TWISTS = ("twists", "twist")
BUCKLES_SIDEWAYS = ("twists and buckles sideways", "twist and buckle sideways")
BUCKLES = ("buckles", "buckle")
IN_TENSION = ("yields in tension", "yield in tension")
IN_COMPRESSION = ("yields in compression", "yield in compression")
IN_BENDING = ("yields in bending", "yield in bending")
IN_SHEAR = ("yields in shear or torsion", "yield in shear or torsion")
SNAPS = ("snaps through or sways", "snap through or sway")
AS_A_WHOLE = ("bends most as the whole structure buckles", "bend most as the whole structure buckles")

NO_WARPING = "The model has no warping, so a real beam twists less, and usually carries more"
STILL_ELASTIC = (
    "No member has yielded or buckled, so only that limit calls this a collapse: to allow more, raise "
    "model.collapse_ratio or model.collapse_drift"
)


@dataclass(frozen=True, eq=False)
class Failure:
    """The last state of a structure that stood, or that was reached in shaking.

    Attributes:
        mesh: Of the structure.
        load_factor: On its static loads.
        basic_forces: [element, 6].
        translations: [node, 3].
        yielded: [member], whether each has yielded so far.
        mode: [node, 6], the shape in which it loses its stability. None if it has only moved too far.
    """

    mesh: Mesh
    load_factor: float
    basic_forces: Array
    translations: Array
    yielded: Mask
    mode: Array | None = None

    @cached_property
    def stresses(self) -> MemberForces:
        forces = MemberForces(self.mesh)
        forces.add(self.basic_forces, self.load_factor)
        return forces

    @cached_property
    def member_forces(self) -> Array:
        """[member, 5]"""
        return self.stresses.envelope()

    @cached_property
    def plastic_shear_ratios(self) -> Array:
        """[member]: its shear and torsion over what it can carry. A thin closed wall has no reserve in torsion."""
        ratios = np.nan_to_num(self.stresses.shear_ratios())
        if ratios.max() < AT_YIELD:
            return ratios
        untwisted = MemberForces(self.mesh)
        untwisted.add(self.basic_forces * [1, 1, 1, 1, 1, 0], self.load_factor)
        return np.asarray(ratios - np.nan_to_num(untwisted.shear_ratios()) * (1 - 1 / SHEAR_RESERVE))

    @cached_property
    def twisting(self) -> Mask:
        """[member]: the beams of open section that fail by twisting."""
        mesh = self.mesh
        _, torsion, about_y, about_z = linear.rigidities(mesh)
        of_open_section = (torsion > 0) & (torsion < OPEN * np.minimum(about_y, about_z))
        is_open = np.logical_or.reduceat(of_open_section, mesh.first_elements)
        twists = np.abs(self.basic_forces[:, 5]) * mesh.lengths / np.where(torsion > 0, torsion, np.inf)
        twisted = np.add.reduceat(twists, mesh.first_elements) > TWISTED
        _, in_torsion, in_bending = self._energies
        in_the_mode = self._in_the_mode & (in_torsion > TWISTING * (in_torsion + in_bending))
        return np.asarray(is_open & mesh.is_beam & (twisted | in_the_mode))

    @cached_property
    def bends_under_compression(self) -> Mask:
        """[member]: those that bend in the mode, under a compression that is heavy or near their Euler load."""
        stretching, _, bending = self._energies
        compression = -self.member_forces[:, 0]
        heavy = compression > HEAVILY_COMPRESSED * self.mesh.strengths
        swaying = compression > SWAYING * self.mesh.euler_loads.min(axis=1)
        return np.asarray(self._in_the_mode & (bending > stretching) & (heavy | swaying))

    @cached_property
    def buckling(self) -> Mask:
        """[member]: the bars that have buckled, and the members that do so in the mode."""
        mesh = self.mesh
        ratios = ratios_in_one_state(mesh, self.basic_forces, self.translations, self.member_forces, self.yielded)
        kinked = self.yielded & ~mesh.carries_a_load & (self.member_forces[:, 0] < 0)
        has_buckled = mesh.spans.pin_ended & mesh.divided & ((ratios >= 1) | kinked)
        return np.asarray((has_buckled | self.bends_under_compression) & ~self.twisting)

    @cached_property
    def cause(self) -> str:
        """Such as `member up yields in tension, and member down buckles`. It holds no number."""
        mesh = self.mesh
        compression, tension = (self.member_forces[:, :2] * [-1, 1] / mesh.squash_loads[:, None]).T
        stresses = np.nan_to_num(self.member_forces[:, 4])
        in_shear = self.plastic_shear_ratios >= AT_YIELD
        yielding = (self.yielded | (stresses >= AT_YIELD)) & ~(self.twisting | self.buckling | in_shear)
        by_force = (np.maximum(compression, tension) > AXIAL) | (mesh.spans.pin_ended & ~mesh.carries_a_load)
        in_the_mode = self._energies.sum(axis=0)
        severity = in_the_mode if self.mode is not None else stresses
        ways = {
            (TWISTS if self.mode is None else BUCKLES_SIDEWAYS): self.twisting,
            BUCKLES: self.buckling,
            IN_TENSION: yielding & by_force & (tension > compression),
            IN_COMPRESSION: yielding & by_force & (tension <= compression),
            IN_BENDING: yielding & ~by_force,
            IN_SHEAR: in_shear & ~self.twisting,
        }
        clauses = [clause(mesh, chosen, severity, verbs) for verbs, chosen in ways.items() if chosen.any()]
        if self.mode is not None and not (self._in_the_mode & np.any(list(ways.values()), axis=0)).any():
            clauses.insert(0, self._as_a_whole())
        return ", and ".join(clauses)

    def explained(self, ending: str) -> tuple[str, str]:
        """The cause, and the same with the `ending`, which says at what load or time, and by what limit."""
        if not self.cause:
            furthest = self.mesh.carrying[np.linalg.norm(self.translations[self.mesh.carrying], axis=1).argmax()]
            cause = f"{self.mesh.place_of(furthest)} moves past the limit of collapse, and nothing yields"
            return cause, f"{ending}. {STILL_ELASTIC}"
        doubt = f". {NO_WARPING}" if self.twisting.any() else ""
        return self.cause, f"{ending}: {self.cause}{doubt}"

    def _as_a_whole(self) -> str:
        """No member fails by itself."""
        assert self.mode is not None
        stretching, _, bending = self._energies
        if stretching.sum() > bending.sum():
            furthest = int(np.linalg.norm(self.mode[: self.mesh.joints, :3], axis=1).round(9).argmax())
            return f"{clause(self.mesh, self._in_the_mode, stretching, SNAPS)} at {self.mesh.place_of(furthest)}"
        return clause(self.mesh, self._in_the_mode, bending, AS_A_WHOLE)

    @cached_property
    def _in_the_mode(self) -> Mask:
        """[member]"""
        energies = self._energies.sum(axis=0)
        return np.asarray(energies > TAKES_PART * energies.max())

    @cached_property
    def _energies(self) -> Array:
        """[3, member]: twice the elastic strain energy of the mode, in stretching, torsion and bending."""
        mesh = self.mesh
        if self.mode is None:
            return np.zeros((3, len(self.yielded)))
        work = np.multiply(*linear.basic_state(mesh, self.mode))
        by_element = [work[:, 0], work[:, 5], work[:, 1:5].sum(axis=1)]
        return np.add.reduceat(by_element, mesh.first_elements, axis=1)


def clause(mesh: Mesh, chosen: Mask, severity: Array, verbs: tuple[str, str]) -> str:
    """Such as `members a, b and c buckle`, with those of the greatest `severity` [member] named."""
    indices = np.flatnonzero(chosen)
    ranks = -(severity[indices] / (severity[indices].max() or 1.0)).round(3)
    names = [
        mesh.structure.members[index].name for index in np.sort(indices[ranks.argsort(kind="stable")][:MOST_NAMED])
    ]
    if len(indices) == 1:
        return f"member {names[0]} {verbs[0]}"
    if len(indices) > MOST_NAMED:
        names.append("others")
    return f"members {', '.join(names[:-1])} and {names[-1]} {verbs[1]}"
