"""Limits on a named node, member, group or storey. The expected values are closed forms of statics."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods.form.method import Form
from methods.limit_states.limit_state import LimitState
from methods.limit_states.of_structures import reading_of
from models.conditions import Condition, condition_in
from models.errors import InputError, StudyWarning
from models.uncertainty.variables.inputs import Variables
from tests.methods.members import (
    AREA_ALONE,
    HANGER_YIELDS,
    MODULUS,
    PROP_BUCKLES,
    RAFTER_FORCE,
    RAFTERS_BUCKLE,
    TUBE,
    YIELD,
    Posts,
    PropAndHanger,
    RoofTruss,
    study_of,
)
from tests.steel_frames import vogel_portal

SMALL = {"geometry": "small"}
SAG = 2e4 / (MODULUS * TUBE.area)  # of PropAndHanger's joint: 5 kN on each 4 m bar


def load(mean, std):
    return {"load_factor": {"distribution": "normal", "mean": mean, "std": std}}


def study(model, *safe_if, mean=1.0, std=0.1):
    return study_of(model, Variables(variables=load(mean, std), safe_if=safe_if))


def responses(model, *safe_if, factor=1.0):
    values, _ = LimitState(study(model, *safe_if)).responses(np.array([[factor]]), ())
    return values[0, : len(safe_if)]


@given(st.from_regex(r"[\w.\-顶弦/()]([\w.\- 顶弦/()]*[\w.\-])?", fullmatch=True), st.sampled_from(["<", ">="]))
def test_a_part_may_have_any_name(name, comparison):
    assert condition_in(f" uz.{name} {comparison} -2e-2") == Condition(f"uz.{name}", comparison, -0.02)


def test_a_node_and_a_member_have_signs_under_load():
    limits = ("uz.joint>-1", "displacement.joint<1", "axial.prop>-1e6", "axial.hanger<1e6", "stress_ratio.hanger<2")
    expected = [-SAG, SAG, -5e3, 5e3, 5e3 / TUBE.area / YIELD]
    assert responses(PropAndHanger(settings=SMALL), *limits) == pytest.approx(expected)


def test_a_limit_on_a_group_holds_for_each_member_on_either_side():
    truss = RoofTruss(settings=SMALL).structure()
    one_group = replace(truss, members=tuple(replace(member, group="全部") for member in truss.members))

    class Grouped(RoofTruss):
        def structure(self):
            return one_group

    assert responses(Grouped(), "axial.全部<1e6", "axial.全部>-1e6") == pytest.approx([1e4, -RAFTER_FORCE])


def test_a_name_of_both_a_member_and_a_group_stands_for_both():
    class Renamed(RoofTruss):
        def member(self, name, start, end):
            return replace(super().member(name, start, end), name=name.replace("post", "tie"))

    with pytest.warns(StudyWarning, match="tie is both a member and a group"):
        found = responses(Renamed(settings=SMALL), "axial.tie<1e6", "axial.tie>0")
    assert found == pytest.approx([1e4, 5e3])


@pytest.mark.parametrize(
    ("limit", "factor"),
    [(f"uz.joint>{-2 * SAG}", 2.0), ("axial.prop>-1e4", 2.0), ("buckling_ratio.prop<1", PROP_BUCKLES)],
)
def test_form_finds_the_load_that_reaches_a_named_limit(limit, factor):
    result = Form().run(study(PropAndHanger(), limit, mean=0.7 * factor, std=0.1 * factor))
    assert result.metrics["beta"] == pytest.approx(3, abs=0.01)


def test_members_that_a_limit_does_not_name_still_buckle():
    """If the prop were kept straight, the hanger would take half of the load, and yield far later."""
    (ratio,) = responses(PropAndHanger(), "stress_ratio.hanger<1", factor=0.9 * HANGER_YIELDS)
    assert ratio > 0.85


def test_a_named_bar_that_buckles_fails_its_limit_on_stress():
    factor = RAFTERS_BUCKLE
    result = Form().run(study(RoofTruss(), "stress_ratio.rafter<1", mean=0.7 * factor, std=0.1 * factor))
    assert result.metrics["beta"] == pytest.approx(3, abs=0.03)


def test_a_limit_on_the_side_that_is_never_reached_gets_a_warning():
    state = LimitState(study(PropAndHanger(), "uz.joint<0.02"))
    with pytest.warns(StudyWarning, match=r"holds however far .* add uz.joint>-0.02"):
        state(np.array([[1.0]]))


@pytest.mark.filterwarnings("error")
def test_limits_on_both_sides_get_none():
    state = LimitState(study(PropAndHanger(settings=SMALL), "uz.joint<0.02", "uz.joint>-0.02"))
    assert state(np.array([[1.0]])) == pytest.approx(1 - SAG / 0.02)


@pytest.mark.parametrize(
    ("model", "limit", "message"),
    [
        (RoofTruss(), "uz.apx>-1", "no node apx. Did you mean apex?"),
        (RoofTruss(), "axial.rafters<1", "no member or group rafters. Did you mean rafter?"),
        (RoofTruss(), "stres_ratio.tie<1", "Did you mean stress_ratio.tie?"),
        (RoofTruss(), "max_drfit<1", "Did you mean max_drift?"),
        (RoofTruss(), "max_drift<0.01", "has no storeys"),
        (RoofTruss(), "displacement.apex>-0.01", "Write displacement.apex<0.01"),
        (RoofTruss(yield_stress=math.inf), "stress_ratio.post<1", "member post cannot yield"),
        (Posts(), "stress_ratio.post<1", "member post 1 cannot yield"),
    ],
)
def test_what_cannot_be_judged_is_refused_before_any_analysis(model, limit, message):
    with pytest.raises(InputError, match=message):
        LimitState(replace(study(model, limit), analyse=None))


def test_a_member_that_can_yield_is_judged_beside_one_that_cannot():
    with pytest.warns(StudyWarning, match="1 of the 2 members cannot yield"):
        assert responses(Posts(), "stress_ratio.post 0<1") == pytest.approx(1e3 / TUBE.area / YIELD)


def test_only_a_named_bar_needs_an_inertia():
    truss = RoofTruss(section=AREA_ALONE)
    assert responses(truss, "buckling_ratio.tie<1") == 0
    with pytest.raises(InputError, match="known by their area alone"):
        responses(truss, "buckling_ratio.rafter<1")


@pytest.mark.parametrize(
    ("study", "hint"),
    [
        (["method=response", "require=[max_drfit<0.01]"], "Did you mean max_drift?"),
        (["method=pdem", "require=[reliability_yeild>0.9]"], "Did you mean reliability_yield?"),
        (["method=form", "require=[beat>3]"], "Did you mean beta?"),
    ],
)
def test_a_misspelt_metric_is_refused_before_any_analysis(run, study, hint):
    done = run(*study)
    done.assert_refused("require", hint)
    assert not (done.folder / "solver.log").exists()


@pytest.mark.parametrize(("name", "reason"), [("uy.B", "held in the plane xz"), ("uz.A", "a support holds")])
def test_a_movement_that_is_held_is_refused(name, reason):
    with pytest.raises(InputError, match=reason):
        reading_of(name, vogel_portal())
