"""Nested configuration as dotted keys."""

from collections.abc import Mapping
from typing import Any


def flatten(value: Any, prefix: str = "") -> dict[str, Any]:
    return {prefix + dotted(keys): leaf for keys, leaf in leaves(value).items()}


def leaves(value: Any) -> dict[tuple[str, ...], Any]:
    """Each value by the keys that lead to it, which tell two apart even where users' names hold dots."""
    if not isinstance(value, Mapping):
        return {(): value}
    found = {}
    for name, item in value.items():
        for keys, leaf in leaves(item).items():
            found[(str(name), *keys)] = leaf
    return found


def dotted(keys: tuple[str, ...]) -> str:
    return ".".join(keys).rstrip(".")
