"""From a composed configuration to checked objects, by each group's `_target_`."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hydra.utils import get_object
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException
from pydantic import ValidationError

from methods.plugin import HasUnusedKeys, Method, Needs
from models.analysis import Solver
from models.conditions import Condition
from models.errors import InputError
from runner.config.compatibility import Alternatives, require_compatible
from runner.config.option_errors import explain
from runner.config.settings import Settings, parse_condition
from runner.executors import Executor

logging.getLogger("hydra.utils").disabled = True  # `get_object` logs the errors that it raises

GROUPS = ("site", "method", "model", "uncertainty", "solver", "executor")  # others may refer to the first


@dataclass(frozen=True)
class Experiment:
    """The object that each group's options made, the top-level keys, and the conditions in `require`."""

    method: Method
    model: Any
    uncertainty: Any
    solver: Solver
    executor: Executor
    settings: Settings
    conditions: tuple[Condition, ...]
    site: Any = None

    @property
    def unused_keys(self) -> dict[str, str]:
        """Those that the groups themselves say have no effect, each with its reason or an empty text."""
        found: dict[str, str] = {}
        for group in GROUPS:
            for key, reason in _unused_keys_of(getattr(self, group)).items():
                found[f"{group}.{key}"] = reason
        return found


def _unused_keys_of(built: Any) -> Mapping[str, str]:
    if not isinstance(built, HasUnusedKeys):
        return {}
    keys = built.unused_keys
    if isinstance(keys, Mapping):
        return keys
    return dict.fromkeys(keys, "")


def resolved(config: DictConfig | dict[str, Any]) -> Any:
    """As a plain dictionary, with a value in place of each `${...}`."""
    if not isinstance(config, DictConfig):
        return config
    try:
        return OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} needs a value.") from error
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key}: {str(error).splitlines()[0]}.") from error


def build_experiment(config: Mapping[str, Any], choices: Mapping[str, str], alternatives: Alternatives) -> Experiment:
    """`config` is resolved. `choices` names the option chosen in each group, for the messages."""
    settings = _settings(config)
    conditions = tuple(parse_condition(text) for text in settings.require)
    targets = {group: _target(group, config.get(group)) for group in GROUPS}
    require_compatible(_needs_of(targets["method"]), targets, choices, alternatives)
    built = {group: build_group(group, config[group]) for group in GROUPS}
    _require_protocols(built, config)
    return Experiment(**built, settings=settings, conditions=conditions)


def _settings(config: Mapping[str, Any]) -> Settings:
    try:
        return Settings(**{key: value for key, value in config.items() if key not in GROUPS})
    except ValidationError as error:
        raise InputError(explain(error, "", Settings)) from error


def _needs_of(method: Any) -> Needs:
    if isinstance(method, Method):
        return method.needs
    return Needs()


def _require_protocols(built: Mapping[str, Any], config: Mapping[str, Any]) -> None:
    for group, protocol in (("method", Method), ("solver", Solver), ("executor", Executor)):
        if not isinstance(built[group], protocol):
            raise InputError(
                f"{group}._target_: {config[group]['_target_']} is not a {protocol.__module__}.{protocol.__name__}."
            )


def _target(group: str, node: Any) -> Any:
    if not isinstance(node, Mapping) or "_target_" not in node:
        raise InputError(f"{group} has no _target_. Choose an option with {group}=NAME; --help lists them.")
    try:
        return get_object(node["_target_"])
    except Exception as error:
        raise InputError(
            f"{group}._target_: {node['_target_']} cannot be imported: {error.__cause__ or error}."
        ) from error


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
        raise InputError(explain(error, key, target)) from error
    except (TypeError, ValueError) as error:
        raise InputError(f"{key}: {error}") from error
