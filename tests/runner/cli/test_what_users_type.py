"""Commands and experiment files that are nearly right."""

import json
import os
import subprocess
import sys

import pytest

from tests.conftest import ROOT

EXPERIMENT = "defaults:\n  - override /method: form\nseed: 3\n"


@pytest.mark.parametrize(
    "text", [EXPERIMENT, f"---\n# @package _global_\n{EXPERIMENT}", "seed: 3\n", "\ufeff# @package _global_\nseed: 3\n"]
)
def test_an_experiment_without_its_first_line_is_told_so(run, tmp_path, text):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment/e.yaml").write_text(text, "utf-8")
    run("--config-dir", ".", "+experiment=e").assert_refused("# @package _global_", "first line")


def test_a_sweep_over_methods_takes_the_keys_that_each_takes(run, undrawn):
    """Closed form: (300 - 200) / sqrt(30^2 + 40^2), with the first spread given as a percentage."""
    variables = "{R: {distribution: normal, mean: 300, cov: 10%}, S: {distribution: normal, mean: 200, std: 40}}"
    done = run("-m", "method=form,sorm", "model.expression=R - S", f"uncertainty.variables={variables}")
    betas = [json.loads(path.read_text())["metrics"]["beta"] for path in done.folder.glob("*/result.json")]
    assert betas == pytest.approx([2, 2], abs=1e-4)
    assert "method=form" not in json.loads((done.folder / "sweep.json").read_text())["overrides"]


def test_a_sweep_names_a_key_that_only_some_of_its_methods_take(run):
    run("-m", "method=mc,form", "method.sampling=sobol").assert_refused("method.sampling", "only some")


def test_a_sweep_that_cannot_write_names_its_own_key(command, tmp_path):
    (tmp_path / "file").touch()
    command("-m", "method=mc", "seed=1,2", "hydra.sweep.dir=file/sweep").assert_refused("set hydra.sweep.dir")


def test_brackets_past_the_limit_are_not_called_unbalanced(run):
    run("method=mc", f"model.expression={300 * '('}R{300 * ')'} - S").assert_refused("more than 199 deep")


def test_an_interruption_during_the_imports_has_no_traceback(tmp_path):
    (tmp_path / "hydra.py").write_text("raise KeyboardInterrupt")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-m", "runner"], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")
