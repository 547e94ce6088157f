"""One sample in an ensemble, moved by hand."""

import numpy as np

from models.solvers.ensemble import assembly, layout
from models.solvers.ensemble.ensemble import Ensemble, Lane, Task
from models.solvers.ensemble.lanes import lane_array
from models.solvers.ensemble.sample import sample_of
from models.solvers.mechanics.mesh import subdivide
from models.structure import FIXED, Member, Node, Structure
from tests.examples import STEEL, TUBE


def one_element(end=(2.0, 1.0, 0.5), section=TUBE, material=STEEL, kind="beam"):
    nodes = (Node("i", (0, 0, 0), FIXED), Node("j", end))
    return Rig(Structure(nodes, (Member("1", 0, 1, section, material, kind),), span=2, segments=1))


class Rig:
    def __init__(self, structure, lane=3):
        self.mesh = subdivide(structure)
        sample = sample_of(self.mesh)
        self.ensemble = Ensemble(sample)
        self.lane = Lane(self.ensemble, lane, sample)

    def _perform(self, task, increment):
        self.lane.of(self.ensemble.nodes.increment)[:] = increment
        self.ensemble.perform(task, [self.lane.index])

    def forces(self, increment=0.0):
        """[node, 6] that resist this move from the committed state. Supports may move too."""
        self._perform(Task.ITERATE, increment)
        return -self.lane.of(self.ensemble.nodes.residual).copy()

    def commit(self, increment):
        """Gives the basic forces."""
        self._perform(Task.COMMIT, increment)
        return self.lane.of(self.ensemble.elements.forces).copy()

    def factorise(self, increment=0.0):
        self._perform(Task.FACTORISE, increment)

    def tangent(self, increment=0.0):
        """Dense, over all the freedoms."""
        self.forces(increment)
        ensemble, pattern = self.ensemble, self.ensemble.pattern
        blocks, nodes = lane_array(len(pattern.rows), 36), len(self.mesh.positions)
        arguments = ensemble.elements, ensemble.nodes, ensemble.orders, pattern.places, pattern.diagonals
        assembly.assemble_tangent(*arguments, blocks, lane_array(3, 81))
        columns = np.repeat(pattern.rows[pattern.starts[:-1]], np.diff(pattern.starts))
        matrix = np.zeros((nodes, 6, nodes, 6))
        for row, column, block in zip(pattern.rows, columns, self.lane.of(blocks).reshape(-1, 6, 6), strict=True):
            matrix[column, :, row], matrix[row, :, column] = block.T, block
        return matrix.reshape(6 * nodes, -1)

    def run(self, program):
        return next(self.ensemble.run([lambda _: program]))

    @property
    def velocities(self):
        return self.lane.of(self.ensemble.nodes.committed)[:, layout.VELOCITY :]
