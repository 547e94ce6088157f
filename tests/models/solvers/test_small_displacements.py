"""`model.geometry=small`: first-order analysis, in both solvers."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.analysis import LimitLoad, Motion, Static, Status, TimeHistory
from models.solvers.ensemble.solver import EnsembleSolver
from models.solvers.opensees.solver import OpenSeesSolver
from models.structure import FIXED, PINNED, GeneralSection, Member, Node, Structure, Tube
from tests.examples import STEEL, TINY_DOME, TUBE, bar, burst, cantilever, column, dome, loaded
from tests.oscillator import bilinear_peaks

pytestmark = pytest.mark.usefixtures("undrawn")

EULER = math.pi**2 * 206e9 * TUBE.inertia_y / 6.0**2
SMALL_DOME = ("dome_light", *TINY_DOME[1:4], "model.segments=2", "model.yield_stress=60e6", "model.geometry=small")


def test_a_cantilever_keeps_to_beam_theory_however_far_it_bends(solve):
    """Closed form: P L^3 / 3 E I, here a third of the length, with no shortening."""
    load = 206e9 * TUBE.inertia_y / 2.0**2
    elastic = replace(STEEL, yield_stress=math.inf)
    outcome = solve(Static(cantilever(loaded(fz=-load), material=elastic, collapse_ratio=1, geometry="small")))
    assert outcome.arrays["displacements"][1] == pytest.approx([0, 0, -2 / 3, 0, 0.5, 0], abs=1e-9)
    assert outcome.arrays["reactions"][0] == pytest.approx([0, 0, load, 0, -2 * load, 0], abs=1e-3)


def test_a_column_does_not_buckle_but_its_limit_load_is_still_eulers(solve):
    structure = column(2 * EULER, segments=12, geometry="small")
    assert solve(Static(structure)).values["max_displacement"] == pytest.approx(2 * EULER * 6 / 206e9 / TUBE.area)
    assert solve(LimitLoad(structure)).values["limit_load_factor"] == pytest.approx(0.5, rel=0.01)


def three_bars(load):
    """One vertical and two at 45 degrees, with no hardening."""
    supports = [Node(str(x), (x, 0, 1), PINNED) for x in (-1, 0, 1)]
    tip = Node("tip", (0, 0, 0), (False, True, False, True, True, True), loaded(fz=-load), 10.0)
    members = [Member(str(i), i, 3, GeneralSection(1e-4), replace(STEEL, hardening=0.0), "truss") for i in range(3)]
    return Structure((*supports, tip), tuple(members), span=2, geometry="small")


def test_three_bars_after_the_first_has_yielded(solve):
    """Closed form: the outer bars take what is over the middle one's yield force."""
    strength = 235e6 * 1e-4
    outcome = solve(Static(three_bars(2.3 * strength)))
    assert outcome.values["max_displacement"] == pytest.approx(1.3 * strength * math.sqrt(2) / (206e9 * 1e-4), rel=1e-4)
    assert outcome.arrays["yielded"].tolist() == [False, True, False]


@pytest.mark.parametrize("solver", [OpenSeesSolver(), EnsembleSolver()], ids=type)
def test_three_bars_collapse_past_their_plastic_load(solver):
    """Closed form: 1 + sqrt 2 times one bar's yield force."""
    assert solver.solve(Static(three_bars(2.45 * 235e6 * 1e-4))).status is Status.COLLAPSED


@pytest.mark.parametrize("hardening", [0.0, 0.02])
def test_a_yielding_bar_matches_an_independent_integrator(solve, hardening):
    values, dt = burst(201)
    ground = np.r_[0, 30 * values]
    structure = bar(0.2, replace(STEEL, hardening=hardening), collapse_ratio=1, geometry="small")
    outcome = solve(TimeHistory(structure, Motion("burst", dt, (ground,))), time_step=0.002)
    expected = bilinear_peaks(ground[None], dt, 0.2, 235e6 / 206e9, hardening, 0.02, substeps=40)[0]
    assert outcome.values["max_displacement"] == pytest.approx(expected, rel=0.01) and expected > 2 * 235e6 / 206e9


def random_frame(seed, hardening, damping):
    """One storey on four skew columns, with a brace."""
    random = np.random.default_rng(seed)
    plan = np.array([(0, 0), (4, 0), (4, 3), (0, 3)]) + random.uniform(-0.4, 0.4, (2, 4, 2))
    feet = [Node(f"foot{i}", (*plan[0, i], 0), FIXED) for i in range(4)]
    tops = [Node(f"top{i}", (*plan[1, i], 3), load=loaded(fz=-2e4), mass=random.uniform(1e3, 3e3)) for i in range(4)]
    lines = [*((i, i + 4, "beam") for i in range(4)), *((i + 4, (i + 1) % 4 + 4, "beam") for i in range(4))]
    steel = replace(STEEL, hardening=hardening)
    members = [Member(f"{i}-{j}", i, j, Tube(random.uniform(0.1, 0.16), 0.005), steel, kind) for i, j, kind in lines]
    members.append(Member("brace", 0, 5, GeneralSection(1e-4), steel, "truss"))
    return Structure((*feet, *tops), tuple(members), span=4, damping=damping, collapse_ratio=1, geometry="small")


@settings(max_examples=8)
@given(st.integers(0, 1000), st.sampled_from([0.0, 0.001, 0.02]), st.sampled_from([0.0, 0.02, 0.1]))
def test_the_solvers_agree_on_frames_that_yield(seed, hardening, damping):
    time = 0.02 * np.arange(51)
    motion = Motion("pulse", 0.02, (9 * np.sin(7 * time), 7 * np.sin(9 * time), 3 * np.sin(20 * time)))
    analysis = TimeHistory(random_frame(seed, hardening, damping), motion, detailed=True, time_step=0.02)
    (ours,), theirs = EnsembleSolver().solve_group([analysis]), OpenSeesSolver().solve(analysis)
    assert ours.values["yielded_fraction"] > 0.4 and ours.values == pytest.approx(theirs.values, rel=1e-4)
    assert ours.arrays["member_forces"] == pytest.approx(theirs.arrays["member_forces"], rel=1e-3, abs=0.5)


def test_a_result_is_the_same_to_the_bit_whether_or_not_the_lanes_share_their_factors():
    structure, softer = dome(*SMALL_DOME), dome(*SMALL_DOME, "model.elastic_modulus=190e9")
    motions = [Motion(str(seed), 0.02, (4 * seed * burst(30 + seed, seed=seed)[0],) * 3) for seed in range(10)]
    alike = [TimeHistory(structure, motion, detailed=bool(index % 2)) for index, motion in enumerate(motions)]
    others = [TimeHistory(softer, motions[5]), Static(structure, 1.5, np.linspace(0, 0.4, len(structure.members)))]
    solver = EnsembleSolver(time_step=0.02)
    alone = [solver.solve_group([analysis])[0] for analysis in others + alike]
    assert alone[-1].values["yielded_fraction"] > 0.3 and all(outcome.status is Status.OK for outcome in alone)
    for together, expected in ((solver.solve_group(alike), alone[2:]), (solver.solve_group(others + alike), alone)):
        for outcome, lone in zip(together, expected, strict=True):
            assert outcome.values == lone.values
            assert all(np.array_equal(array, lone.arrays[name], True) for name, array in outcome.arrays.items())


@pytest.mark.parametrize("solver", ["opensees", "ensemble"])
@pytest.mark.parametrize(("factor", "warned"), [(9.0, True), (11.0, False)])
def test_a_run_says_where_the_structure_buckles(run, tmp_path, solver, factor, warned):
    """Euler's load of a pinned column. The audit is off, which does not turn this off."""
    nodes = f"node,x,y,z,support,fz,mass\nfoot,0,0,0,x y z rz,,\ntop,0,0,6,x y,{-EULER / factor / 2},100\n"
    (tmp_path / "nodes.csv").write_text(nodes)
    (tmp_path / "members.csv").write_text("member,start,end,diameter,thickness,E (GPa)\n1,foot,top,0.1,0.005,206\n")
    model = "model=tables", "model.nodes=nodes.csv", "model.members=members.csv", "model.segments=12"
    done = run(
        "method=response", *model, "model.geometry=small", "method.load_factor=2", f"solver={solver}", "solver.audit=0"
    )
    assert done.metrics["buckling_factor"] == pytest.approx(factor, rel=0.01)
    assert (f"buckles at {done.metrics['buckling_factor']:.3g} times" in done.warnings) is warned


def test_the_geometry_is_exported_and_the_balance_is_taken_in_the_initial_shape(run):
    built_in = run(
        "method=response", *TINY_DOME, "model.geometry=small", "model.live_load=900", "model.live_pattern=half"
    )
    tables = (f"model.{name}={built_in.folder / 'model' / name}.csv" for name in ("nodes", "members"))
    assert run("method=response", "model=tables", *tables).metrics == pytest.approx(built_in.metrics, abs=1e-9)
    assert built_in.metrics["balance_error"] < 1e-10 and "buckling_factor" in built_in.metrics
