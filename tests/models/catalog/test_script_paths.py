import pytest

from tests.problems import normal, on_variables

SCRIPT = """
from pathlib import Path

from limits import RESISTANCE

def evaluate(load):
    return {"g": RESISTANCE - float(Path("factor.txt").read_text()) * load}
"""


def test_a_relative_path_starts_at_the_users_folder_when_hydra_leaves_it(run, undrawn, tmp_path):
    """Closed form: (3000 - 2 x 1000) / (2 x 200). The script, its module and its data are all found."""
    (tmp_path / "own").mkdir()
    (tmp_path / "own/tie.py").write_text(SCRIPT)
    (tmp_path / "own/limits.py").write_text("RESISTANCE = 3000")
    (tmp_path / "own/factor.txt").write_text("2")
    study = "method=fosm", "model=script", "model.path=own/tie.py", *on_variables({"load": normal(1000, 200)})
    moved = run(*study, "hydra.job.chdir=true")
    assert moved.metrics["beta"] == pytest.approx(2.5)
    assert run(*study).analyses == (0, sum(moved.analyses)) != (0, 0)
