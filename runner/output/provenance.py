"""What a run was made from."""

import platform
import re
from contextlib import suppress
from importlib import metadata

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


def run_name(sources: Sources) -> str:
    """The experiment, or the method and the model, and then what the command line changed."""
    choices = sources.choices
    words = [choices["experiment"]] if "experiment" in choices else [choices.get("method"), choices.get("model")]
    for override in sources.overrides:
        key, _, value = override.replace(KEY_MARK + ":", ":").lstrip("+").partition("=")
        chosen_above = key in ("method", "model") and "experiment" not in choices
        if not chosen_above and key.split(".")[0] not in NOT_IN_A_NAME:
            words.append(f"{key.partition('.')[2] or key}={re.sub(r'[^,[]*[/]', '', value)}".replace("'", ""))
    name = " ".join(word for word in words if word and word != "none")
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 3] + "..."
