"""`python -m runner repeat FOLDER [key=value ...]`: from the config as it was resolved, whatever the YAML says now."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

from models.errors import warn
from runner import console
from runner.config.overrides import with_changes
from runner.config.settings import Settings
from runner.config.sources import Sources, texts_in
from runner.execution.job import Occasion, run_config
from runner.output.run_folder import PROVENANCE, RESULT, RunFolder


def run(path: str, changes: list[str]) -> int:
    earlier = RunFolder(Path(path).expanduser())
    record = earlier.read_json(PROVENANCE, "config", "choices", "inputs", "versions", "name", "overrides")
    config = with_changes(asdict(Settings()) | record["config"], changes)
    folder = Path("outputs", datetime.now().strftime("%Y-%m-%d/%H-%M-%S-%f")).absolute()
    folder.mkdir(parents=True)
    sources = Sources(
        folder, record["choices"], (*record["overrides"], *changes), (Path(str(files("conf"))),), "config"
    )
    name = "" if config["tracking"].get("run_name") else " ".join([record["name"], *changes, "(repeated)"])
    ending = run_config(
        config,
        sources,
        Occasion(
            name,
            repeats=True,
            homes=_homes(record),
            on_begin=partial(_compare_inputs, record),
            stated=record.get("stated", ()),
        ),
    )
    if ending.metrics and (earlier.path / RESULT).exists():
        _compare_metrics(earlier.read_json(RESULT, "metrics")["metrics"], ending.metrics)
    return ending.code


def _homes(record: Mapping[str, Any]) -> dict[str, Path]:
    """Where each relative path was found. A `run.json` without `homes` tells that by the paths that were read."""
    if "homes" in record:
        return {text: Path(folder) for text, folder in record["homes"].items()}
    read = [Path(name) for name in record["inputs"]]
    names = {text: Path(text).parts for text in texts_in(record["config"]) if text}
    return {
        text: Path(*file.parts[: -len(parts)])
        for text, parts in names.items()
        for file in read
        if parts and file.parts[-len(parts) :] == parts
    }


def _compare_inputs(then: Mapping[str, Any], now: Mapping[str, Any]) -> None:
    """A file that has only moved is the same input."""
    for name, digest in then["inputs"].items():
        if name in now["inputs"] and now["inputs"][name] != digest:
            warn(f"The input {name} has changed since the run that this repeats.")
        elif digest not in now["inputs"].values():
            warn(f"The input {name} has changed, or is no longer read, since the run that this repeats.")
    versions = now["versions"]
    if changed := [
        f"{name} {old} to {versions[name]}" for name, old in then["versions"].items() if versions.get(name, old) != old
    ]:
        warn(f"Versions have changed since the run that this repeats: {', '.join(changed)}.")


def _compare_metrics(then: Mapping[str, float], now: Mapping[str, float]) -> None:
    moved = [
        name
        for name, old in then.items()
        if not math.isclose(old, now.get(name, math.nan), rel_tol=1e-9, abs_tol=1e-12)
    ]
    changes = ", ".join(f"{name} from {then[name]:.6g} to {now.get(name, math.nan):.6g}" for name in moved)
    console.results.print(f"Metrics that have changed: {changes}." if moved else "The metrics are the same as before.")
