"""Another program's model as it was read, in SI units and global axes. It is the same for every program."""

import math
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from models.catalog.programs.omissions import Omissions
from models.catalog.programs.vectors import ZERO, Vector, minus
from models.errors import InputError
from models.sections.shape import Shape
from models.sections.tube import Tube
from models.structure import FREE, GRAVITY, RIGID, Kind, Plane, Release

MOST_OBJECTS = 50_000  # joints, members or areas
MOST_LOADS = 200_000


class Place(NamedTuple):
    """Where the file states something, such as `table JOINT COORDINATES` and `line 12`."""

    table: str
    line: str

    def __str__(self) -> str:
        return f"{self.table}, {self.line}"


class Fault(Exception):
    """Bad input at a place. Whoever opened the file adds its name."""

    def __init__(self, place: Place | str, words: str) -> None:
        super().__init__(f"{place}: {words}.")


@dataclass(eq=False, slots=True)
class Joint:
    name: str
    position: Vector
    place: Place
    fixed: tuple[bool, ...] = FREE
    springs: tuple[tuple[Vector, float], ...] = ()  # each has a direction, and a stiffness in N/m
    mass: Vector = ZERO  # kg, along x, y and z
    mass_rz: float = 0.0  # kg m2
    floor: str = ""


@dataclass(frozen=True, eq=False)
class Substance:
    """A material, with its weight in N/m3 and its density in kg/m3."""

    name: str
    elastic_modulus: float
    poisson_ratio: float
    weight: float
    density: float
    yield_stress: float = math.inf


@dataclass(frozen=True, eq=False)
class Profile:
    """A cross-section before any modifier. y is the strong axis, and z the depth."""

    name: str
    place: Place
    shape: Shape | Tube | None
    area: float
    inertia_y: float
    inertia_z: float
    torsion_constant: float
    shear_area: float = 0.0  # along z; zero where the program too leaves out shear deformation
    turn: float = 0.0  # degrees, from the program's axes to those of our shape


class Modifiers(NamedTuple):
    """Factors on a member's stiffness, mass and weight."""

    area: float = 1.0
    inertia_y: float = 1.0
    inertia_z: float = 1.0
    torsion_constant: float = 1.0
    shear_area: float = 1.0
    mass: float = 1.0
    weight: float = 1.0

    def times(self, other: "Modifiers") -> "Modifiers":
        return Modifiers(*(mine * theirs for mine, theirs in zip(self, other, strict=True)))


UNMODIFIED = Modifiers()


@dataclass(eq=False, slots=True)
class Bar:
    """A member of any kind."""

    name: str
    start: Joint
    end: Joint
    place: Place
    profile: Profile
    substance: Substance
    kind: Kind = "beam"
    modifiers: Modifiers = UNMODIFIED
    roll: float = 0.0  # degrees, from the program's own default axes
    reference: Vector | None = None  # a direction in the plane of its depth, in place of that default
    release_start: Release = RIGID
    release_end: Release = RIGID
    group: str = ""
    line_mass: float = 0.0  # kg/m
    tension_only: bool = False
    prestress: float = 0.0  # N
    joins_joints: bool = False  # whether it is joined to the joints that lie on it
    joins_bars: bool = False  # and to the members that cross it
    takes_panels: bool = True  # whether areas pass load to it

    @property
    def chord(self) -> Vector:
        return minus(self.end.position, self.start.position)

    @property
    def length(self) -> float:
        return math.dist(self.start.position, self.end.position)

    @property
    def weight(self) -> float:
        """In N/m."""
        return self.substance.weight * self.profile.area * self.modifiers.weight

    @property
    def is_pin_ended(self) -> bool:
        return self.kind != "beam" or all(self.release_start[1:] + self.release_end[1:])


class JointLoad(NamedTuple):
    case: str
    joint: Joint
    place: Place
    force: Vector
    moment: Vector = ZERO


class BarLoad(NamedTuple):
    """A force or a moment for each metre, between two shares of the length. Where they are equal, it is at a point."""

    case: str
    bar: Bar
    place: Place
    start: float
    end: float
    at_start: Vector
    at_end: Vector
    is_moment: bool = False

    @property
    def is_uniform(self) -> bool:
        return self.start == 0 and self.end == 1 and self.at_start == self.at_end


class LoadMass(NamedTuple):
    """The downward loads of a case that count as mass."""

    case: str
    factor: float
    along: Vector = (1.0, 1.0, 1.0)  # 1 for each axis along which the mass acts
    tables: frozenset[str] | None = None  # only the loads of these tables count; None for all
    gravity: float = GRAVITY  # m/s2


@dataclass(eq=False)
class Source:
    path: Path
    omissions: Omissions
    program: str = ""
    units: str = ""
    active: tuple[bool, ...] = (True,) * 6  # the freedoms that the program solves for
    plane: Plane | None = None  # that those freedoms keep it in
    tolerance: float = 0.001  # m, within which two points are one
    joints: list[Joint] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    cases: list[str] = field(default_factory=list)
    joint_loads: list[JointLoad] = field(default_factory=list)
    bar_loads: list[BarLoad] = field(default_factory=list)
    load_masses: list[LoadMass] = field(default_factory=list)
    combinations: dict[str, dict[str, float]] = field(default_factory=dict)
    has_self_weight: bool = False
    counts: Counter[str] = field(default_factory=Counter)  # of what the file has, for the account
    notes: Counter[str] = field(default_factory=Counter)  # how things were translated, and how many of each
    cautions: Counter[str] = field(default_factory=Counter)  # notes that are warnings too

    def check_size(self, count: int, what: str, most: int = MOST_OBJECTS) -> None:
        if count > most:
            raise InputError(f"{self.path} has {count:,} {what}; the limit for an imported model is {most:,}.")

    def check_loads(self) -> None:
        self.check_size(len(self.joint_loads) + len(self.bar_loads), "loads or more", MOST_LOADS)

    def add_self_weight(self, case: str, factors: Vector, place: Place, bars: list[Bar]) -> None:
        """Load each bar with its weight, times a factor along each of x, y and z."""
        for bar in bars:
            if (weight := bar.weight) and any(factors):
                load = (weight * factors[0], weight * factors[1], weight * factors[2])
                self.bar_loads.append(BarLoad(case, bar, place, 0.0, 1.0, load, load))
                self.has_self_weight = True
        self.check_loads()
