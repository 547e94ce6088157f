import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from models.kiewitt import KiewittDome
from models.structure import GRAVITY
from tests.examples import dome

SECTIONS = {group: {"diameter": 0.1, "thickness": 0.004} for group in ("rib", "ring", "diagonal")}


@pytest.mark.parametrize(
    ("name", "joints", "members"),
    [("dome24", 49, 96), ("dome40", 169, 408), ("dome60", 169, 408), ("dome70", 361, 1008)],
)
def test_counts(name, joints, members):
    """Closed form for n rings: 1 + 4n(n+1) joints and 12n^2 - 4n members, and 8n more between the supports."""
    structure = dome(name)
    assert (len(structure.nodes), len(structure.members)) == (joints, members)
    assert len({frozenset((m.start, m.end)) for m in structure.members}) == members


@given(st.floats(10, 100), st.floats(0.05, 0.5), st.integers(2, 7), st.integers(4, 10))
def test_joints_lie_on_the_sphere_and_share_its_symmetry(span, ratio, rings, sectors):
    rise = ratio * span
    structure = KiewittDome(
        span=span, rise=rise, rings=rings, sectors=sectors, sections=SECTIONS, dead_load=1
    ).structure()
    points, radius = structure.positions, (span**2 / 4 + rise**2) / (2 * rise)
    assert np.linalg.norm(points - [0, 0, rise - radius], axis=1) == pytest.approx(radius)
    c, s = math.cos(2 * math.pi / sectors), math.sin(2 * math.pi / sectors)
    pairs = {frozenset((m.start, m.end)) for m in structure.members}
    for moved in (points @ [[c, s, 0], [-s, c, 0], [0, 0, 1]], points * [1, -1, 1]):
        distance, image = KDTree(points).query(moved)
        assert distance.max() < 1e-9
        assert {frozenset(image[list(pair)]) for pair in pairs} == pairs
        assert structure.loads[image] == pytest.approx(structure.loads)


def test_loads_and_mass_match_the_closed_form_areas():
    """The plan is a regular polygon, and the surface tends to the spherical cap."""
    structure = KiewittDome(span=40, rise=10, rings=30, sections=SECTIONS, dead_load=300, live_load=500).structure()
    cap, plan = 2 * math.pi * 25 * 10, 120 * 20**2 * math.sin(2 * math.pi / 240)
    assert -structure.loads[:, 2].sum() == pytest.approx(300 * cap + 500 * plan, rel=3e-4)
    assert sum(node.mass for node in structure.nodes) * GRAVITY == pytest.approx(300 * cap + 250 * plan, rel=3e-4)


def test_self_weight_adds_the_steel():
    bare, heavy = dome("dome24"), dome("dome24", "model.self_weight=true")
    steel = sum(7850 * GRAVITY * m.section.area * bare.length(m) for m in bare.members)
    assert (bare.loads - heavy.loads).sum() == pytest.approx(steel)
