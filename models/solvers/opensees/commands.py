"""A mesh as OpenSees commands. The tags of its nodes and elements are their indices plus one."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from models.solvers.mechanics.fibres import FIBRES, SECTION_POINTS, fibre_radius
from models.solvers.mechanics.linear import element_axes
from models.solvers.mechanics.mesh import Mesh
from models.solvers.opensees.library import silenced
from models.structure import Member, Tube

# Where the tags of these extra elements begin, past those of any mesh.
STRINGS = 100_000_000
DASHPOTS = 200_000_000


def build_model(ops: Any, mesh: Mesh, large_displacements: bool, beams_only: bool) -> None:
    """With `beams_only` a truss is a beam of one fibre, and springs are left out."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    tags = itertools.count(1)  # of materials and sections
    _add_nodes(ops, mesh)
    _add_elements(ops, mesh, tags, large_displacements, beams_only)
    if not beams_only:
        _add_springs(ops, mesh, tags)
    if not large_displacements:
        _add_strings(ops, mesh, STRINGS, stiffness=1.0, damping=0.0)


def add_damping(ops: Any, mesh: Mesh, on_mass: float, on_stiffness: float) -> None:
    """Rayleigh's, on the whole initial stiffness. OpenSees leaves out the part that the prestress gives."""
    ops.rayleigh(on_mass, 0.0, on_stiffness, 0.0)
    _add_strings(ops, mesh, DASHPOTS, stiffness=0.0, damping=on_stiffness)


def _add_nodes(ops: Any, mesh: Mesh) -> None:
    for tag, (position, fixed) in enumerate(zip(mesh.positions.tolist(), mesh.fixed, strict=True), 1):
        ops.node(tag, *position)
        if fixed.any():
            ops.fix(tag, *map(int, fixed))
    for tag, node in enumerate(mesh.structure.nodes, 1):
        if node.mass:
            mass = float(node.mass)
            ops.mass(tag, mass, mass, mass, 0.0, 0.0, 0.0)


def _add_elements(ops: Any, mesh: Mesh, tags: Iterator[int], large_displacements: bool, beams_only: bool) -> None:
    transformation = "Linear"
    truss = "Truss"
    if large_displacements:
        transformation = "Corotational"
        truss = "corotTruss"
    made: dict[object, int] = {}  # the tag of each section or material so far
    for element, (start, end) in enumerate(mesh.ends.tolist()):
        member = mesh.structure.members[mesh.member[element]]
        as_beam = beams_only or member.kind == "beam"
        key = (member.kind, member.section, member.material, member.prestress)
        if key not in made:
            add = _add_section if as_beam else _add_material
            made[key] = add(ops, member, tags)
        place = (element + 1, start + 1, end + 1)
        if as_beam:
            ops.geomTransf(transformation, element + 1, *mesh.up[element].tolist())
            ops.element("dispBeamColumn", *place, element + 1, made[key])
        else:
            ops.element(truss, *place, float(member.section.area), made[key], "-doRayleigh", 1)


def _add_springs(ops: Any, mesh: Mesh, tags: Iterator[int]) -> None:
    springs = []
    for index, node in enumerate(mesh.structure.nodes):
        springs += [(index, spring) for spring in node.springs]
    for number, (node_index, spring) in enumerate(springs, 1):
        ground = len(mesh.positions) + number
        ops.node(ground, *mesh.positions[node_index].tolist())
        ops.fix(ground, 1, 1, 1, 1, 1, 1)
        material = _add_elastic(ops, spring.stiffness, tags, strain=-spring.force / spring.stiffness)
        across = np.eye(3)[np.abs(spring.direction).argmin()]
        axes = map(float, (*spring.direction, *across))
        place = (len(mesh.member) + number, ground, node_index + 1)
        ops.element("zeroLength", *place, "-mat", material, "-dir", 1, "-doRayleigh", 1, "-orient", *axes)


def _add_strings(ops: Any, mesh: Mesh, first_tag: int, stiffness: float, damping: float) -> None:
    """Across each prestressed element, a spring and a dashpot of these factors times its force over its length."""
    lengths, axes = element_axes(mesh)
    rates = mesh.prestress / lengths
    for element in np.flatnonzero(rates).tolist():
        tag = first_tag + element
        rate = float(rates[element])
        ops.uniaxialMaterial("Elastic", tag, stiffness * rate, damping * rate)
        ends = (mesh.ends[element] + 1).tolist()
        orientation = axes[element, :2].ravel().tolist()
        with silenced():  # it warns that the ends are apart, which is meant
            ops.element("zeroLength", tag, *ends, "-mat", tag, tag, "-dir", 2, 3, "-orient", *orientation)


def _add_section(ops: Any, member: Member, tags: Iterator[int]) -> int:
    """The section of a beam, and its integration rule under the same tag."""
    section = member.section
    material = member.material
    tag = next(tags)
    torsion = material.shear_modulus * section.torsion_constant
    if member.kind != "beam":
        fibre = _add_material(ops, member, tags)
        ops.section("Fiber", tag, "-torsion", _add_elastic(ops, 0.0, tags))
        ops.fiber(0.0, 0.0, float(section.area), fibre)
    elif isinstance(section, Tube):
        steel = _add_material(ops, member, tags)
        ops.section("Fiber", tag, "-GJ", torsion)
        radius = fibre_radius(section)
        for angle in np.arange(FIBRES) * 2 * math.pi / FIBRES:
            ops.fiber(radius * math.cos(angle), radius * math.sin(angle), section.area / FIBRES, steel)
    else:
        axial = _add_elastic(ops, member.axial_rigidity, tags, strain=member.prestress / member.axial_rigidity)
        about_z = _add_elastic(ops, material.elastic_modulus * section.inertia_z, tags)
        about_y = _add_elastic(ops, material.elastic_modulus * section.inertia_y, tags)
        twist = _add_elastic(ops, torsion, tags)
        ops.section("Aggregator", tag, axial, "P", about_z, "Mz", about_y, "My", twist, "T")
    ops.beamIntegration("Lobatto", tag, tag, SECTION_POINTS)
    return tag


def _add_material(ops: Any, member: Member, tags: Iterator[int]) -> int:
    material = member.material
    tag = next(tags)
    modulus = float(material.elastic_modulus)
    if member.kind == "cable":
        ops.uniaxialMaterial("Elastic", tag, modulus, 0.0, 0.0)  # no stiffness in compression
    elif math.isinf(material.yield_stress):
        ops.uniaxialMaterial("Elastic", tag, modulus)
    else:
        ops.uniaxialMaterial("Steel01", tag, float(material.yield_stress), modulus, float(material.hardening))
    return _strained(ops, tag, member.prestress / member.axial_rigidity, tags)


def _add_elastic(ops: Any, stiffness: float, tags: Iterator[int], strain: float = 0.0) -> int:
    tag = next(tags)
    ops.uniaxialMaterial("Elastic", tag, float(stiffness))
    return _strained(ops, tag, strain, tags)


def _strained(ops: Any, material: int, strain: float, tags: Iterator[int]) -> int:
    if not strain:
        return material
    tag = next(tags)
    ops.uniaxialMaterial("InitStrainMaterial", tag, material, float(strain))
    return tag
