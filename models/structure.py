"""A structure as plain immutable data, in SI units. Generators make it and solvers read it."""

import math
from dataclasses import astuple, dataclass, field, replace
from typing import Literal, Protocol, runtime_checkable

import numpy as np

from models.arrays import Array
from models.errors import InputError

GRAVITY = 9.80665  # m/s2

FREE = (False,) * 6
PINNED = (True, True, True, False, False, False)
FIXED = (True,) * 6

YieldRule = Literal["any_fibre", "mid_element", "whole_section"]
"""When a member counts as yielded: a fibre anywhere, a fibre at an element's middle, or every fibre of a section."""

Geometry = Literal["large", "small"]
"""Whether equilibrium is found in the deformed shape, or in the initial shape (first-order analysis)."""

ImperfectionShape = Literal["lowest", "joints", "vibration"]
"""The lowest buckling mode, the lowest in which the members stay straight, or the first mode of vibration."""


@dataclass(frozen=True)
class Material:
    """Bilinear with kinematic hardening, or elastic where the yield stress is infinite."""

    elastic_modulus: float
    poisson_ratio: float = 0.3
    yield_stress: float = math.inf
    hardening: float = 0.0  # tangent modulus after yield, over the elastic modulus

    @property
    def shear_modulus(self) -> float:
        return self.elastic_modulus / (2 * (1 + self.poisson_ratio))


@dataclass(frozen=True)
class Tube:
    """A circular hollow section, analysed with fibres."""

    diameter: float
    thickness: float
    remaining: float = 1.0  # of the wall, thinned about its middle so that area and inertia fall together

    def thinned(self, loss: float) -> "Tube":
        return replace(self, remaining=self.remaining * (1 - loss))

    @property
    def area(self) -> float:
        return self.remaining * math.pi * self.thickness * (self.diameter - self.thickness)

    @property
    def inertia_y(self) -> float:
        return self.remaining * math.pi / 64 * (self.diameter**4 - (self.diameter - 2 * self.thickness) ** 4)

    @property
    def inertia_z(self) -> float:
        return self.inertia_y

    @property
    def torsion_constant(self) -> float:
        return 2 * self.inertia_y


@dataclass(frozen=True)
class GeneralSection:
    """A section known by its properties alone. A beam of it stays elastic; a truss needs only the area.

    Local z lies in the vertical plane through the member, so `inertia_y` resists gravity.
    For a vertical member local z is global x.
    """

    area: float
    inertia_y: float = 0.0
    inertia_z: float = 0.0
    torsion_constant: float = 0.0

    def thinned(self, loss: float) -> "GeneralSection":
        return GeneralSection(*((1 - loss) * value for value in astuple(self)))


@dataclass(frozen=True)
class Spring:
    """An elastic support along a unit vector. `force` is its push on the node in the prestressed state."""

    direction: tuple[float, float, float]
    stiffness: float
    force: float = 0.0


@dataclass(frozen=True)
class Node:
    """A joint. Its six freedoms are the translations along x, y, z (up) and the rotations about them."""

    name: str
    position: tuple[float, float, float]
    fixed: tuple[bool, ...] = FREE
    load: tuple[float, ...] = (0.0,) * 6
    mass: float = 0.0
    springs: tuple[Spring, ...] = ()
    load_position: float | None = None  # in a load test: how far along the load's path this is, if it is on it
    gauge_position: float | None = None  # the same, if it has a gauge

    @property
    def supported(self) -> bool:
        return any(self.fixed) or bool(self.springs)

    @property
    def spring_stiffness(self) -> Array:
        """[3, 3], of its springs together."""
        return sum((s.stiffness * np.outer(s.direction, s.direction) for s in self.springs), np.zeros((3, 3)))


@dataclass(frozen=True)
class Member:
    """A straight member between two nodes, given by their places in `Structure.nodes`."""

    name: str
    start: int
    end: int
    section: Tube | GeneralSection
    material: Material
    kind: Literal["beam", "truss", "cable"] = "beam"  # a cable is elastic, and goes slack
    group: str = ""
    prestress: float = 0.0  # N, tension, with the nodes at their positions
    cable: str = ""  # the fabricated cable that it is a part of, if that is longer than the member
    place: str = ""  # where it is, in words

    @property
    def axial_rigidity(self) -> float:
        return self.material.elastic_modulus * self.section.area


@dataclass(frozen=True)
class Symmetry:
    """The structure repeats `sectors` times about the z axis, and may mirror in the plane y = 0."""

    sectors: int = 1
    mirror: bool = False


@dataclass(frozen=True)
class Structure:
    """Everything that decides how a structure responds."""

    nodes: tuple[Node, ...]
    members: tuple[Member, ...]
    span: float  # the length that displacement limits refer to
    segments: int = 3  # elements in each beam
    damping: float = 0.02  # Rayleigh, at the first two distinct frequencies
    gravity: bool = True  # whether the loads are applied before shaking
    imperfection: float = 0.0  # largest offset from the perfect shape
    imperfection_shape: ImperfectionShape = "lowest"
    collapse_ratio: float = 0.02  # a joint that moves further than this share of the span has collapsed
    symmetry: Symmetry = field(default_factory=Symmetry)
    yield_rule: YieldRule = "any_fibre"
    geometry: Geometry = "large"  # a limit load always takes large displacements

    def __post_init__(self) -> None:
        """Refuse what would make OpenSees exit the interpreter."""
        for member in self.members:
            if not (0 <= member.start < len(self.nodes) and 0 <= member.end < len(self.nodes)):
                raise InputError(f"Member {member.name} refers to a node that does not exist.")
            if self.length(member) <= 1e-9 * self.span:
                raise InputError(f"Member {member.name} has no length.")
        if not any(node.supported for node in self.nodes):
            raise InputError("The structure has no support.")

    @property
    def collapse_displacement(self) -> float:
        return self.collapse_ratio * self.span

    @property
    def positions(self) -> Array:
        return np.array([node.position for node in self.nodes], dtype=float)

    @property
    def loads(self) -> Array:
        return np.array([node.load for node in self.nodes], dtype=float)

    @property
    def moving_masses(self) -> Array:
        """The mass of each node in x, y and z; zero where a support holds it."""
        return np.array([[0.0 if held else node.mass for held in node.fixed[:3]] for node in self.nodes])

    def length(self, member: Member) -> float:
        return math.dist(self.nodes[member.start].position, self.nodes[member.end].position)


@runtime_checkable
class StructureModel(Protocol):
    """A model that is a frame or a truss."""

    def structure(self) -> Structure: ...
