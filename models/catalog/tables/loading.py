"""A table model's factors on its cases, for its loads and for its masses."""

from typing import TYPE_CHECKING

from models.arrays import Array
from models.catalog.tables.cases import exact_name, listed
from models.catalog.tables.contents import Contents
from models.catalog.tables.masses import Masses, masses_of_loads
from models.errors import warn

if TYPE_CHECKING:
    from models.catalog.tables.model import TableModel


def stated_combination(model: "TableModel", contents: Contents) -> dict[str, float] | None:
    """By the model's key, or else by the table of loads. None if neither gives one."""
    if isinstance(model.combination, str):
        what = "combination of model.combinations"
        return contents.combinations[exact_name(model.combination, contents.combinations, what, "model.combination")]
    if model.combination is not None:
        return contents.cases.factors(model.combination, "model.combination")
    return contents.cases.stated_factors


def load_factors(model: "TableModel", contents: Contents) -> dict[str, float]:
    stated = stated_combination(model, contents)
    if stated is None:
        stated = dict.fromkeys(contents.cases.loads, 1.0)
    return stated | _sampled(model, "combination")


def mass_factors(model: "TableModel", contents: Contents) -> dict[str, float]:
    """With no mass in the tables and no `mass_from`, every case gives its mass."""
    stated = contents.cases.factors(model.mass_from or {}, "model.mass_from")
    if model.mass_from is None and not contents.gives_masses:
        stated = dict.fromkeys(contents.cases.loads, 1.0)
    return stated | _sampled(model, "mass_from")


def _sampled(model: "TableModel", key: str) -> dict[str, float]:
    return model.sample.factors[key] if model.sample else {}


def masses_of(model: "TableModel", contents: Contents, own_masses: Array | None) -> Masses:
    """The members' `own_masses` ([member], in kg/m) count once: with the dead case's factor, if it has one."""
    factors = mass_factors(model, contents)
    masses = contents.masses
    if factors:
        weights = contents.cases.combined(contents.cases.loads, factors)
        masses = masses.plus(*masses_of_loads(weights, contents.ends, contents.lengths))
    masses = masses.times(model.mass_factor)
    if own_masses is None:
        return masses
    return masses.plus(0.0, factors.get(contents.cases.dead, 1.0) * own_masses)


def warn_of_loading(model: "TableModel", contents: Contents) -> None:
    """Each warning is given once in a run."""
    for message in (
        *_of_combination(model, contents),
        *_of_named_combinations(model, contents),
        *_of_masses(model, contents),
    ):
        contents.once(message, lambda: warn(message))  # noqa: B023 (it is called at once)


def _of_combination(model: "TableModel", contents: Contents) -> list[str]:
    cases = contents.cases
    stated = stated_combination(model, contents)
    sampled = _sampled(model, "combination")
    if stated is None and len(cases.loads) > 1 and len(sampled) < len(cases.loads):
        added = [name for name in cases.loads if name not in sampled]
        return [
            f"No model.combination is given, so these load cases are added, each with the factor 1: {listed(added)}."
        ]
    if stated is not None and cases.has_unnamed and cases.dead not in stated | sampled:
        return [
            f"The self-weight and the loads that name no case are the case {cases.dead}. A combination omits it, so "
            "they are off there. Give it a factor, or 0 if that is meant."
        ]
    return []


def _of_named_combinations(model: "TableModel", contents: Contents) -> list[str]:
    if model.combination is not None or not contents.combinations:
        return []
    return [
        f"The named combinations ({listed(contents.combinations)}) are not used here. Only method=response runs each, "
        "under static load or to the limit load. To choose one, give its name in model.combination."
    ]


def _of_masses(model: "TableModel", contents: Contents) -> list[str]:
    if model.mass_from is None and not contents.gives_masses:
        return contents.once("masses of loads", lambda: _of_masses_by_default(contents))
    factors = mass_factors(model, contents)
    if any(factors.values()) and (contents.masses.of_nodes.any() or contents.masses.of_members.any()):
        return [
            f"The masses from model.mass_from ({listed(factors)}) are added to those that the tables give. If the "
            "tables' masses already hold these loads, they count twice: then remove one or the other."
        ]
    return []


def _of_masses_by_default(contents: Contents) -> list[str]:
    cases = contents.cases
    weights = cases.combined(cases.loads, dict.fromkeys(cases.loads, 1.0))
    of_nodes, of_members = masses_of_loads(weights, contents.ends, contents.lengths)
    advice = ""
    if len(cases.loads) > 1:
        advice = f" That is of all the cases ({listed(cases.loads)}), with no factor. Choose them in model.mass_from."
    sheets = contents.sheets
    return [
        f"{source} gives no mass, so each {item} has that of its downward load.{advice}"
        for source, item, masses in (
            (sheets.member_source, "member", of_members),
            (sheets.node_source, "node", of_nodes),
        )
        if masses.any()
    ]
