"""The checks that end a run. Each is shown the fault that it is there to catch."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from models.analysis import Findings, LimitLoad, Motion, Outcome, Static, Status, TimeHistory
from models.solvers.ensemble import layout, programs
from models.solvers.ensemble.solver import EnsembleSolver
from models.solvers.mechanics.damping import damping_in
from models.solvers.opensees.solver import OpenSeesSolver
from models.structure import FIXED, Material
from tests.examples import TINY_DOME, TUBE, bar, cantilever, column, dome, loaded

pytestmark = pytest.mark.usefixtures("undrawn")

STUDY = ("method=pdem", *TINY_DOME, "uncertainty.points=5", "uncertainty.duration=1", "uncertainty.length=5")
TIME = 0.02 * np.arange(151)
EULER = math.pi**2 * 206e9 * TUBE.inertia_y / 6.0**2


def analyse(solver, analyses):
    if isinstance(solver, EnsembleSolver):
        return solver.solve_group(analyses)
    return [solver.solve(analysis) for analysis in analyses]


def checked(solver, analyses, outcomes=None):
    audit = solver.new_audit()
    audit.observe(analyses, outcomes or analyse(solver, analyses))
    return audit.findings(analyse)


def late_earthquake(structure, scale):
    """Quiet for a second, so that an audit of the leading part would see no yielding."""
    swell = scale * np.clip(TIME - 0.9, 0.01, 1)
    waves = (swell * np.sin(19 * TIME), swell * np.sin(23 * TIME), swell * np.sin(29 * TIME))
    return TimeHistory(structure, Motion(f"times {scale:g}", 0.02, waves), time_step=0.02)


def dome_study(geometry):
    structure = dome("dome_light", "model.segments=2", f"model.geometry={geometry}")
    return [late_earthquake(structure, scale) for scale in (0.5, {"large": 1.1, "small": 3.5}[geometry], 0.7)]


def with_wrong_constant(slot, change):
    def plant(monkeypatch):
        def sample_of(*given, true=programs.sample_of, **more):
            sample = true(*given, **more)
            constants = sample.constants.copy()
            constants[:, slot] = change(constants[:, slot])
            return replace(sample, constants=constants)

        monkeypatch.setattr(programs, "sample_of", sample_of)

    return plant


def with_wrong_damping(monkeypatch):
    def more(mesh, motion):
        return replace(damping_in(mesh, motion), ratio=1.2 * mesh.structure.damping)

    monkeypatch.setattr("models.solvers.ensemble.programs.damping_in", more)


def with_one_wrong_mass(monkeypatch):
    """That of the crown, which is far from where the dome yields."""

    def start(lane, ensemble, *given, true=programs.Lane.__init__):
        true(lane, ensemble, *given)
        lane.of(ensemble.nodes.mass)[0] *= 1.1

    monkeypatch.setattr(programs.Lane, "__init__", start)


FAULTS = {
    "yield stress 5% high": with_wrong_constant(layout.YIELD_STRAIN, lambda strain: 1.05 * strain),
    "yield stress 5% low": with_wrong_constant(layout.YIELD_STRAIN, lambda strain: 0.95 * strain),
    "hardening doubled": with_wrong_constant(layout.SOFTENING, lambda softening: 2 * softening - 1),
    "damping 20% high": with_wrong_damping,
    "one mass 10% high": with_one_wrong_mass,
}


@pytest.mark.parametrize("geometry", [pytest.param("large", marks=pytest.mark.guard), "small"])
@pytest.mark.parametrize("share", [0.25, 0.01], ids=["by default", "on a budget that needs two passes"])
@pytest.mark.parametrize("fault", [None, *FAULTS])
def test_the_audit_catches_a_fault_in_the_ensemble_solver(monkeypatch, geometry, share, fault):
    monkeypatch.setattr(
        "models.solvers.checks.self_check.measure_discretisation", lambda *_: Findings()
    )  # to save time
    if fault:
        FAULTS[fault](monkeypatch)
    findings = checked(EnsembleSolver(audit_share=share), dome_study(geometry))
    assert findings.metrics["audit_seconds"] == 3 and "the most yielded of 3 time histories" in findings.summary
    assert findings.rows[0]["sample"] == dome_study(geometry)[1].motion.name
    assert share > 0.1 or "members around the worst from 0 to 3 s, and for all 96 members" in findings.summary
    assert any("does not meet OpenSees' equations" in warning for warning in findings.warnings) == bool(fault)
    assert findings.metrics["audit_gap"] > 2e-3 if fault else findings.metrics["audit_gap"] < 2e-4


@pytest.mark.guard
def test_where_the_most_yielded_sample_collapses_one_that_stands_is_replayed_too():
    mild = dome_study("large")[0]
    findings = checked(EnsembleSolver(), [mild, late_earthquake(mild.structure, 5.0)])
    assert (
        "times 5, up to its collapse" in findings.summary and "did not collapse (sample times 0.5)" in findings.summary
    )
    assert findings.metrics["audit_seconds"] == 3 and findings.metrics["audit_gap"] < 1e-3


@pytest.mark.parametrize("name", ["max_displacement", "yielded"])
def test_the_audit_catches_a_reported_value_that_is_not_the_historys(name):
    solver, analyses = EnsembleSolver(), dome_study("small")[1:2]
    (true,) = analyse(solver, analyses)
    values = {**true.values, "max_displacement": (1 + 0.01 * (name != "yielded")) * true.values["max_displacement"]}
    arrays = {**true.arrays, "yielded": true.arrays["yielded"] & (name != "yielded")}
    findings = checked(solver, analyses, [replace(true, values=values, arrays=arrays)])
    assert any("does not meet OpenSees' equations" in warning for warning in findings.warnings)


@pytest.mark.parametrize(("factor", "warned"), [(1.01, False), (1.03, True)])
def test_a_repeat_warns_above_two_percent(factor, warned):
    solver, analysis = EnsembleSolver(), Static(cantilever(loaded(fz=-100.0)))
    true = solver.solve(analysis)
    wrong = replace(true, values={**true.values, "max_displacement": factor * true.values["max_displacement"]})
    findings = checked(solver, [analysis], [wrong])
    assert findings.metrics["audit_gap"] == pytest.approx(factor - 1) and bool(findings.warnings) is warned


def buckling_dome(scale):
    """Its members yield and buckle between the joints."""
    structure = dome("dome_light", *TINY_DOME[1:4], "model.segments=3", "model.yield_stress=80e6")
    time = TIME[:76]
    waves = tuple(scale * np.minimum(2 * time, 1) * np.sin(rate * time) for rate in (25, 31, 40))
    return TimeHistory(structure, Motion("strong", 0.02, waves))


@pytest.mark.slow
def test_the_solvers_agree_where_members_yield_and_buckle_once_the_step_is_short():
    analysis = replace(buckling_dome(2.2), time_step=0.004)
    (ours,), theirs = EnsembleSolver().solve_group([analysis]), OpenSeesSolver().solve(analysis)
    unbuckled = EnsembleSolver().solve(replace(analysis, structure=replace(analysis.structure, segments=1)))
    assert ours.values["yielded_fraction"] > 0.5 and ours.values == pytest.approx(theirs.values, rel=0.01)
    assert abs(unbuckled.values["max_displacement"] / ours.values["max_displacement"] - 1) > 0.1


def test_a_heavily_yielded_dome_on_a_long_step_is_warned_of():
    findings = checked(EnsembleSolver(time_step=0.02), [buckling_dome(2.2)])
    assert findings.metrics["audit_seconds"] == 1.5 and findings.metrics["audit_gap"] < 1e-3
    assert findings.metrics["step_error"] > 0.05 and "solver.time_step=0.01" in " ".join(findings.warnings)


@pytest.mark.parametrize("solver", [OpenSeesSolver, EnsembleSolver])
@pytest.mark.parametrize(("steps", "warned"), [(10, True), (40, False)])
def test_the_error_of_the_step(solver, steps, warned):
    """Against the trapezoidal rule by SciPy, on an oscillator at resonance."""
    time = np.linspace(0, 2, 321)
    ground, omega = np.sin(4 * np.pi * time), 4 * np.pi

    def peak(step):
        *system, _ = signal.cont2discrete(([1], [1, 0.04 * omega, omega**2]), step, "bilinear")
        return np.abs(signal.lfilter(system[0][0], system[1], ground[:: round(step / time[1])])).max()

    analysis = TimeHistory(bar(0.5, Material(206e9), collapse_ratio=1), Motion("sine", time[1], (ground,)))
    findings = checked(solver(time_step=0.5 / steps), [analysis])
    assert findings.metrics["step_error"] == pytest.approx(abs(peak(0.5 / steps) / peak(0.25 / steps) - 1), rel=0.01)
    assert ("solver.time_step=0.025" in " ".join(findings.warnings)) is warned and findings.metrics["mesh_error"] == 0


@pytest.mark.parametrize("solver", [OpenSeesSolver, EnsembleSolver])
@pytest.mark.parametrize(("segments", "warned"), [(3, True), (6, False)])
def test_the_error_of_the_mesh(solver, segments, warned):
    """Closed form: cubic elements with the chord's geometric stiffness buckle at 6 (1 - c) / (2 + c) E I / h^2."""

    def buckling_load(count):
        cosine = math.cos(math.pi / count)
        return 6 * count**2 * (1 - cosine) / (2 + cosine)

    findings = checked(solver(), [LimitLoad(column(EULER / 2, segments=segments))])
    expected = buckling_load(segments) / buckling_load(2 * segments) - 1
    assert findings.metrics["mesh_error"] == pytest.approx(expected, rel=0.01) and "step_error" not in findings.metrics
    assert ("Run again with model.segments=6" in " ".join(findings.warnings)) is warned


@pytest.mark.parametrize("solver", [OpenSeesSolver, EnsembleSolver])
def test_a_strut_that_stands_only_on_the_coarse_mesh_is_warned_of(solver):
    """Clamped at both ends it buckles at four times Euler's load, which three elements overstate by 37%."""
    pinned = column(4.6 * EULER, segments=3, material=Material(206e9))
    base, top = pinned.nodes
    strut = replace(pinned, nodes=(replace(base, fixed=FIXED), replace(top, fixed=(True, True, False, *FIXED[3:]))))
    findings = checked(solver(), [Static(strut)])
    assert findings.metrics["mesh_error"] == 1 and "changes from ok to collapsed" in findings.warnings[0]


def test_a_finer_analysis_that_fails_is_no_proof_of_convergence():
    solver, analysis = OpenSeesSolver(), Static(cantilever(loaded(fz=-100.0)))
    audit = solver.new_audit()
    audit.observe([analysis], [solver.solve(analysis)])
    findings = audit.findings(lambda _, analyses: [Outcome(Status.FAILED, message="timed out")] * len(analyses))
    assert "mesh_error" not in findings.metrics and "mesh_error is not known" in findings.warnings[0]


def test_a_run_reports_its_checks_and_can_turn_them_off(run):
    whole = run(*STUDY, "solver.audit=2")
    samples, audit = whole.table("samples"), whole.table("audit")
    repeated = audit[audit["check"] == "repeated in full"]
    assert repeated["ensemble"].iloc[0] == samples["max_displacement"].max() and whole.metrics["audit_samples"] == 2
    assert 0 < whole.metrics["audit_gap"] == pytest.approx(audit["gap"].max()) and "audit found" not in whole.warnings
    assert whole.metrics["audit_seconds"] == 1 and "repeated 2 of 5 time history" in whole.result["labels"]["audit"]
    changes = whole.table("discretisation").groupby("refined")["change"].max()
    assert [whole.metrics["step_error"], whole.metrics["mesh_error"]] == pytest.approx(
        changes[["step", "mesh"]].tolist()
    )
    none = run(*STUDY, "solver.audit=0")
    assert not {"audit_gap", "step_error", "mesh_error"} & set(none.metrics) and none.analyses == (0, 6)


def test_opensees_measures_its_mesh_too(run):
    assert run("method=response", *TINY_DOME).metrics["mesh_error"] > 0
    assert "mesh_error" not in run("method=response", *TINY_DOME, "solver.audit=0").metrics


@pytest.mark.parametrize(("reached", "error"), [(0.599, 0.002 / 0.601), (0.5, 1.0)])
def test_a_history_on_the_edge_of_collapse_is_no_sign_of_a_coarse_step(reached, error):
    analysis = late_earthquake(cantilever(mass=100.0), 1.0)
    audit = OpenSeesSolver().new_audit()
    audit.observe([analysis], [Outcome(Status.OK, {"max_displacement": reached, "time_step": 0.02})])
    finer = Outcome(Status.COLLAPSED, {"max_displacement": 0.601, "time_step": 0.01})
    assert audit.findings(lambda _, analyses: [finer] * len(analyses)).metrics["step_error"] == pytest.approx(error)
