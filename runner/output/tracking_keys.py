"""Users' names as MLflow's keys, which allow few punctuation marks and 250 characters."""

import hashlib
import json
import posixpath
import re
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from runner.config.flatten import dotted, leaves

LONGEST_KEY = 250


def as_key(name: str) -> str:
    """Of a parameter or a metric."""
    return re.sub(r"[^\w. -]", "_", name)[:LONGEST_KEY]


def as_tag_key(name: str) -> str:
    """A tag also keeps its colons, and its slashes unless MLflow would take them for a way out of a folder."""
    key = re.sub(r"[^\w. :/-]", "_", name)[:LONGEST_KEY]
    if posixpath.normpath(key) != key or key.startswith(("/", "..")):
        return re.sub(r"[./]", "_", key) or "_"
    return key


def keyed(values: Mapping[str, Any], clean: Callable[[str], str] = as_key) -> dict[str, Any]:
    """Every value of a nested mapping, under a key of its own.

    Names that would share a key, as `leg+` and `leg*` would, each end in a digest of the name. So a name has the same
    key in every run where it collides. One that is a key as it stands stays so.
    """
    found = leaves(values)
    cleaned = {names: clean(dotted(names)) for names in found}
    sharing = Counter(cleaned.values())
    unchanged = Counter(key for names, key in cleaned.items() if key == ".".join(names))
    result = {}
    for names, key in cleaned.items():
        has_the_right = key == ".".join(names) and unchanged[key] == 1
        if sharing[key] > 1 and not has_the_right:
            suffix = "-" + hashlib.sha256(json.dumps(names).encode()).hexdigest()[:8]
            key = key[: LONGEST_KEY - len(suffix)] + suffix
        result[key] = found[names]
    return result
