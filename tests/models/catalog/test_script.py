import json
import math
import os
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from scipy.special import ndtr

from models.analysis import Outcome, Status
from models.catalog.script.script import Script
from models.evaluation import EvaluationFailed, with_peak
from tests.examples import write_record
from tests.problems import lognormal, normal, on_variables
from tests.runner.mlflow_stores import runs_in

STUDY = "model=script", "model.path=own/beam.py", *on_variables({"P": normal(1000, 200)})
CANTILEVER = """
import numpy as np
import openseespy.opensees as ops
from models import LENGTH

ops.model("basic", "-ndm", 2)

def evaluate(P):
    ops.node(1, 0, 0); ops.node(2, LENGTH, 0); ops.fix(1, 1, 1, 1)
    ops.geomTransf("Linear", 1)
    ops.element("elasticBeamColumn", 1, 1, 2, 1.0, float(np.loadtxt("modulus.txt")), 1e-6, 1)
    ops.timeSeries("Linear", 1); ops.pattern("Plain", 1, 1); ops.load(2, 0, P, 0)
    ops.recorder("Node", "-file", "tip.out", "-precision", 12, "-node", 2, "-dof", 2, "disp")
    ops.analysis("Static"); ops.analyze(1); ops.wipe()
    return {"g": 0.02 - np.loadtxt("tip.out"), "note": "text is ignored"}

if __name__ == "__main__":
    raise SystemExit("not when imported")
"""


@pytest.fixture
def write(tmp_path):
    (tmp_path / "own").mkdir()
    return lambda text, name="beam.py": (tmp_path / "own" / name).write_text(text)


def test_a_script_with_its_own_module_data_and_recorder(run, write, tmp_path):
    """Closed form: the tip moves P L^3 / 3 E I. Each of its files is in the cache's key."""
    write(CANTILEVER), write("LENGTH = 2.0", "models.py"), write("200e9", "modulus.txt")
    first = run("method=form", *STUDY)
    assert first.metrics["beta"] == pytest.approx(2.5, abs=1e-4) and not list(tmp_path.rglob("tip.out"))
    assert run("method=form", *STUDY).analyses == (0, first.metrics["analyses"])
    write("160e9", "modulus.txt")
    assert run("method=form", *STUDY).metrics["beta"] == pytest.approx(1.0, abs=1e-4)
    write("LENGTH = 1.0", "models.py")
    assert run("method=response", *STUDY, "executor=dask").metrics["g"] == pytest.approx(0.02 - 1000 / 480e3)
    write(CANTILEVER.replace("0.02", "0.03"))
    assert run("method=response", *STUDY).metrics["g"] == pytest.approx(0.03 - 1000 / 480e3)
    assert len(json.loads((first.folder / "run.json").read_text())["inputs"]) == 3


def test_prints_exits_and_crashes_harm_only_their_samples(run, write):
    write("""
import ctypes, os, sys
def evaluate(P):
    print("chatter")
    if P < 580: ctypes.string_at(0)
    if P < 640: sys.exit(3)
    if P < 670: return {"g": float("nan")}
    if P < 700: raise KeyError("mine")
    return {"g": 1200 - P, "collapsed": P > 1400}
""")
    done = run("method=mc", *STUDY, "method.budget=128", "method.sampling=sobol", "executor.retries=0")
    found = done.metrics
    assert done.code == 0 and "chatter" not in done.out + done.err and found["collapsed"] > 0
    expected = [ndtr(-1.5), ndtr(-1), ndtr(-1) + ndtr(-1.5)]
    assert [found["failed"] / 128, found["pf_lower"], found["pf_upper"]] == pytest.approx(expected, abs=2 / 128)
    reasons = " ".join(path.read_text() for path in done.folder.glob("failures/*.log"))
    assert all(words in reasons for words in ("crashed", "line 6", "exited with 3", "no finite", "line 8", "chatter"))


def test_a_script_that_always_fails_is_stopped_at_once_with_its_own_line(run, command, write):
    write("def evaluate(P):\n    return helper(P)\n\ndef helper(x):\n    return x / 0\n")
    done = run("method=mc", *STUDY)
    assert done.code == 1 and "beam.py, line 5 (return x / 0): ZeroDivisionError" in done.err and done.analyses[0] < 64
    assert "line 5" in command("retry", done.folder / "failures/evaluation_1.zip").err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = (\n", ["beam.py, line 1"]),
        ("def run(P): ...", ["no function evaluate"]),
        ("from openseespy.opensees import *\nmodel('basic', '-ndm', 1)", ["no function evaluate"]),
        ("from os.path import *", ["no function evaluate"]),
        ("\ndef evaluate(P, Q): ...", ["beam.py, line 2", "needs Q"]),
        ("def evaluate(p=1): ...", ["no argument P"]),
        ("def evaluate(P): return {'drift': P}", ["no response g", "drift", "safe_if"]),
    ],
)
def test_a_script_that_does_not_fit_is_refused(run, write, text, words):
    write(text)
    run("method=form", *STUDY).assert_refused(*words)


@pytest.mark.parametrize(
    ("start", "name"),
    [
        ("", '"Data/tip.out"'),
        ("import os", 'os.path.join("Data", "%d.out" % P)'),
        ("", '"Absent/deep/tip.out"'),
        ("import os; os.mkdir('Data')", '"Data/tip.out"'),
    ],
)
def test_a_recorder_finds_its_folder(write, tmp_path, start, name):
    """Closed form: the tip moves P L^3 / 3 E I."""
    (tmp_path / "own/Data").mkdir()
    write(start + CANTILEVER.replace('"tip.out"', name)), write("LENGTH = 2.0", "models.py")
    write("200e9", "modulus.txt")
    assert Script(path=tmp_path / "own/beam.py").evaluate(P=750)["g"] == pytest.approx(0.01)


SERIES = """
import openseespy.opensees as ops
def evaluate(number=1):
    ops.model("basic", "-ndm", 1)
    {}
    return 1.0
"""


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            'ops.timeSeries("Path", 1, "-dt", 0.01, "-filePath", f"gm{number}.txt")',
            "lacks gm1.txt: list it in model.files",
        ),
        ('open(f"gm{number}.txt")', "lacks gm1.txt: list it in model.files"),
        ('open(f"out{number}/" + str(number), "w")', "There is no out1/1.*make its folder"),
        ('ops.uniaxialMaterial("Rubber", 1)', "line 5.*OpenSees says:.*Rubber"),
    ],
)
def test_a_failure_gives_its_reason(write, tmp_path, line, words):
    write(SERIES.format(line)), write("0.1\n0.2\n", "gm1.txt")
    with pytest.raises(EvaluationFailed, match=words):
        Script(path=tmp_path / "own/beam.py").evaluate()


def test_the_last_words_of_a_crash_are_in_the_message(run, write):
    write("""
import openseespy.opensees as ops
def evaluate():
    ops.model("basic", "-ndm", 3); ops.node(1, 0.0, 0.0, 0.0); ops.node(2, 0.0, 0.0, 3.0)
    ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
    ops.element("elasticBeamColumn", 1, 1, 2, 0.01, 2e11, 8e10, 1e-5, 1e-5, 1e-5, 1)
""")
    done = run("method=response", *STUDY[:2], "executor.retries=0")
    assert done.code == 1 and "parallel to x axis" in done.err


def test_a_history_without_a_ground_motion_has_its_peak(run, write, undrawn):
    write("def evaluate():\n    return {'displacement': [0, 0.02, -0.03]}")
    assert run("method=response", *STUDY[:2]).metrics["max_displacement"] == 0.03
    cached_earlier = Outcome(Status.OK, {"g": 1.0}, {"displacement": np.array([0, -0.03])})
    assert with_peak(cached_earlier).values == {"g": 1.0, "max_displacement": 0.03}


def test_pdem_on_a_scripts_histories(run, write, tmp_path):
    write("def evaluate(ground_motion, k):\n    return {'displacement': ground_motion.acceleration(0) / k}")
    for seed in range(8):
        write_record(tmp_path / f"{seed}.AT2", seed)
    (tmp_path / "suite.csv").write_text("x\n" + "".join(f"{seed}.AT2\n" for seed in range(8)))
    study = "method=pdem", *STUDY[:2], *on_variables({"k": lognormal(100, 20)}), "uncertainty.table=suite.csv"
    arguments = [word.replace("=variables", "=records") for word in study]
    done = run(*(arguments := [*arguments, "uncertainty.pga=[2]", "method.displacement_limit=0.0196"]))
    assert done.table("samples")["max_displacement"].tolist() == pytest.approx(
        (2 / done.table("variables")["k"]).tolist()
    )
    assert done.metrics["reliability_counted"] == 3 / 8 and "reliability_yield" not in done.metrics
    assert "density_contours" in done.figures
    one = run(*arguments, "uncertainty.table=null", "uncertainty.files=[0.AT2]", "method.points=64")
    assert one.metrics["reliability"] == pytest.approx(1 - ndtr(math.log(2 / 1.96) / 0.198 + 0.099), abs=0.02)


PACKAGE = {
    "roofs/__init__.py": """
from dataclasses import dataclass

@dataclass(frozen=True)
class Tie:
    area: float

    def evaluate(self, force):
        return {"g": 235e6 * self.area - force}
""",
    "roofs/conf/__init__.py": "",
    "roofs/conf/model/tie.yaml": "_target_: roofs.Tie\narea: 1.0e-3\n",
    "roofs-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: roofs\nVersion: 1\n",
    "roofs-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "roofs-1.dist-info/entry_points.txt": "[reliability_runner.configs]\nroofs = roofs.conf\n",
    "roofs-1.dist-info/RECORD": "",
}
TIE = (
    "method=fosm",
    "model=tie",
    *on_variables({"force": normal(135e3, 32e3), "model.area": normal(1e-3, 24e3 / 235e6)}),
)


def test_a_package_on_the_path_adds_a_model(run, undrawn, tmp_path):
    """Closed form: (235 - 135) / sqrt(24^2 + 32^2)."""
    for name, text in PACKAGE.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert run(*TIE).metrics["beta"] == pytest.approx(2.5)


@pytest.mark.guard
def test_an_installed_package_adds_a_model(shell, tmp_path):
    """With the cache and MLflow, and a variable that stands for one of its options."""
    with zipfile.ZipFile(wheel := tmp_path / "roofs-1-py3-none-any.whl", "w") as archive:
        for name, text in PACKAGE.items():
            archive.writestr(name, text)
    uv = os.environ.get("UV") or shutil.which("uv")
    installer = [uv, "pip", "install", "--python", sys.executable] if uv else [sys.executable, "-m", "pip", "install"]
    subprocess.run([*installer, "--no-index", "--target", tmp_path / "site", wheel], check=True, timeout=120)
    first, second = (shell(*TIE, PYTHONPATH=str(tmp_path / "site")) for _ in range(2))
    assert first.analyses[0] > 5 and second.analyses == (0, sum(first.analyses))  # the gradient takes five
    assert [run.data.metrics["beta"] for run in runs_in(tmp_path / "mlflow.db")[1]] == pytest.approx([2.5, 2.5])
