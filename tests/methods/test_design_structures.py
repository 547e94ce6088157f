"""`method=design` on structures."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import optimize, stats

from methods.design import ReliabilityDesign
from methods.design.walls import slenderness
from methods.plugin import Study
from models.analysis import Static
from models.catalog.tables.export import tables_of
from models.catalog.tables.model import TableModel
from models.errors import InputError
from models.files.locating import input_files
from models.sections.designations import section_named
from models.solvers.ensemble.solver import EnsembleSolver
from models.structure import GeneralSection, Material, Member
from models.uncertainty.variables.inputs import Variables
from tests.designs import between, lognormal, lognormal_factor, normal, roof_beta
from tests.examples import CONF, configured
from tests.test_docs import commands, write_files

TUBES = ["CHS60.3x5", "CHS76.1x3.2", "CHS76.1x5", "CHS88.9x3.2", "CHS88.9x4", "CHS101.6x3.2", "CHS114.3x3.2"]
RAFTERS = ["members.rafter1.section", "members.rafter2.section"]
ROOF_LOADS = {
    "dead": normal(1, 0.1, stands_for="combination.dead"),
    "snow": {"distribution": "gumbel", "mean": 1, "cov": 0.3, "stands_for": "combination.snow"},
}
FEW = {"samples": 256}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files("README")
    with input_files({}):
        yield


def tables(**keys):
    return TableModel(nodes="nodes.csv", members="members.csv", loads="loads.csv", **keys)


def design(model, variables, safe_if, parameters, seed=0, **options):
    study = Study(model, Variables(variables=variables, safe_if=safe_if), seed, EnsembleSolver().solve_group)
    return ReliabilityDesign(parameters=parameters, **options).run(study)


def hangers(*cases):
    """Separate ties, 2 m long, with 100 kN of its case on each."""
    nodes = [f"top{i},{i},2,pinned\nend{i},{i},0,x\n" for i in range(len(cases))]
    members = [f"tie{i},top{i},end{i},truss,{case},CHS60x4,S235\n" for i, case in enumerate(cases)]
    Path("nodes.csv").write_text("node,x,z,support\n" + "".join(nodes))
    Path("members.csv").write_text("member,start,end,kind,group,section,material\n" + "".join(members))
    Path("loads.csv").write_text("case,node,fz\n" + "".join(f"{case},end{i},-1e5\n" for i, case in enumerate(cases)))
    return tables(span=20)


def apex_capacity(name):
    """In kN, at which the rafters reach their Euler load."""
    return math.pi**2 * 206e9 * section_named(name).inertia_y / 20 / (math.sqrt(20) / 4) / 1000


def test_a_tie_from_tables():
    """Closed form."""
    variables = {"fy": lognormal(300e6, 0.1, stands_for="yield_stress"), "load_factor": lognormal(1, 0.25)}
    area = {"A": between(1e-4, 1e-2, stands_for="area")}
    found = design(hangers("dead"), variables, "max_stress_ratio<1", area, beta=3.8, **FEW)
    assert found.metrics["best_A"] == pytest.approx(lognormal_factor(3.8, 0.1, 0.25) / 3000, rel=3e-3)
    assert found.metrics["objective"] == found.metrics["mass"] == pytest.approx(7850 * 2 * found.metrics["best_A"])
    assert found.structure.members[0].section.area == pytest.approx(found.metrics["best_A"])


@pytest.mark.parametrize("beta", [2.7, 3.8])
def test_the_rafters_of_the_readme_are_chosen_for_their_euler_load(beta):
    """By hand. The limit is on the stress alone, which implies that no bar buckles."""
    safe = [name for name in TUBES if roof_beta(apex_capacity(name)) >= beta]
    expected = min(safe, key=lambda name: section_named(name).area)
    rafters = {"rafter": {"choices": TUBES, "stands_for": RAFTERS}}
    found = design(tables(), ROOF_LOADS, "max_stress_ratio<1", rafters, beta=beta, **FEW)
    assert found.labels["best_rafter"] == expected
    load = optimize.brentq(lambda capacity: roof_beta(capacity) - beta, 50, 200)
    assert found.tables["groups"].frame["utilisation"].max() == pytest.approx(load / apex_capacity(expected), rel=0.01)
    assert found.metrics["beta"] == pytest.approx(roof_beta(apex_capacity(expected)), abs=0.05)


def test_members_that_share_the_limit_are_sized_together():
    """Closed form: four ties under independent loads may each have a quarter of pf. FORM's 3 on each gives 2.55."""
    cases = ["a", "b", "c", "d"]
    loads = {case: lognormal(1, 0.2, stands_for=f"combination.{case}") for case in cases}
    found = design(hangers(*cases), loads, "max_stress_ratio<1", {"area": between(1e-4, 1e-2)})
    each = optimize.brentq(lambda beta: 1e5 * lognormal_factor(beta, 0, 0.2) / 235e6 - found.metrics["best_area"], 0, 9)
    assert stats.norm.ppf(stats.norm.cdf(each) ** 4) == pytest.approx(3, abs=0.05) and found.metrics["checks"] > 1


@pytest.mark.slow
def test_members_that_draw_their_own_strength():
    """Closed form: the weakest of ten. With one strength for all, beta would be 2.5 where it is 1.55."""
    strength = {"fy": lognormal(300e6, 0.1, stands_for="yield_stress", each="member")}
    found = design(hangers(*["dead"] * 10), strength, "max_stress_ratio<1", {"area": between(1e-4, 1e-2)}, beta=2.5)
    each = optimize.brentq(lambda beta: lognormal_factor(beta, 0.1, 0) / 3000 - found.metrics["best_area"], 0, 9)
    assert stats.norm.ppf(stats.norm.cdf(each) ** 10) == pytest.approx(2.5, abs=0.15)


def test_the_audit_is_of_the_design_and_not_of_the_trials(run, undrawn):
    """Closed form: the tie stretches by PL/EA. The lightest choice, which the search tries too, collapses."""
    hangers("dead")
    tie = [f"model.{name}={Path.cwd() / name}.csv" for name in ("nodes", "members", "loads")]
    stiffness = "{E: {distribution: lognormal, mean: 206e9, cov: 0.02, stands_for: elastic_modulus}}"
    done = run(
        "method=design",
        "model=tables",
        *tie,
        "model.span=20",
        f"uncertainty.variables={stiffness}",
        "uncertainty.safe_if=[max_displacement<0.00104]",
        "method.parameters={A: {choices: [2e-4, 1e-3, 5e-3], stands_for: area}}",
    )
    assert done.metrics["best_A"] == 1e-3
    stretches = done.table("audit").query("quantity == 'max_displacement'")["opensees"]
    assert list(stretches) == pytest.approx([1e5 * 2 / (206e9 * 1e-3)] * 2, rel=0.2)


@pytest.mark.slow
def test_the_exported_design_has_its_beta_and_its_own_weight(run):
    study = [word for word in commands("README")[-1][3:] if word != "method=form"]
    sizes = f"{{rafter: {{choices: [{', '.join(TUBES)}], stands_for: [{', '.join(RAFTERS)}]}}, "
    sizes += "t: {lower: 0.0005, upper: 0.01, stands_for: [members.tie1.thickness, members.tie2.thickness]}}"
    options = ("method=design", f"method.parameters={sizes}", "method.samples=128", "method.target_for=system")
    done = run(*study, *options, "model.self_weight=true", "solver.audit=0", "method.tolerance=0.2")
    assert "groups" in done.figures and "could not" not in done.warnings
    exported = [f"model.{name}={done.folder}/model/{name}.csv" for name in ("nodes", "members", "loads")]
    again = run(*study, *exported, "method=form", "solver.audit=0")
    assert again.metrics["beta"] == pytest.approx(done.metrics["beta_form"], abs=0.02)
    weights = pd.read_csv(done.folder / "model/loads.csv").dropna(subset="member")["wz"]
    assert -weights @ [4, 4, math.sqrt(20), math.sqrt(20), 2] == pytest.approx(9.80665 * done.metrics["mass"])


@pytest.mark.slow
def test_a_dome_takes_named_tubes_beside_a_mean_thickness():
    """The displacement at the answer is found again from the exported structure, at the load's own quantile."""
    dome = configured("model", "dome24", "model.rings=2", "model.segments=1")
    variables = {"dead_load": lognormal(1200, 0.2), "t": normal(0.004, 1e-7, stands_for="sections.ring.thickness")}
    parameters = {"t": between(0.002, 0.01), "sections.rib": {"choices": ["CHS89x4", "CHS114x4"]}}
    found = design(dome, variables, "max_displacement<0.0055", parameters, **FEW)
    sections = {member.group: member.section for member in found.structure.members}
    assert sections["rib"] == section_named(found.labels["best_sections.rib"])
    assert sections["ring"].thickness == found.metrics["best_t"]
    outcome = EnsembleSolver().solve_group([Static(found.structure, lognormal_factor(3, 0, 0.2))])[0]
    assert outcome.values["max_displacement"] == pytest.approx(0.0055, rel=0.005)


def test_a_section_may_be_a_row_of_the_users_table():
    Path("sections.csv").write_text("section,area,inertia_y\nmine,1e-3,2e-6\n")
    members = tables(sections="sections.csv").with_sections({"members.post.section": "mine"}).structure().members
    assert members[4].section == GeneralSection(1e-3, 2e-6) and members[0].section == section_named("CHS89x4")


def test_resized_members_stay_under_other_loads_and_read_back():
    sizes = {"section": "IPE200", "members.post.depth": 0.3, "members.tie1.area": 5e-3}
    model = tables(self_weight=True).with_sections(sizes).with_values({"yield_stress": 3e8}).under({"dead": 1.0})
    structure = model.structure()
    assert structure.members[4].section == replace(section_named("IPE200"), depth=0.3)
    assert structure.members[0].section.area == pytest.approx(5e-3)
    for name, frame in tables_of(structure, tables(self_weight=True, combination={"dead": 1.0})).items():
        frame.to_csv(f"own_{name}.csv", index=False)
    back = TableModel(nodes="own_nodes.csv", members="own_members.csv", loads="own_loads.csv").structure()
    assert np.allclose(back.total_load, structure.total_load, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "is_slender"),
    [("CHS180x2.1", False), ("CHS180x1.9", True), ("IPE600", False), ("SHS200x4", True), ("L100x6", True)],
)
def test_slender_walls(name, is_slender):
    """EN 1993-1-1, table 5.2."""
    assert (slenderness(Member("1", 0, 1, section_named(name), Material(2e11, 0.3, 235e6))) > 1) == is_slender


def test_a_wall_that_is_sized_too_thin_is_warned_of():
    wall = {"thickness": between(1e-4, 1e-2)}
    found = design(hangers("dead"), {"load_factor": lognormal(0.1, 0.2)}, "max_stress_ratio<1", wall, **FEW)
    assert "buckle locally" in " ".join(found.warnings) and "heavier" not in " ".join(found.warnings)


def test_added_weight_that_the_loads_leave_out_is_warned_of():
    """By hand: 2 m of 0.02 m2 weigh 314 kg, where the given tube weighs 11 kg."""
    found = design(
        hangers("dead"), {"load_factor": lognormal(1, 0.2)}, "uz.end0>-8e-5", {"area": {"choices": 0.02}}, beta=1, **FEW
    )
    assert "303 kg heavier than as given, which is 3% of the downward load" in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("parameters", "said"),
    [
        ({"t": between(1e-3, 1e-2, stands_for="members.post.thicknes")}, "t: .*Did you mean members.post.thickness"),
        ({"t": between(1e-3, 1e-2, stands_for="members.pst.thickness")}, "t: .*Did you mean post"),
        ({"t": between(1e-3, 1e-2, stands_for="groups.web.thickness")}, "t: .*'web' is no group"),
        ({"t": between(1e-3, 1e-2)}, "t: the model has no key t"),
        ({"thickness": between(2, 10)}, "cannot take thickness=4.47"),
        ({"thickness": between(1e-3, 0.1)}, "thickness: the model cannot take 0.1"),
        ({"depth": between(0.1, 0.2)}, "tube has no depth"),
        ({"section": {"choices": ["CHS89x4", "IPE201"]}}, "IPE201.*Did you mean IPE200"),
        ({"section": between(1, 2)}, "section: section is a section"),
        ({"section": {"choices": TUBES}, "s": {"choices": TUBES, "stands_for": RAFTERS}}, "s: the parameter section"),
        ({"k": between(1, 2, stands_for="combination.snow")}, "k: the variable snow stands for"),
    ],
)
def test_a_parameter_that_does_not_fit_the_model_is_refused(parameters, said):
    with pytest.raises(InputError, match=f"method.parameters.*{said}"):
        design(tables(), ROOF_LOADS, "max_stress_ratio<1", parameters)


@pytest.mark.slow
def test_the_rafters_over_ten_seeds():
    """By hand, as above."""
    rafters = {"rafter": {"choices": TUBES, "stands_for": RAFTERS}}
    runs = [design(tables(), ROOF_LOADS, "max_stress_ratio<1", rafters, seed, beta=3.8) for seed in range(10)]
    assert {found.labels["best_rafter"] for found in runs} == {"CHS101.6x3.2"}
    true_pf = stats.norm.sf(roof_beta(apex_capacity("CHS101.6x3.2")))
    assert sum(found.metrics["pf_low"] < true_pf < found.metrics["pf_high"] for found in runs) >= 8


@pytest.mark.slow
def test_the_space_truss_of_the_manual(run, undrawn):
    """`method=importance` on the exported tables has a search and samples of its own."""
    done = run("+experiment=design_space_truss", "solver.audit=0")
    assert done.metrics["mass"] == pytest.approx(1915, abs=1) and done.metrics["beta"] > 3.2  # as the page says
    exported = [f"model.{name}={done.folder}/model/{name}.csv" for name in ("nodes", "members", "loads")]
    variables = yaml.safe_load((CONF / "experiment/design_space_truss.yaml").read_text())["uncertainty"]["variables"]
    random = f"uncertainty.variables={yaml.safe_dump(variables, default_flow_style=True, width=999).strip()}"
    limit = "uncertainty.safe_if=[max_stress_ratio<1]"
    again = run("method=importance", "model=tables", *exported, random, limit, "solver.audit=0", "seed=1")
    assert again.metrics["pf_low"] < done.metrics["pf"] < again.metrics["pf_high"]
