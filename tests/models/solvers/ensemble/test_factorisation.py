import math

import numpy as np
import pytest

from models.solvers.ensemble import factorisation
from models.solvers.ensemble.lanes import lane_array
from tests.examples import TUBE, column, dome
from tests.models.solvers.ensemble.rig import Rig


@pytest.mark.parametrize("segments", [1, 3])
def test_solving_matches_lapack(segments):
    rig, random = Rig(dome("dome24", f"model.segments={segments}")), np.random.default_rng(0)
    free, moved = ~rig.mesh.fixed, random.normal(0, 1e-5, rig.mesh.fixed.shape)
    matrix, values = rig.tangent(moved)[free.ravel()][:, free.ravel()], lane_array(len(free), 6)
    rig.factorise(moved)
    rig.lane.of(values)[:] = loads = random.normal(size=free.shape)
    factorisation.solve(rig.ensemble.pattern, rig.ensemble.blocks, values, False)
    found = rig.lane.of(values)
    assert found[free] == pytest.approx(np.linalg.solve(matrix, loads[free]), abs=1e-10 * np.abs(found).max())
    assert not found[~free].any()
    along = rig.lane.measured(factorisation.stiffness_along, rig.ensemble.pattern, rig.ensemble.blocks, values)
    assert along == pytest.approx(found[free] @ matrix @ found[free])


@pytest.mark.parametrize(("share", "stable"), [(0.99, True), (1.02, False)])
def test_the_pivots_change_sign_at_the_euler_load(share, stable):
    rig = Rig(column(1.0, segments=12))
    strain = share * math.pi**2 * TUBE.inertia_y / TUBE.area / 6**2
    rig.factorise(np.outer(rig.mesh.positions[:, 2], [0, 0, -strain, 0, 0, 0]))
    assert rig.lane.stable is stable
