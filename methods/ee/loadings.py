"""The loads that a study is made under, and what the reader must know of those that it lacks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from models.arrays import Array
from models.catalog.tables.cases import listed
from models.catalog.tables.model import TableModel
from models.errors import InputError
from models.structure import Structure, combinations_to_run

Loadings = Mapping[str, Structure]
"""The structure under each combination, by its name. A model that has just one loading has the name `ONLY`."""

ONLY = ""
SIDEWAYS = 1e-3  # of the whole load, from which its horizontal part counts
OPPOSED = 0.4  # of a horizontal load, that another must have in the opposite direction to be from the other side


def loadings_of(model: Any) -> Loadings:
    """Each named combination that has any load, unless the user has chosen one combination."""
    names = combinations_to_run(model)
    structures = {name: model.under(name).structure() for name in names} or {ONLY: model.structure()}
    loaded = {name: structure for name, structure in structures.items() if structure.is_loaded}
    if not loaded:
        raise InputError("method=ee measures the capacity for the model's loads, and this model has none.")
    return loaded


def cautions(model: Any, loadings: Loadings) -> list[str]:
    """Warnings of loads under which other members may matter, and the capacity may be less."""
    return [*_of_cases(model), *_of_one_side(loadings)]


def _of_cases(model: Any) -> list[str]:
    if not isinstance(model, TableModel):
        return []
    cases = model.load_cases()
    combinations = model.named_combinations()
    if combinations_to_run(model):
        unused = [case for case in cases if not any(factors.get(case) for factors in combinations.values())]
        if unused := [
            case for case in unused if model.under(dict.fromkeys(cases, 0.0) | {case: 1.0}).structure().is_loaded
        ]:
            return [f"No combination has these load cases, so the result does not cover them: {listed(unused)}."]
    elif model.combination is None and len(cases) > 1 and model.case_factors() == dict.fromkeys(cases, 1.0):
        return [
            "The result holds only for all the load cases acting at once, where opposite loads cancel. A member that "
            "matters under one of them alone may be missed. Give model.combinations, and the worst over them is taken."
        ]
    return []


def _of_one_side(loadings: Loadings) -> list[str]:
    totals = np.array([structure.total_load for structure in loadings.values()])
    pushes = totals[np.linalg.norm(totals[:, :2], axis=1) > SIDEWAYS * np.linalg.norm(totals, axis=1), :2]
    unopposed = [push for push in pushes if (pushes @ push).min() > -OPPOSED * push @ push]
    missed = "so members that matter when it is the other way may be missed, and the capacity may then be less"
    if unopposed:
        return [
            f"The load acts sideways {listed(dict.fromkeys(map(_direction, unopposed)))} and never the opposite way, "
            f"{missed}. If it can reverse, as wind does, give both ways in model.combinations."
        ]
    structure = next(iter(loadings.values()))
    lean = np.array([structure.lean_x, structure.lean_y])
    if lean.any() and not len(pushes):
        return [f"The structure leans only {_direction(lean)}, {missed}. Run the opposite lean too."]
    return []


def _direction(vector: Array) -> str:
    bearing = round(np.degrees(np.arctan2(vector[1], vector[0]))) % 360
    axes = {0: "+x", 90: "+y", 180: "-x", 270: "-y"}
    return f"towards {axes.get(bearing, f'{bearing} degrees from +x')}"
