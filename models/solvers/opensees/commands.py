"""A mesh as OpenSees commands. The tags of its nodes and elements are their indices plus one."""

from typing import Any

import numpy as np

from models.arrays import Array
from models.solvers.mechanics.fibres import makeups
from models.solvers.mechanics.linear import acting_shares, element_axes
from models.solvers.mechanics.mesh import Mesh
from models.solvers.opensees.library import silenced
from models.solvers.opensees.sections import Sections

# Where the tags of these extra elements begin, past those of any mesh.
STRINGS = 100_000_000
DASHPOTS = 200_000_000
TIES = 300_000_000
ALONG, ABOUT = 1, 4  # the freedoms of a spring along its own x axis, and about it


def build_model(ops: Any, mesh: Mesh, large_displacements: bool, beams_only: bool, springs: bool, ties: bool) -> None:
    """With `beams_only`, an element that carries axial force alone is a beam with no bending stiffness."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    sections = Sections(ops)
    _add_nodes(ops, mesh)
    _add_elements(ops, mesh, sections, large_displacements, beams_only)
    if springs:
        _add_springs(ops, mesh, sections)
    if ties:
        _add_ties(ops, mesh, sections)
    if not large_displacements:
        _add_strings(ops, mesh, STRINGS, stiffness=1.0, damping=0.0)


def add_damping(ops: Any, mesh: Mesh, on_mass: float, on_stiffness: float) -> None:
    """Rayleigh's, on the whole initial stiffness. OpenSees leaves out the part that the prestress gives."""
    ops.rayleigh(on_mass, 0.0, on_stiffness, 0.0)
    shares = acting_shares(mesh)
    for element in np.flatnonzero(shares < 1).tolist():
        ops.setElementRayleighDampingFactors(element + 1, on_mass, 0.0, float(shares[element]) * on_stiffness, 0.0)
    _add_strings(ops, mesh, DASHPOTS, stiffness=0.0, damping=on_stiffness)


def _add_nodes(ops: Any, mesh: Mesh) -> None:
    for tag, (position, fixed) in enumerate(zip(mesh.positions.tolist(), mesh.fixed, strict=True), 1):
        ops.node(tag, *position)
        if fixed.any():
            ops.fix(tag, *map(int, fixed))
    for tag, masses in enumerate(mesh.masses.tolist(), 1):
        if any(masses):
            ops.mass(tag, *masses)


def _add_elements(ops: Any, mesh: Mesh, sections: Sections, large_displacements: bool, beams_only: bool) -> None:
    transformation = "Linear"
    truss = "Truss"
    if large_displacements:
        transformation = "Corotational"
        truss = "corotTruss"
    of_members = makeups(mesh)
    for element, (start, end) in enumerate(mesh.ends.tolist()):
        member = mesh.structure.members[mesh.member[element]]
        makeup = of_members[mesh.member[element]]
        place = (element + 1, start + 1, end + 1)
        if beams_only or mesh.bends[element]:
            rule = sections.of_a_beam(member, makeup, mesh.released[element])
            ops.geomTransf(transformation, element + 1, *mesh.up[element].tolist())
            ops.element("dispBeamColumn", *place, element + 1, rule)
        else:
            ops.element(truss, *place, float(member.section.area), sections.of_a_bar(member, makeup), "-doRayleigh", 1)


def _add_springs(ops: Any, mesh: Mesh, sections: Sections) -> None:
    """Each is an element of no length, to a node of its own in the ground."""
    springs: list[tuple[int, Array, int, int]] = []  # the joint, the direction, OpenSees' freedom and the material
    for joint, node in enumerate(mesh.structure.nodes):
        for spring in node.springs:
            material = sections.elastic(spring.stiffness, strain=-spring.force / spring.stiffness)
            springs.append((joint, np.array(spring.direction, dtype=float), ALONG, material))
    for joint, stiffness in mesh.hinge_springs.items():
        values, directions = np.linalg.eigh(stiffness)
        for axis in np.flatnonzero(values > values[-1] / 2):  # the others are zero
            springs.append((joint, directions[:, axis], ABOUT, sections.elastic(values[axis])))
    for number, (joint, direction, freedom, material) in enumerate(springs, 1):
        ground = len(mesh.positions) + number
        ops.node(ground, *mesh.positions[joint].tolist())
        ops.fix(ground, 1, 1, 1, 1, 1, 1)
        across = np.eye(3)[np.abs(direction).argmin()]
        axes = [*direction.tolist(), *across.tolist()]
        place = (len(mesh.member) + number, ground, joint + 1)
        ops.element("zeroLength", *place, "-mat", material, "-dir", freedom, "-doRayleigh", 1, "-orient", *axes)


def _add_ties(ops: Any, mesh: Mesh, sections: Sections) -> None:
    """Each is a link whose shear spring sits at its node, so that the hub's rotation acts through the whole arm."""
    if not len(mesh.ties.ends):
        return
    materials = [sections.elastic(stiffness) for stiffness in mesh.ties.stiffness]
    for tag, (hub, node) in enumerate(mesh.ties.ends.tolist(), TIES):
        x, y, _ = (mesh.positions[node] - mesh.positions[hub]).tolist()
        if not (x or y):
            x = 1.0
        options = ("-orient", x, y, 0.0, -y, x, 0.0, "-shearDist", 1.0, 1.0, "-doRayleigh")
        with silenced():  # it warns that it takes the axes that it is given
            ops.element("twoNodeLink", tag, hub + 1, node + 1, "-mat", *materials, "-dir", 1, 2, 6, *options)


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
