import json
import re

import pytest
from hydra import compose, initialize_config_module
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.utils import instantiate
from hypothesis import given
from hypothesis import strategies as st

from runner.config.overrides import hydra_arguments
from tests.conftest import ROOT
from tests.examples import write_record

OPTIONS = sorted((ROOT / "conf").glob("*/[!_]*.yaml"))


@pytest.mark.parametrize("path", OPTIONS, ids=lambda path: f"{path.parent.name}={path.stem}")
def test_every_option_composes_and_explains_its_keys(path, monkeypatch):
    monkeypatch.chdir(path.parent)  # a run looks for an option's tables beside its file
    group = path.parent.name
    added = group in ("experiment", "assumption")
    with initialize_config_module("conf", version_base="1.3"):
        config = compose("config", [f"{'+' * added}{group}={path.stem}"])
    needs_input = path.stem in ("records", "plant", "tables", "sap2000", "midas", "script", "formula", "variables")
    if not added and not needs_input:
        assert type(instantiate(config[group], _convert_="all")).__name__ == config[group]._target_.split(".")[-1]
    bare = re.findall(r"(?m)^\s*(?!_target_|defaults)\w+: [^#\n]+$", path.read_text(encoding="utf-8"))
    assert not bare


def test_a_named_model_wins_and_takes_nothing_from_the_light_one():
    with initialize_config_module("conf", version_base="1.3"):
        named = compose("config", ["method=pdem", "model=dome60_paper", "uncertainty=ground_motion"])
        paper = compose("config", ["+experiment=pdem_paper"])
    assert (named.model.segments, named.uncertainty.points, named.uncertainty.duration) == (3, 610, 20)
    assert paper.model == named.model and paper.uncertainty == named.uncertainty


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("method=pdme", ["method=pdme", "Did you mean pdem?"]),
        ("site=V", ["site=V", "I0, I1, II, III, IV"]),
        ("model.rize=12", ["model.rize", "Did you mean model.rise?"]),
        ("uncertainty.intensity=7", ["Did you mean site.intensity?"]),
        ("method=response uncertainty.files=[a.AT2]", ["uncertainty.files", "uncertainty=records"]),
        ("+model.rize=12", ["model.rize", "rise"]),
        ("+colour=red", ["colour"]),
        ("experiment=pdem_paper", ["+experiment"]),
        ("model.rise=-1", ["model.rise", "greater than 0"]),
        ("model.rise=true", ["model.rise", "number"]),
        ("model.rise=nan", ["model.rise", "finite"]),
        ("model.rise=40", ["model.rise", "half the span"]),
        ("model.rise=${nowhere}", ["model.rise", "nowhere"]),
        ("model.rise=10,12", ["model.rise", "-m"]),
        ("model.sections.rib.thickness=4", ["model.sections.rib", "thickness"]),
        ("model.yield_stress=235", ["model.yield_stress"]),
        ("site.intensity=10", ["site.intensity", "8.5"]),
        ("uncertainty.points=1000000", ["uncertainty.points", "20000"]),
        ("uncertainty.duration=40", ["uncertainty.duration"]),
        ("executor.workers=0", ["executor.workers"]),
        ("seed=-1", ["seed"]),
        ("method.displacement_limit=5", ["method.displacement_limit", "collapse"]),
        (
            "method=pdem uncertainty=none",
            ["does not fit", "ground_motion, ground_motion_144, ground_motion_light, records"],
        ),
        ("method=fosm model=dome24", ["does not fit", "cable_truss", "spoke_roof, stadium_roof"]),
        ("method=pdem model=none", ["does not fit", "dome24"]),
        ("method=response method.analysis=time_history", ["uncertainty=records"]),
        ("method=response method.analysis=buckle", ["method.analysis", "modal"]),
        ("uncertainty=records", ["uncertainty.files", "uncertainty.table"]),
        ("uncertainty=records uncertainty.files=[lost.AT2]", ["lost.AT2", "not found"]),
        ("uncertainty=records uncertainty.files=[a.AT2]", ["at least two motions"]),
        ("uncertainty=records uncertainty.files=[a.AT2] uncertainty.pga=[1,2]", ["uncertainty.pga"]),
        ("method=response uncertainty=records uncertainty.files=[cut.AT2]", ["cut.AT2", "cut off"]),
        ("require=[__import__('os')]", ["require"]),
        ("method._target_=no.Such", ["no.Such"]),
        ("pdem", ["key=value"]),
    ],
)
def test_bad_input_is_one_message_before_any_analysis(run, tmp_path, arguments, words):
    (tmp_path / "cut.AT2").write_text(write_record(tmp_path / "a.AT2").read_text()[:900])
    refused = run(*arguments.split())
    refused.assert_refused(*words)
    assert not (refused.folder / "solver.log").exists()


@pytest.mark.guard
@pytest.mark.parametrize(("argument", "code"), [("--help", 0), ("method.displacement_limit=5", 2)])
def test_help_and_refusals_do_not_import_mlflow(shell, argument, code):
    done = shell(argument, python=["-X", "importtime"])
    assert done.code == code and "hydra" in done.err and "mlflow" not in done.err


@given(st.text("ab 构()[]'\"^>=&;#é", min_size=1).map(lambda text: f"f{text}.csv"))
def test_awkward_values_reach_the_config_as_typed(name):
    (argument,) = hydra_arguments([f"key={name}"])
    assert OverridesParser.create().parse_override(argument).value() == name


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("[beta>=3.2, pf<1e-3]", ["beta>=3.2", "pf<1e-3"]),
        ('["beta>=3.2"]', ["beta>=3.2"]),
        ("[a (1).AT2,构件.csv,3]", ["a (1).AT2", "构件.csv", 3]),
        ("min(a, b) - x1^2", "min(a, b) - x1^2"),
        ("[[1,2],[3]]", [[1, 2], [3]]),
        ("{a:1,b:2}", {"a": 1, "b": 2}),
    ],
)
def test_quoting(typed, value):
    assert OverridesParser.create().parse_override(hydra_arguments([f"key={typed}"])[0]).value() == value


def test_paths_are_found_beside_the_users_yaml(run, tmp_path):
    folder = tmp_path / "my studies" / "experiment"
    folder.mkdir(parents=True)
    write_record(folder / "a.AT2", points=50)
    write_record(tmp_path / "a.AT2", points=70)
    write_record(tmp_path / "b.AT2")
    (folder / "roof.yaml").write_text(
        "# @package _global_\ndefaults:\n  - override /method: spectrum\n  - override /uncertainty: records\n"
        "uncertainty:\n  files: [a.AT2, b.AT2]\n"
    )
    done = run("--config-dir", "my studies", "+experiment=roof")
    inputs = json.loads((done.folder / "run.json").read_text())["inputs"]
    assert list(inputs) == [str(folder / "a.AT2"), str(tmp_path / "b.AT2")]
    assert run("--config-dir", "my studies", "+experiment=roof", "uncertainty.files=[a.AT2]").metrics["npts"] == 70


@pytest.mark.guard
def test_the_users_own_modules_do_not_hide_ours(shell, tmp_path):
    (tmp_path / "methods").mkdir()
    for name in ("models.py", "conf.py", "methods/__init__.py"):
        (tmp_path / name).write_text("raise SystemExit('the wrong module')")
    done = shell("method=response", "method.analysis=modal", "tracking.enabled=false")
    assert done.code == 0 and done.err == "" and "omega_1" in done.out


def test_help_has_a_line_for_every_method_and_model(command, plugin, capsys):
    with pytest.raises(SystemExit, match="0"):
        command(*plugin, "--help")
    lines = capsys.readouterr().out
    for path in [*ROOT.glob("conf/method/*.yaml"), *ROOT.glob("conf/model/*.yaml")]:
        assert re.search(rf"(?m)^  {path.stem} +\w.{{15}}", lines), path.stem
    assert "\n  echo\n" in lines and lines.count("\n  python -m runner ") == 3 and "_variables" not in lines


def test_each_assumption_changes_the_study_that_sweeps_them():
    """A sweep's own options come before the experiment, whose values win."""
    names = [path.stem for path in ROOT.glob("conf/assumption/*.yaml")]
    with initialize_config_module("conf", version_base="1.3"):
        configs = [compose("config", [f"+assumption={name}", "+experiment=pdem_assumptions"]) for name in names]
    assert len(set(map(str, configs))) == len(names) > 1
