import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.examples import TINY_DOME, write_record


def test_an_outside_method_runs_and_its_result_is_strict(run, rendered, plugin):
    done = run(*plugin, "method=echo", "method.text='=1+[red]$x^$'")
    assert done.code == 0 and list(done.result) == ["format_version", "method", "metrics", "labels", "warnings"]
    assert done.metrics == {"beta": 3.5} and "endless" in done.warnings
    assert done.figures == {"title"} and "figure broken" in done.warnings
    assert done.table("echo")["text"][0] == "'=1+[red]$x^$" and "=1+[red]$x^$" in done.out


@pytest.mark.parametrize(("fault", "words"), [("schema", "breaks its schema"), ("raise", "error.log")])
def test_a_faulty_method_gives_no_result(run, plugin, fault, words):
    done = run(*plugin, "method=echo", f"method.fault={fault}")
    assert done.code == 1 and words in done.err and not (done.folder / "result.json").exists()


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["require=[beta>=3.2]"], 0, "margin of 0.3"),
        (["require=[beta>=3.2,beta<3]"], 3, "off by 0.5"),
        (["require=[beta>=3.2]", "method.fault=bounds"], 3, "beta is 2.5"),
        (["require=[beta<=4]", "method.fault=bounds"], 3, "beta is 4.5"),
        (["require=[beat>=3.2]"], 2, "Did you mean beta?"),
    ],
)
def test_the_gate(run, plugin, arguments, code, words):
    done = run(*plugin, "method=echo", *arguments)
    assert done.code == code and words in done.out + done.err and done.metrics["beta"] == 3.5


def test_a_folder_used_again_keeps_nothing_stale(run, plugin, tmp_path):
    run(*plugin, "method=echo", "hydra.run.dir=same")
    (tmp_path / "same/tables/mine.csv").write_text("the user's own")
    assert run(*plugin, "method=echo", "hydra.run.dir=same", "method.fault=raise").code == 1
    assert not (tmp_path / "same/result.json").exists()
    assert [path.name for path in tmp_path.glob("same/tables/*")] == ["mine.csv"]


def suite_of(tmp_path, *fates):
    write_record(tmp_path / "a.AT2", points=20)
    (tmp_path / "suite.csv").write_text("name,x\n" + "".join(f"{fate},a.AT2\n" for fate in fates))
    return "method=pdem", "solver=unreliable", *TINY_DOME, "uncertainty=records", "uncertainty.table=suite.csv"


@pytest.mark.guard
def test_a_crash_or_a_hang_costs_that_sample_only(run, plugin, tmp_path):
    study = suite_of(tmp_path, "hang", "a", "crash", "b", "raise", "collapse", "c", "d")
    done = run(*plugin, *study, "executor.time_limit=6", "max_failed_share=0.5")
    assert done.table("samples")["status"].tolist() == ["failed", "ok"] * 2 + ["failed", "collapsed", "ok", "ok"]
    names = ("failed", "collapsed", "reliability", "reliability_lower", "reliability_upper")
    assert [done.metrics[name] for name in names] == [3, 1, 0.5, 0.5, 0.875]
    assert "3 of 8" in done.warnings and "between 0.5000 and 0.8750" in done.warnings
    assert "noise from crash" in (done.folder / "solver.log").read_text()


def test_too_many_failures_fail_the_run_but_keep_the_samples(run, plugin, tmp_path):
    done = run(*plugin, *suite_of(tmp_path, "raise", "a"))
    assert done.code == 1 and "max_failed_share" in done.err and not (done.folder / "result.json").exists()
    assert done.table("samples")["status"].tolist() == ["failed", "ok"]


@pytest.mark.guard
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_leaves_no_worker(plugin, tmp_path, stop):
    arguments = [*plugin, *suite_of(tmp_path, "a", "hang", "hang"), "tracking.enabled=false", "hydra.run.dir=out"]
    process = subprocess.Popen([sys.executable, "-m", "runner", *arguments], cwd=tmp_path, stderr=subprocess.DEVNULL)
    try:
        log, deadline = tmp_path / "out/solver.log", time.monotonic() + 120
        while not (log.exists() and "time history 1" in log.read_text()) and time.monotonic() < deadline:
            time.sleep(0.1)
        workers = psutil.Process(process.pid).children()
        process.send_signal(stop)
        assert process.wait(60) == (130 if stop == signal.SIGTERM else -stop)
        alive = psutil.wait_procs(workers, timeout=3)[1]
        assert workers and all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)
    finally:
        process.kill()
