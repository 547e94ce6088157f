"""The tables by which a reader checks a structure: its sections, materials, restraints and loads."""

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

from methods.reporting.figure_text import fitted
from models.sections.rolled import rolled_sections
from models.sections.section import Section
from models.sections.shapes import in_words, shape_of
from models.structure import Material, Member, Node, Structure
from runner.output.report import restraints
from runner.output.report.loadings import load_totals

if TYPE_CHECKING:
    import pandas as pd

MOST_NAMES = 4  # in one cell
LONGEST_NAME = 24

REMARKS = {
    "Sections": "Iy and Iz are about the principal axes. In a beam with no roll, Iy resists bending under gravity. "
    "The length is that of all these members together. Each member is in model/members.csv.",
    "Materials": "Hardening is the tangent modulus after yield, over E.",
    "Supports, releases and floors": "x, y and z are the global translations, and rx, ry and rz the rotations. "
    "A released end passes none of the named moments, which are about the member's own axes.",
    "Loads": "z is up. The sums are before any factor or random value that the method applies.",
    "Load cases": "z is up. Each case's sums are before its factor, and a case with the factor 0 is off. "
    "A method may apply other factors, such as random ones.",
}

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


def schedules_of(structure: Structure, model: Any) -> dict[str, "pd.DataFrame"]:
    """Each table that has rows, under its title. The headers state the units."""
    import pandas as pd

    by_material = _grouped(structure.members, lambda member: [member.material])
    labels = {material: f"M{number}" for number, material in enumerate(by_material, 1)}
    tables = {
        "Sections": _sections(structure, labels),
        "Materials": _materials(by_material, labels),
        "Supports, releases and floors": _restraints(structure),
        **load_totals(structure, model),
    }
    return {title: pd.DataFrame(rows) for title, rows in tables.items() if rows}


def section_in_words(section: Section) -> str:
    """A rolled section has its name first."""
    shape = shape_of(section)
    name = _rolled_names().get(shape)
    return f"{name}, {in_words(section)}" if name else in_words(section)


@functools.cache
def _rolled_names() -> dict[Any, str]:
    return {shape: name for name, shape in rolled_sections().items()}


def _sections(structure: Structure, labels: dict[Material, str]) -> list[dict[str, Any]]:
    alike = _grouped(structure.members, lambda member: [(member.section, member.material, member.kind)])
    return [
        {
            "section": section_in_words(section),
            "kind": kind,
            "material": labels[material],
            "groups": _listed(member.group for member in members),
            "members": len(members),
            "length (m)": sum(map(structure.length, members)),
            "A (cm2)": 1e4 * section.area,
            "Iy (cm4)": 1e8 * section.inertia_y or None,
            "Iz (cm4)": 1e8 * section.inertia_z or None,
            "J (cm4)": 1e8 * section.torsion_constant or None,
        }
        for (section, material, kind), members in alike.items()
    ]


def _materials(by_material: dict[Material, list[Member]], labels: dict[Material, str]) -> list[dict[str, Any]]:
    rows = []
    for material, members in by_material.items():
        yields = math.isfinite(material.yield_stress)
        row = {
            "material": labels[material],
            "members": len(members),
            "E (GPa)": material.elastic_modulus / 1e9,
            "Poisson's ratio": material.poisson_ratio,
            "yield stress (MPa)": material.yield_stress / 1e6 if yields else "none: elastic",
            "hardening": material.hardening if yields else None,
        }
        rows.append(row)
    return rows


def _restraints(structure: Structure) -> list[dict[str, Any]]:
    of_nodes = _grouped(structure.nodes, _restraints_of)
    of_members = _grouped(structure.members, restraints.releases_in_words)
    rows = []
    for owners, groups in (("joints", of_nodes), ("members", of_members)):
        for what, items in groups.items():
            names = _listed(item.name for item in items)
            rows.append({"what": what, "of": owners, "count": len(items), "names": names})
    return rows


def _restraints_of(node: Node) -> list[str]:
    floor = node.diaphragm and f"Rigid floor {node.diaphragm[:LONGEST_NAME]}"
    springs = map(restraints.spring_in_words, node.springs)
    return list(filter(None, (restraints.support_in_words(node), *springs, floor)))


def _grouped(items: Iterable[Item], keys_of: Callable[[Item], Iterable[Key]]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        for key in keys_of(item):
            groups[key].append(item)
    return groups


def _listed(names: Iterable[str]) -> str:
    """The first few that differ."""
    different = [name for name in dict.fromkeys(names) if name]
    first = ", ".join(map(_shortened, different[:MOST_NAMES]))
    if len(different) > MOST_NAMES:
        return f"{first} and {len(different) - MOST_NAMES:,} more"
    return first


def _shortened(name: str) -> str:
    return fitted(name, LONGEST_NAME, lines=1)
