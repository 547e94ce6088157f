"""python -m tests.benchmarks.members

The built-in steel frame in an earthquake, against a bare OpenSees script of the same mesh and fibres. Speeds are in
processor seconds of one core. They are compared step for step.
"""

import warnings

import numpy as np
from threadpoolctl import threadpool_limits

from models.analysis import TimeHistory
from models.solvers.mechanics.frequencies import rayleigh_coefficients
from models.solvers.mechanics.modes import lowest_frequencies
from models.solvers.mechanics.preparation import mesh_for
from models.solvers.opensees.domain import Domain
from models.uncertainty.motion.generator import GroundMotion
from tests.benchmarks import bare_opensees
from tests.benchmarks.ensemble import SETTINGS, SOLVER, cut, timed
from tests.benchmarks.measure import report
from tests.examples import dome

STEPS = 25


def bare_step_cost(analysis, setting):
    """Our code only builds the model. What is timed is OpenSees' `analyze`, from the loaded state."""
    mesh = mesh_for(analysis)
    domain = Domain(mesh)
    ops = domain.ops
    ops.timeSeries("Linear", 1)
    domain.add_pattern(1, mesh.loads)
    bare_opensees.analysis(ops, "Static", "Newton", "LoadControl", 1.0)
    assert ops.analyze(1) == 0
    ops.loadConst("-time", 0.0)
    on_mass, on_stiffness = rayleigh_coefficients(lowest_frequencies(mesh), analysis.structure.damping)
    ops.rayleigh(on_mass, 0.0, on_stiffness, 0.0)
    for tag in (2, 3, 4):
        ops.timeSeries("Path", tag, "-dt", analysis.motion.dt, "-values", *analysis.motion.acceleration(tag - 2))
        ops.pattern("UniformExcitation", tag, tag - 1, "-accel", tag)
    bare_opensees.analysis(ops, "Transient", "Newton", "Newmark", 0.5, 0.25)
    ops.system(setting[0])
    ops.algorithm(*setting[1:])
    failed, cost = timed(ops.analyze, STEPS, 0.02)
    return np.inf if failed else cost / STEPS


def steel_frame():
    """The script's steps are elastic, and so its cheapest. Ours are those of whole records, in which members yield."""
    structure = dome("steel_frame")
    analyses = [TimeHistory(structure, motion) for motion in GroundMotion(points=16).motions(0).motions]
    outcomes, whole = timed(SOLVER.solve_group, analyses)
    ours = whole / sum(len(outcome.arrays["displacement"]) - 1 for outcome in outcomes)
    theirs = {setting: bare_step_cost(cut(analyses[0], 3, 4), setting) for setting in SETTINGS}
    quickest = min(theirs, key=theirs.get)
    yielded = np.mean([outcome.values["yielded_fraction"] for outcome in outcomes])
    print(f"{yielded:.0%} of the members yield, on average")
    detail = f"{1e3 * theirs[quickest]:.0f} ms a step by {' '.join(quickest)}, {1e3 * ours:.2f} ms"
    report("steel_frame: bare OpenSees over ensemble", theirs[quickest] / ours, ">= 100", detail)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    SOLVER.prepare(print)
    steel_frame()
