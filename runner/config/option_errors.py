"""The faults that pydantic finds in a group's options, each as a line that names the key."""

from dataclasses import fields, is_dataclass
from typing import Any

from pydantic import ValidationError

from models.errors import InputError, suggestion


def explain(error: ValidationError, group: str, target: Any) -> str:
    lines: list[str] = []
    for fault in error.errors():
        branch = any("[" in str(part) for part in fault["loc"])  # pydantic reports each branch of a union
        if branch and fault["type"].endswith("_type") and lines:
            continue
        key = ".".join([group, *(str(part) for part in fault["loc"] if "[" not in str(part))]).strip(".")
        reason = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
        if fault["type"] == "unexpected_keyword_argument":
            known = [field.name for field in fields(target)] if is_dataclass(target) else []
            lines.append(f"{key} is not a known key.{suggestion(str(fault['loc'][-1]), known)}")
        elif fault["type"] == "missing":
            lines.append(f"{key} needs a value.")
        elif fault["type"] == "too_short" and lines:
            continue  # a list that is short only by its bad items
        elif isinstance(fault.get("ctx", {}).get("error"), InputError):
            lines.append(f"{key}: {fault['ctx']['error']}")
        elif fault["type"] == "value_error" and (not fault["loc"] or isinstance(fault["input"], dict)):
            lines.append(f"{key}.{reason}.")  # a check across keys, which begins with the key at fault
        else:
            lines.append(f"{key}={'null' if fault['input'] is None else fault['input']}: {reason}.")
    return "\n".join(lines)
