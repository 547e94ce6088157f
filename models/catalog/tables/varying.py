"""A table model with other values at some of its keys."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from pydantic import ValidationError

from models.catalog.tables.cases import exact_name
from models.catalog.tables.contents import Contents
from models.catalog.tables.groups import OF_EVERY_MEMBER
from models.catalog.tables.sample import Sample, checked_factor, checked_values
from models.errors import InputError, suggestion
from models.structure import copy_with

if TYPE_CHECKING:
    from models.catalog.tables.model import TableModel

Model = TypeVar("Model", bound="TableModel")


def varied(model: Model, contents: Contents, values: Mapping[str, float | Sequence[float]]) -> Model:
    """The values of cases and members go to the model's `sample`, and the others to its own keys."""
    earlier = model.sample or Sample()
    sample = Sample(earlier.factors, earlier.of_members, earlier.resized)
    table = contents.values
    of_groups = table.of_groups(model.groups or {})
    own_keys: dict[str, Any] = {}
    for key, value in values.items():
        head, _, name = key.partition(".")
        if head in sample.factors and name:
            case = exact_name(name, contents.cases.loads, "load case", f"model.{head}")
            sample.factors[head][case] = checked_factor(key, value)
        elif head == "groups" or key in OF_EVERY_MEMBER or np.ndim(value):
            group, option = table.meaning_of(key)
            count = len(table.applies_to(group, option, of_groups))
            sample.of_members[group, option] = checked_values(key, option, value, count)
        elif head == "area_factors" and name:
            own_keys[head] = own_keys.get(head, model.area_factors or {}) | {name: value}
        else:
            own_keys[key] = value
    return copy_with(_with_own_keys(model, own_keys), sample=sample)


def _with_own_keys(model: Model, values: dict[str, Any]) -> Model:
    if not values:
        return model
    known = [field.name for field in fields(model)]
    for key in values.keys() - known:
        raise InputError(f"The model has no number {key} to vary.{suggestion(key, known)}")
    try:
        return replace(model, **values)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"model.{'.'.join(map(str, first['loc']))}: {first['msg']}.") from error
