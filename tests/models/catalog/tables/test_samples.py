"""Samples on arrays against the same samples, each with a structure of its own."""

import numpy as np
import pytest

from methods.limit_states.responses import Responses
from methods.plugin import Study
from models.errors import InputError
from models.files.locating import input_files
from models.samples import StaticSamples
from models.solvers.elastic import solution
from models.solvers.elastic.solver import AutoSolver
from models.uncertainty.variables.inputs import Variables
from tests.typed_tables import typed

NODES = "node,x,z,support,kz\na,0,0,fixed,\nb,0,4,,\nc,3,4.5,,\nd,6,4,,\ne,6,2,,\nf,6,0,x,5e6"
MEMBERS = """member,start,end,kind,group,section,material,prestress
left,a,b,beam,column,HEB200,S355,
up,b,c,beam,rafter,IPE240,S355,
down,c,d,beam,rafter,IPE240,S355,
upper,d,e,beam,column,HEB200,S355,
lower,e,f,beam,column,HEB160,S355,
brace,a,d,truss,brace,CHS76x4,S355,"""
LOADS = """case,node,member,fx (kN),fz (kN),wz (kN/m),at
dead,,up,,,-4,
snow,,down,,,-3,
snow,,up,,-8,,0.3
snow,d,,,-60,,
wind,b,,-12,,,"""
WANTED = [
    "max_stress_ratio", "max_buckling_ratio", "max_displacement", "ux.b", "moment.rafter", "shear.up",
    "end_moment_y.left", "axial.brace", "reaction_z.f", "reaction_my.a", "critical_load_factor", "buckling_ratio.lower",
]  # fmt: skip


def about(mean, key, cov=0.1, **more):
    return {"distribution": "lognormal", "mean": mean, "cov": cov, "stands_for": key, **more}


def either_way(std, key):
    return {"distribution": "normal", "mean": 0, "std": std, "stands_for": key}


VARIABLES = {
    "loads": [about(1, "combination.snow"), either_way(1, "combination.wind"), about(1, "load_factor")],
    "own weight": [about(1, "combination.dead"), about(7850, "density")],
    "steel": [about(2e11, "elastic_modulus"), about(4e8, "yield_stress"), about(3e8, "groups.brace.yield_stress")],
    "each member's steel": [about(2e11, "elastic_modulus", each="member"), about(0.3, "poisson_ratio")],
    "areas": [about(0.9, "groups.column.area_factor", each="member"), about(1.1, "area_factors.column")],
    "imperfections": [either_way(0.002, "groups.rafter.bow"), about(0.001, "bow"), either_way(0.004, "lean_x")],
    "a bow that follows the wind": [either_way(1, "combination.wind"), about(0.002, "groups.column.bow")],
    "masses": [about(1, "mass_factor"), about(1, "mass_from.snow")],
}


def responses(folder, variables, on_arrays, wanted=WANTED, members=MEMBERS):
    solver, seen = AutoSolver(), []

    def analyse(analyses):
        seen.extend(analyses)
        return solver.solve_group(analyses)

    model = typed(
        folder, {"self_weight": True, "area_factors": {"column": 1.0}}, nodes=NODES, members=members, loads=LOADS
    )
    uncertainty = Variables(variables={f"x{index}": one for index, one in enumerate(variables)})
    found = Responses(Study(model, uncertainty, 0, analyse, has_exact_elements=True), model, wanted)
    if not on_arrays:
        found._blocks[found.mapping] = None
    return found, seen


def points(found, count):
    inputs = found.mapping.inputs
    return inputs.from_standard(np.random.default_rng(1).standard_normal((count, len(inputs.names))))


@pytest.mark.parametrize("name", VARIABLES)
def test_arrays_give_what_a_structure_for_each_sample_does(tmp_path, name):
    with input_files({}):
        (on_arrays, blocks), (one_by_one, _) = (responses(tmp_path, VARIABLES[name], way) for way in (True, False))
        x = points(on_arrays, 5)
        (values, _), (expected, _) = on_arrays(x, ()), one_by_one(x, ())
    assert {type(block) for block in blocks} == {StaticSamples}
    gaps = dict(zip(WANTED, np.abs(values - expected).max(axis=0) / np.abs(expected).max(axis=0), strict=True))
    assert gaps.pop("max_buckling_ratio") < 0.005, "the brace's redundancy is that of a typical sample"
    assert max(gaps.values()) < 1e-3, "a member's loads are those on its typical length"


@pytest.mark.parametrize(
    ("keys", "formulas", "moment"),
    [
        ({}, {"combination.up": "x", "combination.down": "x + 2 * max(0, x - 1)"}, 2 * 1000 * 4**2 / 8),
        ({"mass_from": {}}, {"combination.up": "max(0, x - 1)"}, 1000 * 4**2 / 8),
        ({}, {"bow": "0.001 * max(0, x - 1)"}, 1e4 * 0.004),
    ],
)
def test_a_bar_bends_though_it_does_not_at_the_means(tmp_path, keys, formulas, moment):
    """In first order its moment is w L2 / 8, or N e."""
    tables = {
        "nodes": "node,x,z,support; a,0,0,pinned; b,4,0,z",
        "members": "member,start,end,kind,section,material; bar,a,b,truss,CHS76x4,S355",
        "loads": "case,node,member,fx,wz; push,b,,-1e4,; up,,bar,,1000; down,,bar,,-1000",
    }
    model = typed(tmp_path, {"geometry": "small", "combination": {"push": 1}, **keys}, **tables)
    uncertainty = Variables(variables={"x": {"distribution": "normal", "mean": 0, "std": 1}}, formulas=formulas)
    with input_files({}):
        study = Study(model, uncertainty, 0, AutoSolver().solve_group, has_exact_elements=True)
        found = Responses(study, model, ["moment.bar"])
        values, _ = found(np.array([[2.0]]), ())
    assert not found.one_by_one
    assert values[0, 0] == pytest.approx(moment, rel=1e-3)


def test_a_value_out_of_range_is_refused_by_the_model(tmp_path):
    with input_files({}), pytest.raises(InputError, match="cannot take x0=-2e\\+11"):
        found, _ = responses(tmp_path, [about(2e11, "elastic_modulus")], True)
        found(np.array([[2e11], [2.1e11]]), ())
        found(np.array([[2e11], [-2e11], [2.1e11]]), ())


def test_only_the_samples_that_yield_get_a_structure(tmp_path):
    with input_files({}):
        found, seen = responses(tmp_path, [about(4e8, "yield_stress")], True, ["max_stress_ratio", "yielded_fraction"])
        (((ratio, _),), _) = found(np.array([[4e8]]), ())
        values, _ = found(4e8 * ratio * np.array([[2.0], [0.9], [1.1]]), ())
    assert [analysis.is_handed_on for analysis in seen if not isinstance(analysis, StaticSamples)] == [True]
    assert values[[0, 2], 0] == pytest.approx([1 / 2.0, 1 / 1.1])
    assert (values[:, 1] > 0).tolist() == [False, True, False]


def test_common_factors_give_what_each_samples_own_do(tmp_path, monkeypatch):
    """With loads so scattered that some samples need their own after all, and some collapse."""
    variables = [
        about(10, "load_factor", 0.8),
        about(2e11, "elastic_modulus", each="member"),
        about(1e11, "yield_stress"),
    ]
    with input_files({}):
        found, _ = responses(tmp_path, variables, True, WANTED[:4], MEMBERS.rpartition("\n")[0])
        x = points(found, 40)
        own = found(x, ())
        monkeypatch.setattr(solution, "COSTLY", 0)
        common = found(x, ())
    assert 0 < own[1].sum() < 20
    assert (common[1] == own[1]).all()
    assert common[0] == pytest.approx(own[0], rel=1e-4, nan_ok=True)


def test_the_members_of_the_unsafe_samples_alone_are_sent_back(tmp_path):
    with input_files({}):
        found, _ = responses(tmp_path, [about(1, "load_factor", 0.2)], True, ["moment.rafter"])
        x = points(found, 30)
        (whole,) = found.batches(x)
        limit = float(np.median(whole.values))
        found.structural = [type(one)(one.name, one.type, one.where, "<", (limit,)) for one in found.structural]
        (part,) = found.batches(x, needed="unsafe members")
    assert part.member_rows.tolist() == np.flatnonzero(whole.values[:, 0] >= limit).tolist()
    assert part.of_parts[0] == pytest.approx(whole.of_parts[0][part.member_rows], nan_ok=True)


def test_a_sample_that_moves_too_far_while_elastic_is_not_handed_on_if_only_safe_values_matter(tmp_path):
    with input_files({}):
        found, seen = responses(tmp_path, [about(1, "load_factor"), about(1e7, "yield_stress")], True, ["uz.c"])
        (((sag,),), _) = found(np.array([[1.0, 1e9]]), ())
        found.structural = [type(one)(one.name, one.type, one.where, ">", (1.5 * sag,)) for one in found.structural]
        (batch,) = found.batches(np.array([[2.0, 1e7], [1.0, 1e7]]), needed="safe parts")
    assert 1.5 < batch.values[0, 0] / sag < 2, "the own weight is not doubled"
    assert batch.collapsed.tolist() == [False, True]
    assert sum(not isinstance(analysis, StaticSamples) for analysis in seen) == 1
