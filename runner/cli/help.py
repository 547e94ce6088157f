"""The lists of options in `--help`, each from the first comment of its YAML file."""

from typing import Any

from omegaconf import OmegaConf

from runner.config.descriptions import first_comment
from runner.config.sources import folders_of

WIDTH = 120


def register() -> None:
    """For the template in `conf/config.yaml`: `${options:GROUP}` gives a line each, and `${names:GROUP}` one line."""
    OmegaConf.register_new_resolver("options", _listed, replace=True)
    OmegaConf.register_new_resolver("names", lambda group, _root_: ", ".join(_options(group, _root_)), replace=True)


def _listed(group: str, _root_: Any) -> str:
    options = _options(group, _root_)
    name_width = max(map(len, options), default=0)
    lines = []
    for name, text in options.items():
        line = f"  {name:<{name_width}}  {text}".rstrip()
        if len(line) > WIDTH:
            line = f"{line[: WIDTH - 3]}..."
        lines.append(line)
    return "\n".join(lines).replace("$", "")


def _options(group: str, config: Any) -> dict[str, str]:
    found = {}
    for folder in reversed(folders_of(config.hydra.runtime)):
        for path in (folder / group).glob("[!_]*.yaml"):
            found[path.stem] = first_comment(path.read_text(encoding="utf-8-sig", errors="replace"))
    return dict(sorted(found.items()))
