"""Which keys the user set: on the command line, in their own YAML files, or as changes to a repeated run."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import entry_points
from importlib.resources import files
from pathlib import Path

import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from runner.config.descriptions import key_prefix
from runner.config.flatten import flatten
from runner.config.installed_plugins import GROUP
from runner.config.sources import Sources

REFERENCE = re.compile(r"\$\{(\w[\w.]*)\}")


@dataclass(frozen=True)
class Stated:
    keys: tuple[str, ...]  # dotted; a group's name alone says that the user chose its option, as in site=IV
    referred_to: tuple[str, ...]  # by another key's value, as in ${site.damping}


def stated_in(sources: Sources, earlier: Iterable[str] = ()) -> Stated:
    """`earlier` has the keys that were set for the run that this one repeats."""
    keys = list(earlier)
    texts = list(sources.overrides)
    for override in sources.overrides:
        keys += _keys_of_override(override)
    for group, path in sources.files():
        if _is_in_package(path, "conf"):
            continue
        text = path.read_text(encoding="utf-8-sig", errors="replace")
        texts.append(text)
        if not any(_is_in_package(path, entry.module) for entry in entry_points(group=GROUP)):
            keys += _keys_of_file(group, text)
    referred_to = REFERENCE.findall(" ".join(texts))
    return Stated(tuple(dict.fromkeys(keys)), tuple(referred_to))


def _is_in_package(path: Path, package: str) -> bool:
    with suppress(ImportError):
        return path.resolve().is_relative_to(Path(str(files(package))).resolve())
    return False


def _keys_of_override(override: str) -> list[str]:
    key, _, value = override.lstrip("+").partition("=")
    if key.startswith("~"):
        return []
    if value.startswith("{"):
        with suppress(HydraException):
            return list(flatten(OverridesParser.create().parse_override(override).value(), f"{key}."))
    return [key]


def _keys_of_file(group: str, text: str) -> Iterator[str]:
    content = yaml.safe_load(text) or {}
    for default in content.pop("defaults", []):
        if isinstance(default, dict):  # as in `override /site: IV`
            yield from (choice.split()[-1].lstrip("/") for choice in default)
    yield from flatten(content, key_prefix(group, text))
