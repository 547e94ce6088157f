"""What a run was made from."""

import platform
import re
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from typing import Any

from models.files.locating import InputFiles
from models.installation import DISTRIBUTION
from runner.config.sources import Sources
from runner.config.text_options import KEY_MARK

LIBRARIES = (DISTRIBUTION, "openseespy", "numpy", "scipy", "numba", "pandas", "pandera", "hydra-core", "mlflow")
NOT_IN_A_NAME = ("experiment", "executor", "tracking", "require", "cache", "cache_dir", "cache_limit")
LONGEST_NAME = 120


def library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def provenance_of(
    name: str, config: dict[str, Any], sources: Sources, stated: Sequence[str], files: InputFiles
) -> dict[str, Any]:
    """For `run.json` and MLflow. Its `inputs` and `homes` grow as the run reads files."""
    return {
        "name": name,
        "overrides": sources.overrides,
        "choices": sources.choices,
        "stated": stated,
        "config": config,
        "versions": library_versions(),
        "inputs": files.hashes,
        "homes": files.found_in,
    }


def run_name(sources: Sources) -> str:
    """The experiment, or the method and the model, and then what the command line changed."""
    leading = ["experiment"] if "experiment" in sources.choices else ["method", "model"]
    words = [sources.choices.get(group) for group in leading]
    for override in sources.overrides:
        key, _, value = override.replace(KEY_MARK + ":", ":").lstrip("+").partition("=")
        if key not in leading and key.split(".")[0] not in NOT_IN_A_NAME:
            words.append(_shortened(key, value))
    name = " ".join(word for word in words if word and word != "none")
    if len(name) > LONGEST_NAME:
        return name[: LONGEST_NAME - 3] + "..."
    return name


def _shortened(key: str, value: str) -> str:
    """An override without its group, its quotes, and the folders of its files."""
    own_key = key.partition(".")[2] or key
    without_folders = re.sub(r"[^,[]*[/]", "", value)
    return f"{own_key}={without_folders}".replace("'", "")
