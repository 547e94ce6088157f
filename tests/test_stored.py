"""What format version 1 stored still opens. `tests/stored/` was written by the release of that format: leave it be."""

import json
import shutil
import sqlite3

import pytest

from runner.cache.store import Store
from runner.cli.main import run_command
from tests.conftest import ROOT


@pytest.fixture
def stored(run, tmp_path):
    return shutil.copytree(ROOT / "tests/stored", tmp_path / "stored")


def test_a_run_is_repeated_with_the_same_metrics(stored, capsys):
    assert run_command(["repeat", str(stored / "run")]) == 0
    assert "The metrics are the same as before" in capsys.readouterr().out


def test_its_model_tables_give_the_same_result(stored, run):
    tables = (f"model.{name}=stored/run/model/{name}.csv" for name in ("nodes", "members"))
    then = json.loads((stored / "run/result.json").read_text())["metrics"]
    now = run("method=fosm", "model=tables", *tables).metrics
    assert {name: now[name] for name in then} == pytest.approx(then, rel=1e-6)


def test_its_cache_is_read_whole(stored):
    """The influence of a cable on itself is Guo et al.'s 1.0554e5 N/m."""
    database = sqlite3.connect(stored / "analyses.sqlite")
    keys = [key for (key,) in database.execute("SELECT key FROM outcomes ORDER BY rowid")]
    database.close()
    found = Store(stored, 1e9).get(keys)
    assert len(found) == len(keys) == 2 and found[keys[0]].arrays["influence"][0, 0] == pytest.approx(
        1.0554e5, rel=0.005
    )


def test_a_failed_analysis_is_retried(stored, capsys):
    assert run_command(["retry", str(stored / "cable_influence_1.zip")]) == 0 and "ok" in capsys.readouterr().out
