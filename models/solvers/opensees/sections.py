"""The materials, sections and integration rules of a mesh's elements, as OpenSees commands."""

import functools
import itertools
from typing import Any

from models.arrays import Mask
from models.solvers.mechanics.fibres import (
    LOBATTO,
    SECTION_POINTS,
    SLACK_STIFFNESS,
    YIELDED,
    Makeup,
    integration_points,
)
from models.structure import Material, Member

Hinge = tuple[bool, bool]  # whether a section has no bending stiffness about y, and about z


class Sections:
    """Defines each of them once, and gives its tag."""

    def __init__(self, ops: Any) -> None:
        self._ops = ops
        self._tags = itertools.count(1)
        self._rules: dict[object, int] = {}
        self._section = functools.cache(self._add_section)
        self._steel = functools.cache(self._add_steel)

    def of_a_bar(self, member: Member, makeup: Makeup) -> int:
        """The material of an element that carries axial force alone."""
        return self._steel(makeup, member.is_tension_only, member.prestress / member.axial_rigidity)

    def of_a_beam(self, member: Member, makeup: Makeup, released: Mask) -> int:
        """The integration rule, with its sections, of an element that has these releases [end, axis]."""
        key = (makeup, member.kind, member.prestress, released.tobytes())
        if key not in self._rules:
            self._rules[key] = self._add_rule(member, makeup, released)
        return self._rules[key]

    def elastic(self, stiffness: float, strain: float = 0.0) -> int:
        """A material that starts at this strain."""
        tag = next(self._tags)
        self._ops.uniaxialMaterial("Elastic", tag, float(stiffness))
        return self._strained(tag, strain)

    def _add_rule(self, member: Member, makeup: Makeup, released: Mask) -> int:
        points = integration_points(released)
        twists = not released[:, 0].any()
        strain = member.prestress / member.axial_rigidity
        sections = []
        for place, _ in points:
            about_y, about_z = map(any, released[[place == 0, place == 1], 1:].T)
            sections.append(self._section(makeup, member.is_tension_only, strain, twists, (about_y, about_z)))
        tag = next(self._tags)
        if points == LOBATTO:
            self._ops.beamIntegration("Lobatto", tag, sections[0], SECTION_POINTS)
        else:
            places, weights = zip(*points, strict=True)
            self._ops.beamIntegration("UserDefined", tag, SECTION_POINTS, *sections, *places, *weights)
        return tag

    def _add_section(self, makeup: Makeup, tension_only: bool, strain: float, twists: bool, hinge: Hinge) -> int:
        """At a hinge the fibres are moved onto its axis."""
        ops = self._ops
        axial, torsion, bending_y, bending_z = makeup.rigidities
        tag = next(self._tags)
        twist = self.elastic(torsion * twists)
        fibres = makeup.fibres
        if fibres is not None:
            strains = (strain + makeup.residual_strains).tolist()
            steels = [self._steel(makeup, tension_only, own) for own in strains]
            ops.section("Fiber", tag, "-torsion", twist)
            places = zip((fibres.y * (not hinge[1])).tolist(), (fibres.z * (not hinge[0])).tolist(), strict=True)
            for (y, z), area, steel in zip(places, fibres.area.tolist(), steels, strict=True):
                ops.fiber(y, z, area, steel)
            return tag
        along = self._strained(self._add_cable(axial), strain) if tension_only else self.elastic(axial, strain)
        about_z = self.elastic(bending_z * (not hinge[1]))
        about_y = self.elastic(bending_y * (not hinge[0]))
        ops.section("Aggregator", tag, along, "P", about_z, "Mz", about_y, "My", twist, "T")
        return tag

    def _add_steel(self, makeup: Makeup, tension_only: bool, strain: float) -> int:
        material = makeup.material
        modulus = float(material.elastic_modulus)
        if tension_only:
            steel = self._add_cable(modulus) if makeup.fibres is None else self._add_tie(material)
            return self._strained(steel, strain)
        if makeup.fibres is None:
            return self.elastic(modulus, strain)
        tag = next(self._tags)
        self._ops.uniaxialMaterial("Steel01", tag, float(material.yield_stress), modulus, float(material.hardening))
        return self._strained(tag, strain)

    def _add_cable(self, stiffness: float) -> int:
        tag = next(self._tags)
        self._ops.uniaxialMaterial("Elastic", tag, float(stiffness), 0.0, 0.0)  # no stiffness in compression
        return tag

    def _add_tie(self, material: Material) -> int:
        """It yields in tension, and is then slack up to its new length.

        OpenSees does not tell that length. So beside it is a tell-tale: a faint spring that breaks at first yield.
        """
        ops = self._ops
        modulus = float(material.elastic_modulus)
        yield_stress = float(material.yield_stress)
        steel, tell_tale, both = itertools.islice(self._tags, 3)
        ops.uniaxialMaterial("ElasticPPGap", steel, modulus, yield_stress, 0.0, float(material.hardening), "damage")
        spring = self.elastic(SLACK_STIFFNESS * modulus)
        ops.uniaxialMaterial("MinMax", tell_tale, spring, "-max", (1 + YIELDED) * yield_stress / modulus)
        ops.uniaxialMaterial("Parallel", both, steel, tell_tale)
        return both

    def _strained(self, material: int, strain: float) -> int:
        if not strain:
            return material
        tag = next(self._tags)
        self._ops.uniaxialMaterial("InitStrainMaterial", tag, material, float(strain))
        return tag
