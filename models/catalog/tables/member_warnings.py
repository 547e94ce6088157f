"""What the user may not have meant in a table of members. Each warning names the first row, and counts the others."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from models.catalog.tables.contents import Contents
from models.catalog.tables.groups import Group
from models.catalog.tables.reading import Sheets
from models.errors import InputError, warn
from models.sections.grades import Grade, grade_named
from models.sections.section import Section
from models.sections.shapes import shape_of, thickest_plate
from models.sections.stated import StatedSection
from models.structure import Member, Structure

CAPACITY_GAP = 0.05
NEARLY_COLUMN = (1 / 20, 1 / 5)  # the slopes from the vertical between which a member may be meant as a column


def warn_of_members(structure: Structure, sheets: Sheets) -> None:
    members = structure.members
    grades = sheets.members["material"].fillna("")
    has_angle = sheets.members["angle"].notna()
    of_stated: Callable[..., str] = functools.cache(_of_stated_properties)
    _warn(sheets, map(_of_elastic_beam, members))
    _warn(sheets, map(_of_missing_yield_stress, members, (members[0], *members)))
    _warn(sheets, (of_stated(member.section) for member in members))
    _warn(sheets, map(_of_thick_plate, members, grades))
    _warn(sheets, map(functools.partial(_of_leaning_column, structure), members, has_angle))
    if sheets.axes.up == "y" and structure.plane == "xz":
        _warn(sheets, map(_of_inertia_about_z, members, has_angle))
    if structure.residual_stress and not any(map(_has_residual_stress, {member.section for member in members})):
        warn("model.residual_stress has no effect: only I-sections have a pattern of residual stress.")


def warn_of_grades(groups: Mapping[str, Group], contents: Contents) -> None:
    """Of plates that are too thick for the nominal yield stress of their group's grade."""
    remarks = [""] * len(contents.member_names)
    for name, group in groups.items():
        if (grade := group.material or group.grade) and group.yield_stress is None:
            for index in contents.values.groups[contents.values.group_named(name)]:
                section = contents.members.bare[index].section
                remarks[index] = _too_thick(section, grade, f"Give that as model.groups.{name}.yield_stress")
    _warn(contents.sheets, remarks)


def _warn(sheets: Sheets, remarks: Iterable[str]) -> None:
    """`remarks` has one for each member, which is empty if there is nothing to say."""
    found = [(row, remark) for row, remark in zip(sheets.members.index, remarks, strict=True) if remark]
    if found:
        row, remark = found[0]
        warn(f"{sheets.member_source}, row {row}: {remark} ({len(found)} such).")


def _of_elastic_beam(member: Member) -> str:
    if member.kind == "beam" and shape_of(member.section) is None and math.isfinite(member.material.yield_stress):
        return "beams given by their properties stay elastic. To let one yield, give its designation or its shape"
    return ""


def _of_missing_yield_stress(member: Member, above: Member) -> str:
    """A merged cell that was saved as CSV is left in its first row alone."""
    follows_one = member.kind == above.kind and math.isfinite(above.material.yield_stress)
    if follows_one and math.isinf(member.material.yield_stress):
        return "this member has no yield stress, so it stays elastic, unlike the one above it"
    return ""


def _of_stated_properties(section: Section) -> str:
    if not isinstance(section, StatedSection):
        return ""
    gaps = [
        f"its {name} is {abs(ratio - 1):.0%} too {'high' if ratio > 1 else 'low'}"
        for name, ratio in section.capacity_ratios().items()
        if abs(ratio - 1) > CAPACITY_GAP
    ]
    if not gaps:
        return ""
    return f"the area and inertias differ from the shape's, so in the model {' and '.join(gaps)}. y is the strong axis"


def _of_thick_plate(member: Member, name: str) -> str:
    grade = _grade(name)
    if not grade or member.material.yield_stress != grade.yield_stress:
        return ""
    return _too_thick(member.section, name, "Write that in the column yield_stress")


def _too_thick(section: Section, name: str, remedy: str) -> str:
    shape = shape_of(section)
    if not shape:
        return ""
    grade = grade_named(name)
    thickness = thickest_plate(shape)
    if thickness <= grade.thickest * (1 + 1e-9):
        return ""
    return (
        f"{name} has its nominal {grade.yield_stress / 1e6:g} MPa in a plate of {1000 * thickness:.3g} mm, but "
        f"{grade.standard} gives less above {1000 * grade.thickest:g} mm. {remedy}"
    )


@functools.lru_cache(maxsize=256)
def _grade(name: str) -> Grade | None:
    try:
        return grade_named(name)
    except InputError:
        return None


def _of_leaning_column(structure: Structure, member: Member, has_angle: bool) -> str:
    section = member.section
    if has_angle or member.kind != "beam" or math.isclose(section.inertia_y, section.inertia_z, rel_tol=0.01):
        return ""
    x, y, z = np.subtract(structure.nodes[member.end].position, structure.nodes[member.start].position)
    least, most = NEARLY_COLUMN
    if not least * abs(z) * (1 + 1e-9) < math.hypot(x, y) <= most * abs(z):
        return ""
    return (
        "this member leans more than 1/20, so it is no column, and its depth lies in the plane of its lean, not along "
        "x. Check that, and give its angle"
    )


def _of_inertia_about_z(member: Member, has_angle: bool) -> str:
    if has_angle or member.kind != "beam" or member.section.inertia_z <= 1.01 * member.section.inertia_y:
        return ""
    return "inertias are about the member's own axes, so it bends in this plane with inertia_y, its smaller one"


def _has_residual_stress(section: Section) -> bool:
    fibres = section.fibres()
    return fibres is not None and bool(fibres.residual.any())
