"""Each member's cross-section, from its designation, its shape, its dimensions and its properties."""

import math
from dataclasses import MISSING, fields, replace
from typing import Any

import pandas as pd

from models.catalog.tables import columns
from models.errors import InputError, suggestion, warn
from models.files.problems import Problems
from models.files.text import by_spelling, fold
from models.sections.designations import checked_tube, is_designation, section_named
from models.sections.general import GeneralSection
from models.sections.section import Section
from models.sections.shape import Shape, dimension_names, dimensions_of
from models.sections.shapes import SHAPES
from models.sections.stated import StatedSection
from models.sections.tube import Tube

Cells = dict[str, Any]
"""A row's cells that are neither empty nor zero."""

DECIDING = ("kind", "section", "section_row", "shape", "remaining", *columns.DIMENSIONS, *columns.PROPERTIES)
MOST_SECTIONS = 20_000  # that are not round tubes or known by their properties; each takes some milliseconds
MOST_FAULTS = 50  # after which no more sections are tried
KINDS = {kind.name: kind for kind in SHAPES}
SOLID_ROUND = "round"
NO_SHAPE = "general"
SHAPE_WORDS = by_spelling(
    {
        **{kind.name: others for kind, others in SHAPES.items()},
        SOLID_ROUND: ("round bar", "rod", "圆钢"),
        NO_SHAPE: ("other", "none", "其他"),
    }
)


class BadCell(InputError):
    def __init__(self, column: str, fault: str) -> None:
        super().__init__(fault)
        self.column = column


def add_cross_sections(frame: pd.DataFrame, problems: Problems, in_a_plane: bool = False) -> None:
    """Add the column `cross_section` to the members' `frame`. Equal rows share one object.

    `in_a_plane`, a beam that is known by its properties needs only one inertia.
    """
    sections: dict[int, Section] = {}
    remarks: dict[str, int] = {}
    faults = 0
    for cells, rows in _distinct(frame.drop(problems.rows_outside("member", "start", "end")), problems.source):
        said: list[str] = []
        try:
            sections.update(dict.fromkeys(rows, _section(cells, said, in_a_plane)))
        except BadCell as fault:
            origin = f" (see {cells['section_row']})" if "section_row" in cells else ""
            for row in rows:
                problems.add(row, fault.column, f"{fault}{origin}")
            faults += 1
        if faults > MOST_FAULTS:
            break
        remarks = dict.fromkeys(said, rows[0]) | remarks
    frame["cross_section"] = pd.Series(sections, dtype=object)
    for remark, row in remarks.items():
        warn(f"{problems.source}, row {row}: {remark}.")


def section_of_row(row: pd.Series, kind: str, in_a_plane: bool) -> Section:
    """What a `row` of the table of sections gives a member of this `kind`."""
    cells = {name: cell for name, cell in row.dropna().items() if cell and name in DECIDING}
    return _section(cells | {"kind": kind, "section_row": row.name}, [], in_a_plane)


def _distinct(frame: pd.DataFrame, source: str) -> list[tuple[Cells, list[int]]]:
    """Each set of cells that decides a section, with the rows that have it."""
    deciding = frame[list(DECIDING)].dropna(axis=1, how="all").astype(object)
    rows_by_cells: dict[tuple[Any, ...], list[int]] = {}
    for row, *cells in deciding.where(deciding.notna(), None).itertuples(name=None):
        rows_by_cells.setdefault(tuple(cells), []).append(row)
    distinct = [
        ({name: cell for name, cell in zip(deciding, cells, strict=True) if cell}, rows)
        for cells, rows in rows_by_cells.items()
    ]
    if sum("shape" in cells or cells.keys().isdisjoint(("diameter", "area")) for cells, _ in distinct) > MOST_SECTIONS:
        raise InputError(f"{source} has over {MOST_SECTIONS:,} different shapes, the limit for a structure.")
    return distinct


def _section(cells: Cells, remarks: list[str], in_a_plane: bool) -> Section:
    kind = cells.get("kind", "beam")
    shape = _shape(cells, remarks)
    if shape is None or (kind == "cable" and "area" in cells):  # a rope is not solid, so its area is its strength too
        return _general(_for_a_plane(cells) if in_a_plane and kind == "beam" else cells, kind)
    shape = replace(shape, remaining=cells.get("remaining", 1.0))
    if cells.keys().isdisjoint(columns.PROPERTIES):
        return shape
    _refuse_inertias_about_legs(shape, cells)
    stated = {f"stated_{name}": cells.get(name) for name in columns.PROPERTIES}
    return StatedSection(shape, **stated, axial=kind != "beam")


def _for_a_plane(cells: Cells) -> Cells:
    """The plane holds the beam against all but one bending, so the properties that it lacks have no effect."""
    inertia = cells.get("inertia_y") or cells.get("inertia_z")
    if not inertia:
        return cells
    return {"inertia_y": inertia, "inertia_z": inertia, "torsion_constant": 2 * inertia} | cells


def _general(cells: Cells, kind: str) -> GeneralSection:
    if cells.keys().isdisjoint(columns.PROPERTIES):
        raise BadCell("section", "no section: give a designation, a shape and its dimensions, or an area")
    if "area" not in cells:
        raise BadCell("area", "the cell is empty")
    if kind == "beam" and not cells.keys() >= set(columns.PROPERTIES):
        raise BadCell("kind", "a beam needs inertia_y, inertia_z and torsion_constant; or say truss")
    return GeneralSection(*(cells.get("remaining", 1.0) * cells.get(name, 0.0) for name in columns.PROPERTIES))


def _shape(cells: Cells, remarks: list[str]) -> Shape | Tube | None:
    """None if the row gives none. Its own dimensions replace those of its designation."""
    word = SHAPE_WORDS.get(fold(cells.get("shape", "")))
    sizes = {name: cells[name] for name in columns.DIMENSIONS if name in cells}
    if word == NO_SHAPE:
        return None
    kind = Tube if word == SOLID_ROUND else KINDS.get(word or "")
    if named := _designated(cells, word, remarks):
        if kind and not isinstance(named, kind):
            raise BadCell("shape", f"the section {cells['section']!r} has the shape {named.name}")
        return _sized(type(named), dimensions_of(named) | _for_kind(type(named), sizes))
    if kind is None:
        return _tube_if_any(sizes, remarks)
    if not sizes and "area" in cells:
        return None
    _note_sharp_corners(cells, "shape", remarks)
    if word == SOLID_ROUND and "diameter" in sizes:
        sizes.setdefault("thickness", sizes["diameter"] / 2)
    if kind is not Tube and "diameter" in sizes and "depth" not in sizes:  # American tables call the depth d
        sizes["depth"] = sizes.pop("diameter")
    return _sized(kind, _for_kind(kind, sizes))


def _designated(cells: Cells, word: str | None, remarks: list[str]) -> Shape | Tube | None:
    """The section that the row names. Beside sizes of the row's own, an unknown name is only a label."""
    column = "shape" if "shape" in cells and word is None else "section"
    has_sizes = not cells.keys().isdisjoint(("area", *columns.DIMENSIONS))
    if column not in cells or (column == "section" and "section_row" in cells and has_sizes):
        return None
    if column == "section" and has_sizes and not is_designation(cells[column]):
        if cells.keys().isdisjoint(columns.DIMENSIONS) and cells.get("kind") != "cable":
            remarks.append("a section's name that is no known designation is only a label, and its properties are used")
        return None
    if column == "shape" and not any(map(str.isdigit, cells[column])):
        allowed = ", ".join([*KINDS, SOLID_ROUND])
        hint = suggestion(cells[column], KINDS)
        raise BadCell(column, f"{cells[column]!r} is not known (allowed: {allowed}).{hint}".rstrip("."))
    try:
        named = section_named(cells[column])
    except InputError as fault:
        raise BadCell(column, str(fault)) from None
    _note_sharp_corners(cells, column, remarks)
    return named


def _note_sharp_corners(cells: Cells, column: str, remarks: list[str]) -> None:
    if fold(cells[column]).startswith(("rhs", "shs")) and "radius" not in cells:
        remarks.append("an RHS or SHS has sharp corners here, and a real one has a few percent less steel; give radius")


def _tube_if_any(sizes: dict[str, float], remarks: list[str]) -> Shape | Tube | None:
    """With no shape named, a diameter and a thickness are a tube's."""
    of_tube = {name: size for name, size in sizes.items() if name in dimension_names(Tube)}
    if len(of_tube) < len(sizes):
        if "diameter" not in sizes and "thickness" in sizes:
            raise BadCell("shape", "these dimensions need a shape")
        remarks.append("with no shape, dimensions other than a tube's are not used")
    if not of_tube:
        return None
    if len(of_tube) == 1:
        raise BadCell("thickness", "a tube needs a diameter and a thickness")
    return _sized(Tube, of_tube)


def _for_kind(kind: type, sizes: dict[str, float]) -> dict[str, float]:
    """One thickness stands for that of the web and of the flanges."""
    if "thickness" not in sizes or "web_thickness" not in dimension_names(kind):
        return sizes
    others = {name: size for name, size in sizes.items() if name != "thickness"}
    return dict.fromkeys(("web_thickness", "flange_thickness"), sizes["thickness"]) | others


def _sized(kind: Any, sizes: dict[str, float]) -> Shape | Tube:
    names = dimension_names(kind)
    listed = f"the shape {kind.name} has the dimensions {', '.join(names)}"
    for name in sizes:
        if name not in names:
            raise BadCell(name, f"{listed}; empty this cell")
    for field in fields(kind):
        if field.default is MISSING and field.name not in sizes:
            raise BadCell(field.name, f"the cell is empty, and {listed}")
    try:
        return checked_tube(**sizes) if kind is Tube else kind(**sizes)
    except InputError as fault:
        raise BadCell("thickness" if kind is Tube else "shape", f"this {kind.name} cannot be: {fault}") from None


def _refuse_inertias_about_legs(shape: Shape | Tube, cells: Cells) -> None:
    """Catalogues give an angle's inertias about its legs first. Its least one is far smaller."""
    if not shape.principal_angle:
        return
    least = shape.inertia_z / shape.remaining
    shift = (shape.inertia_y - shape.inertia_z) / shape.remaining * math.sin(shape.principal_angle) ** 2
    if cells.get("inertia_z", least) > max(least + 0.8 * shift, 1.25 * least):
        raise BadCell("inertia_z", "an angle's inertias are about its principal axes, not its legs; or empty the cells")
