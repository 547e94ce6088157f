"""Small structures to design, whose answers are known. Each writes its tables into the working folder."""

import math
from pathlib import Path

import numpy as np
from scipy import stats

from methods.design import ReliabilityDesign
from methods.plugin import Study
from models.catalog.tables.model import TableModel
from models.sections.designations import section_named
from models.solvers.ensemble.solver import EnsembleSolver
from models.uncertainty.variables.inputs import Variables
from tests.methods.design.formulas import lognormal, normal

TUBES = ["CHS60.3x5", "CHS76.1x3.2", "CHS76.1x5", "CHS88.9x3.2", "CHS88.9x4", "CHS101.6x3.2", "CHS114.3x3.2"]
RAFTERS = ["members.rafter1.section", "members.rafter2.section"]
ROOF_LOADS = {
    "dead": normal(1, 0.1, stands_for="combination.dead"),
    "snow": {"distribution": "gumbel", "mean": 1, "cov": 0.3, "stands_for": "combination.snow"},
}
FEW = {"samples": 256}
FEWEST = {"samples": 100, "tolerance": 0.2, "check_budget": 16}  # where the sampled beta is not what is tested
HANGER = "node,x,z,support,fz (kN)\nfoot,0,2,pinned,\ntop,0,0,x,-100\n"
COLUMN = "node,x,z,support,fz (kN)\nfoot,0,0,pinned,\ntop,0,5,x,-50\n"
LOAD = {"P": lognormal(1, 0.2, stands_for="load_factor")}
LOAD_AND_MODULUS = LOAD | {"E": lognormal(210e9, 0.1, stands_for="elastic_modulus")}
THREE_TUBES = {"choices": ["CHS76.1x4", "CHS101.6x4", "CHS114.3x5"], "stands_for": "section"}


def design(model, variables, safe_if, parameters, seed=0, **options):
    study = Study(model, Variables(variables=variables, safe_if=safe_if), seed, EnsembleSolver().solve_group)
    return ReliabilityDesign(parameters=parameters, **options).run(study)


def design_one(model, variables, safe_if, parameter, beta, effort=FEWEST):
    return design(model, variables, safe_if, {"s": parameter}, beta=beta, **effort)


def roof(**keys):
    """The README's king-post truss, 8 m wide and 2 m high."""
    ends = {"tie1": "left,middle", "tie2": "middle,right", "rafter1": "left,apex", "rafter2": "apex,right"}
    members = [f"{name},{pair},truss,CHS89x4,Q235\n" for name, pair in (ends | {"post": "middle,apex"}).items()]
    Path("nodes.csv").write_text("node,x,z,support\nleft,0,0,pinned\nmiddle,4,0,\nright,8,0,z\napex,4,2,\n")
    Path("members.csv").write_text("member,start,end,kind,section,material\n" + "".join(members))
    Path("loads.csv").write_text("case,node,fz (kN)\ndead,apex,-20\nsnow,apex,-25\n")
    return TableModel(nodes="nodes.csv", members="members.csv", loads="loads.csv", **keys)


def roof_beta(capacity):
    """Of the README's roof, if its apex carries `capacity` kN: by quadrature over its normal and its Gumbel load."""
    scale = 7.5 * math.sqrt(6) / math.pi
    snow = stats.gumbel_r(25 - np.euler_gamma * scale, scale)
    dead = np.linspace(8, 32, 401)
    return stats.norm.isf(np.trapezoid(stats.norm.pdf(dead, 20, 2) * snow.sf(capacity - dead), dead))


def apex_capacity(name):
    """In kN, at which the rafters reach their Euler load."""
    return math.pi**2 * 206e9 * section_named(name).inertia_y / 20 / (math.sqrt(20) / 4) / 1000


def hangers(*cases):
    """Separate ties, 2 m long, with 100 kN of its case on each."""
    nodes = [f"top{i},{i},2,pinned\nend{i},{i},0,x\n" for i in range(len(cases))]
    members = [f"tie{i},top{i},end{i},truss,{case},CHS60x4,S235\n" for i, case in enumerate(cases)]
    Path("nodes.csv").write_text("node,x,z,support\n" + "".join(nodes))
    Path("members.csv").write_text("member,start,end,kind,group,section,material\n" + "".join(members))
    Path("loads.csv").write_text("case,node,fz\n" + "".join(f"{case},end{i},-1e5\n" for i, case in enumerate(cases)))
    return TableModel(nodes="nodes.csv", members="members.csv", loads="loads.csv", span=20)


def one_member(nodes=HANGER, model=None, **cells):
    cells = {"member": "m", "start": "foot", "end": "top", "kind": "truss", "group": "g", "material": "S235"} | cells
    Path("nodes.csv").write_text(nodes)
    Path("members.csv").write_text(",".join(cells) + "\n" + ",".join(map(str, cells.values())) + "\n")
    return TableModel(nodes="nodes.csv", members="members.csv", **(model or {}))


def lognormal_beta(ratio, resistance_cov, load_cov):
    resistance, load = math.log1p(resistance_cov**2), math.log1p(load_cov**2)
    return (math.log(ratio) + (load - resistance) / 2) / math.sqrt(resistance + load)


def euler_beta(section):
    return lognormal_beta(math.pi**2 * 210e9 * section.inertia_y / 5**2 / 50e3, 0.1, 0.2)
