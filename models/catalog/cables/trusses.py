"""Guo et al.'s two examples: a plane cable truss, and a wheel of its halves around one strut."""

import math
from typing import Annotated

from pydantic import Field

from models.catalog.cables.parts import Area, Modulus, assembled, cable, square_box, strut
from models.options import Numeric, Positive, options
from models.structure import FREE, Geometry, Material, Member, Node, Spring, Structure
from models.uncertainty.cables.layout import CableModel

TOP, BOTTOM = 0, 1
RIGID = 1e14  # N/m: OpenSees has no skew support, and this is 10,000 times a ring member's stiffness


@options
class _Spokes(CableModel):
    """Upper and lower cables from the two ends of a central strut to supports at the level between."""

    half_span: Positive
    top: Positive
    bottom: Positive
    cable_area: Area
    strut_area: Area
    elastic_modulus: Modulus
    prestress: Positive
    lower_prestress: Positive | None = None

    @property
    def _lift(self) -> float:
        """The vertical part of an upper cable's force."""
        return self.prestress * self.top / math.hypot(self.half_span, self.top)

    @property
    def _lower_force(self) -> float:
        return self.lower_prestress or self._lift * math.hypot(self.half_span, self.bottom) / self.bottom

    @property
    def _pull(self) -> float:
        """What one pair of cables draws its support inwards with."""
        forces = ((self.prestress, self.top), (self._lower_force, self.bottom))
        return sum(force * self.half_span / math.hypot(self.half_span, height) for force, height in forces)

    def _strut_ends(self, fixed: tuple[bool, ...]) -> list[Node]:
        return [Node("top", (0, 0, self.top), fixed), Node("bottom", (0, 0, -self.bottom), fixed)]

    def _members(self, supports: list[str]) -> list[Member]:
        """The supports follow the strut's ends among the nodes."""
        cables = [
            cable(f"{group}_{name}", (end, index), self.cable_area, self.elastic_modulus, force, group)
            for group, end, force in (("upper", TOP, self.prestress), ("lower", BOTTOM, self._lower_force))
            for index, name in enumerate(supports, 2)
        ]
        return [
            *cables,
            strut("strut", (BOTTOM, TOP), self.strut_area, self.elastic_modulus, -len(supports) * self._lift),
        ]


@options
class CableTruss(_Spokes):
    """In the x-z plane, on horizontal springs."""

    spring_stiffness: Positive
    geometry: Geometry = "large"

    def structure(self) -> Structure:
        sliding = (False, True, True, False, False, False)
        supports = [
            Node(
                name,
                (side * self.half_span, 0, 0),
                sliding,
                springs=(Spring((side, 0, 0), self.spring_stiffness, self._pull),),
            )
            for name, side in (("right", 1), ("left", -1))
        ]
        nodes = self._strut_ends((False, True, False, False, False, False)) + supports
        return assembled(nodes, self._members(["right", "left"]), 2 * self.half_span, self.geometry)


@options
class SpokeRoof(_Spokes):
    """On a square box ring beam whose nodes can only move radially."""

    spokes: Annotated[int, Field(ge=4, le=360), Numeric]
    ring_width: Positive
    ring_thickness: Positive
    geometry: Geometry = "large"

    def __post_init__(self) -> None:
        if self.ring_thickness >= self.ring_width / 2:
            raise ValueError("ring_thickness must be under half of ring_width (m)")

    def structure(self) -> Structure:
        names, nodes = [str(i + 1) for i in range(self.spokes)], self._strut_ends(FREE)
        for i, name in enumerate(names):
            cos, sin = math.cos(2 * math.pi * i / self.spokes), math.sin(2 * math.pi * i / self.spokes)
            position, guide = (self.half_span * cos, self.half_span * sin, 0), Spring((-sin, cos, 0), RIGID)
            nodes.append(Node(name, position, (False, False, True, False, False, False), springs=(guide,)))
        box, steel = square_box(self.ring_width, self.ring_thickness), Material(self.elastic_modulus)
        thrust = self._pull / (2 * math.sin(math.pi / self.spokes))
        ring = [
            Member(f"ring_{name}", 2 + i, 2 + (i + 1) % self.spokes, box, steel, "beam", "ring beam", -thrust)
            for i, name in enumerate(names)
        ]
        return assembled(nodes, self._members(names) + ring, 2 * self.half_span, self.geometry)
