"""A mesh offset from its perfect shape: in a mode of buckling or of vibration, and by the bow of its members."""

import numpy as np

from models.arrays import Array
from models.solvers.mechanics import linear
from models.solvers.mechanics.buckling import furthest_mix, lowest_buckling_mode
from models.solvers.mechanics.mesh import Mesh, skeleton, subdivide
from models.solvers.mechanics.modes import Vibration

MOST_REPEATS = 10  # of the first mode of vibration, that are mixed
NO_BENDING = 1e-9  # of a span's length: a deflection under this is rounding


def with_imperfection(mesh: Mesh) -> Mesh:
    """The mesh offset by the structure's imperfection. The largest offset points down. Truss bars stay straight."""
    structure = mesh.structure
    if not structure.imperfection:
        return mesh
    if structure.imperfection_shape == "lowest":
        shape = _lowest_mode(mesh)
    else:
        shape = mesh.along_chords(_shape_of_joints(mesh))
    return mesh.offset(structure.imperfection * shape)


def with_bow(mesh: Mesh, bows: Array) -> Mesh:
    """Each bar bent in the shape in which it buckles: a sine wave over each span, and the way that the loads bend it.

    `bows` [member] are shares of the length of a half-wave. See `buckling_lengths` for bars and spans.
    """
    if not bows[mesh.divided].any():
        return mesh
    spans = mesh.spans
    members = mesh.member
    waves = np.sin(np.pi * spans.half_waves[members, :, None] * _places(mesh))
    widths = np.abs(np.diff(spans.places, axis=2)[:, :, 0])
    mean_bows = np.bincount(spans.span.ravel(), (widths * (bows * mesh.divided)[:, None]).ravel())[spans.span]
    depths = mean_bows * spans.lengths * _shares_of_the_bow(mesh, waves)
    own = np.einsum("ed,edn,edi->eni", depths[members], waves, spans.directions[members])

    # Two elements of a span meet at each of its inner nodes. Other members follow the joints that it moves.
    offsets = np.zeros_like(mesh.positions)
    np.add.at(offsets, mesh.ends, own / 2)
    inner = mesh.inner_elements
    at_start = own[mesh.first_elements, 0][members[inner]]
    at_end = own[mesh.last_elements, 1][members[inner]]
    from_chords = own[inner, 1] - at_start - mesh.stations[inner, 1:] * (at_end - at_start)
    offsets = mesh.along_chords(offsets[: mesh.joints])
    offsets[mesh.joints :] += from_chords
    return mesh.offset(offsets)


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


def _places(mesh: Mesh) -> Array:
    """[element, direction, end]: where each element's ends lie, as shares of its span."""
    starts, ends = mesh.spans.places[mesh.member].transpose(2, 0, 1)[..., None]
    return np.asarray(starts + mesh.stations[:, None] * (ends - starts))


def _shares_of_the_bow(mesh: Mesh, waves: Array) -> Array:
    """[member, direction], with signs: all of it in the direction that buckles first, and none in the other.

    A round beam that is held alike both ways has no such direction, and is bowed just as it bends.
    """
    spans = mesh.spans
    first, second = (spans.inertias / (spans.length_factors * spans.lengths) ** 2).T
    is_weaker = first < (1 - 1e-9) * second
    governs = np.bincount(spans.span.ravel(), np.column_stack([is_weaker, ~is_weaker]).ravel())[spans.span] > 0
    bending = _bending(mesh, waves)
    shares = np.where(bending < -NO_BENDING, -1.0, 1.0) * governs
    sizes = np.linalg.norm(bending, axis=1)
    is_round = mesh.is_beam & np.isclose(first, second, rtol=1e-9, atol=0) & (sizes > NO_BENDING)
    as_bent = is_round & (np.bincount(spans.bar, ~is_round)[spans.bar] == 0)
    shares[as_bent] = bending[as_bent] / sizes[as_bent, None]
    return shares


def _bending(mesh: Mesh, waves: Array) -> Array:
    """[member, direction]: how far the loads bend its bar in the shape of the `waves` [element, direction, end]."""
    spans = mesh.spans
    bending = np.zeros(spans.span.shape)
    if not (mesh.is_beam.any() or mesh.element_loads):
        return bending
    members = mesh.member
    moved = linear.linear_displacements(mesh)[:, :3]
    directions = spans.directions[members]
    first, last = np.einsum("edni,edi->ned", moved[spans.joints[members]], directions)[..., None]
    from_chords = np.einsum("eni,edi->edn", moved[mesh.ends], directions) - first - _places(mesh) * (last - first)
    np.add.at(bending, spans.bar[members], (waves * from_chords).sum(axis=2) / spans.lengths[members])
    return bending[spans.bar]
