"""A mesh built in OpenSees, and the state read back from it. Tags are indices plus one."""

import math
import sys

import numpy as np

from models.arrays import Array, Mask
from models.frame.mesh import Mesh
from models.opensees.library import opensees
from models.structure import Material, Member, Tube

FIBRES = 8
SECTION_POINTS = 3
# SparseGeneral is as fast, but corrupts the heap when wiped. The macOS build is made without MPI, which Mumps needs.
SYSTEM = "UmfPack" if sys.platform == "darwin" else "Mumps"


class Domain:
    """Replaces the process's OpenSees model with this mesh, unloaded and at rest."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.ops = opensees()
        self.ops.wipe()
        self.ops.model("basic", "-ndm", 3, "-ndf", 6)
        self._add_nodes()
        self._add_elements()

    def new_analysis(self, kind: str, *integrator: str | float) -> None:
        """Begin a `Static` or `Transient` analysis. Banded systems take minutes on a subdivided dome."""
        ops = self.ops
        ops.wipeAnalysis()
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system(SYSTEM)
        ops.test("NormDispIncr", 1e-8, 1)
        ops.algorithm("Newton")
        ops.integrator(*integrator)
        ops.analysis(kind)

    def displacements(self, nodes: int | None = None) -> Array:
        """[node, 6] relative to the ground: of the joints, or of the first so many nodes."""
        return np.array([self.ops.nodeDisp(tag + 1) for tag in range(nodes or self.mesh.joints)])

    def joint_distances(self) -> Array:
        """How far each joint has moved."""
        return np.linalg.norm(self.displacements()[:, :3], axis=1)

    def reactions(self) -> Array:
        """[joint, 6]; zero where nothing is held."""
        self.ops.reactions()
        forces = np.array([self.ops.nodeReaction(tag + 1) for tag in range(self.mesh.joints)])
        return np.where([node.fixed for node in self.mesh.structure.nodes], forces, 0.0)

    def basic_forces(self) -> Array:
        """[element, 6]: N, Mz at both ends, My at both ends, T."""
        forces = np.zeros((len(self.mesh.member), 6))
        for element, row in enumerate(forces):
            values = self.ops.eleResponse(element + 1, "basicForce")
            row[: len(values)] = values
        return forces

    def yielded(self) -> Mask:
        """Whether each member has yielded anywhere, at any time so far.

        Yielding leaves plastic strain behind, so one reading at the end replaces one at every step.
        """
        members = self.mesh.structure.members
        elements = [self._has_plastic_strain(e + 1, members[m]) for e, m in enumerate(self.mesh.member)]
        return np.logical_or.reduceat(elements, self.mesh.first_elements)

    def _has_plastic_strain(self, tag: int, member: Member) -> bool:
        material = member.material
        if math.isinf(material.yield_stress):
            return False
        if member.kind == "truss":
            states = [[self.ops.eleResponse(tag, "material", name)[0] for name in ("stress", "strain")]]
        elif isinstance(member.section, Tube):
            points = range(1, SECTION_POINTS + 1)
            states = [self.ops.eleResponse(tag, "section", point, "fiberData") for point in points]
        else:
            return False
        stress, strain = np.reshape(states, (-1, 2 if member.kind == "truss" else 5))[:, -2:].T
        return bool(np.abs(material.elastic_modulus * strain - stress).max() > 1e-7 * material.yield_stress)

    def _add_nodes(self) -> None:
        ops, mesh = self.ops, self.mesh
        for tag, (position, fixed) in enumerate(zip(mesh.positions.tolist(), mesh.fixed, strict=True), 1):
            ops.node(tag, *position)
            if fixed.any():
                ops.fix(tag, *map(int, fixed))
        for tag, node in enumerate(mesh.structure.nodes, 1):
            if node.mass:
                ops.mass(tag, *[float(node.mass)] * 3, 0.0, 0.0, 0.0)

    def _add_elements(self) -> None:
        ops, mesh = self.ops, self.mesh
        tags: dict[object, int] = {}
        for element, (start, end) in enumerate(mesh.ends.tolist()):
            member = mesh.structure.members[mesh.member[element]]
            key = (member.kind, member.section, member.material)
            if key not in tags:
                tags[key] = len(tags) + 1
                self._add_section(tags[key], member)
            place = (element + 1, start + 1, end + 1)
            if member.kind == "truss":
                ops.element("corotTruss", *place, float(member.section.area), tags[key], "-doRayleigh", 1)
            else:
                ops.geomTransf("Corotational", element + 1, *mesh.up[element].tolist())
                ops.element("dispBeamColumn", *place, element + 1, tags[key])

    def _add_section(self, tag: int, member: Member) -> None:
        """The material, section and integration rule of a kind of member, all under one tag."""
        ops, section, material = self.ops, member.section, member.material
        self._add_material(tag, material)
        if member.kind == "truss":
            return
        if isinstance(section, Tube):
            ops.section("Fiber", tag, "-GJ", material.shear_modulus * section.torsion_constant)
            radius = math.sqrt(2 * section.inertia_y / section.area)  # gives the exact area and inertia
            for angle in np.arange(FIBRES) * 2 * math.pi / FIBRES:
                ops.fiber(radius * math.cos(angle), radius * math.sin(angle), section.area / FIBRES, tag)
        else:
            stiffness = (material.elastic_modulus, section.area, section.inertia_z, section.inertia_y)
            torsion = (material.shear_modulus, section.torsion_constant)
            ops.section("Elastic", tag, *map(float, stiffness + torsion))
        ops.beamIntegration("Lobatto", tag, tag, SECTION_POINTS)

    def _add_material(self, tag: int, material: Material) -> None:
        modulus = float(material.elastic_modulus)
        if math.isinf(material.yield_stress):
            self.ops.uniaxialMaterial("Elastic", tag, modulus)
        else:
            self.ops.uniaxialMaterial("Steel01", tag, float(material.yield_stress), modulus, float(material.hardening))
