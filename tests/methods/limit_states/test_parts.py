"""A limit on a largest value as a series system of parts, and studies in which one part hides a likelier one.

Expected: closed forms, and the same limits typed part by part.
"""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from methods.form import Form
from methods.importance import ImportanceSampling
from methods.limit_states.limit_state import LimitState
from methods.limit_states.standard_space import StandardSpace
from methods.plugin import Study
from methods.reliability.subset import ScaledParts
from methods.subset import SubsetSimulation
from models.files.locating import input_files
from models.solvers.elastic.solver import AutoSolver
from models.uncertainty.variables.inputs import Variables
from tests.methods.formulas import result_of
from tests.problems import Problem, lognormal, normal
from tests.typed_tables import typed

pytestmark = pytest.mark.filterwarnings("ignore::models.errors.StudyWarning")

EITHER_SOLVER = pytest.mark.parametrize("on_arrays", [True, False], ids=["on arrays", "one by one"])


@pytest.fixture(autouse=True)
def tables_read_once():
    with input_files({}):
        yield


def study_of(model, variables, safe_if, seed=0, on_arrays=True):
    inputs = Variables(variables=variables, safe_if=safe_if)
    return Study(model, inputs, seed, AutoSolver().solve_group, has_exact_elements=on_arrays)


def on_case(case, variable):
    return variable | {"stands_for": f"combination.{case}"}


def gumbel(cov):
    """With a mean of 1, and as SciPy has it."""
    scale = cov * math.sqrt(6) / math.pi
    return {"distribution": "gumbel", "mean": 1, "cov": cov}, stats.gumbel_r(1 - np.euler_gamma * scale, scale)


@pytest.fixture
def frame(tmp_path):
    """Two storeys. Only the lower one has much shear from `crane`, and the upper one is the softer under `wind`."""
    return typed(
        tmp_path,
        nodes="node,x,z,support; A,0,0,fixed; B,6,0,fixed; C,0,4,; D,6,4,; E,0,7,; F,6,7,",
        members="member,start,end,section,material,group; 1,A,C,HEB240,S355,columns; 2,B,D,HEB240,S355,columns;"
        "3,C,E,HEA140,S355,columns; 4,D,F,HEA140,S355,columns; 5,C,D,IPE400,S355,beams; 6,E,F,IPE400,S355,beams",
        loads="case,node,fx (kN); crane,C,40; wind,E,5",
    )


LOADS = {"crane": on_case("crane", normal(1, 0.1)), "wind": on_case("wind", normal(1, 0.8))}
TYPED_OUT = {
    "max_drift<0.003": ["drift.1<0.003", "drift.2<0.003"],
    "axial.columns>-3e4": [f"axial.{member}>-3e4" for member in "1234"],
    "max_stress_ratio<1": [f"stress_ratio.{member}<1" for member in "123456"],
    "max_displacement<0.02": [f"displacement.{node}<0.02" for node in "CDEF"],
}


@EITHER_SOLVER
@pytest.mark.parametrize("limit", TYPED_OUT)
def test_the_parts_have_the_margins_of_their_own_limits_and_their_least_is_the_whole(frame, limit, on_arrays):
    x = np.array([[1.0, 0.0], [0.1, 3.0], [1.2, -2.0]])
    whole = LimitState(study_of(frame, LOADS, [limit], on_arrays=on_arrays))
    apart = LimitState(study_of(frame, LOADS, TYPED_OUT[limit], on_arrays=on_arrays)).margins(x)
    parts = whole.evaluate(x, needed="parts").parts
    assert parts.min(axis=1) == pytest.approx(whole(x), abs=1e-9)
    assert np.abs(apart[:, :, None] - parts[:, None, :]).max(axis=0).min(axis=1).max() < 1e-5


def test_a_parallel_system_and_a_lower_limit_on_a_largest_value_are_not_divided(frame):
    assert LimitState(study_of(frame, LOADS, ["max_displacement>0.001"])).part_limits.tolist() == [0]
    inputs = Variables(variables=LOADS, safe_if=["max_drift<0.003", "max_displacement<0.02"], system="parallel")
    assert LimitState(Study(frame, inputs, 0, AutoSolver().solve_group)).part_limits.tolist() == [0, 1]


def test_form_finds_each_storey_by_its_gradient_with_no_check(frame):
    whole, apart = (
        Form(check_budget=0).run(study_of(frame, LOADS, limits))
        for limits in (["max_drift<0.0021"], ["drift.1<0.0021", "drift.2<0.0021"])
    )
    assert whole.metrics["pf"] == pytest.approx(apart.metrics["pf"], rel=0.01)
    assert whole.tables["design_point"].frame["limit_state"].nunique() == 2


@EITHER_SOLVER
def test_values_that_the_model_cannot_take_get_no_analysis(frame, on_arrays):
    variables = {"elastic_modulus": normal(210e9, 42e9), "wind": LOADS["wind"]}
    space = StandardSpace(LimitState(study_of(frame, variables, ["max_drift<0.003"], on_arrays=on_arrays)))
    margins = space(np.array([[0.0, 0], [-5.01, 0], [-2, 1], [-7, 2]]))
    assert np.isnan(margins).all(axis=1).tolist() == [False, True, False, True]
    assert space.state.counts == {"analyses": 2, "failed": 0, "collapsed": 0} and "cannot take" in str(space.refusal)


def holding(results, pf):
    return sum(one.metrics["pf_low"] <= pf <= one.metrics["pf_high"] for one in results)


IN_KN_AND_M = Problem(
    {"strength": "R - S", "sag": "0.04 - d"},
    {"R": normal(500, 60), "S": normal(60, 80), "d": normal(0.022, 0.003)},
    ndtr(-4.4) + ndtr(-6),
)


def test_subset_simulation_keeps_a_margin_in_kn_alive_beside_one_in_m(monkeypatch):
    def runs(method):
        return [result_of(method, IN_KN_AND_M, seed) for seed in range(10)]

    assert holding(runs(SubsetSimulation(samples=2000, check_budget=0)), IN_KN_AND_M.pf) >= 8
    monkeypatch.setattr(ScaledParts, "__call__", lambda _, parts: parts.min(axis=1))
    assert holding(runs(SubsetSimulation(samples=2000, check_budget=0)), IN_KN_AND_M.pf) <= 2, "the planted fault"
    assert holding(runs(SubsetSimulation(samples=2000, check_budget=2000)), IN_KN_AND_M.pf) >= 8, "which is corrected"


def test_a_long_tail_is_not_lost_beside_a_thin_one():
    """The first fails 20 of its standard deviations from its mean, and the second under 5."""
    spread = math.sqrt(math.log(2))
    pf = ndtr(-math.log(21) / spread - spread / 2) + ndtr(-4.8)
    problem = Problem(["21 - a", "4.8 - b"], {"a": lognormal(1, 1), "b": normal()}, pf)
    method = SubsetSimulation(samples=2000, check_budget=0)
    assert holding([result_of(method, problem, seed) for seed in range(10)], pf) >= 8


@pytest.fixture
def hangers(tmp_path):
    """The model, its variables and its pf. Each hanger yields at 100 kN, and the steady load is nearer to that."""
    model = typed(
        tmp_path,
        nodes="node,x,z,support; a,0,2,pinned; A,0,0,x; b,1,2,pinned; B,1,0,x",
        members="member,start,end,kind,area (mm2),E (GPa),yield_stress (MPa); 1,a,A,truss,500,200,200;"
        "2,b,B,truss,500,200,200",
        loads="case,node,fz (kN); dead,A,-84; snow,B,-28",
    )
    snow, distribution = gumbel(0.38)
    variables = {"dead": on_case("dead", normal(1, 0.04)), "snow": on_case("snow", snow)}
    return model, variables, ndtr(-(100 / 84 - 1) / 0.04) + distribution.sf(100 / 28)


@pytest.mark.parametrize("method", [SubsetSimulation(), ImportanceSampling()], ids=["subset", "importance"])
def test_a_hanger_under_snow_is_not_hidden_by_one_that_is_fuller_under_a_steady_load(hangers, method):
    model, variables, pf = hangers
    runs = [method.run(study_of(model, variables, ["max_stress_ratio<1"], seed)) for seed in range(10)]
    assert holding(runs, pf) >= 8


def test_nor_in_a_limit_load_which_has_no_parts(hangers):
    model, variables, pf = hangers
    checked, unchecked = (
        Form(check_budget=budget).run(study_of(model, variables, ["limit_load_factor>1"])).metrics
        for budget in (None, 0)
    )
    assert checked["beta"] == pytest.approx(stats.norm.isf(pf), abs=0.03) and unchecked["pf"] < pf / 50
