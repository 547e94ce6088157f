import json
import multiprocessing
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # the tests already fill the cores
    os.environ.setdefault(name, "1")
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
for name in ("MLFLOW_TRACKING_URI", "MLFLOW_EXPERIMENT_NAME", "MLFLOW_EXPERIMENT_ID"):
    os.environ.pop(name, None)  # never log to the developer's own server

import pandas as pd  # noqa: E402
import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

from runner.cli.main import run_command  # noqa: E402
from runner.garbage import collect_seldom  # noqa: E402
from tests import remembering  # noqa: E402

collect_seldom()
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@dataclass
class Run:
    code: int
    out: str
    err: str
    folder: Path

    @property
    def result(self):
        assert (self.folder / "result.json").exists(), self.err
        return json.loads((self.folder / "result.json").read_text())

    @property
    def metrics(self):
        return self.result["metrics"]

    @property
    def warnings(self):
        return " ".join(self.result["warnings"])

    @property
    def analyses(self):
        """How many were computed, and how many came from the cache."""
        counts = json.loads((self.folder / "run.json").read_text())["analyses"]
        return counts["computed"], counts["cached"]

    def table(self, name):
        return pd.read_csv(self.folder / "tables" / f"{name}.csv")

    @property
    def figures(self):
        return {path.stem for path in self.folder.glob("figures/*.png")}

    def assert_refused(self, *words):
        assert self.code == 2, self.err
        assert self.err.count("Error") == 1 and "Traceback" not in self.err, self.err
        assert all(word in self.err for word in words), self.err
        assert not (self.folder / "result.json").exists()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`guard` marks a part of the slow tests."""
    for item in items:
        if item.get_closest_marker("guard"):
            item.add_marker("slow")


@pytest.fixture(scope="session", autouse=True)
def shortcuts():
    """Workers come from a warm server. `shell` and `start` spawn theirs, as a user's run does."""
    multiprocessing.set_forkserver_preload(["tests.warm"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("runner.executors.slot._spawning", lambda: multiprocessing.get_context("forkserver"))
        patch.setattr("pebble.CONSTS.sleep_unit", 0.01)  # s, that a pool takes to notice that it is stopped
        remembering.remember_yaml(patch)
        remembering.remember_grammars(patch)
        remembering.remember_versions(patch)
        remembering.remember_points(patch)
        remembering.remember_templates(patch)
        remembering.compose_once(patch)
        yield


@pytest.fixture(scope="session")
def quick_stores():
    """For tests that make many MLflow stores. It is not among the shortcuts, since MLflow is slow to import."""
    with pytest.MonkeyPatch.context() as patch:
        remembering.remember_mlflow_tables(patch)
        yield


@pytest.fixture
def command(request, tmp_path, monkeypatch, capsys):
    """What `shell` does, but in this process. Figures are built but their files stay empty, unless `rendered`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "argv", sys.argv[:])
    if "rendered" not in request.fixturenames:
        monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda figure, path, **_: Path(path).touch())

    def command(*arguments):
        code = run_command(list(map(str, arguments)))
        return Run(code, *capsys.readouterr(), latest_run(tmp_path))

    return command


def latest_run(working_folder):
    return max(working_folder.glob("outputs/2*/*"), default=working_folder)


@pytest.fixture
def run(command, tmp_path):
    """A study in this process, in an empty folder, without MLflow."""

    def run(*arguments):
        folder = tmp_path / f"run{len(list(tmp_path.glob('run*')))}"
        places = [f"hydra.run.dir={folder}", f"hydra.sweep.dir={folder}"]
        return replace(command("tracking.enabled=false", *places, *arguments), folder=folder)

    return run


@pytest.fixture
def rendered():
    """Has `run` and `command` write real images, which take longer than the rest of a small run."""


@pytest.fixture
def undrawn(monkeypatch):
    """Has them build no figures at all."""
    monkeypatch.setattr("runner.output.run_folder.RunFolder.draw", lambda *_: None)


@pytest.fixture
def shell(tmp_path):
    """`python -m runner` as a user types it, in an empty folder. Its cold start takes seconds."""

    def shell(*arguments, python=(), **environment):
        command = [sys.executable, *python, "-m", "runner", *map(str, arguments)]
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | environment, capture_output=True, text=True, timeout=280
        )
        return Run(done.returncode, done.stdout, done.stderr, latest_run(tmp_path))

    return shell


@pytest.fixture
def start(tmp_path):
    """A command in the background, in the empty folder. Whatever it leaves running is killed after the test."""
    started = []

    def start(*arguments, module="runner", cwd=tmp_path, **environment):
        command = [sys.executable, "-m", module, *map(str, arguments)]
        with (tmp_path / f"process{len(started)}.log").open("w") as log:
            places = {"cwd": cwd, "env": os.environ | environment, "stdout": log, "stderr": log}
            started.append(subprocess.Popen(command, **places, start_new_session=True))
        return started[-1]

    yield start
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture
def dead_port():
    """A loopback port of our own that refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def free_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        return held.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def analyses_logged(folder):
    return (folder / "solver.log").read_text().count("== ") if (folder / "solver.log").exists() else 0


@pytest.fixture(params=["opensees", "ensemble"])
def solve(request):
    """Each solver by itself: the ensemble solver hands nothing over."""
    from models.solvers.ensemble.solver import EnsembleSolver
    from models.solvers.opensees.solver import OpenSeesSolver

    if request.param == "opensees":
        return lambda analysis, **options: OpenSeesSolver(**options).solve(analysis)
    return lambda analysis, **options: EnsembleSolver(**options).solve_group([analysis])[0]


@pytest.fixture
def ensemble_solve():
    """For what would take OpenSees many seconds."""
    from models.solvers.ensemble.solver import EnsembleSolver

    return lambda analysis: EnsembleSolver().solve_group([analysis])[0]


@pytest.fixture
def records():
    """Real accelerograms, which their data centres do not let us redistribute."""
    folder = Path(os.environ.get("RUNNER_TEST_RECORDS", ROOT.parent / "shared" / "records"))
    if not folder.is_dir():
        pytest.skip("no folder of real records; set RUNNER_TEST_RECORDS")
    return folder


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """Puts the outside plugin in the working folder, and gives the arguments that find its options."""
    monkeypatch.delitem(sys.modules, "outside", raising=False)
    shutil.copy(ROOT / "tests/plugin/outside.py", tmp_path)
    return "--config-dir", ROOT / "tests/plugin/conf"
