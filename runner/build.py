"""From a composed configuration to checked objects, by each group's `_target_`."""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

from hydra.utils import get_object
from pydantic import ValidationError

from methods.plugin import Method, Needs
from models.analysis import Solver
from models.errors import InputError, suggestion
from runner.executors import Executor
from runner.gate import Condition, parse_condition
from runner.settings import Settings

logging.getLogger("hydra.utils").disabled = True  # `get_object` logs the errors that it raises

GROUPS = ("site", "method", "model", "uncertainty", "solver", "executor")  # others may refer to the first

Alternatives = Callable[[str], Mapping[str, str]]
"""The `_target_` of each option of a group."""


@dataclass(frozen=True)
class Experiment:
    method: Method
    model: Any
    uncertainty: Any
    solver: Solver
    executor: Executor
    settings: Settings
    conditions: tuple[Condition, ...]


def build_experiment(config: Mapping[str, Any], choices: Mapping[str, str], alternatives: Alternatives) -> Experiment:
    """`config` is resolved. `choices` names the option chosen in each group, for the messages."""
    try:
        settings = Settings(**{key: value for key, value in config.items() if key not in GROUPS})
    except ValidationError as error:
        raise InputError(_explain(error, "", Settings)) from error
    conditions = tuple(parse_condition(text) for text in settings.require)
    targets = {group: _target(group, config.get(group)) for group in GROUPS}
    _check_fit(getattr(targets["method"], "needs", None) or Needs(), targets, choices, alternatives)
    built = {group: build_group(group, config[group]) for group in GROUPS}
    for group, protocol in (("method", Method), ("solver", Solver), ("executor", Executor)):
        if not isinstance(built[group], protocol):
            raise InputError(
                f"{group}._target_: {config[group]['_target_']} is not a {protocol.__module__}.{protocol.__name__}."
            )
    del built["site"]
    return Experiment(**built, settings=settings, conditions=conditions)


def _target(group: str, node: Any) -> Any:
    if not isinstance(node, Mapping) or "_target_" not in node:
        raise InputError(f"{group} has no _target_. Choose an option with {group}=NAME; --help lists them.")
    try:
        return get_object(node["_target_"])
    except Exception as error:
        raise InputError(
            f"{group}._target_: {node['_target_']} cannot be imported: {error.__cause__ or error}."
        ) from error


def _check_fit(
    needs: Needs, targets: Mapping[str, Any], choices: Mapping[str, str], alternatives: Alternatives
) -> None:
    pairs = [needs]
    while pairs[-1].otherwise:
        pairs.append(pairs[-1].otherwise)

    def fits(group: str, among: list[Needs], target: Any) -> bool:
        return not isinstance(target, type) or any(issubclass(target, getattr(pair, group)) for pair in among)

    def fitting(group: str, among: list[Needs]) -> str:
        found = []
        for option, name in alternatives(group).items():
            with suppress(Exception):  # an option that is broken is no way out
                found += [option] * fits(group, among, get_object(name))
        return ", ".join(found)

    with_model, with_uncertainty = ([p for p in pairs if fits(g, [p], targets[g])] for g in ("model", "uncertainty"))
    if any(pair in with_uncertainty for pair in with_model):
        return
    method, model, uncertainty = (f"{group}={choices.get(group)}" for group in ("method", "model", "uncertainty"))
    if not with_model:
        raise InputError(
            f"{method} does not fit {model}. Choose one of: {fitting('model', with_uncertainty or pairs)}."
        )
    other = (
        f" For {uncertainty}, choose the model from: {fitting('model', with_uncertainty)}." if with_uncertainty else ""
    )
    raise InputError(
        f"{method} with {model} does not fit {uncertainty}. Choose one of: {fitting('uncertainty', with_model)}.{other}"
    )


def build_group(key: str, node: Any) -> Any:
    """Hydra's `instantiate` would resolve the values again, and so read `${` in a file's name as a reference."""
    if isinstance(node, list):
        return [build_group(f"{key}.{index}", item) for index, item in enumerate(node)]
    if not isinstance(node, Mapping):
        return node
    arguments = {name: build_group(f"{key}.{name}", item) for name, item in node.items() if name != "_target_"}
    if "_target_" not in node:
        return arguments
    target = _target(key, node)
    try:
        return target(**arguments)
    except ValidationError as error:
        raise InputError(_explain(error, key, target)) from error
    except (TypeError, ValueError) as error:
        raise InputError(f"{key}: {error}") from error


def _explain(error: ValidationError, group: str, target: Any) -> str:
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
