"""Refusing a method with a model or an uncertainty that it cannot take, and saying which it can."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from hydra.utils import get_object

from methods.plugin import Needs
from models.errors import InputError

Alternatives = Callable[[str], Mapping[str, str]]
"""The `_target_` of each option of a group."""


def require_compatible(
    needs: Needs, targets: Mapping[str, Any], choices: Mapping[str, str], alternatives: Alternatives
) -> None:
    """`targets` has the class chosen in each group, and `choices` the name of its option."""
    pairs = _accepted_pairs(needs)
    with_model = [pair for pair in pairs if _fits(targets["model"], "model", [pair])]
    with_uncertainty = [pair for pair in pairs if _fits(targets["uncertainty"], "uncertainty", [pair])]
    if any(pair in with_uncertainty for pair in with_model):
        return

    method, model, uncertainty = (f"{group}={choices.get(group)}" for group in ("method", "model", "uncertainty"))
    if not with_model:
        models = _fitting_options("model", with_uncertainty or pairs, alternatives)
        raise InputError(f"{method} does not fit {model}. Choose one of: {models}.")
    uncertainties = _fitting_options("uncertainty", with_model, alternatives)
    message = f"{method} with {model} does not fit {uncertainty}. Choose one of: {uncertainties}."
    if with_uncertainty:
        models = _fitting_options("model", with_uncertainty, alternatives)
        message += f" For {uncertainty}, choose the model from: {models}."
    raise InputError(message)


def _accepted_pairs(needs: Needs) -> list[Needs]:
    """Each pair of a kind of model and a kind of uncertainty that the method takes."""
    pairs = [needs]
    while pairs[-1].otherwise:
        pairs.append(pairs[-1].otherwise)
    return pairs


def _fits(target: Any, group: str, pairs: list[Needs]) -> bool:
    if not isinstance(target, type):
        return True  # a function, of which we cannot tell what it will build
    return any(issubclass(target, getattr(pair, group)) for pair in pairs)


def _fitting_options(group: str, pairs: list[Needs], alternatives: Alternatives) -> str:
    found = []
    for option, target_name in alternatives(group).items():
        with suppress(Exception):  # an option that is broken is no way out
            if _fits(get_object(target_name), group, pairs):
                found.append(option)
    return ", ".join(found)
