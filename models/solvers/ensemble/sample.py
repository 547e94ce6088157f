"""One sample's own numbers, as a lane holds them."""

import functools
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from models.arrays import Array, Indices
from models.solvers.ensemble.forms import Forms, forms_of, radius_of
from models.solvers.ensemble.layout import AXIAL, PRESTRETCH, TIE_SLOTS, TORSION
from models.solvers.mechanics import linear
from models.solvers.mechanics.critical_point import gauge_lengths
from models.solvers.mechanics.damage import checked_losses, damaged
from models.solvers.mechanics.fibres import SLACK_STIFFNESS, Makeup, makeups
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.prestress import spring_loads


@dataclass(frozen=True, eq=False)
class Sample:
    """`mesh` gives the geometry, the loads and the masses. The stiffness is that of `constants` alone."""

    mesh: Mesh
    constants: Array  # [element, slot], see `layout`
    forms: Forms
    sprung: Indices  # the joints that have springs
    springs: Array  # [joint, 6, 6]
    preload: Array  # [node, 6] of the springs, or no rows if nothing is prestressed

    @property
    def loaded_nodes(self) -> int:
        """How many of the first nodes may have a load or a mass."""
        mesh = self.mesh
        if mesh.masses[mesh.joints :].any() or mesh.loads[mesh.joints :].any():
            return len(mesh.positions)
        return mesh.joints

    @property
    def prestressed(self) -> Indices:
        """The elements that are."""
        return np.flatnonzero(self.constants[:, PRESTRETCH])

    @property
    def ties(self) -> Array:
        """[tie, slot], see `layout.Links`."""
        ties = self.mesh.ties
        stiffness = np.broadcast_to(ties.stiffness[:, None], (len(ties.ends), 3, 1))
        return np.concatenate([ties.gauges, stiffness], axis=2).reshape(-1, 3 * TIE_SLOTS)

    @property
    def topology(self) -> tuple[object, ...]:
        """What samples must share to run side by side."""
        arrays = (self.mesh.couplings, self.mesh.fixed, self.sprung, self.prestressed)
        return self.loaded_nodes, len(self.preload), *(array.tobytes() for array in arrays), *self.forms.key


def sample_of(mesh: Mesh, losses: Array | None = None, with_stresses: bool = True) -> Sample | None:
    """None if removed members leave a mechanism.

    Without `with_stresses`, a mesh whose members are only thinned keeps their intact sections, which is quicker.
    """
    if losses is None:
        return intact_sample(mesh)
    left = 1 - checked_losses(mesh, losses)
    reported = damaged(mesh, losses) if with_stresses or not left.all() else mesh
    if reported is None:
        return None
    if not left.all():
        return intact_sample(reported)
    intact = intact_sample(mesh)
    constants = intact.constants.copy()
    constants[:, AXIAL : TORSION + 1] *= left[mesh.member, None]
    constants[:, PRESTRETCH] /= left[mesh.member]
    return replace(intact, mesh=reported, constants=constants)


@functools.lru_cache(maxsize=1)
def intact_sample(mesh: Mesh) -> Sample:
    linear.require_freedom(mesh)
    length = mesh.lengths
    chord = mesh.axes[:, 0] * length[:, None]
    scalar_last = Rotation.from_matrix(mesh.axes.transpose(0, 2, 1)).as_quat()
    frame = np.roll(scalar_last, 1, axis=1)
    axial, torsion, bending_y, bending_z = linear.rigidities(mesh) / length
    of_members = makeups(mesh)
    steels = {makeup: _steel(makeup) for makeup in set(of_members)}
    steel = np.array([steels[makeup] for makeup in of_members])[mesh.member]
    prestretch = mesh.prestress / axial
    columns = [chord, frame, length, axial, bending_z, bending_y, torsion, steel, prestretch, gauge_lengths(mesh)]
    columns += [np.full_like(length, SLACK_STIFFNESS), np.zeros_like(length)]
    return Sample(
        mesh, np.column_stack(columns), forms_of(mesh, of_members), *linear.spring_blocks(mesh), _preload(mesh)
    )


def _steel(makeup: Makeup) -> tuple[float, float, float]:
    """The radius of its fibres, their yield strain, and their softening."""
    material = makeup.material
    return radius_of(makeup), material.yield_stress / material.elastic_modulus, 1 - material.hardening


def _preload(mesh: Mesh) -> Array:
    preload = np.zeros(mesh.fixed.shape)
    preload[: mesh.joints] = spring_loads(mesh.structure)
    if preload.any() or mesh.prestress.any():
        return preload
    return preload[:0]
