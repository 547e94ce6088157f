"""The scripts in `tests/references`: against both solvers on a tiny dome, and against their own table."""

import ast
import functools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.examples import at2_text, burst
from tests.references import dynamics, stability
from tests.references.__main__ import main
from tests.references.cases import CASES, RECORDS_VARIABLE
from tests.references.kiewitt import Dome
from tests.references.values import VALUES

TINY = Dome(16, 5, 2, (0.089, 0.004), (0.076, 0.003), dead_load=1200, live_load=600)
TINY_MODEL = (
    "model=dome24",
    "model.span=16",
    "model.rise=5",
    "model.rings=2",
    "model.live_load=600",
    "model.sections.diagonal.diameter=0.076",
    "model.sections.diagonal.thickness=0.003",
)
TRANSFORMATIONS = {"large": "Corotational", "small": "Linear"}
PEAKS = {"large": (9.8, 8.4, 6.3), "small": (14.0, 12.0, 9.0)}  # m/s2, enough to yield some of the members
DURATION = 0.8
QUICK = [name for name in VALUES if name.startswith(("star", "truss")) or name.endswith("frequencies")]

both_solvers = pytest.mark.parametrize("solver", ["opensees", "ensemble"])


@pytest.fixture(scope="module")
def simulated_records(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    paths = tuple(folder / f"{axis}.AT2" for axis in "xyz")
    for seed, path in enumerate(paths):
        path.write_text(at2_text(*burst(points=101, dt=0.01, seed=seed)))
    return paths


@functools.cache
def shaken_by_script(geometry, paths, peaks):
    records = [dynamics.read_at2(path, peak) for path, peak in zip(paths, peaks, strict=True)]
    return dynamics.shake(replace(TINY, transformation=TRANSFORMATIONS[geometry]), records, DURATION)


@functools.cache
def limit_load_by_script():
    return stability.limit_load(TINY)


@both_solvers
@pytest.mark.parametrize("geometry", ["large", "small"])
def test_a_tiny_dome_shakes_as_in_the_script(run, undrawn, simulated_records, solver, geometry):
    peaks = PEAKS[geometry]
    displacement, yielded = shaken_by_script(geometry, simulated_records, peaks)
    files = ",".join(map(str, simulated_records))
    shaking = [f"uncertainty.files=[{files}]", f"uncertainty.pga={list(peaks)}", f"uncertainty.duration={DURATION}"]
    solving = [f"solver={solver}", "solver.audit=0", "solver.time_step=0.02"]
    done = run("method=response", *TINY_MODEL, f"model.geometry={geometry}", "uncertainty=records", *shaking, *solving)
    assert 0 < yielded < 1
    assert done.metrics["max_displacement"] == pytest.approx(displacement, rel=1e-3)
    assert done.metrics["yielded_fraction"] == pytest.approx(yielded)
    assert done.metrics["omega_1"] == pytest.approx(dynamics.frequencies(TINY)[0], rel=1e-4)


def test_the_tiny_dome_tells_large_displacements_from_small(simulated_records):
    large, _ = shaken_by_script("large", simulated_records, PEAKS["large"])
    small, _ = shaken_by_script("small", simulated_records, PEAKS["large"])
    assert large != pytest.approx(small, rel=0.01)


@both_solvers
def test_a_tiny_dome_has_the_scripts_limit_load(run, undrawn, solver):
    done = run("method=response", *TINY_MODEL, "method.analysis=limit_load", f"solver={solver}", "solver.audit=0")
    assert done.metrics["limit_load_factor"] == pytest.approx(limit_load_by_script(), rel=0.005)


def test_a_record_is_scaled_by_the_peak_of_its_whole_length(tmp_path):
    (tmp_path / "made.AT2").write_text(at2_text(np.array([0, 0.1, -0.2, 0, 0.1, -0.4]), 0.005))
    values, step = dynamics.read_at2(tmp_path / "made.AT2", peak=2.0)
    assert values == pytest.approx([0, 0.5, -1, 0, 0.5, -2])
    assert step == 0.005


@pytest.mark.parametrize("name", QUICK)
def test_the_script_gives_a_quick_value(name):
    assert main([name]) == 0


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in VALUES if name not in QUICK])
def test_the_script_gives_a_slow_value(request, monkeypatch, name):
    if name.endswith("el_centro"):
        monkeypatch.setenv(RECORDS_VARIABLE, str(request.getfixturevalue("records")))
    assert main([name]) == 0


def test_every_value_has_a_script():
    assert list(VALUES) == list(CASES)


def test_a_wrong_value_in_the_table_is_reported(monkeypatch, capsys):
    monkeypatch.setitem(VALUES, "star_snap_through", replace(VALUES["star_snap_through"], used=(147.2,)))
    assert main(["star_snap_through"]) == 1
    assert "DIFFERS" in capsys.readouterr().out


def test_missing_records_are_named(monkeypatch, capsys):
    monkeypatch.delenv(RECORDS_VARIABLE, raising=False)
    assert main(["dome24_el_centro"]) == 1
    assert RECORDS_VARIABLE in capsys.readouterr().out


def test_the_scripts_import_nothing_of_the_product_but_the_loader():
    imported = set()
    for path in Path(dynamics.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                imported.update(f"{node.module}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
    ours = {name for name in imported if name.split(".")[0] in ("models", "methods", "runner", "tests")}
    assert {name for name in ours if not name.startswith("tests.references.")} == {
        "models.solvers.opensees.library.opensees"
    }
