"""How soon a quick method answers, against the last release: `python -m tests.benchmarks.start_up [method ...]`.

The release is taken from this repository's history, and runs on the same Python and libraries.
"""

import os
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import psutil

from tests.benchmarks.measure import report

ROOT = Path(__file__).parents[2]
RELEASE = "3d2fa3c"
TARGETS = {"ahp": ">= 2.5"}
TURNS = 5


def check_out(commit, folder):
    archive = folder / "release.zip"
    subprocess.run(["git", "archive", "--output", archive, commit], cwd=ROOT, check=True)
    with zipfile.ZipFile(archive) as files:
        files.extractall(folder / "release")
    return folder / "release"


def until_the_answer(code, method, working_folder):
    """The seconds on the clock, and the runner's on the processor, until the table of the answer is printed."""
    left_out = ("MLFLOW_TRACKING_URI", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in left_out}
    start = time.perf_counter()
    with psutil.Popen(
        [sys.executable, "-m", "runner", f"method={method}", "cache=false"],
        cwd=working_folder,
        env=environment | {"PYTHONPATH": str(code)},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as process:
        title, *table = (process.stdout.readline() for _ in range(3))
        seconds = time.perf_counter() - start
        processor = process.cpu_times()
        process.communicate()
    assert process.returncode == 0 and title.startswith(method.encode()) and table[-1].strip(), (code, method)
    return seconds, processor.user + processor.system


def compare(method, release, folder):
    """In turns, so that a busy moment spoils neither alone. An MLflow store and the bytecode are made beforehand."""
    times = {release: [], ROOT: []}
    for _ in range(1 + TURNS):
        for code in times:
            times[code].append(until_the_answer(code, method, folder))
    for clock, name in enumerate(("the clock", "the runner's processor time")):
        before, now = (min(turn[clock] for turn in turns[1:]) for turns in times.values())
        detail = f"{before:.2f} s and {now:.2f} s"
        report(f"{method}: the release over ours, {name}", before / now, TARGETS.get(method, ">= 1"), detail)


def main(methods):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = check_out(RELEASE, folder)
        for method in methods:
            compare(method, release, folder)


if __name__ == "__main__":
    main(sys.argv[1:] or list(TARGETS))
