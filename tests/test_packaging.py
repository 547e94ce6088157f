import os
import shutil
import subprocess
import zipfile

import pytest

from tests.conftest import ROOT
from tests.examples import TINY_DOME

UV = os.environ.get("UV") or shutil.which("uv")
pytestmark = pytest.mark.skipif(not UV, reason="no uv to build and install with")
FIVE = [
    ("method=pdem", *TINY_DOME, "uncertainty.points=3", "uncertainty.duration=1", "uncertainty.length=5"),
    ("method=ee", *TINY_DOME, "method.trial_blocks=2", "method.formal_blocks=2", "tracking.enabled=false"),
    *((f"method={name}", "tracking.enabled=false") for name in ("fosm", "ahp", "interval")),
]


def succeeds(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr
    return done.stderr


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    succeeds(UV, "build", "--wheel", "--out-dir", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))


def test_the_wheel_has_every_file_of_the_packages(wheel):
    folders = [ROOT / name for name in ("conf", "runner", "methods", "models")]
    ours = {
        path.relative_to(ROOT).as_posix()
        for folder in folders
        for path in folder.rglob("*.*")
        if "__pycache__" not in path.parts
    }
    assert {"runner/py.typed", "methods/py.typed", "models/py.typed"} < ours <= set(zipfile.ZipFile(wheel).namelist())


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
def test_an_installed_copy_runs_the_five_methods(wheel, tmp_path, python, source):
    """With no extra, outside the checkout. The git URL gives what is committed."""
    succeeds(UV, "venv", "--python", python, "env", cwd=tmp_path)
    package = wheel if source == "wheel" else f"git+{ROOT.as_uri()}"
    succeeds(UV, "pip", "install", "--compile-bytecode", "--python", "env/bin/python", package, cwd=tmp_path)
    said = [succeeds(tmp_path / "env/bin/python", "-m", "runner", *study, cwd=tmp_path) for study in FIVE]
    assert ["Compiling" in text for text in said[:2]] == [True, False] and "could not" not in "".join(said)
    assert len(list(tmp_path.glob("outputs/*/*/report.html"))) == 5 and (tmp_path / "mlflow.db").exists()
