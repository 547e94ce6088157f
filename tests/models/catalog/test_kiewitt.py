import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from models.catalog.kiewitt import KiewittDome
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


@pytest.mark.parametrize("lumping", ["triangles", "rings"])
def test_self_weight_adds_the_steel(lumping):
    bare = dome("dome24", f"model.load_lumping={lumping}")
    heavy = dome("dome24", f"model.load_lumping={lumping}", "model.self_weight=true")
    steel = sum(7850 * GRAVITY * m.section.area * bare.length(m) for m in bare.members)
    assert (bare.loads - heavy.loads).sum() == pytest.approx(steel)


def joint_loads(**keys):
    """The downward load on each joint, of a dome whose loads are lumped by rings unless `keys` say otherwise."""
    return -KiewittDome(**{"sections": SECTIONS, "load_lumping": "rings", **keys}).structure().loads[:, 2]


def live_loads(live_pattern="full", **keys):
    """For a live load of 1 Pa, so each joint's loaded area on the plan."""
    with_live_load = joint_loads(**keys, dead_load=1, live_load=1, live_pattern=live_pattern)
    return with_live_load - joint_loads(**keys, dead_load=1)


def test_ring_zones_of_a_hemisphere():
    """Closed form for a radius of 10 m and two rings: the zones end at 22.5, 67.5 and 90 degrees from the crown.

    A zone's surface is 2 pi R times its height (Archimedes), and its plan is an annulus.
    """
    hemisphere = {"span": 20, "rise": 10, "rings": 2}
    joints = np.array([1, 8, 16])
    heights = np.array([0.761205, 5.411961, 3.826834])
    annuli = math.pi * np.diff(np.array([0, 3.826834, 9.238795, 10]) ** 2)
    surfaces = 2 * math.pi * 10 * heights
    assert joint_loads(**hemisphere, dead_load=1) == pytest.approx(np.repeat(surfaces / joints, joints))
    assert live_loads(**hemisphere) == pytest.approx(np.repeat(annuli / joints, joints))


@given(st.floats(10, 100), st.floats(0.05, 0.5), st.integers(2, 7), st.integers(4, 10))
def test_ring_zones_add_up_to_the_cap_and_its_plan(span, ratio, rings, sectors):
    """Closed form: a cap of base radius a and height h has the surface pi (a^2 + h^2), and the plan pi a^2."""
    shape = {"span": span, "rise": ratio * span, "rings": rings, "sectors": sectors}
    plan = math.pi * span**2 / 4
    assert joint_loads(**shape, dead_load=1).sum() == pytest.approx(plan + math.pi * shape["rise"] ** 2)
    assert live_loads(**shape).sum() == pytest.approx(plan)
    assert live_loads(**shape, live_pattern="half").sum() == pytest.approx(plan / 2)


@pytest.mark.parametrize(
    ("sectors", "first_ring"),
    [
        (8, [1, 1, 0.5, 0, 0, 0, 0.5, 1]),
        (6, [1, 1, 0, 0, 0, 1]),
        (5, [1, 0.75, 0, 0, 0.75]),
        (7, [1, 1, 0.25, 0, 0, 0.25, 1]),
    ],
)
def test_half_the_live_load_covers_the_slices_of_a_zone_that_lie_at_positive_x(sectors, first_ring):
    """Closed form: of five slices the second runs from 36 to 108 degrees, so 54 of its 72 degrees are loaded."""
    shape = {"span": 40, "rise": 10, "rings": 3, "sectors": sectors}
    covered = live_loads(**shape, live_pattern="half") / live_loads(**shape)
    assert covered[: 1 + sectors] == pytest.approx([0.5, *first_ring])


@pytest.mark.parametrize("lumping", ["triangles", "rings"])
def test_half_the_live_load_acts_at_the_centroid_of_a_half_disc(lumping):
    """Closed form: 4 a / (3 pi) from the centre, for a radius a."""
    shape = {"span": 40, "rise": 10, "rings": 15, "sectors": 7, "load_lumping": lumping}
    plan_positions = KiewittDome(**shape, sections=SECTIONS, dead_load=1).structure().positions[:, :2]
    centroid = np.average(plan_positions, axis=0, weights=live_loads(**shape, live_pattern="half"))
    assert centroid == pytest.approx([4 * 20 / (3 * math.pi), 0], rel=3e-3, abs=1e-9)


def test_the_mass_follows_the_ring_zones():
    """Closed form: the hemisphere dome40 has the surface 2 pi R^2 and the plan pi R^2, with R = 20 m."""
    structure = dome("dome40", "model.load_lumping=rings")
    weight = sum(node.mass for node in structure.nodes) * GRAVITY
    assert weight == pytest.approx((2 * 300 + 500 / 2) * math.pi * 20**2)


def test_loads_are_lumped_by_triangles_by_default():
    assert dome("dome40") == dome("dome40", "model.load_lumping=triangles")
    assert KiewittDome(span=20, rise=5, rings=2, sections=SECTIONS, dead_load=1).load_lumping == "triangles"
