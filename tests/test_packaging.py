import json
import os
import shutil
import subprocess
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from tests.conftest import ROOT
from tests.examples import TINY_DOME, write_record
from tests.problems import normal, on_variables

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


@pytest.mark.slow
def test_the_lowest_version_of_each_library_runs_the_methods(wheel, tmp_path):
    """On the oldest Python, with every extra. What the libraries need in their turn is at its newest."""
    python = tmp_path / "env/bin/python"
    succeeds(UV, "venv", "--python", "3.11", "env", cwd=tmp_path)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [needs for name, needs in project["optional-dependencies"].items() if name != "all"]
    required = [*project["dependencies"], *(need for needs in extras for need in needs)]
    succeeds(UV, "pip", "install", "--python", python, "--resolution", "lowest-direct", wheel, *required, cwd=tmp_path)

    listing = subprocess.check_output([UV, "pip", "list", "--python", python, "--format", "json"])
    installed = {canonicalize_name(one["name"]): Version(one["version"]) for one in json.loads(listing)}
    for need in map(Requirement, required):
        if not need.marker or need.marker.evaluate({"python_version": "3.11"}):
            (lowest,) = (Version(bound.version) for bound in need.specifier if bound.operator in (">=", "=="))
            assert installed[canonicalize_name(need.name)].release[:2] == (*lowest.release, 0)[:2], need

    write_record(tmp_path / "x.AT2", points=26)
    formula = "model=formula", "model.expression=3 - x - 0.1 * y * y", *on_variables({"x": normal(), "y": normal()})
    on_a_formula = ("form", "sorm", "mc", "importance", "subset", "kriging", "sobol", "morris", "pdem")
    studies = [
        *FIVE,
        *((f"method={name}", *formula, "tracking.enabled=false") for name in on_a_formula),
        ("method=spectrum", "uncertainty.points=3", "tracking.enabled=false"),
        ("method=design", "tracking.enabled=false"),
        ("method=update", "method.survived=[g>0]", "tracking.enabled=false"),
        ("method=response", *TINY_DOME, "uncertainty=records", "uncertainty.files=[x.AT2]", "executor=dask"),
        ("-m", "method=ahp", "seed=1,2", "hydra/launcher=joblib"),
    ]
    for study in studies:
        said = succeeds(python, "-m", "runner", *study, cwd=tmp_path)
        assert not any(words in said for words in ("could not", "Traceback", "UserWarning")), (study, said)
    assert len(list(tmp_path.glob("outputs/2*/*/report.html"))) >= len(studies) - 1
