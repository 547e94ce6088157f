"""Variables that stand for numbers in a model's config."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

from pydantic import ValidationError

from models.errors import InputError, suggestion
from models.uncertainty.variables.inputs import RandomInputs, point_in_words


def keys_stood_for(inputs: RandomInputs, model: Any, by_name: bool) -> dict[str, str]:
    """For each key under `model`, its variable. With `by_name`, a variable that names no key is named after one."""
    known = list(_numbers_in(model))
    keys: dict[str, str] = {}
    for name, variable in inputs.by_name.items():
        for written in variable.stands_for or ([name] if by_name or name.startswith("model.") else []):
            key = written.removeprefix("model.")
            if key not in known:
                hint = suggestion(key, known) or f" It has: {', '.join(known[:40])}."
                way = "" if variable.stands_for else " Name it after one, or give it stands_for."
                raise InputError(f"uncertainty.variables.{name}: the model has no number {key} to vary.{way}{hint}")
            if keys.setdefault(key, name) != name:
                raise InputError(f"uncertainty.variables: {keys[key]} and {name} both stand for model.{key}.")
    return keys


def varied(model: Any, keys: Mapping[str, str], values: Mapping[str, float]) -> Any:
    """A copy of the model with each variable's value at its keys."""
    if not keys:
        return model
    try:
        return _with(model, {key: values[name] for key, name in keys.items()})
    except (ValueError, TypeError) as error:
        reason = str(error)
        if isinstance(error, ValidationError):
            reason = f"{'.'.join(map(str, error.errors()[0]['loc']))} {error.errors()[0]['msg']}".strip()
        used = {name: values[name] for name in keys.values()}
        at = point_in_words(used, used.values())
        raise InputError(
            f"uncertainty.variables: the model cannot take {at} ({reason}). Choose a distribution that stays within "
            "its range, such as a lognormal or a truncated normal one."
        ) from error


def _parts(node: Any) -> dict[str, Any]:
    if is_dataclass(node):
        return {field.name: getattr(node, field.name) for field in fields(node)}
    if isinstance(node, Mapping):
        return dict(node)
    return {str(index): item for index, item in enumerate(node)} if isinstance(node, tuple | list) else {}


def _numbers_in(node: Any, prefix: str = "") -> Iterator[str]:
    """Keys that hold a real number, or may. A count cannot vary."""
    kinds = {field.name: str(field.type) for field in fields(node)} if is_dataclass(node) else {}
    for name, part in _parts(node).items():
        if isinstance(part, float) or ("float" in kinds.get(name, "") and (part is None or type(part) is int)):
            yield prefix + name
        else:
            yield from _numbers_in(part, f"{prefix}{name}.")


def _with(node: Any, changes: Mapping[str, float]) -> Any:
    parts, changed = _parts(node), {}
    for name in dict.fromkeys(key.partition(".")[0] for key in changes):
        below = {key.partition(".")[2]: value for key, value in changes.items() if key.startswith(f"{name}.")}
        changed[name] = _with(parts[name], below) if below else changes[name]
    if is_dataclass(node) and not isinstance(node, type):
        return replace(node, **changed)
    return parts | changed if isinstance(node, Mapping) else tuple((parts | changed).values())
