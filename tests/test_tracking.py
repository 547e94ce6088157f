import hashlib
import json
import socket

import pytest

from tests.examples import TINY_DOME, write_record


def runs_in(store):
    from mlflow import MlflowClient

    client = MlflowClient(f"sqlite:///{store}")
    experiments = [experiment.experiment_id for experiment in client.search_experiments()]
    return client, client.search_runs(experiments, order_by=["start_time"])


def test_a_sweep_over_sites_gives_three_whole_runs(shell, tmp_path):
    done = shell("-m", "method=pdem", "site=II,III,IV", *TINY_DOME, "uncertainty.points=3", "uncertainty.duration=1")
    assert done.code == 0 and "OpenSees" not in done.out + done.err and "Terminating" not in done.err
    client, runs = runs_in(tmp_path / "mlflow.db")
    assert [run.data.params["site"] for run in runs] == ["II", "III", "IV"]
    for number, run in enumerate(runs):
        assert run.info.status == "FINISHED"
        assert run.info.run_name.startswith(f"pdem dome_light site={run.data.params['site']} ")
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


@pytest.fixture
def dead_server():
    """A loopback port of our own that refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def test_a_server_that_is_down_loses_no_result(shell, plugin, dead_server):
    done = shell(*plugin, "method=echo", MLFLOW_TRACKING_URI=dead_server, MLFLOW_HTTP_REQUEST_MAX_RETRIES="0")
    assert done.code == 0 and done.metrics["beta"] == 3.5 and "MLflow could not record" in done.warnings
