"""OpenSees' elements at displacements that we choose.

OpenSees can neither undo a converged step nor tell whether its tangent is positive definite, and a limit load needs
both. So the nodes are moved from here. OpenSees gives the internal forces and each element's stiffness, and keeps
the plastic state.

The only command that evaluates elements without committing them is `updateElementDomain`. It passes over truss and
spring elements, so trusses are built as beams with no bending stiffness, and springs are added here. It also turns each
corotational element back to its undeformed frame, and then by the change in its nodes' rotations since the last
call. So a node's stored rotation is the running sum of the total rotations that were wanted.
"""

import numpy as np
from scipy import sparse

from models.arrays import Array
from models.solvers.mechanics import linear
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.prestress import spring_loads
from models.solvers.mechanics.tangent import Tangent, TangentAssembler
from models.solvers.opensees.domain import Domain


class SteeredDomain:
    """A mesh whose trial state can be set at will, and committed. Vectors are over the free freedoms."""

    def __init__(self, mesh: Mesh) -> None:
        self.domain = Domain(mesh, beams_only=True, springs=False, ties=False)
        self._assembler = TangentAssembler(mesh)
        self._springs = linear.spring_stiffness(mesh)
        self._spring_loads = linear.on_free_freedoms(mesh, spring_loads(mesh.structure))
        self._freedoms = (np.argwhere(~mesh.fixed) + 1).tolist()
        self._is_rotation = np.argwhere(~mesh.fixed)[:, 1] >= 3
        self._stored = np.zeros(len(self._freedoms))
        self._elastic = self.domain.basic_stiffnesses()
        self._softened = False  # whether anything yields in the trial state
        self.yielding = False
        ops = self.domain.ops
        ops.constraints("Plain")
        ops.numberer("Plain")  # so that its equations are in the order of our free freedoms
        ops.system("Diagonal")  # it solves nothing
        ops.algorithm("Linear")
        ops.integrator("LoadControl", 0.0)
        ops.analysis("Static")
        self.commit()

    def trial(self, displacements: Array) -> tuple[Array, Tangent, Array]:
        """The internal forces, the tangent and the elements' basic forces there, reached from the committed state."""
        ops = self.domain.ops
        move = ops.setNodeDisp
        self._stored = displacements + self._stored * self._is_rotation
        for (node, freedom), value in zip(self._freedoms, self._stored.tolist(), strict=True):
            move(node, freedom, value, "-commit")  # the node alone; without the flag each call undoes the last
        ops.updateElementDomain()
        forces = self._springs @ displacements - self._spring_loads - np.array(ops.printB("-ret"))
        stiffnesses = self.domain.basic_stiffnesses()
        moved = linear.on_all_freedoms(self.domain.mesh, displacements)
        basic_forces = self.domain.basic_forces()
        taut = ~self._assembler.slack(basic_forces, stiffnesses)
        self._softened = not np.allclose(stiffnesses[taut, 0, 0], self._elastic[taut, 0, 0])
        return forces, self._assembler.tangent(moved, basic_forces, stiffnesses), basic_forces

    def elastic_matrix(self, displacements: Array) -> sparse.csc_array:
        """The initial stiffness of elements and springs, in the elements' present axes and in a `Tangent`'s order."""
        moved = linear.on_all_freedoms(self.domain.mesh, displacements)
        acting = linear.acting_shares(self.domain.mesh)[:, None, None] * self._elastic
        return self._assembler.matrix(moved, np.zeros((len(acting), 6)), acting)

    def commit(self) -> None:
        self.domain.ops.initialize()  # commits the present state, with no step
        self.yielding |= self._softened
