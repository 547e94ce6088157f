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
