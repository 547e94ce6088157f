"""The faults that pydantic finds in a group's options, each as a line that names the key."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from pydantic import ValidationError

from models.errors import InputError, suggestion

NO_PACKAGE_LINE = (
    "An experiment's YAML file must have `# @package _global_` as its very first line: before any `---`, "
    "and saved as UTF-8 without a byte-order mark."
)


def explain(error: ValidationError, group: str, target: Any) -> str:
    """`target` is the class whose options were refused, and `group` the key that they are under."""
    lines: list[str] = []
    for fault in error.errors():
        if lines and _follows_from_another(fault):
            continue
        lines.append(_line(fault, group, target))
    return "\n".join(lines)


def _follows_from_another(fault: Mapping[str, Any]) -> bool:
    """pydantic also reports each other branch of a union, and a list that is short only by its bad items."""
    if fault["type"] == "too_short":
        return True
    return fault["type"].endswith("_type") and any(map(_is_union_branch, fault["loc"]))


def _is_union_branch(part: str | int) -> bool:
    return "[" in str(part)


def _line(fault: Mapping[str, Any], group: str, target: Any) -> str:
    parts = [str(part) for part in fault["loc"] if not _is_union_branch(part)]
    key = ".".join([group, *parts]).strip(".")
    if fault["type"] == "unexpected_keyword_argument":
        if key == "experiment":  # under which Hydra puts the keys of such a file
            return NO_PACKAGE_LINE
        known = [field.name for field in fields(target)] if is_dataclass(target) else []
        return f"{key} is not a known key.{suggestion(str(fault['loc'][-1]), known)}"
    if fault["type"] == "missing":
        return f"{key} needs a value."
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return f"{key}: {cause}"
    reason = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    if fault["type"] == "value_error" and (not fault["loc"] or isinstance(fault["input"], dict)):
        return f"{key}.{reason}."  # a check across keys, which begins with the key at fault
    if fault["input"] is None:
        return f"{key}=null: {reason}."
    return f"{key}={fault['input']}: {reason}."
