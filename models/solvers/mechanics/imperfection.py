"""A mesh offset from its perfect shape: in a mode of buckling or of vibration, and by the bow of its members."""

from dataclasses import replace

import numpy as np

from models.arrays import Array
from models.solvers.mechanics import linear
from models.solvers.mechanics.buckling import furthest_mix, lowest_buckling_mode
from models.solvers.mechanics.mesh import Mesh, skeleton, subdivide
from models.solvers.mechanics.modes import Vibration
from models.solvers.mechanics.orientation import member_axes, plane_normal

MOST_REPEATS = 10  # of the first mode of vibration, that are mixed
NO_BENDING = 1e-9  # of a member's length: a deflection under this is rounding


def with_imperfection(mesh: Mesh) -> Mesh:
    """The mesh offset by the structure's imperfection. The largest offset points down. Truss bars stay straight."""
    structure = mesh.structure
    if not structure.imperfection:
        return mesh
    if structure.imperfection_shape == "lowest":
        shape = _lowest_mode(mesh)
    else:
        shape = mesh.along_chords(_shape_of_joints(mesh))
    return replace(mesh, positions=mesh.positions + structure.imperfection * shape)


def with_bow(mesh: Mesh, bows: Array) -> Mesh:
    """Each divided member bent to half a sine wave, about its weak axis and the way that the loads bend it.

    `bows` [member] are shares of their lengths.
    """
    structure = mesh.structure
    if not bows[mesh.divided].any():
        return mesh
    owners = mesh.member[mesh.inner_elements]
    lengths = np.array([structure.length(member) for member in structure.members])
    waves = np.sin(np.pi * mesh.stations[mesh.inner_elements, 1])
    directions = _bow_directions(mesh, _bending(mesh, waves) / lengths[:, None])
    positions = mesh.positions.copy()
    positions[mesh.joints :] += ((bows * lengths)[owners] * waves)[:, None] * directions[owners]
    return replace(mesh, positions=positions)


def _lowest_mode(mesh: Mesh) -> Array:
    """[node, 3]"""
    with_whole_bars = subdivide(mesh.structure, bars="whole")
    _, mode = lowest_buckling_mode(with_whole_bars)
    shape = mesh.along_chords(mode[: mesh.joints])
    inside_beams = mesh.joints + np.flatnonzero(mesh.is_beam[mesh.member[mesh.inner_elements]])
    shape[inside_beams] = mode[mesh.joints :]
    return shape


def _shape_of_joints(mesh: Mesh) -> Array:
    """[joint, 3]"""
    structure = mesh.structure
    if structure.imperfection_shape == "joints":  # with one element a member, no member buckles by itself
        _, shape = lowest_buckling_mode(skeleton(structure))
        return furthest_mix(shape[: mesh.joints, :, None])
    omega, shapes = Vibration(subdivide(structure)).lowest(MOST_REPEATS)
    repeated = shapes[omega < omega[0] * (1 + 1e-6), : mesh.joints]
    return furthest_mix(np.moveaxis(repeated[:, :, :3], 0, 2))


def _bending(mesh: Mesh, waves: Array) -> Array:
    """[member, 3]: how far the loads bend each from its chord, to first order, as a sum over its inner nodes."""
    bending = np.zeros((len(mesh.structure.members), 3))
    if not (mesh.is_beam.any() or mesh.element_loads):
        return bending
    moved = linear.linear_displacements(mesh)[:, :3]
    from_chords = (moved - mesh.along_chords(moved[: mesh.joints]))[mesh.joints :]
    np.add.at(bending, mesh.member[mesh.inner_elements], waves[:, None] * from_chords)
    return bending


def _bow_directions(mesh: Mesh, bending: Array) -> Array:
    """[member, 3], unit vectors. A round beam has no weak axis, and is bowed just as it bends."""
    structure = mesh.structure
    x, y, z = member_axes(structure).transpose(1, 0, 2)
    _, _, about_y, about_z = linear.rigidities(mesh)[:, mesh.first_elements]
    is_round = np.isclose(about_y, about_z, rtol=1e-9, atol=0)
    directions = np.where((~is_round & (about_z < about_y))[:, None], y, -z)

    across = bending - x * np.einsum("mi,mi->m", bending, x)[:, None]
    sizes = np.linalg.norm(across, axis=1)
    as_bent = is_round & (sizes > NO_BENDING)
    directions[as_bent] = across[as_bent] / sizes[as_bent, None]
    if structure.plane:
        directions[mesh.is_beam] = np.cross(plane_normal(structure.plane), x[mesh.is_beam])
    against = np.einsum("mi,mi->m", directions, bending) < -NO_BENDING
    return np.where(against[:, None], -directions, directions)
