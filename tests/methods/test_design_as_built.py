"""`method=design` keeps what a member has beside its size, and knows of a collapse that no margin foretells."""

import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from methods.design import ReliabilityDesign
from methods.design.walls import slenderness
from methods.plugin import Study
from models.catalog.tables.model import TableModel
from models.files.locating import input_files
from models.sections.designations import section_named
from models.solvers.ensemble.solver import EnsembleSolver
from models.structure import Material, Member
from models.uncertainty.variables.inputs import Variables
from tests.designs import between, lognormal

HANGER = "node,x,z,support,fz (kN)\nfoot,0,2,pinned,\ntop,0,0,x,-100\n"
COLUMN = "node,x,z,support,fz (kN)\nfoot,0,0,pinned,\ntop,0,5,x,-50\n"
LOAD = {"P": lognormal(1, 0.2, stands_for="load_factor")}
LOAD_AND_MODULUS = LOAD | {"E": lognormal(210e9, 0.1, stands_for="elastic_modulus")}
TUBES = {"choices": ["CHS76.1x4", "CHS101.6x4", "CHS114.3x5"], "stands_for": "section"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with input_files({}):
        yield


def one_member(nodes=HANGER, model=None, **cells):
    cells = {"member": "m", "start": "foot", "end": "top", "kind": "truss", "group": "g", "material": "S235"} | cells
    Path("nodes.csv").write_text(nodes)
    Path("members.csv").write_text(",".join(cells) + "\n" + ",".join(map(str, cells.values())) + "\n")
    return TableModel(nodes="nodes.csv", members="members.csv", **(model or {}))


def design(model, variables, safe_if, parameter, beta):
    study = Study(model, Variables(variables=variables, safe_if=safe_if), 0, EnsembleSolver().solve_group)
    return ReliabilityDesign(parameters={"s": parameter}, beta=beta, samples=256).run(study)


def lognormal_beta(ratio, resistance_cov, load_cov):
    resistance, load = math.log1p(resistance_cov**2), math.log1p(load_cov**2)
    return (math.log(ratio) + (load - resistance) / 2) / math.sqrt(resistance + load)


def euler_beta(section):
    return lognormal_beta(math.pi**2 * 210e9 * section.inertia_y / 5**2 / 50e3, 0.1, 0.2)


def section_of(model, **sizes):
    return model.with_sections(sizes).structure().members[0].section


@pytest.mark.parametrize(("target", "chosen"), [(2.0, "CHS76.1x4"), (3.0, "CHS101.6x4")])
def test_a_corroded_tie_is_not_taken_for_new_steel(target, chosen):
    """Closed form. As new steel the present tube would have a beta of 3.9, and it has 2.8."""
    found = design(one_member(section="CHS76.1x4", remaining=0.8), LOAD, "max_stress_ratio<1", TUBES, target)
    assert found.labels["best_s"] == chosen and "corroded alike" in found.answer
    by_hand = lognormal_beta(0.8 * section_named(chosen).area * 235e6 / 1e5, 0, 0.2)
    assert found.metrics["beta_form"] == pytest.approx(by_hand, abs=0.01)


@pytest.mark.parametrize(
    ("cells", "present"),
    [
        ({"section": "IPE300"}, {"section": "ipe 300"}),
        ({"section": "IPE300", "flange_thickness": 0.009}, {"section": "IPE300"}),
        ({"section": "IPE300", "inertia_y": 4e-5, "kind": "beam"}, {"section": "IPE300"}),
        ({"section": "IPE300", "inertia_y": 4e-5, "kind": "beam"}, {"depth": 0.3}),
        ({"section": "IPE300", "area": 5e-3}, {"area": 5e-3}),
        ({"diameter": 0.0761, "thickness": 0.004}, {"section": "CHS76.1x4"}),
        ({"diameter": 0.0761, "thickness": 0.004}, {"thickness": 0.004}),
        ({"area": 1e-3, "inertia_y": 1e-6}, {"area": 1e-3}),
    ],
)
def test_the_present_size_gives_the_present_structure(cells, present):
    keys = {"self_weight": True, "area_factors": {"g": 0.9}, "groups": {"g": {"yield_stress": 2e8}}}
    model = one_member(model=keys, remaining=0.8, **cells)
    assert model.with_sections(present).structure() == model.structure()


def test_another_section_has_the_same_losses_and_no_surplus():
    old, new = section_named("IPE300"), section_named("IPE400")
    stated = {"inertia_y": old.inertia_y / 2, "inertia_z": 2 * old.inertia_z}
    section = section_of(one_member(section="IPE300", kind="beam", remaining=0.8, **stated), section="IPE400")
    assert [section.area, section.inertia_y, section.inertia_z] == pytest.approx(
        [0.8 * new.area, 0.4 * new.inertia_y, 0.8 * new.inertia_z]
    )


@pytest.mark.parametrize(("remaining", "kept"), [(0.8, 0.8), (0.95, 0.9), (1.2, 0.9)])
def test_a_row_of_sections_has_the_greater_of_the_two_losses(remaining, kept):
    Path("sections.csv").write_text("section,area,remaining\nold,1e-3,\nother,2e-3,0.9\n")
    model = one_member(model={"sections": "sections.csv"}, section="old", remaining=remaining)
    assert section_of(model, section="other").area == pytest.approx(kept * 2e-3)


def test_a_size_is_that_before_the_loss_and_stated_properties_follow_it():
    model = one_member(section="IPE300", kind="beam", remaining=0.8, inertia_y=4e-5)
    area = section_named("IPE300").area

    @settings(max_examples=10, derandomize=True, deadline=None)
    @given(st.floats(0.3, 3))
    def check(factor):
        section = section_of(model, area=factor * area)
        assert [section.area, section.inertia_y] == pytest.approx([0.8 * factor * area, 0.8 * factor**2 * 4e-5])

    check()


@pytest.mark.parametrize(
    ("kind", "safe_if"),
    [("beam", "max_stress_ratio<1"), pytest.param("truss", "max_displacement<0.02", marks=pytest.mark.slow)],
)
def test_beta_by_form_of_a_straight_column_is_that_of_its_euler_load(kind, safe_if):
    """Closed form. The limit itself has a beta of over 8."""
    found = design(one_member(COLUMN, kind=kind, section="CHS76.1x4"), LOAD_AND_MODULUS, safe_if, TUBES, 3.5)
    by_hand = euler_beta(section_named("CHS101.6x4"))
    assert found.labels["best_s"] == "CHS101.6x4"
    assert found.metrics["beta_form"] == pytest.approx(by_hand, abs=0.03)
    assert found.metrics["beta"] == pytest.approx(by_hand, abs=0.08)
    assert "fails suddenly" in " ".join(found.warnings)


@pytest.mark.slow
def test_the_nearer_of_two_cantilevers_in_pieces_gives_beta_by_form():
    """Closed form: Euler's load of twice the length. By hand the mast `a` has a beta of 4.57, and `b` 4.06."""
    nodes = [f"{n}0,{x},0,fixed\n{n}1,{x},1,\n{n}2,{x},2.5,\n" for n, x in (("a", 0), ("b", 30))]
    members = [f"{n}{i},{n}{i},{n}{i + 1},CHS76.1x4,S355\n" for n in "ab" for i in (0, 1)]
    Path("nodes.csv").write_text("node,x,z,support\n" + "".join(nodes))
    Path("members.csv").write_text("member,start,end,section,material\n" + "".join(members))
    Path("loads.csv").write_text("case,node,fz (kN)\na,a2,-75\nb,b2,-50\n")
    variables = {
        "E": LOAD_AND_MODULUS["E"],
        "a": lognormal(1, 0.03, stands_for="combination.a"),
        "b": lognormal(1, 0.2, stands_for="combination.b"),
    }
    model = TableModel(nodes="nodes.csv", members="members.csv", loads="loads.csv")
    found = design(model, variables, "max_stress_ratio<1", TUBES, 3.5)
    assert found.metrics["beta_form"] == pytest.approx(euler_beta(section_named("CHS101.6x4")), abs=0.03)


@pytest.mark.slow
def test_a_straight_column_is_sized_for_its_collapse_at_the_first_try():
    """Closed form."""
    diameter = between(0.05, 0.2, stands_for="diameter")
    model = one_member(COLUMN, kind="beam", section="CHS76.1x4")
    found = design(model, LOAD_AND_MODULUS, "max_stress_ratio<1", diameter, 3.5)
    assert euler_beta(found.structure.members[0].section) == pytest.approx(3.5, abs=0.06)
    assert found.metrics["checks"] == 1


def test_a_plate_that_outgrows_the_users_yield_stress_is_warned_of():
    """EN 1993-1-1, table 3.1, lowers the yield stress past 40 mm."""
    model = one_member(shape="rectangle", depth=0.05, width=0.02, yield_stress=2e8)
    found = design(model, LOAD, "max_stress_ratio<1", {"choices": [0.045], "stands_for": "width"}, 2)
    assert "plates of member m are now thick enough" in " ".join(found.warnings)
    assert "suddenly" not in " ".join(found.warnings) and "corroded" not in found.answer


def test_lighter_members_under_uplift_are_warned_of():
    """By hand: 2 m of 0.02 m2 weigh 314 kg, and of 0.001 m2 16 kg."""
    lifted = one_member("node,x,z,support,fz (kN)\nfoot,0,0,pinned,\ntop,0,2,x,100\n", area=0.02)
    found = design(lifted, LOAD, "max_stress_ratio<1", {"choices": [1e-3], "stands_for": "area"}, 2)
    assert "298 kg lighter" in " ".join(found.warnings)


def test_corrosion_and_compression_make_a_wall_slender():
    """EN 1993-1-1, table 5.2: 42 for a compressed wall, and 124 for a bent web."""
    steel = Material(2e11, 0.3, 235e6)
    box = section_named("SHS200x5")
    assert slenderness(Member("1", 0, 1, box, steel)) < 1 < slenderness(Member("1", 0, 1, box.thinned(0.2), steel))
    assert slenderness(Member("1", 0, 1, section_named("IPE600"), steel, "truss")) > 1
