import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.solvers.ensemble import factorisation, layout
from models.solvers.ensemble.ensemble import Task
from models.solvers.ensemble.lanes import lane_array
from models.solvers.ensemble.pattern import pattern_of
from models.solvers.mechanics.mesh import subdivide
from models.structure import FIXED, Member, Node, Structure
from tests.examples import STEEL, TUBE, column, dome
from tests.models.solvers.ensemble.rig import Rig


def assert_solves_as_lapack(structure, precision=np.float64, error=1e-9):
    rig, random = Rig(structure, precision=precision), np.random.default_rng(0)
    rig.lane.order[[layout.RATE, layout.STIFFNESS_DAMPING]] = 10, 0.01
    free = ~rig.mesh.fixed
    moved = random.normal(0, 1e-5, free.shape)
    matrix, values = rig.tangent(moved)[free.ravel()][:, free.ravel()], lane_array(len(free), 6)
    rig.factorise(moved)
    rig.factorise(moved)  # in the pool as the first has left it
    rig.lane.of(values)[:] = loads = random.normal(size=free.shape)
    factors = rig.ensemble.pattern.columns, rig.ensemble.factors
    factorisation.solve(*factors, values, False)
    found = rig.lane.of(values)
    assert found[free] == pytest.approx(np.linalg.solve(matrix, loads[free]), abs=error * np.abs(found).max())
    assert not found[~free].any()
    along = rig.lane.measured(factorisation.stiffness_along, *factors, values)
    assert along == pytest.approx(found[free] @ matrix @ found[free], rel=1e3 * error)


@pytest.mark.parametrize("segments", [1, 3])
@pytest.mark.parametrize(("precision", "error"), [(np.float64, 1e-10), (np.float32, 1e-4)])
def test_solving_matches_lapack(segments, precision, error):
    assert_solves_as_lapack(dome("dome24", f"model.segments={segments}"), precision, error)


@given(st.integers(0, 10**6))
def test_any_mesh_solves_as_in_lapack(seed):
    """Beams and bars at random, some twice over, with any freedoms held. A tree of beams keeps it standing."""
    random = np.random.default_rng(seed)
    count = random.integers(2, 16)
    held = [FIXED, *(tuple(random.random(6) < random.choice([0, 0.5, 0.95])) for _ in range(count - 2)), (False,) * 6]
    nodes = tuple(Node(str(k), tuple(random.uniform(0, 9, 3)), held[k], mass=10.0) for k in range(count))
    pairs = [(random.integers(k), k, "beam") for k in range(1, count)]
    pairs += [(*random.choice(count, 2, replace=False), "truss") for _ in range(random.integers(3 * count))]
    members = tuple(Member(str(k), int(i), int(j), TUBE, STEEL, kind) for k, (i, j, kind) in enumerate(pairs))
    assert_solves_as_lapack(Structure(nodes, members, span=9, segments=int(random.integers(1, 4))), error=1e-7)


def test_a_lane_that_does_not_ask_keeps_its_factors():
    rig = Rig(dome("dome24"))
    rig.factorise()
    before = rig.lane.of(rig.ensemble.factors).copy()
    rig.forces(np.random.default_rng(0).normal(0, 1e-3, rig.mesh.fixed.shape))
    rig.ensemble.perform(Task.FACTORISE, [0])
    assert rig.lane.stable and np.array_equal(rig.lane.of(rig.ensemble.factors), before)


def test_the_pool_is_a_small_part_of_the_factors():
    pattern = pattern_of(subdivide(dome("dome70")))
    assert pattern.pool_size < len(pattern.columns.rows) / 10


@pytest.mark.parametrize(("share", "stable"), [(0.99, True), (1.02, False)])
def test_the_pivots_change_sign_at_the_euler_load(share, stable):
    rig = Rig(column(1.0, segments=12))
    strain = share * math.pi**2 * TUBE.inertia_y / TUBE.area / 6**2
    rig.factorise(np.outer(rig.mesh.positions[:, 2], [0, 0, -strain, 0, 0, 0]))
    assert rig.lane.stable is stable
