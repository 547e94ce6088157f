"""A mesh in OpenSees: starting analyses on it, and reading its state."""

import math
import sys

import numpy as np

from models.arrays import Array, Mask
from models.frame.mesh import Mesh
from models.opensees.building import SECTION_POINTS, build_model
from models.opensees.library import opensees
from models.structure import Member, Tube

# SparseGeneral is as fast, but corrupts the heap when wiped. The macOS build is made without MPI, which Mumps needs.
SYSTEM = "UmfPack" if sys.platform == "darwin" else "Mumps"


class Domain:
    """Replaces the process's OpenSees model with this mesh, unloaded and at rest."""

    def __init__(self, mesh: Mesh, large_displacements: bool = True) -> None:
        self.mesh = mesh
        self.ops = opensees()
        build_model(self.ops, mesh, large_displacements)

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

    def add_pattern(self, tag: int, loads: Array) -> None:
        """Loads [node, 6] that follow the time series of the same tag."""
        self.ops.pattern("Plain", tag, tag)
        for node in np.flatnonzero(loads.any(axis=1)).tolist():
            self.ops.load(node + 1, *loads[node].tolist())

    def displacements(self, nodes: int | None = None) -> Array:
        """[node, 6] relative to the ground: of the joints, or of the first so many nodes."""
        return np.array([self.ops.nodeDisp(tag + 1) for tag in range(nodes or self.mesh.joints)])

    def joint_distances(self) -> Array:
        """How far each joint has moved."""
        return np.linalg.norm(self.displacements()[:, :3], axis=1)

    def reactions(self) -> Array:
        """[joint, 6], of supports and springs."""
        self.ops.reactions()
        nodes = self.mesh.structure.nodes
        forces = np.array([self.ops.nodeReaction(tag + 1) for tag in range(len(nodes))])
        forces = np.where([node.fixed for node in nodes], forces, 0.0)
        for force, node, moved in zip(forces, nodes, self.displacements(), strict=True):
            for spring in node.springs:
                force[:3] += (spring.force - spring.stiffness * moved[:3] @ spring.direction) * np.array(
                    spring.direction
                )
        return forces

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
        if math.isinf(material.yield_stress) or member.kind == "cable":
            return False
        if member.kind == "truss":
            states = [[self.ops.eleResponse(tag, "material", name)[0] for name in ("stress", "strain")]]
        elif isinstance(member.section, Tube):
            points = range(1, SECTION_POINTS + 1)
            states = [self.ops.eleResponse(tag, "section", point, "fiberData") for point in points]
        else:
            return False
        stress, strain = np.reshape(states, (-1, 2 if member.kind == "truss" else 5))[:, -2:].T
        stress -= member.prestress / member.section.area
        return bool(np.abs(material.elastic_modulus * strain - stress).max() > 1e-7 * material.yield_stress)
