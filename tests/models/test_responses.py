"""The table of responses, and limits on a node, member, group or storey. Expected values are closed forms."""

import math
from contextlib import nullcontext
from dataclasses import MISSING, fields, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods.form.method import Form
from methods.fosm import Fosm
from methods.glossary import response_term
from methods.importance import ImportanceSampling
from methods.kriging import Kriging
from methods.limit_states.limit_state import LimitState
from methods.mc import MonteCarlo
from methods.morris import Morris
from methods.pdem import Pdem
from methods.plain_names import plain_name
from methods.response import Response
from methods.sobol import SobolIndices
from methods.sorm import Sorm
from methods.structural_analyses import analyse_comparing
from methods.subset import SubsetSimulation
from methods.update.method import Update
from models.analysis import Static
from models.conditions import Condition, condition_in
from models.errors import InputError, StudyWarning
from models.responses import RESPONSES, Part, ResponseType, from_array, nameable, response_of, type_of
from models.solvers.ensemble.solver import EnsembleSolver
from models.structure import GRAVITY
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
    HeavyBeam,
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
        response_of(name, vogel_portal())


def test_no_field_of_a_row_can_be_forgotten():
    assert all(field.default is MISSING and field.default_factory is MISSING for field in fields(ResponseType))


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("period_12", "period"),
        ("uz.top.left", "uz"),
        ("axial.rafter_2", "axial"),
        ("max_drift.1", None),
        ("period.1", None),
        ("drift_1", None),
        ("omega_2_distinct", None),
    ],
)
def test_a_name_leads_to_its_row(name, row):
    assert type_of(name) is RESPONSES.get(row)


@pytest.mark.parametrize("name", ["uz", "period", "period_0", "bar_buckling_ratio"])
def test_a_name_that_lacks_its_part_or_is_only_implied_is_refused(name):
    with pytest.raises(InputError, match=f"gives no response {name}, only max_displacement"):
        response_of(name, vogel_portal())


class TestNewRows:
    """The rows of forces, and one more. PropAndHanger's floor takes 5 kN, and its bars have that force."""

    @pytest.fixture(autouse=True)
    def rows(self, monkeypatch):
        def add(name, part, unit, signed, read):
            row = ResponseType(
                name=name, part=part, title=name.capitalize(), meaning=f"the {name}", unit=unit,
                analysis="detailed loading", measures="other", signed=signed, ceiling=math.inf, floor=1.0,
                read=read, read_peak=None, parts=None, check=None,
            )  # fmt: skip
            monkeypatch.setitem(RESPONSES, name, row)

        add("max_moment", Part.ALL_MEMBERS, "N m", False, from_array("member_forces", 2))

    MOMENT = GRAVITY * 7850 * TUBE.area * 6**2 / 8  # of HeavyBeam

    def test_they_can_be_limited(self):
        assert responses(HeavyBeam(settings=SMALL), "moment.beam<1e4", "max_moment<1e4") == pytest.approx(self.MOMENT)
        assert responses(PropAndHanger(settings=SMALL), "reaction_z.floor<1e4") == pytest.approx(5e3)

    @pytest.mark.parametrize(
        ("method", "error"),
        [
            (Form(), 1e-3),
            (Sorm(), 1e-3),
            (Fosm(), 1e-3),
            (MonteCarlo(sampling="sobol", budget=64), 0.1),
            (ImportanceSampling(target_cov=0.2), 0.3),
            (SubsetSimulation(samples=100), 0.3),
            (Kriging(), 0.1),
            (Pdem(points=32), 0.1),
        ],
        ids=lambda value: getattr(value, "name", ""),
    )
    @pytest.mark.filterwarnings("ignore::models.errors.StudyWarning")
    def test_each_method_of_reliability_takes_them(self, method, error):
        found = method.run(study(PropAndHanger(settings=SMALL), "reaction_z.floor<5500"))
        assert found.metrics["beta"] == pytest.approx(1, abs=error)

    @pytest.mark.parametrize("method", [SobolIndices(samples=64), Morris(trajectories=4)], ids=["sobol", "morris"])
    @pytest.mark.filterwarnings("ignore::models.errors.StudyWarning")
    def test_they_can_be_the_output_of_a_sensitivity_study(self, method):
        steel = {"yield_stress": {"distribution": "normal", "mean": YIELD, "std": YIELD / 20}}
        inputs = Variables(variables=steel | load(1, 0.1), output="reaction_z.floor")
        assert method.run(study_of(PropAndHanger(settings=SMALL), inputs)).labels["most_important"] == "load_factor"

    def test_response_reports_one_of_the_whole_structure(self):
        found = Response(modes=1).run(study_of(HeavyBeam(settings=SMALL)))
        assert found.metrics["max_moment"] == pytest.approx(self.MOMENT) and found.terms["max_moment"].unit == "N m"

    def test_a_limit_on_a_group_gives_each_member_its_margin(self):
        state = LimitState(study(RoofTruss(settings=SMALL), "moment.rafter<100"))
        (margins,) = state.evaluate(np.array([[1.0]])).members[:, 0]
        assert margins[2:4] == pytest.approx(1) and not np.isfinite(margins[[0, 1, 4]]).any()

    def test_the_checks_compare_them(self):
        structure = PropAndHanger(settings=SMALL).structure()
        readers = []
        watched = replace(study_of(None), comparing=lambda given: nullcontext(readers.extend(given)))
        (true,) = analyse_comparing(watched, [Static(structure)], [response_of("reaction_z.floor", structure)])
        wrong = replace(true, arrays={**true.arrays, "reactions": 1.03 * true.arrays["reactions"]})
        audit = EnsembleSolver().new_audit()
        audit.observe_responses([Static(structure)], [wrong], readers)
        findings = audit.findings(lambda solver, analyses: [*map(solver.solve, analyses)])
        assert "3.0% to OpenSees in reaction_z.floor" in " ".join(findings.warnings)
        assert findings.refinements[0]["quantity"] == "reaction_z.floor"

    def test_they_have_their_units_and_titles_and_a_place_in_the_manuals_list(self):
        assert response_term("max_moment")[:2] == ("the max_moment", "N m")
        assert plain_name("moment.knee") == "Bending moment of knee"
        assert {"moment.MEMBER", "max_moment", "reaction_z.NODE"} <= {row.pattern for row in nameable()}
        with pytest.raises(InputError, match=r"Did you mean moment\.beam\?"):
            response_of("momnet.beam", HeavyBeam().structure())

    @pytest.mark.slow  # thousands of analyses
    @pytest.mark.filterwarnings("ignore::models.errors.StudyWarning")
    def test_they_can_be_measured(self, tmp_path):
        """The reading is as sharp as the prior, so the posterior mean lies half way to it."""
        (tmp_path / "read.csv").write_text("response,value (kN),std (kN)\nreaction_z.floor,6,0.5\n")
        method = Update(measurements=tmp_path / "read.csv")
        found = method.run(study(PropAndHanger(settings=SMALL), "reaction_z.floor<5500"))
        assert found.metrics["beta"] == pytest.approx(0, abs=0.2)
        (tmp_path / "read.csv").write_text("response,value (mm),std (mm)\nreaction_z.floor,6,0.5\n")
        with pytest.raises(InputError, match="cannot be in mm"):
            method.run(study(PropAndHanger(settings=SMALL), "reaction_z.floor<5500"))
