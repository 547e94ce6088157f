"""`max_stress_ratio<1` as a limit state. Expected values are closed forms, from the statics of `hanger`."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pytest
from scipy.special import ndtr

from methods.form import Form
from methods.fosm import Fosm
from methods.importance import ImportanceSampling
from methods.limit_states.idealisation import idealisation_for
from methods.mc import MonteCarlo
from methods.pdem import Pdem
from methods.plugin import Study
from methods.subset import SubsetSimulation
from models.catalog.tables.model import TableModel
from models.conditions import condition_in
from models.solvers.ensemble.solver import EnsembleSolver
from models.solvers.opensees.solver import OpenSeesSolver
from models.structure import Structure
from models.uncertainty.variables.inputs import Variables
from tests.models.solvers.planted_faults import analyse
from tests.problems import hanger, lognormal, normal, on_variables
from tests.steel_frames import braced_frame

pytestmark = pytest.mark.usefixtures("undrawn")
FIRST_YIELD = "uncertainty.safe_if=[max_stress_ratio<1]"
UNAUDITED = "solver=ensemble", "solver.audit=0"


def loaded(folder, bars, beta):
    """The hanger under a normal load, whose mean is `beta` standard deviations under first yield."""
    model, at_yield = hanger(folder, bars)
    return *model, *on_variables({"load_factor": normal(at_yield - 0.3 * beta, 0.3)})


def tables_in(folder, **keys):
    return TableModel(nodes=folder / "nodes.csv", members=folder / "members.csv", **keys)


@pytest.mark.parametrize("solver", [OpenSeesSolver(), EnsembleSolver()], ids=["opensees", "ensemble"])
@pytest.mark.parametrize(
    ("bars", "hardening", "beta"), [(1, 0, 3), (1, 0, -1), (3, 0, 3), (3, 0, -1), (1, 0.001, 3), (3, 0.01, -1)]
)
def test_form_gives_the_beta_of_first_yield(tmp_path, solver, bars, hardening, beta):
    _, at_yield = hanger(tmp_path, bars)
    inputs = Variables(variables={"load_factor": normal(at_yield - 0.3 * beta, 0.3)}, safe_if=["max_stress_ratio<1"])
    model = Scaled(tables_in(tmp_path, hardening=hardening).structure())
    found = Form().run(Study(model, inputs, 0, partial(analyse, solver)))
    assert found.metrics["beta"] == pytest.approx(beta, abs=0.02) and "kept elastic" in " ".join(found.assumptions)


@dataclass(frozen=True)
class Scaled:
    """A structure under a factor on its loads. Building one from tables for each sample would be slow."""

    nominal: Structure
    load_factor: float = 1.0

    def structure(self):
        nodes = (replace(node, load=tuple(self.load_factor * np.array(node.load))) for node in self.nominal.nodes)
        return replace(self.nominal, nodes=tuple(nodes))


@pytest.mark.parametrize("bars", [1, 3])
@pytest.mark.parametrize(
    ("method", "beta", "error"),
    [
        (Fosm().run, -1, 0.02),
        pytest.param(ImportanceSampling().run, 3, 0.1, marks=pytest.mark.slow),  # thousands of analyses
        pytest.param(SubsetSimulation(samples=500).run, 2, 0.25, marks=pytest.mark.slow),
        (MonteCarlo(sampling="sobol", budget=128).run, 0.5, 0.03),
        (Pdem(points=64).run, 0.5, 0.05),
    ],
    ids=["fosm", "importance", "subset", "mc", "pdem"],
)
def test_every_method_agrees_on_first_yield(tmp_path, bars, method, beta, error):
    _, at_yield = hanger(tmp_path, bars)
    model = Scaled(tables_in(tmp_path).structure())
    inputs = Variables(variables={"load_factor": normal(at_yield - 0.3 * beta, 0.3)}, safe_if=["max_stress_ratio<=1"])
    found = method(Study(model, inputs, 0, EnsembleSolver().solve_group)).metrics
    assert found["beta"] == pytest.approx(beta, abs=error) and found["failed"] == 0


@pytest.mark.parametrize("method", ["form", "sorm"])
def test_the_search_comes_back_from_a_trial_point_that_collapses(run, tmp_path, monkeypatch, method):
    """From the medians, a step overshoots a lognormal load. The bar may stretch only 1.3 times as far as at yield."""
    monkeypatch.setattr("methods.limit_states.check.FURTHEST_BETA", 0.0)  # so that no guess is started from
    model, at_yield = hanger(tmp_path, 1)
    variables = on_variables({"load_factor": lognormal(1, 0.3), "yield_stress": lognormal(235e6, 11.75e6)})
    done = run(
        f"method={method}", *model, *variables, FIRST_YIELD, "model.span=1", "model.collapse_ratio=0.0015", *UNAUDITED
    )
    load, steel = math.log1p(0.3**2), math.log1p(0.05**2)  # the variances of the logarithms
    beta = (math.log(at_yield) + (load - steel) / 2) / math.sqrt(load + steel)
    assert done.metrics["collapsed"] > 0 and done.metrics["beta"] == pytest.approx(beta, abs=0.01)


def test_a_collapse_before_yield_is_still_a_failure(run, tmp_path):
    """The bar collapses at a stretch of 1 mm, under 20.6 kN. That is the mean load, and yield is at 23.5 kN."""
    study = *loaded(tmp_path, 1, 0.29 / 0.3), FIRST_YIELD, "model.span=1", "model.collapse_ratio=0.001"
    sampled = run("method=mc", *study, "method.sampling=sobol", "method.budget=32", *UNAUDITED)
    assert sampled.metrics["pf"] == pytest.approx(0.5, abs=1 / 32)
    searched = run("method=form", *study, *UNAUDITED)
    assert searched.code == 1 and "collapses" in searched.err


def test_first_yield_in_series_with_a_displacement(run, tmp_path):
    """The bar yields at a stretch of 1.14 mm, so yield decides."""
    limits = "uncertainty.safe_if=[max_stress_ratio<1,max_displacement<0.0015]"
    done = run("method=form", *loaded(tmp_path, 1, 2), limits)
    assert done.metrics["beta"] == pytest.approx(2, abs=0.01)
    assert "kept elastic" in (done.folder / "report.html").read_text()


def test_a_yielded_sample_is_unsafe_in_a_parallel_system(run, tmp_path):
    """The steel yields here, as the other limit state may need it to. That one always fails."""
    limits = "uncertainty.safe_if=[max_stress_ratio<=1,max_displacement<1e-6]", "uncertainty.system=parallel"
    study = *loaded(tmp_path, 3, 0.5), *limits, *UNAUDITED
    done = run("method=mc", *study, "method.sampling=sobol", "method.budget=32")
    assert done.metrics["pf"] == pytest.approx(ndtr(-0.5), abs=1 / 32)


def test_first_yield_in_a_ground_motion(run, tmp_path):
    """Up to yield the peak stress does not depend on the yield stress. So that is the limit on the yield stress."""
    model, _ = hanger(tmp_path, 1)
    time = 0.002 * np.arange(200)
    for name, peak in (("still", 0), ("pulse", 30)):
        record = np.column_stack([time, peak * np.sin(60 * time)])
        np.savetxt(tmp_path / f"{name}.csv", record, "%.6f", ",", header="time (s),acceleration (m/s2)", comments="")
    study = *model, "uncertainty=records", "uncertainty.files=[still.csv,still.csv,pulse.csv]", *UNAUDITED
    peak = 235e6 * run("method=response", *study).metrics["max_stress_ratio"]
    steel = on_variables({"yield_stress": normal(1.2 * peak, 0.1 * peak)})[1]
    assert 1.2e8 < peak < 235e6
    assert run("method=form", *study, steel, FIRST_YIELD).metrics["beta"] == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize("solver", ["opensees", "ensemble"])
def test_a_yielded_bar_meets_no_requirement_of_first_yield(run, tmp_path, solver):
    model, at_yield = hanger(tmp_path, 3)
    study = "method=response", *model, f"solver={solver}", "solver.audit=0", "require=[max_stress_ratio<=1]"
    elastic, yielded = (run(*study, f"model.load_factor={share * at_yield}") for share in (0.9, 1.1))
    assert elastic.code == 0 and elastic.metrics["max_stress_ratio"] == pytest.approx(0.9, rel=1e-3)
    assert yielded.code == 3 and yielded.metrics["max_stress_ratio"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("conditions", "system", "expected"),
    [
        ("max_stress_ratio<=0.8", "parallel", True),
        ("max_stress_ratio<1 max_displacement<1", "series", True),
        ("max_stress_ratio<1 max_displacement<1", "parallel", False),
        ("max_stress_ratio<1.1", "series", False),
        ("max_stress_ratio>0.5", "series", False),
    ],
)
def test_the_steel_is_kept_elastic_only_where_yielding_is_failure(conditions, system, expected):
    limits = [condition_in(text) for text in conditions.split()]
    assert idealisation_for(braced_frame("CHS48x4"), limits, system, may_add=True).elastic is expected
