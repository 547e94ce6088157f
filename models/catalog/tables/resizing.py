"""A table model whose members have other sections.

A key is `groups.GROUP.WHAT`, `members.MEMBER.WHAT`, or `WHAT` alone for every member. `WHAT` is `section`, whose value
is a name, or `area` in m2, or a dimension of the members' shape in m, such as `thickness`.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from models.catalog.tables import columns
from models.catalog.tables.cases import exact_name
from models.catalog.tables.contents import Contents
from models.catalog.tables.cross_sections import section_of_row
from models.catalog.tables.sample import Sample
from models.errors import InputError, suggestion, warn
from models.files.names import Names
from models.sections.designations import LARGEST, checked_tube, section_named
from models.sections.general import GeneralSection
from models.sections.section import Section
from models.sections.shape import dimensions_of
from models.sections.shapes import shape_of
from models.sections.tube import Tube
from models.structure import copy_with

if TYPE_CHECKING:
    from models.catalog.tables.model import TableModel

Model = TypeVar("Model", bound="TableModel")

SIZES = ("section", "area", *columns.DIMENSIONS)
WIDEST = LARGEST / 1000  # m


def is_of_sections(key: str) -> bool:
    """Whether it has the form of a key of this module."""
    owner, _, what = key.rpartition(".")
    return what in SIZES and (not owner or owner.startswith(("groups.", "members.")))


def members_at(key: str, contents: Contents) -> list[int]:
    """The indices of the members that it applies to."""
    table, _, name = key.rpartition(".")[0].partition(".")
    if table == "groups":
        return [int(index) for index in contents.values.groups[contents.values.group_named(name, key)]]
    if table == "members":
        return [contents.member_names.index(exact_name(name, contents.member_names, "member", key))]
    return list(range(len(contents.member_names)))


def resized(model: Model, contents: Contents, values: Mapping[str, float | str]) -> Model:
    """These values replace those of an earlier call. A member's named section is set before its sizes are."""
    by_member: dict[int, dict[str, float | str]] = defaultdict(dict)
    for key, value in values.items():
        for index in members_at(key, contents):
            by_member[index][key.rpartition(".")[2]] = value
    sections = {}
    for index, own in by_member.items():
        member = contents.members.bare[index]
        section = member.section
        if "section" in own:
            section = _named(str(own.pop("section")), member.kind, contents)
        sections[index] = _with_sizes(section, **own)
    earlier = model.sample or Sample()
    sample = Sample(earlier.factors, earlier.of_members, contents.members.with_sections(sections))
    return copy_with(model, sample=sample)


def _named(name: str, kind: str, contents: Contents) -> Section:
    return contents.once(("section", name, kind), lambda: _looked_up(name, kind, contents))


def _looked_up(name: str, kind: str, contents: Contents) -> Section:
    """A row of the table of sections, or else a designation."""
    table = contents.sheets.sections
    if table is None:
        return section_named(name)
    known = Names(table.frame["section"])
    found = known.find(name)
    if found is None:
        try:
            return section_named(name)
        except InputError as fault:
            hint = suggestion(name, known.indices)
            raise InputError(f"{name!r} is not a section of {table.source}.{hint or f' And {fault}'}") from None
    row = table.frame.iloc[known.indices[found]]
    if row[list(columns.MATERIAL)].notna().any():
        warn(f"A member that is given a section of {table.source} keeps its own material, and not that row's.")
    return section_of_row(row, kind, in_a_plane=bool(contents.sheets.axes.absent))


@functools.lru_cache(maxsize=1024)
def _with_sizes(section: Section, **sizes: float) -> Section:
    if not sizes:
        return section
    if "area" not in sizes:
        return _with_dimensions(section, sizes)
    if len(sizes) > 1:
        raise InputError("a member's area and its dimensions cannot both be set")
    if not 0 < sizes["area"] <= WIDEST**2:
        raise InputError(f"an area must be in m2, above 0 and at most {WIDEST**2:g}")
    return _of_area(section, sizes["area"])


def _of_area(section: Section, area: float) -> Section:
    """All its dimensions grow alike, so the inertias grow with the square of the area."""
    shape = shape_of(section)
    if shape is None:
        factor = (area / section.area) ** 2
        inertias = (section.inertia_y, section.inertia_z, section.torsion_constant)
        return GeneralSection(area, *(factor * inertia for inertia in inertias))
    scale = math.sqrt(area / shape.area)
    return _with_dimensions(shape, {name: scale * size for name, size in dimensions_of(shape).items()})


def _with_dimensions(section: Section, sizes: Mapping[str, float]) -> Section:
    """Properties that were stated beside the shape are of its old size, and are dropped."""
    shape = shape_of(section)
    if shape is None:
        raise InputError("a member that is known by its properties has no dimensions. Choose its area or its section")
    own = dimensions_of(shape)
    for name, size in sizes.items():
        if name not in own:
            raise InputError(f"the shape {shape.name} has no {name}, only {', '.join(own)}")
        if size > WIDEST:
            raise InputError(f"a {name} must be in m, and at most {WIDEST:g}")
    if not isinstance(shape, Tube):
        return replace(shape, **sizes)
    own |= sizes
    if 2 * shape.thickness >= shape.diameter and "thickness" not in sizes:  # a round bar stays solid
        own["thickness"] = own["diameter"] / 2
    return replace(checked_tube(**own), remaining=shape.remaining)
