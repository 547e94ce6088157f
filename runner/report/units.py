"""Each key's unit or meaning, from the comment beside it in the YAML file that first has it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from runner.flatten import flatten

NOT_INPUTS = ("executor", "tracking", "cache", "cache_dir", "cache_limit", "sweep_metric")


def described_inputs(config: Mapping[str, Any], files: Iterable[tuple[str, Path]]) -> list[tuple[str, Any, str]]:
    """`files` has each YAML file with its group. The site is listed where something refers to it."""
    comments: dict[str, str] = {}
    for group, path in files:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
        prefix = "" if re.search(r"@package\s+_global_", text) or not group else f"{group}."
        for key, comment in _comments(yaml.compose(text), text.split("\n"), prefix):
            comments.setdefault(key, comment)
    unused = (*NOT_INPUTS, "site")
    return [
        (key, value, comments.get(re.sub(r"^\w+\.site\.", "site.", key), ""))
        for key, value in flatten(config).items()
        if key.partition(".")[0] not in unused and not key.endswith("_target_") and value not in (None, [], ())
    ]


def _comments(node: Any, lines: list[str], prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        if comment := re.search(r"\s#\s*(.*)", lines[key.start_mark.line]):
            yield f"{prefix}{key.value}", comment[1].strip()
        yield from _comments(value, lines, f"{prefix}{key.value}.")
