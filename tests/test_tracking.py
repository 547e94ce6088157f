import hashlib
import json
import os
import signal

import psutil
import pytest

from tests.conftest import analyses_logged, free_port, listens, wait_until
from tests.examples import TINY_DOME, write_record


def runs_in(store):
    from mlflow import MlflowClient

    client = MlflowClient(f"sqlite:///{store}")
    experiments = [experiment.experiment_id for experiment in client.search_experiments()]
    return client, client.search_runs(experiments, order_by=["start_time"])


def test_a_sweep_over_sites_gives_three_whole_runs(shell, tmp_path):
    done = shell(
        "-m",
        "method=pdem",
        "site=II,III,IV",
        *TINY_DOME,
        "uncertainty.points=3",
        "uncertainty.duration=1",
        "solver.audit=0",
    )
    assert done.code == 0 and "Terminating" not in done.err
    client, (parent, *runs) = runs_in(tmp_path / "mlflow.db")
    assert {run.data.tags["mlflow.parentRunId"] for run in runs} == {parent.info.run_id}
    assert parent.info.status == "FINISHED" and parent.info.run_name == "sweep method=pdem site=II,III,IV"
    assert {"summary.csv", "summary.png"} <= {item.path for item in client.list_artifacts(parent.info.run_id)}
    assert [run.data.params["site"] for run in runs] == ["II", "III", "IV"]
    for number, run in enumerate(runs):
        assert run.info.status == "FINISHED"
        assert run.info.run_name == f"site={run.data.params['site']}"
        assert run.data.metrics == json.loads((done.folder / str(number) / "result.json").read_text())["metrics"]
        assert (run.data.params["seed"], run.data.params["model.sections.rib.diameter"]) == ("0", "0.14")
        assert run.data.tags["version.openseespy"].startswith("3.")
        logged = {item.path for kind in ("tables", "figures") for item in client.list_artifacts(run.info.run_id, kind)}
        assert {"tables/samples.csv", "figures/density_surface.png"} <= logged


def test_the_tracking_uri_input_hashes_and_a_failed_run(shell, plugin, tmp_path):
    record = write_record(tmp_path / "地震 (1).AT2")
    (tmp_path / "elsewhere").mkdir()
    store = tmp_path / "elsewhere" / "runs.db"
    files = ["uncertainty=records", f"uncertainty.files=[{record.name}]", "method.fault=raise"]
    environment = {"MLFLOW_TRACKING_URI": f"sqlite:///{store}"}
    assert shell("method=spectrum", *files[:2], **environment).code == 0
    assert shell(*plugin, "method=echo", *files, **environment).code == 1
    good, failed = runs_in(store)[1]
    assert hashlib.sha256(record.read_bytes()).hexdigest() in good.data.tags["input.1"]
    assert failed.info.status == "FAILED" and "own fault" in failed.data.tags["error"]
    assert not (tmp_path / "mlflow.db").exists()


def test_a_server_that_is_down_loses_no_result_and_a_real_one_takes_it_later(shell, start, plugin, dead_port, tmp_path):
    from mlflow import MlflowClient

    down = {"MLFLOW_TRACKING_URI": f"http://127.0.0.1:{dead_port}", "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0"}
    port, home = free_port(), tmp_path / "server"
    home.mkdir()
    lean = ["--host", "127.0.0.1", "--port", port, "--workers", 1]
    start("server", *lean, module="mlflow", cwd=home, MLFLOW_SERVER_ENABLE_JOB_EXECUTION="false")
    done = shell(*plugin, "method=echo", **down)
    assert done.code == 0 and done.metrics["beta"] == 3.5 and "MLflow could not record" in done.warnings
    wait_until(lambda: listens(port))
    up = {"MLFLOW_TRACKING_URI": f"http://127.0.0.1:{port}"}
    assert "now in MLflow" in shell("log", done.folder, **up).out
    assert "already in MLflow" in shell("log", done.folder, **up).out
    assert shell(*plugin, "method=echo", "method.value=4", **up).code == 0
    client = MlflowClient(up["MLFLOW_TRACKING_URI"])
    runs = client.search_runs(["0"], order_by=["start_time"])
    assert [(run.info.status, run.data.metrics["beta"]) for run in runs] == [("FINISHED", 3.5), ("FINISHED", 4)]
    assert [item.path for item in client.list_artifacts(runs[0].info.run_id, "tables")] == ["tables/echo.csv"]


def test_eight_first_runs_at_once(start, plugin, tmp_path):
    processes = [
        start(*plugin, "method=naps", "method.count=0", f"seed={n}", "tracking.experiment=new") for n in range(8)
    ]
    assert [process.wait(280) for process in processes] == [0] * 8
    runs = runs_in(tmp_path / "mlflow.db")[1]
    assert sorted((run.data.params["seed"], run.info.status) for run in runs) == [
        (str(n), "FINISHED") for n in range(8)
    ]


@pytest.mark.parametrize("sweep", [[], ["-m", "hydra/launcher=joblib", "seed=1,2"]], ids=["run", "joblib sweep"])
def test_ctrl_c_marks_the_run_killed_and_leaves_no_worker(start, plugin, tmp_path, sweep):
    places = ["hydra.run.dir=out/0", "hydra.sweep.dir=out"]
    process = start(*plugin, "method=naps", "method.count=9999", "method.seconds=0.1", *places, *sweep)
    wait_until(lambda: analyses_logged(tmp_path / "out/0"))
    workers = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(60) == 130
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in psutil.wait_procs(workers, timeout=10)[1])
    assert {run.info.status for run in runs_in(tmp_path / "mlflow.db")[1]} == {"KILLED"}
    assert "Traceback" not in (tmp_path / "process0.log").read_text()


def test_a_store_that_is_no_database_loses_no_result(run, plugin, tmp_path):
    (tmp_path / "mlflow.db").write_text("not a database")
    done = run(*plugin, "method=echo", "tracking.enabled=true")
    assert done.code == 0 and "not a SQLite database" in done.warnings
