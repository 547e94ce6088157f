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

THIN_WALLED = Dome(16, 3, 2, (0.18, 0.002), (0.16, 0.0015), dead_load=3500, live_load=600)
SHALLOW = Dome(16, 1.5, 2, (0.14, 0.006), (0.12, 0.005), dead_load=3500, live_load=600)
SHALLOW_FIRST_ORDER = replace(SHALLOW, transformation="Linear")
GEOMETRIES = {"Corotational": "large", "Linear": "small"}
# A dome, its peaks (m/s2), and whether it yields. In stronger shaking our solvers halve steps, unlike the script.
SHAKINGS = {
    "large-elastic": (SHALLOW, (16, 14, 20), False),
    "large-yielding": (THIN_WALLED, (6.5, 5.5, 4), True),
    "small-yielding": (SHALLOW_FIRST_ORDER, (24, 21, 30), True),
}
DURATION = 0.8
QUICK = [name for name in VALUES if name.startswith(("star", "truss")) or name.endswith("frequencies")]

both_solvers = pytest.mark.parametrize("solver", [pytest.param("opensees", marks=pytest.mark.slow), "ensemble"])


@pytest.fixture(scope="module")
def simulated_records(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    paths = tuple(folder / f"{axis}.AT2" for axis in "xyz")
    for seed, path in enumerate(paths):
        path.write_text(at2_text(*burst(points=101, dt=0.01, seed=seed)))
    return paths


def overrides(dome):
    """The same dome as our options."""
    options = ["model=dome24", f"model.geometry={GEOMETRIES[dome.transformation]}"]
    options += [f"model.{key}={getattr(dome, key)}" for key in ("span", "rise", "rings", "dead_load", "live_load")]
    for kind, (diameter, wall) in {"rib": dome.tube, "ring": dome.tube, "diagonal": dome.diagonal_tube}.items():
        options += [f"model.sections.{kind}.diameter={diameter}", f"model.sections.{kind}.thickness={wall}"]
    return options


@functools.cache
def shaken_by_script(dome, paths, peaks):
    records = [dynamics.read_at2(path, peak) for path, peak in zip(paths, peaks, strict=True)]
    return dynamics.shake(dome, records, DURATION)


limit_load_by_script = functools.cache(stability.limit_load)


@both_solvers
@pytest.mark.parametrize("case", SHAKINGS)
def test_a_tiny_dome_shakes_as_in_the_script(run, undrawn, simulated_records, solver, case):
    dome, peaks, yields = SHAKINGS[case]
    displacement, yielded = shaken_by_script(dome, simulated_records, peaks)
    files = ",".join(map(str, simulated_records))
    shaking = [f"uncertainty.files=[{files}]", f"uncertainty.pga={list(peaks)}", f"uncertainty.duration={DURATION}"]
    solving = [f"solver={solver}", "solver.audit=0", "solver.time_step=0.02"]
    done = run("method=response", *overrides(dome), "uncertainty=records", *shaking, *solving)
    assert (yielded > 0) == yields
    assert done.metrics["max_displacement"] == pytest.approx(displacement, rel=1e-3)
    assert done.metrics["yielded_fraction"] == pytest.approx(yielded)
    assert done.metrics["omega_1"] == pytest.approx(dynamics.frequencies(dome)[0], rel=1e-4)


def test_the_tiny_dome_tells_large_displacements_from_small(simulated_records):
    _, peaks, _ = SHAKINGS["large-elastic"]
    large, _ = shaken_by_script(SHALLOW, simulated_records, peaks)
    small, _ = shaken_by_script(SHALLOW_FIRST_ORDER, simulated_records, peaks)
    assert large != pytest.approx(small, rel=0.02)


@both_solvers
def test_a_tiny_dome_has_the_scripts_limit_load(run, undrawn, solver):
    solving = [f"solver={solver}", "solver.audit=0"]
    done = run("method=response", *overrides(THIN_WALLED), "method.analysis=limit_load", *solving)
    assert done.metrics["limit_load_factor"] == pytest.approx(limit_load_by_script(THIN_WALLED), rel=0.005)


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
