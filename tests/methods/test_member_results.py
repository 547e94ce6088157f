"""`response` and `ee` on members that buckle, or carry their own weight. Expected values are closed forms."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.figure import Figure

from methods.ee import ElementaryEffects, rises
from methods.ee.effects import elementary_effects
from methods.reporting.wording import frame_assumptions
from methods.response import Response
from models.conditions import condition_in
from models.errors import AnalysisError
from models.structure import GRAVITY, HINGED, Symmetry
from models.uncertainty.damage import Damage
from runner.output.gate import judge
from tests.examples import dome
from tests.methods import members
from tests.methods.members import HANGER_YIELDS, PROP_BUCKLES, TUBE, PropAndHanger, RoofTruss, study_of

LIMIT_LOAD = Response(analysis="limit_load")
pytestmark = pytest.mark.filterwarnings("ignore:This is a light study")


def checked(result):
    """With every table validated and every figure drawn, as the runner does."""
    for table in result.tables.values():
        table.schema.validate(table.frame)
    for draw in result.figures.values():
        draw(Figure(layout="constrained"))
    return result


@pytest.mark.parametrize(("geometry", "factor"), [("large", 2), ("small", 2), ("small", 3)])
def test_the_buckling_ratio_is_the_compression_over_eulers_load(geometry, factor):
    found = Response().run(study_of(RoofTruss(load_factor=factor, settings={"geometry": geometry})))
    ratio = factor / members.RAFTERS_BUCKLE
    assert found.metrics["max_buckling_ratio"] == pytest.approx(ratio, rel=0.002)
    assert found.colours["Buckling ratio"] == pytest.approx([0, 0, ratio, ratio, 0], rel=0.002)
    assert any("rafter 1, rafter 2" in warning for warning in found.warnings) == (ratio > 1)


def test_a_beam_under_its_own_weight_alone():
    """w L^2 / 8, 5 w L^4 / 384 EI, and the first mode of a uniform beam, which moves 8 / pi^2 of its mass."""
    found = checked(Response(modes=2).run(study_of(members.HeavyBeam())))
    mass = 7850 * TUBE.area
    weight = GRAVITY * mass
    rigidity = members.MODULUS * TUBE.inertia_y
    beam = found.tables["members"].frame.iloc[0]
    assert beam["moment"] == pytest.approx(weight * 6**2 / 8, rel=0.005)
    assert beam["displacement"] == pytest.approx(5 * weight * 6**4 / 384 / rigidity, rel=0.005)
    assert found.metrics["max_displacement"] == beam["displacement"] == found.colours["Displacement (mm)"][0] / 1000
    assert found.metrics["period_1"] == pytest.approx(2 * 6**2 / math.pi * math.sqrt(mass / rigidity), rel=0.005)
    assert found.tables["modes"].frame["cumulative_z"].iloc[-1] == pytest.approx(8 / math.pi**2, rel=0.02)
    assert found.metrics["total_load"] == pytest.approx(6 * weight) == found.metrics["total_reaction"]
    assert found.metrics["balance_error"] < 1e-6


def test_the_ultimate_load_and_the_order_of_failure():
    model = PropAndHanger()
    hardening = [replace(one, material=replace(one.material, hardening=1e-4)) for one in model.structure().members]
    structure = replace(model.structure(), members=tuple(hardening))
    found = checked(LIMIT_LOAD.run(study_of(members.Given(structure))))
    assert found.metrics["limit_load_factor"] == pytest.approx(PROP_BUCKLES, rel=0.005)
    assert found.metrics["ultimate_load_factor"] == pytest.approx(HANGER_YIELDS, rel=0.02)
    order = found.tables["failure_order"].frame
    assert (order["member"].iloc[0], order["how"].iloc[0]) == ("prop", "buckles")
    assert order["load_factor"].iloc[0] == pytest.approx(PROP_BUCKLES, rel=0.01)
    assert found.tables["load_path"].frame["load_factor"].iloc[-1] == found.metrics["limit_load_factor"]
    assert found.tables["ultimate_path"].frame["load_factor"].iloc[-1] == found.metrics["ultimate_load_factor"]
    assert f"collapses at {found.metrics['ultimate_load_factor']:.4g}" in found.answer


@pytest.mark.parametrize(
    ("factor", "ultimate", "words"),
    [(10, True, "only after it has buckled"), (20, True, "cannot carry"), (10, False, "may not carry")],
)
def test_the_warning_of_an_overload_is_true_of_both_factors(factor, ultimate, words):
    found = Response(analysis="limit_load", ultimate=ultimate).run(study_of(PropAndHanger(load_factor=factor)))
    (warning,) = found.warnings
    assert words in warning and ("ultimate_load_factor" in found.metrics) == ultimate


def test_a_missing_ultimate_load_meets_no_requirement():
    found = checked(LIMIT_LOAD.run(study_of(PropAndHanger(), analyse=members.never_to_collapse)))
    conditions = [condition_in("ultimate_load_factor>1"), condition_in("limit_load_factor>1")]
    assert [verdict.met for verdict in judge(conditions, found)] == [False, True]


def ranked(response):
    method = ElementaryEffects(trial_blocks=4, formal_blocks=4, response=response, baselines=True)
    found = method.run(study_of(PropAndHanger(), Damage()))
    return found, found.tables["members"].frame.set_index("member")


def test_ee_ranks_by_each_members_share_of_the_ultimate_load():
    found, ranking = ranked("ultimate")
    share = members.YIELD * TUBE.area / 1e4 / HANGER_YIELDS
    assert ranking["mu"].tolist() == pytest.approx([1 - share, share], abs=0.02)
    assert ranking["loss_removed"].tolist() == pytest.approx([1 - share, share], abs=0.02)
    assert found.metrics["capacity_rises"] == 0 and not found.warnings


def test_ee_says_that_damage_raises_the_limit_load():
    """With no prop to buckle, the first limit is the hanger's yield."""
    found, _ = ranked("limit_load")
    assert found.metrics["largest_rise"] == pytest.approx(members.YIELD * TUBE.area / 1e4 / PROP_BUCKLES - 1, rel=0.01)
    assert any("member prop" in warning and "method.response=ultimate" in warning for warning in found.warnings)


def test_the_ultimate_capacity_from_an_inspection(tmp_path):
    (tmp_path / "losses.csv").write_text("member,loss\nprop,0.2\nhanger,0.2\n")
    method = ElementaryEffects(response="ultimate", inspection=tmp_path / "losses.csv", fills=2)
    found = checked(method.run(study_of(PropAndHanger(), Damage())))
    assert found.metrics["capacity"] == pytest.approx(0.8 * HANGER_YIELDS, rel=0.02)


def test_ee_takes_no_limit_load_for_a_missing_ultimate_load():
    with pytest.raises(AnalysisError, match="followed to collapse"):
        ElementaryEffects(response="ultimate").run(study_of(PropAndHanger(), Damage(), members.never_to_collapse))


def test_ee_sees_a_load_along_the_members():
    method = ElementaryEffects(trial_blocks=2, formal_blocks=2, response="stiffness")
    sag = 5 * GRAVITY * 7850 * TUBE.area * 6**4 / 384 / members.MODULUS / TUBE.inertia_y
    found = method.run(study_of(members.HeavyBeam(), Damage()))
    assert found.metrics["intact_capacity"] == pytest.approx(1 / sag, rel=0.005)


@pytest.mark.parametrize(("gain", "count"), [(0.1, 2), (0.0009, 0)])
def test_a_rise_of_the_capacity_is_counted_where_it_passes_the_tolerance(gain, count):
    def capacity(losses):
        return 1 - losses[:, 0] + gain * losses[:, 1]

    bases = np.array([[0.0, 0.0], [0.2, 0.25]])
    both = np.arange(2)
    screening = SimpleNamespace(effects=elementary_effects(capacity, bases, both, 0.5), loading=np.zeros(2, dtype=int))
    gains = rises.gains([capacity], bases, both, 0.5, screening, [])
    found = rises.checked(gains, np.array(["a", "b"]), "ultimate")
    assert found.metrics == {"capacity_rises": count, "largest_rise": pytest.approx(gain / 2 if count else 0)}
    assert ["2 of 4 pairs" in warning and "5% (member b)" in warning for warning in found.warnings] == [True][:count]


def test_the_assumptions_name_what_the_structure_has():
    settings = {"bow": 0.001, "lean_x": 0.005, "residual_stress": 0.3, "plane": "xz"}
    structure = members.HeavyBeam(settings=settings).structure()
    released = replace(structure, members=(replace(structure.members[0], release_end=HINGED),))
    text = " ".join(frame_assumptions(released, dynamic=True))
    for words in ("slenderness", "released ends of 1", "1/1000", "0.005", "0.3 of the yield", "plane xz", "warping"):
        assert words in text
    assert "Truss" not in text and "beam" not in " ".join(frame_assumptions(RoofTruss().structure()))


@pytest.mark.parametrize(
    ("key", "value", "symmetry"),
    [
        ("bow", 0.001, Symmetry()),
        ("lean_x", 0.005, Symmetry(mirror=True)),
        ("lean_y", -0.005, Symmetry()),
        ("segments", "auto", Symmetry(8, mirror=True)),
    ],
)
def test_a_dome_takes_the_keys_of_members_and_claims_the_symmetry_that_they_leave(key, value, symmetry):
    structure = dome("dome24", f"model.{key}={value}")
    assert getattr(structure, key) == value and structure.symmetry == symmetry
