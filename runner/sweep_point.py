"""One run of a sweep.

Hydra's launcher may run the points in other processes, so each leaves its ending as a file in the sweep's folder.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import DictConfig

from runner.digest import Digest
from runner.executors.local import runs_at_once
from runner.exit_codes import ExitCode
from runner.run_folder import SWEEP, RunFolder
from runner.sources import Sources

POINTS = ".points"


@dataclass(frozen=True)
class Point:
    number: int
    folder: str  # within the sweep's
    values: dict[str, str]  # of the swept keys
    digest: Digest


def run_point(config: DictConfig) -> ExitCode:
    """The running Hydra job, which may be a point of a sweep."""
    from runner.job import Occasion, run_config, run_job

    hydra, sources = HydraConfig.get(), Sources.of_current_job()
    root = Path(hydra.runtime.cwd, hydra.sweep.dir) if "num" in hydra.job else None  # type: ignore[operator]
    if root is None or not (root / POINTS).is_dir():
        return run_job(config)
    record = json.loads((root / SWEEP).read_text(encoding="utf-8"))
    given = {override.get_key_element().lstrip("+~"): override.value() for override in parsed(sources.overrides)}
    values = {key: _as_text(given[key]) for key in record["swept"] if key in given}
    token = runs_at_once.set(record["runs_at_once"])
    try:
        name = " ".join(f"{key}={value}" for key, value in values.items())
        digest = run_config(config, sources, Occasion(name[:200], record["mlflow_run_id"]))
    finally:
        runs_at_once.reset(token)
    inside = sources.run_folder.is_relative_to(root)
    point = Point(
        hydra.job.num, str(sources.run_folder.relative_to(root) if inside else sources.run_folder), values, digest
    )
    with suppress(OSError):
        RunFolder(root / POINTS).write_json(f"{point.number}.json", asdict(point))
    return ExitCode(digest.code)


def parsed(overrides: Iterable[str]) -> list[Any]:
    return OverridesParser.create().parse_overrides(list(overrides))


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def read_point(path: Path) -> Point:
    point = json.loads(path.read_text(encoding="utf-8"))
    return Point(**point | {"digest": Digest.from_json(point["digest"])})
