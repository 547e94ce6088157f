"""A table model's structure, from its keys and the contents of its tables."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from models.arrays import Array
from models.catalog.tables.columns import MATERIAL
from models.catalog.tables.contents import Contents
from models.catalog.tables.loading import load_factors, masses_of, warn_of_loading
from models.catalog.tables.loads import Loads
from models.catalog.tables.nodes_and_members import Members
from models.catalog.tables.plane import refuse_lean_out_of_plane
from models.catalog.tables.soundness import check_structure
from models.errors import InputError, warn
from models.solvers.mechanics.storeys import storeys_of
from models.solvers.mechanics.symmetry import left_by_imperfections
from models.structure import Structure, Symmetry, copy_with

if TYPE_CHECKING:
    from models.catalog.tables.model import TableModel

COLLAPSE_DRIFT = 0.1  # of a storey's height, and of a cantilever's length
CANTILEVER = 1 / 3  # of its extent, within which all the supports of a mast, a tower or a cantilever lie
SETTINGS = (
    "span",
    "segments",
    "damping",
    "damping_modes",
    "displacements_at",
    "gravity",
    "imperfection",
    "imperfection_shape",
    "collapse_ratio",
    "collapse_drift",
    "yield_rule",
    "geometry",
    "lean_x",
    "lean_y",
    "residual_stress",
    "plane",
    "refinement",
)


def structure_of(model: "TableModel", contents: Contents) -> Structure:
    values, bow = _member_values(model, contents)
    own_masses = _own_masses(model, contents, values)
    cases = contents.cases.unfactored(model.load_factor, own_masses)
    loads = contents.cases.combined(cases, load_factors(model, contents))
    masses = masses_of(model, contents, own_masses)
    settings = _settings(model, contents)
    symmetry = Symmetry(settings.pop("sectors", 1), settings.pop("mirror", False))
    members = _members(model, contents).under(values, loads, masses)
    structure = Structure(contents.nodes.under(loads, masses), members, bow=bow, **settings)
    if structure.imperfection > structure.span / 50:
        raise InputError(f"model.imperfection {structure.imperfection:g} must be at most span/50; it is in metres.")
    refuse_lean_out_of_plane(structure)
    warn_of_loading(model, contents)
    contents.once(("checked", structure.plane), lambda: _check(structure, model, contents))
    by_default = "collapse_ratio" not in settings
    is_cantilever = by_default and contents.once(("cantilever", structure.plane), lambda: _is_cantilever(structure))
    return copy_with(
        structure,
        collapse_by_default=by_default,
        collapse_ratio=COLLAPSE_DRIFT if is_cantilever else structure.collapse_ratio,
        symmetry=left_by_imperfections(structure, symmetry),
        collapse_drift=_collapse_drift(structure, "collapse_ratio" in settings, contents),
        prestress_settles=structure.prestress_settles or bool((values["prestress_factor"] != 1).any()),
    )


def cases_of_model(model: "TableModel", contents: Contents) -> dict[str, Loads]:
    """Each case as it acts with a factor of 1."""
    values, _ = _member_values(model, contents)
    return contents.cases.unfactored(model.load_factor, _own_masses(model, contents, values))


def _members(model: "TableModel", contents: Contents) -> Members:
    return (model.sample and model.sample.resized) or contents.members


def _member_values(model: "TableModel", contents: Contents) -> tuple[dict[str, Array], float]:
    table = contents.values
    sampled = model.sample.of_members if model.sample else {}
    values, bow = table.replaced(model.given((*MATERIAL, "bow")), table.of_groups(model.groups or {}), sampled)
    for name, factor in (model.area_factors or {}).items():
        values["area_factor"][table.groups[table.group_named(name, "model.area_factors")]] *= factor
    return values, bow


def _own_masses(model: "TableModel", contents: Contents, values: dict[str, Array]) -> Array | None:
    if not model.self_weight:
        return None
    return model.density * _members(model, contents).steel_areas(values["area_factor"])


def _settings(model: "TableModel", contents: Contents) -> dict[str, Any]:
    """The settings of the whole structure. The model's keys replace those in the tables."""
    settings: dict[str, Any] = {"span": contents.extent, "segments": "auto", **contents.sheets.settings}
    settings.pop("default_bow", None)
    if model.collapse_ratio:
        settings.pop("collapse_drift", None)
    settings.update(model.given(SETTINGS))
    settings["plane"] = contents.sheets.axes.plane(settings.get("plane"))
    return settings


def _is_cantilever(structure: Structure) -> bool:
    """Whether it stands out far from its supports, and is no building. A support that keeps it in a plane is none."""
    positions = structure.positions
    extents = np.ptp(positions, axis=0)
    held = np.array([node.fixed[:3] for node in structure.nodes])
    normal = np.array([bool(structure.plane and axis not in structure.plane) for axis in "xyz"])
    held &= ~((held.all(axis=0) | normal) & (held.sum(axis=0) > 2))
    on_springs = np.array([bool(node.springs) for node in structure.nodes])
    supports = positions[held.any(axis=1) | on_springs]
    is_narrow = len(supports) > 0 and np.ptp(supports, axis=0).max() < CANTILEVER * extents.max()
    return bool(is_narrow) and not len(storeys_of(structure))


def _collapse_drift(structure: Structure, ratio_is_given: bool, contents: Contents) -> float | None:
    has_storeys = contents.once("storeys", lambda: len(storeys_of(structure)) > 0)
    if structure.collapse_drift and not has_storeys:
        message = "model.collapse_drift has no effect: the structure has no storeys, so model.collapse_ratio is used."
        contents.once(message, lambda: warn(message))
    if structure.collapse_drift or ratio_is_given or not has_storeys:
        return structure.collapse_drift
    return COLLAPSE_DRIFT


def _check(structure: Structure, model: "TableModel", contents: Contents) -> None:
    """With the prestress of the tables, which must be in equilibrium whatever factors it then gets."""
    pairs = zip(structure.members, contents.members.bare, strict=True)
    members = tuple(copy_with(member, prestress=bare.prestress) for member, bare in pairs)
    check_structure(replace(structure, members=members), contents, model.self_weight, up_is_stated=bool(model.up))
