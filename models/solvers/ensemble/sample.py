"""One sample's own numbers, as a lane holds them."""

import functools
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from models.arrays import Array
from models.solvers.ensemble.layout import AXIAL, TORSION
from models.solvers.mechanics import linear
from models.solvers.mechanics.damage import checked_losses, damaged, leaves_mechanism
from models.solvers.mechanics.fibres import fibre_radius
from models.solvers.mechanics.mesh import Mesh
from models.structure import Member, Tube


@dataclass(frozen=True, eq=False)
class Sample:
    """`mesh` gives the geometry, the loads and the masses. The stiffness is that of `constants` alone."""

    mesh: Mesh
    constants: Array  # [element, slot], see `layout`

    @property
    def topology(self) -> tuple[int, bytes, bytes]:
        """What samples must share to run side by side."""
        return self.mesh.joints, self.mesh.ends.tobytes(), self.mesh.fixed.tobytes()


def sample_of(mesh: Mesh, losses: Array | None = None) -> Sample | None:
    """Thinned members leave the mesh as it is. A removed one makes another, or None if that is a mechanism."""
    if losses is not None and checked_losses(mesh, losses).max() == 1:
        left = damaged(mesh, losses)
        if leaves_mechanism(left, losses):
            return None
        return _intact(left)
    sample = _intact(mesh)
    if losses is None:
        return sample
    constants = sample.constants.copy()
    constants[:, AXIAL : TORSION + 1] *= 1 - np.asarray(losses)[mesh.member, None]
    return replace(sample, constants=constants)


@functools.lru_cache(maxsize=1)
def _intact(mesh: Mesh) -> Sample:
    length, axes = linear.element_axes(mesh)
    scalar_last = Rotation.from_matrix(axes.transpose(0, 2, 1)).as_quat()
    frame = np.roll(scalar_last, 1, axis=1)
    axial, torsion, bending_y, bending_z = linear.rigidities(mesh) / length
    fibres = np.array([_fibres(member) for member in mesh.structure.members])[mesh.member]
    chord = axes[:, 0] * length[:, None]
    return Sample(mesh, np.column_stack([chord, frame, length, axial, bending_z, bending_y, torsion, fibres]))


def _fibres(member: Member) -> tuple[float, float, float]:
    """Their radius, yield strain and softening. A truss has all on its axis, and a general beam stays elastic."""
    section = member.section
    material = member.material
    strain = material.yield_stress / material.elastic_modulus
    softening = 1 - material.hardening
    if member.kind != "beam":
        return 0.0, strain, softening
    if isinstance(section, Tube):
        return fibre_radius(section), strain, softening
    return 0.0, np.inf, 0.0
