"""`method=design` on crossed braces that are bowed or heavy, and so shed their load before their Euler load."""

import math
from pathlib import Path

import pytest

from methods.design import ReliabilityDesign
from methods.plugin import Study
from models.catalog.tables.model import TableModel
from models.files.locating import input_files
from models.sections.designations import section_named
from models.solvers.ensemble.solver import EnsembleSolver
from models.uncertainty.variables.inputs import Variables
from tests.designs import lognormal, lognormal_factor

TUBES = ["CHS48.3x3.2", "CHS60.3x3.2", "CHS76.1x3.2", "CHS101.6x3.2", "CHS114.3x3.2"]


@pytest.mark.slow
@pytest.mark.parametrize("bent", [{"bow": 0.001}, {"self_weight": True}], ids=["bowed", "heavy"])
def test_the_chosen_braces_have_the_euler_load_that_the_target_needs(bent, tmp_path, monkeypatch):
    """By hand: each brace of a square bay takes half of the shear until it buckles."""
    monkeypatch.chdir(tmp_path)
    Path("nodes.csv").write_text("node,x,z,support,fx (kN)\nA,0,0,pinned,\nB,0,4,,25\nC,4,4,,25\nD,4,0,pinned,\n")
    ends = {"frame": ("A,B", "B,C", "D,C"), "braces": ("A,C", "B,D")}
    rows = [f"{pair[::2]},{pair},truss,{group},CHS168.3x8,S355\n" for group in ends for pair in ends[group]]
    Path("members.csv").write_text("member,start,end,kind,group,section,material\n" + "".join(rows))
    variables = Variables(variables={"load_factor": lognormal(1, 0.25)}, safe_if="max_buckling_ratio<1")
    braces = {"braces": {"choices": TUBES, "stands_for": "groups.braces.section"}}
    with input_files({}):
        model = TableModel(nodes="nodes.csv", members="members.csv", **bent)
        study = Study(model, variables, 0, EnsembleSolver().solve_group)
        found = ReliabilityDesign(parameters=braces, beta=2, samples=128).run(study)
    force = 25e3 * math.sqrt(2) * lognormal_factor(2, 0, 0.25)
    strong_enough = [name for name in TUBES if math.pi**2 * 210e9 * section_named(name).inertia_y / 32 > force]
    assert found.labels["best_braces"] == strong_enough[0] == "CHS101.6x3.2"
