"""Guo et al.'s two examples: a plane cable truss, and a wheel of its halves around one strut."""

import math
from typing import Annotated

from pydantic import Field

from models.catalog.cables.parts import Area, Modulus, assembled, cable, square_box, strut
from models.options import Numeric, Positive, options
from models.structure import FREE, Geometry, Material, Member, Node, Spring, Structure
from models.uncertainty.cables.layout import CableModel

# Indices of the nodes: the two ends of the strut, then the supports.
TOP = 0
BOTTOM = 1
FIRST_SUPPORT = 2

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
        """The prestress of a lower cable: as given, or else that which balances an upper cable."""
        if self.lower_prestress:
            return self.lower_prestress
        return self._lift * math.hypot(self.half_span, self.bottom) / self.bottom

    @property
    def _pull(self) -> float:
        """The horizontal force of one pair of cables on its support."""
        cables = ((self.prestress, self.top), (self._lower_force, self.bottom))
        return sum(force * self.half_span / math.hypot(self.half_span, height) for force, height in cables)

    def _strut_ends(self, fixed: tuple[bool, ...]) -> list[Node]:
        return [Node("top", (0, 0, self.top), fixed), Node("bottom", (0, 0, -self.bottom), fixed)]

    def _members(self, supports: list[str]) -> list[Member]:
        """The upper cables, the lower cables and the strut, for supports of these names."""
        members = []
        for group, end, force in (("upper", TOP, self.prestress), ("lower", BOTTOM, self._lower_force)):
            for support, name in enumerate(supports, FIRST_SUPPORT):
                ends = (end, support)
                members.append(cable(f"{group}_{name}", ends, self.cable_area, self.elastic_modulus, force, group))
        strut_force = -len(supports) * self._lift
        members.append(strut("strut", (BOTTOM, TOP), self.strut_area, self.elastic_modulus, strut_force))
        return members


@options
class CableTruss(_Spokes):
    """Four cables and a central strut in the x-z plane, between two supports on horizontal springs.

    Attributes:
        half_span: From the strut to a support, in m.
        top: Length of the strut above the supports, in m.
        bottom: Length of the strut below the supports, in m.
        cable_area: In m2.
        strut_area: In m2.
        elastic_modulus: Of all members, in Pa.
        prestress: Of an upper cable, in N.
        lower_prestress: Of a lower cable, in N. None for the force that is in equilibrium.
        spring_stiffness: Of each support, in N/m.
        geometry: `large` displacements, or `small` for a first-order analysis.
    """

    spring_stiffness: Positive
    geometry: Geometry = "large"

    def structure(self) -> Structure:
        """The prestressed truss."""
        in_plane = (False, True, False, False, False, False)
        sliding = (False, True, True, False, False, False)
        nodes = self._strut_ends(in_plane)
        for name, side in (("right", 1), ("left", -1)):
            spring = Spring((side, 0, 0), self.spring_stiffness, self._pull)
            nodes.append(Node(name, (side * self.half_span, 0, 0), sliding, springs=(spring,)))
        return assembled(nodes, self._members(["right", "left"]), 2 * self.half_span, self.geometry)


@options
class SpokeRoof(_Spokes):
    """A wheel of cables around a central strut, on a square box ring beam whose nodes can only move radially.

    Attributes:
        half_span: Radius of the ring, in m.
        top: Length of the strut above the ring, in m.
        bottom: Length of the strut below the ring, in m.
        cable_area: In m2.
        strut_area: In m2.
        elastic_modulus: Of all members, in Pa.
        prestress: Of an upper cable, in N.
        lower_prestress: Of a lower cable, in N. None for the force that is in equilibrium.
        spokes: Number of pairs of cables.
        ring_width: Outer width of the ring beam, in m.
        ring_thickness: Wall thickness of the ring beam, in m.
        geometry: `large` displacements, or `small` for a first-order analysis.
    """

    spokes: Annotated[int, Field(ge=4, le=360), Numeric]
    ring_width: Positive
    ring_thickness: Positive
    geometry: Geometry = "large"

    def __post_init__(self) -> None:
        if self.ring_thickness >= self.ring_width / 2:
            raise ValueError("ring_thickness must be under half of ring_width (m)")

    def structure(self) -> Structure:
        """The prestressed roof."""
        names = [str(i + 1) for i in range(self.spokes)]
        nodes = self._strut_ends(FREE) + self._ring_nodes(names)
        members = self._members(names) + self._ring_beams(names)
        return assembled(nodes, members, 2 * self.half_span, self.geometry)

    def _ring_nodes(self, names: list[str]) -> list[Node]:
        held_vertically = (False, False, True, False, False, False)
        nodes = []
        for i, name in enumerate(names):
            angle = 2 * math.pi * i / self.spokes
            position = (self.half_span * math.cos(angle), self.half_span * math.sin(angle), 0)
            tangential_guide = Spring((-math.sin(angle), math.cos(angle), 0), RIGID)
            nodes.append(Node(name, position, held_vertically, springs=(tangential_guide,)))
        return nodes

    def _ring_beams(self, names: list[str]) -> list[Member]:
        box = square_box(self.ring_width, self.ring_thickness)
        steel = Material(self.elastic_modulus)
        thrust = self._pull / (2 * math.sin(math.pi / self.spokes))
        beams = []
        for i, name in enumerate(names):
            start = FIRST_SUPPORT + i
            end = FIRST_SUPPORT + (i + 1) % self.spokes
            beams.append(Member(f"ring_{name}", start, end, box, steel, "beam", "ring beam", -thrust))
        return beams
