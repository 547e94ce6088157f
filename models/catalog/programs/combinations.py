"""Nested sums and envelopes of load cases, as plain factors on the cases."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from models.catalog.programs.source import Fault, Place, Source

MOST_COMBINATIONS = 1000
MOST_LEVELS = 50  # of combinations within combinations

Factors = dict[str, float]


@dataclass
class Recipe:
    """A load case, or a combination as the file states it. Each term is another recipe's key, and its factor."""

    name: str
    place: Place
    rule: Literal["case", "sum", "envelope", "other"]  # `other` has no static load, as a spectrum has none
    terms: list[tuple[Hashable, float]] = field(default_factory=list)
    listed: bool = True  # whether it is wanted for itself, and not only as a part of others


def add_combinations(source: Source, recipes: Mapping[Hashable, Recipe]) -> None:
    """An envelope gives a combination for each of its parts, unless another already has those factors."""
    expander = _Expander(recipes)
    listed = {key: recipe for key, recipe in recipes.items() if recipe.listed and recipe.rule != "case"}
    source.check_size(len(listed), "combinations", MOST_COMBINATIONS)
    choices = {key: expander.choices(key) for key in listed}
    seen = {frozenset(found[0].items()) for found in choices.values() if len(found) == 1 and found[0]}
    left_out = []
    for key, recipe in listed.items():
        if None in choices[key]:
            left_out.append(recipe.name)
        for number, factors in enumerate(choices[key], 1):
            if factors and len(choices[key]) == 1:
                _add(source, recipe.name, factors)
            elif factors and frozenset(factors.items()) not in seen:
                seen.add(frozenset(factors.items()))
                _add(source, f"{recipe.name}-{next(iter(factors)) if len(factors) == 1 else number}", factors)
    if left_out:
        names = ", ".join(left_out[:10])
        source.cautions[f"Combinations that are not sums of static loads are left out, in whole or part: {names}"] = (
            len(left_out)
        )


def _add(source: Source, name: str, factors: Factors) -> None:
    while name in source.combinations:
        name += "'"
    source.combinations[name] = factors
    source.check_size(len(source.combinations), "combinations or more, with its envelopes' parts", MOST_COMBINATIONS)


class _Expander:
    def __init__(self, recipes: Mapping[Hashable, Recipe]) -> None:
        self._recipes = recipes
        self._known: dict[Hashable, list[Factors | None]] = {}

    def choices(self, key: Hashable, level: int = 0) -> list[Factors | None]:
        """Each set of factors that the recipe stands for. None is one that is not static."""
        if key not in self._known:
            self._known[key] = self._expanded(self._recipes[key], level)
        return self._known[key]

    def _expanded(self, recipe: Recipe, level: int) -> list[Factors | None]:
        if level > MOST_LEVELS:
            raise Fault(recipe.place, f"{recipe.name} is a part of itself, or over {MOST_LEVELS} levels deep")
        if recipe.rule == "case":
            return [{recipe.name: 1.0}]
        if recipe.rule == "other":
            return [None]
        found: list[Factors | None] = [{}] if recipe.rule == "sum" else []
        for key, factor in recipe.terms:
            if key not in self._recipes:
                name = key[-1] if isinstance(key, tuple) else key
                raise Fault(recipe.place, f"{recipe.name} names {name!r}, which the file does not define")
            parts = self.choices(key, level + 1)
            if len(parts) * (len(found) if recipe.rule == "sum" else 1) > MOST_COMBINATIONS:
                raise Fault(recipe.place, f"{recipe.name} stands for over {MOST_COMBINATIONS:,} sums, the limit")
            if recipe.rule == "sum":
                found = [_sum(so_far, part, factor) for so_far in found for part in parts]
            else:
                found += [_sum({}, part, factor) for part in parts]
        return found


def _sum(first: Factors | None, second: Factors | None, factor: float) -> Factors | None:
    if first is None or second is None:
        return None
    return first | {case: first.get(case, 0.0) + factor * value for case, value in second.items()}
