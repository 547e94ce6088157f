"""python -m tests.benchmarks.statics [SAMPLES]

Static samples of `space_truss` with straight bars and random loads and steel, in processor time. The runner's is that
of a whole command with one worker, with its start, cache, audit and report. It is extrapolated to 10,000 samples if
SAMPLES are fewer.
"""

import math
import sys
import time
import warnings
from itertools import count, pairwise

import numpy as np

from models.catalog.tables.model import TableModel
from models.solvers.opensees.library import opensees
from models.uncertainty.variables.inputs import Variables
from tests.benchmarks.measure import processor_seconds, report
from tests.conftest import ROOT
from tests.problems import flow

STUDY = 10_000  # samples
FIRST_BATCH = 64
BOW = 1e-4  # of a bar's length, without which OpenSees' bars would stay straight past their Euler load
VARIABLES = {
    "load_factor": {"distribution": "gumbel", "mean": 1, "cov": 0.2},
    "yield_stress": {"distribution": "lognormal", "mean": 280e6, "cov": 0.07},
}


def arguments(samples):
    study = "method=mc", "model=space_truss", "model.bow=0", "method.target_cov=0", f"method.budget={samples}"
    uncertainty = f"uncertainty.variables={flow(VARIABLES)}", "uncertainty.safe_if=[max_stress_ratio<1]"
    return *study, *uncertainty, "executor.workers=1", "tracking.enabled=false"


def joints(structure, load_factor, yield_stress, freedoms):
    ops = opensees()
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", freedoms)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for tag, node in enumerate(structure.nodes, 1):
        ops.node(tag, *node.position)
        ops.fix(tag, *[*map(int, node.fixed[:3]), 1, 1, 1][:freedoms])
        ops.load(tag, *[load_factor * load for load in node.load[:freedoms]])
    steel = structure.members[0].material
    ops.uniaxialMaterial("Steel01", 1, yield_stress, steel.elastic_modulus, steel.hardening)
    return ops


def plain_bars(structure, *sample):
    """They yield, but cannot buckle."""
    ops = joints(structure, *sample, freedoms=3)
    for tag, member in enumerate(structure.members, 1):
        ops.element("corotTruss", tag, member.start + 1, member.end + 1, member.section.area, 1)
    return sag(ops, structure, "BandSPD")


def bars_that_buckle(structure, *sample):
    """Eight elements of eight fibres a bar. Its ends follow the joints, and soft springs keep it from spinning."""
    ops = joints(structure, *sample, freedoms=6)
    ops.uniaxialMaterial("Elastic", 2, 10.0)
    ops.geomTransf("Corotational", 1, 0.0, 0.0, 1.0)
    nodes, elements = count(len(structure.nodes) + 1), count(1)
    for tag, member in enumerate(structure.members, 1):
        tube = member.section
        radius = math.sqrt(2 * tube.inertia_y / tube.area)
        ops.section("Fiber", tag, "-GJ", member.material.shear_modulus * tube.torsion_constant)
        for angle in np.arange(8) * math.pi / 4:
            ops.fiber(radius * math.cos(angle), radius * math.sin(angle), tube.area / 8, 1)
        ops.beamIntegration("Lobatto", tag, tag, 3)
        points = np.linspace(structure.nodes[member.start].position, structure.nodes[member.end].position, 9)
        points[1:-1, 2] -= BOW * structure.length(member) * np.sin(np.arange(1, 8) * math.pi / 8)
        own = [next(nodes) for _ in points]
        for node, point in zip(own, points.tolist(), strict=True):
            ops.node(node, *point)
        for pair in pairwise(own):
            ops.element("dispBeamColumn", next(elements), *pair, 1, tag)
        for joint, end in ((member.start + 1, own[0]), (member.end + 1, own[-1])):
            ops.equalDOF(joint, end, 1, 2, 3)
            ops.element("zeroLength", next(elements), joint, end, "-mat", 2, 2, 2, "-dir", 4, 5, 6)
    return sag(ops, structure, "Mumps", constraints="Transformation")


def sag(ops, structure, system, constraints="Plain"):
    """The largest displacement (m). The members' forces are read too, as a limit on their stress needs."""
    ops.constraints(constraints)
    ops.numberer("RCM")
    ops.system(system)
    ops.test("NormDispIncr", 1e-7, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    assert ops.analyze(1) == 0
    for element in ops.getEleTags():
        ops.basicForce(element)
    return max(math.hypot(*ops.nodeDisp(tag)[:3]) for tag in range(1, len(structure.nodes) + 1))


def bare(loop, structure, samples):
    """The processor seconds for each sample, and the first one's displacement."""
    values = Variables(variables=VARIABLES).from_standard(np.random.default_rng(0).standard_normal((samples, 2)))
    opensees()
    start = time.process_time()
    sags = [loop(structure, *sample) for sample in values.tolist()]
    return (time.process_time() - start) / samples, sags[0]


def main(samples=STUDY):
    folder = ROOT / "conf/data/space_truss"
    structure = TableModel(**{table: folder / f"{table}.csv" for table in ("nodes", "members", "loads")}).structure()
    plain, plain_sag = bare(plain_bars, structure, 100)
    buckling, buckling_sag = bare(bars_that_buckle, structure, 3)
    assert math.isclose(plain_sag, buckling_sag, rel_tol=0.01), "both loops analyse the same roof"
    print(f"OpenSees: {1e3 * plain:.1f} ms a sample with plain bars, {1e3 * buckling:.0f} ms with bars that buckle")

    first, whole = (processor_seconds(*arguments(budget)) for budget in (FIRST_BATCH, samples))
    each = (whole - first) / (samples - FIRST_BATCH)
    ours = whole + each * (STUDY - samples)
    detail = f"{ours:.0f} s; {whole:.1f} s for {samples:,} samples, and {1e3 * each:.2f} ms for each further one"
    report("times as fast as OpenSees with plain bars", STUDY * plain / ours, ">= 100", detail)
    report("times as fast as OpenSees with bars that buckle", STUDY * buckling / ours, ">= 100")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*map(int, sys.argv[1:]))
