"""Kiewitt domes: single-layer spherical lattice shells of steel tubes."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from models.arrays import Array, Indices
from models.options import NonNegative, Numeric, Positive, Ratio, Share, options
from models.structure import (
    FREE,
    GRAVITY,
    PINNED,
    Geometry,
    ImperfectionShape,
    Material,
    Member,
    Node,
    Structure,
    Symmetry,
    Tube,
    YieldRule,
)


@options
class TubeSize:
    diameter: Annotated[Positive, Field(le=5)]  # the cap catches millimetres
    thickness: Positive

    def __post_init__(self) -> None:
        if self.thickness >= self.diameter / 2:
            raise ValueError(f"thickness {self.thickness} must be under half the diameter {self.diameter} (m)")


@options
class Sections:
    rib: TubeSize
    ring: TubeSize
    diagonal: TubeSize


@options
class KiewittDome:
    """Rigid joints on a sphere, in rings at equal steps of the meridian angle. The outer ring is pinned."""

    span: Positive
    rise: Positive
    rings: Annotated[int, Field(ge=2, le=40), Numeric]
    sections: Sections
    dead_load: Positive
    live_load: NonNegative = 0.0
    live_pattern: Literal["full", "half"] = "full"
    live_mass_share: Share = 0.5
    self_weight: bool = False
    sectors: Annotated[int, Field(ge=4, le=16), Numeric] = 8
    edge_members: bool = False
    elastic_modulus: Annotated[Positive, Field(ge=1e9)] = 206e9  # the floors catch MPa and GPa
    poisson_ratio: Annotated[NonNegative, Field(lt=0.5)] = 0.3
    yield_stress: Annotated[Positive, Field(ge=1e6)] = 235e6
    hardening: Ratio = 0.02
    density: Positive = 7850.0
    segments: Annotated[int, Field(ge=1, le=20), Numeric] = 3
    damping: Ratio = 0.02
    gravity: bool = True
    imperfection: NonNegative = 0.0
    imperfection_shape: ImperfectionShape = "lowest"
    collapse_ratio: Annotated[Positive, Field(le=1)] = 0.02
    yield_rule: YieldRule = "any_fibre"
    geometry: Geometry = "large"
    load_lumping: Literal["triangles", "rings"] = "triangles"

    def __post_init__(self) -> None:
        if self.rise > self.span / 2:
            raise ValueError(f"rise {self.rise} must be at most half the span {self.span} (a hemisphere)")
        if self._half_loaded and not self.live_load:
            raise ValueError("live_pattern=half needs a model.live_load above 0")
        if self.imperfection > self.span / 50:
            raise ValueError(f"imperfection {self.imperfection} must be at most span/50; it is in metres")

    @property
    def unused_keys(self) -> list[str]:
        return ["density"] * (not self.self_weight)

    def structure(self) -> Structure:
        places = [(ring, j) for ring in range(self.rings + 1) for j in range(max(1, self.sectors * ring))]
        positions = np.array([self._position(ring, j) for ring, j in places])
        members = self._members()
        dead, live = self._joint_loads(positions, members)
        nodes = tuple(
            Node(
                name=str(i + 1),
                position=tuple(positions[i].tolist()),
                fixed=PINNED if ring == self.rings else FREE,
                load=(0.0, 0.0, -float(dead[i] + live[i]), 0.0, 0.0, 0.0),
                mass=float(dead[i] + self.live_mass_share * live[i]) / GRAVITY,
            )
            for i, (ring, _) in enumerate(places)
        )
        return Structure(
            nodes,
            members,
            span=self.span,
            segments=self.segments,
            damping=self.damping,
            gravity=self.gravity,
            imperfection=self.imperfection,
            imperfection_shape=self.imperfection_shape,
            collapse_ratio=self.collapse_ratio,
            yield_rule=self.yield_rule,
            geometry=self.geometry,
            symmetry=Symmetry()
            if self.imperfection
            else Symmetry(1 if self._half_loaded else self.sectors, mirror=True),
        )

    @property
    def _half_loaded(self) -> bool:
        return self.live_pattern == "half"

    @property
    def _radius(self) -> float:
        return (self.span**2 / 4 + self.rise**2) / (2 * self.rise)

    def _meridian(self, ring: float) -> float:
        """The angle from the crown to a ring, or to a place between two rings, at the sphere's centre."""
        return 2 * math.atan(2 * self.rise / self.span) * ring / self.rings

    def _position(self, ring: int, j: int) -> tuple[float, float, float]:
        radius = self._radius
        meridian = self._meridian(ring)
        azimuth = 2 * math.pi * j / max(1, self.sectors * ring)
        plan = radius * math.sin(meridian)
        height = 0.0 if ring == self.rings else self.rise - radius * (1 - math.cos(meridian))
        return plan * math.cos(azimuth), plan * math.sin(azimuth), height

    def _joint(self, ring: int, j: int) -> int:
        """The index of the j-th joint of a ring; the crown is ring 0."""
        return 1 + self.sectors * ring * (ring - 1) // 2 + j % (self.sectors * ring) if ring else 0

    def _strips(self) -> Iterator[tuple[int, int, list[int]]]:
        """For each ring and sector, the zigzag of joints between that ring and the one inside it."""
        for ring in range(1, self.rings + 1):
            for sector in range(self.sectors):
                strip = [self._joint(ring, sector * ring)]
                for k in range(ring):
                    strip.append(self._joint(ring - 1, sector * (ring - 1) + k))
                    strip.append(self._joint(ring, sector * ring + k + 1))
                yield ring, sector, strip

    def _members(self) -> tuple[Member, ...]:
        lines = []
        for ring, sector, strip in self._strips():
            across = f"from rib {sector + 1} to rib {(sector + 1) % self.sectors + 1}"
            inner = f"ring {ring - 1}" if ring > 1 else "the crown"
            lines.append((strip[1], strip[0], "rib", f"rib {sector + 1}, from {inner} to ring {ring}"))
            for k, pair in enumerate(pairwise(strip[1:-1]), 1):
                place = f"diagonal from {inner} to ring {ring}, number {k} of {2 * ring - 2} {across}"
                lines.append((min(pair), max(pair), "diagonal", place))
            for k, (start, end) in enumerate(pairwise(strip[::2] if ring < self.rings or self.edge_members else []), 1):
                lines.append((start, end, "ring", f"ring {ring}, number {k} of {ring} {across}"))
        steel = Material(self.elastic_modulus, self.poisson_ratio, self.yield_stress, self.hardening)
        tubes = {group: Tube(size.diameter, size.thickness) for group, size in vars(self.sections).items()}
        return tuple(
            Member(str(i + 1), start, end, tubes[group], steel, group=group, place=place)
            for i, (start, end, group, place) in enumerate(lines)
        )

    def _triangles(self) -> Indices:
        return np.array([strip[k : k + 3] for *_, strip in self._strips() for k in range(len(strip) - 2)])

    def _joint_loads(self, positions: Array, members: tuple[Member, ...]) -> tuple[Array, Array]:
        """The dead and the live load on each joint (N): dead load by surface area, live load by plan area."""
        if self.load_lumping == "rings":
            dead, live = self._loads_by_rings()
        else:
            dead, live = self._loads_by_triangles(positions)
        if self.self_weight:
            for member in members:
                length = math.dist(positions[member.start], positions[member.end])
                dead[[member.start, member.end]] += self.density * GRAVITY * member.section.area * length / 2
        return dead, live

    def _loads_by_triangles(self, positions: Array) -> tuple[Array, Array]:
        """Each joint takes a third of each flat triangle that touches it."""
        triangles = self._triangles()
        a, b, c = (positions[triangles[:, corner]] for corner in range(3))
        normals = np.cross(b - a, c - a) / 2
        dead, live = np.zeros((2, len(positions)))
        np.add.at(dead, triangles, self.dead_load * np.linalg.norm(normals, axis=1, keepdims=True) / 3)
        side = np.sign(((a + b + c)[:, :1] / self.span).round(9))  # a triangle astride x = 0 takes half
        covered = (1 + side) / 2 if self._half_loaded else 1.0
        np.add.at(live, triangles, self.live_load * covered * np.abs(normals[:, 2:]) / 3)
        return dead, live

    def _loads_by_rings(self) -> tuple[Array, Array]:
        """The joints of a ring share equally the zone of the sphere that reaches halfway to the next rings."""
        dead: list[float] = []
        live: list[float] = []
        for ring in range(self.rings + 1):
            inner = self._meridian(max(ring - 0.5, 0))
            outer = self._meridian(min(ring + 0.5, self.rings))
            surface = 2 * math.pi * self._radius**2 * (math.cos(inner) - math.cos(outer))
            plan = math.pi * self._radius**2 * (math.sin(outer) ** 2 - math.sin(inner) ** 2)
            joints = max(1, self.sectors * ring)
            for j in range(joints):
                dead.append(self.dead_load * surface / joints)
                live.append(self.live_load * self._covered_share(j, joints) * plan / joints)
        return np.array(dead), np.array(live)

    def _covered_share(self, j: int, joints: int) -> float:
        """How much of the j-th joint's slice of its zone carries live load. The slice is centred on the joint."""
        if not self._half_loaded:
            return 1.0
        if joints == 1:  # the crown has its whole zone
            return 0.5
        slices_from_x_axis = min(j, joints - j)
        slices_inside_loaded_half = joints / 4 - slices_from_x_axis
        return float(np.clip(0.5 + slices_inside_loaded_half, 0, 1))
