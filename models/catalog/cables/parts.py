"""What the built-in cable structures share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from models.options import Positive, in_pascals
from models.structure import GeneralSection, Geometry, Material, Member, Node, Structure

DENSITY = 7850.0  # kg/m3

Modulus = Annotated[Positive, in_pascals(1e9)]
Area = Annotated[Positive, Field(le=1)]  # the cap catches mm2


def square_box(width: float, wall: float) -> GeneralSection:
    """A square hollow section, from its outer width and its wall thickness (m)."""
    inside = width - 2 * wall
    inertia = (width**4 - inside**4) / 12
    return GeneralSection(width**2 - inside**2, inertia, inertia, wall * (width - wall) ** 3)


def cable(
    name: str, ends: tuple[int, int], area: float, modulus: float, force: float, group: str, of: str = ""
) -> Member:
    """A cable member of this area (m2), modulus (Pa) and prestress (N). `of` names a longer cable that it is in."""
    return Member(name, *ends, GeneralSection(area), Material(modulus), "cable", group, float(force), of)


def strut(name: str, ends: tuple[int, int], area: float, modulus: float, force: float) -> Member:
    """A pin-ended member of this area (m2), modulus (Pa) and prestress (N, tension positive)."""
    return Member(name, *ends, GeneralSection(area), Material(modulus), "truss", "strut", float(force))


def assembled(nodes: Sequence[Node], members: Sequence[Member], span: float, geometry: Geometry = "large") -> Structure:
    """The structure of these parts: unloaded, with the members' own mass at their ends."""
    bare = Structure(tuple(nodes), tuple(members), span=span, segments=1, geometry=geometry)
    masses = np.zeros(len(nodes))
    for member in members:
        masses[[member.start, member.end]] += DENSITY * member.section.area * bare.length(member) / 2
    with_masses = tuple(replace(node, mass=float(mass)) for node, mass in zip(nodes, masses, strict=True))
    return replace(bare, nodes=with_masses)
