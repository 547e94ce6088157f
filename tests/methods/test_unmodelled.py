"""What the model cannot represent is never reported as safe. Each test plants members that cannot yield or buckle."""

import math
from dataclasses import replace

import numpy as np
import pytest

from methods.ee import ElementaryEffects
from methods.fosm import Fosm
from methods.pdem import Pdem
from methods.response import Response
from models.analysis import Motion
from models.conditions import condition_in
from models.errors import InputError, StudyWarning
from models.uncertainty.damage import Damage
from models.uncertainty.motion.motions import MotionSet
from runner.output.gate import judge
from tests.methods import members
from tests.methods.members import AREA_ALONE, PROPERTIES, STRUT_BUCKLES, TUBE, Posts, RoofTruss, Strut, judged, study_of
from tests.problems import normal

LOAD = normal(1, 0.3)


class Pulses:
    """Two short motions, which move the posts by about a millimetre and stress them to about 20 MPa."""

    def motions(self, seed):
        wave = np.sin(np.linspace(0, 2 * np.pi, 11))
        motions = tuple(Motion(str(peak), 0.02, (peak * wave,)) for peak in (1.0, 1.5))
        return MotionSet(motions, np.full(2, 0.5))


def meets(result, condition):
    (verdict,) = judge([condition_in(condition)], result)
    return verdict.met


def shaken(**keys):
    result = Pdem().run(study_of(Posts(**keys), Pulses()))
    for table in result.tables.values():
        table.schema.validate(table.frame)
    return result


def test_pdem_gives_only_the_displacements_reliability_for_beams_with_no_shape():
    found = shaken(sections=(PROPERTIES,), yield_stress=1e6)
    assert shaken(sections=(TUBE,), yield_stress=1e6).metrics["reliability_yield"] == 0
    assert found.metrics["reliability_displacement"] == pytest.approx(1)
    assert not {"reliability_yield", "reliability", "beta", "mean_yielded_fraction"} & set(found.metrics)
    assert not meets(found, "reliability>0.5") and not meets(found, "beta>-1")
    assert "every member as elastic" in found.answer and "members" not in found.tables
    assert found.tables["samples"].frame["yielded_fraction"].isna().all()


def test_pdem_on_a_structure_with_no_yield_stress_says_that_it_is_elastic():
    found = shaken(yield_stress=math.inf)
    assert found.metrics["reliability"] == found.metrics["reliability_displacement"]
    assert "reliability_yield" not in found.metrics and "as elastic" in found.answer


def test_pdem_counts_a_few_members_that_cannot_yield_as_yielded():
    found = shaken(sections=(TUBE, TUBE, TUBE, PROPERTIES))
    assert found.metrics["mean_yielded_fraction"] == 0.25 and found.metrics["reliability_yield"] == pytest.approx(1)
    assert found.tables["members"].frame["yield_probability"].isna().tolist() == [False, False, False, True]
    assert any("member post 3" in warning for warning in found.warnings)


@pytest.mark.parametrize("uncertainty", [None, Pulses()], ids=["static", "shaken"])
def test_the_stresses_of_only_some_members_meet_no_requirement(uncertainty):
    some = Response().run(study_of(Posts(), uncertainty))
    every = Response().run(study_of(Posts(sections=(TUBE, TUBE)), uncertainty))
    for condition in ("max_stress_ratio<1", "yielded_fraction<0.1"):
        assert meets(every, condition) and not meets(some, condition)
    assert "1 of the 2 members as elastic" in some.answer and "elastic" not in every.answer
    assert every.metrics["max_buckling_ratio"] >= 0.999e3 / members.euler(1)


@pytest.mark.parametrize("keys", [{"yield_stress": math.inf}, {"sections": (PROPERTIES,)}])
def test_a_structure_that_cannot_yield_has_no_yielded_fraction(keys):
    assert not {"yielded_fraction", "max_stress_ratio"} & set(Response().run(study_of(Posts(**keys))).metrics)


@pytest.mark.parametrize(("yield_stress", "is_met"), [(math.inf, True), (20e6, False)])
def test_an_elastic_buckling_load_says_so_and_stands_only_if_it_was_meant(yield_stress, is_met):
    found = Response(analysis="limit_load").run(study_of(Strut(section=PROPERTIES, yield_stress=yield_stress)))
    assert found.metrics["limit_load_factor"] == pytest.approx(STRUT_BUCKLES, rel=0.02)
    assert "as elastic" in found.answer
    assert meets(found, "limit_load_factor>2") == meets(found, "ultimate_load_factor>2") == is_met


@pytest.mark.filterwarnings("ignore:This is a light study")
def test_ee_says_that_its_capacity_is_elastic():
    method = ElementaryEffects(trial_blocks=2, formal_blocks=2)
    found = method.run(study_of(Strut(section=PROPERTIES), Damage()))
    assert "as elastic" in found.answer and not meets(found, "intact_capacity>1")


@pytest.mark.parametrize(
    ("model", "safe_if", "words"),
    [
        (Posts(), "max_stress_ratio<1", "member post 1.*a designation or a shape"),
        (Posts(yield_stress=math.inf), "yielded_fraction<0.1", "no yield stress"),
        (Posts(), "limit_load_factor>1", "For the elastic load"),
        (Posts(), "ultimate_load_factor>1", "For the elastic load"),
        (RoofTruss(section=AREA_ALONE), "max_buckling_ratio<1", "members rafter 1, rafter 2"),
    ],
)
def test_a_limit_state_that_the_model_cannot_reach_is_refused(model, safe_if, words):
    with pytest.raises(InputError, match=words):
        judged(Fosm(), model, safe_if, load_factor=LOAD)


def test_a_probability_of_elastic_buckling_says_so():
    with pytest.warns(StudyWarning, match="may fail by yielding"):
        found = judged(Fosm(), Strut(yield_stress=math.inf), "limit_load_factor>1", load_factor=LOAD)
    assert "as elastic" in found.answer


def test_a_variable_may_give_the_yield_stress_that_the_model_lacks():
    model = RoofTruss(size=0.1, yield_stress=math.inf, load_factor=members.RAFTERS_YIELD / 2)
    found = judged(Fosm(), model, "max_stress_ratio<1", yield_stress=normal(235e6, 47e6))
    assert found.metrics["beta"] == pytest.approx(5, rel=0.01)  # 1 - 1/2 over a slope of 1/2 times 0.2


@pytest.mark.parametrize(("bare", "is_met"), [("tie 1", True), ("rafter 1", False)])
def test_there_is_no_largest_buckling_ratio_if_a_compressed_bar_has_no_inertia(bare, is_met):
    truss = RoofTruss().structure()
    bars = tuple(replace(bar, section=AREA_ALONE) if bar.name == bare else bar for bar in truss.members)
    found = Response().run(study_of(members.Given(replace(truss, members=bars))))
    assert meets(found, "max_buckling_ratio<1") == ("max_buckling_ratio" in found.metrics) == is_met
