"""A table model's factors on its cases, for its loads and for its masses."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from models.arrays import Array
from models.catalog.tables.cases import exact_name, listed
from models.catalog.tables.contents import Contents
from models.catalog.tables.masses import Masses, masses_of_loads
from models.catalog.tables.member_warnings import warn_of_grades
from models.errors import warn
from models.structure import GRAVITY

if TYPE_CHECKING:
    from models.catalog.tables.model import TableModel

# The factors on what the tables give, with what each leaves out of the self-weight, and the keys that reach that.
OF_THE_TABLES = {
    "load_factor": ("weight", "model.density or the factor on the case dead"),
    "mass_factor": ("mass", "model.density"),
}
HEAVY = 0.1  # of all the mass: a point load's, from which its place along its member matters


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
        *contents.once("cases in no combination", lambda: _of_cases_in_no_combination(contents)),
        *_of_masses(model, contents),
        *contents.once("point masses", lambda: _of_point_masses(model, contents)),
    ):
        contents.once(message, lambda: warn(message))  # noqa: B023 (it is called at once)
    warn_of_self_weight(model, contents, [key for key in OF_THE_TABLES if getattr(model, key) > 1])
    if model.groups:
        contents.once(("grades", *model.groups.items()), lambda: warn_of_grades(model.groups or {}, contents))


def warn_of_self_weight(model: "TableModel", contents: Contents, keys: Collection[str]) -> None:
    """Of those `keys` that scale the tables' loads or masses, and pass over the members' own."""
    for key, (what, instead) in OF_THE_TABLES.items():
        if model.self_weight and key in keys:
            message = f"model.{key} does not scale the members' own {what}. To scale that too, use {instead}."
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
        f"The named combinations ({listed(contents.combinations)}) are not used here. Only method=ee runs each, and "
        "method=response under static load or to the limit load. To choose one, give its name in model.combination."
    ]


def _of_cases_in_no_combination(contents: Contents) -> list[str]:
    used = {case for factors in contents.combinations.values() for case in factors}
    unused = [case for case in contents.cases.loads if case not in used]
    if not (contents.combinations and unused):
        return []
    return [f"No named combination has these load cases, so they are off in every one: {listed(unused)}."]


def _of_point_masses(model: "TableModel", contents: Contents) -> list[str]:
    """A member has no point masses, so that of a point load is spread along it."""
    weights = contents.cases.combined(contents.cases.loads, mass_factors(model, contents))
    masses = contents.masses.plus(*masses_of_loads(weights, contents.ends, contents.lengths))
    total = masses.of_nodes[:, 0].sum() + masses.of_members @ contents.lengths
    heavy = [
        contents.member_names[member]
        for member, load in weights.points
        if 0 < load.at < 1 and -load.force[2] / GRAVITY > HEAVY * total
    ]
    if not heavy:
        return []
    return [
        f"The mass of a heavy point load is spread along its member ({listed(dict.fromkeys(heavy))}), which shortens "
        "the period of its bending. For that period, or for vertical shaking, put a node under the load."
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
