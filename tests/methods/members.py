"""Small steel structures whose buckling and plastic loads have closed forms. Their fields can be random variables."""

import math
from dataclasses import dataclass, field, replace

from methods.plugin import Study
from models.solvers.ensemble.solver import EnsembleSolver
from models.structure import FIXED, GRAVITY, PINNED, GeneralSection, Material, Member, Node, Structure, Tube
from models.uncertainty.no_uncertainty import NoUncertainty
from models.uncertainty.variables.inputs import Variables

MODULUS = 206e9
YIELD = 235e6
TUBE = Tube(0.06, 0.0035)
PROPERTIES = GeneralSection(TUBE.area, TUBE.inertia_y, TUBE.inertia_z, TUBE.torsion_constant)
AREA_ALONE = GeneralSection(TUBE.area)
IN_PLANE = (False, True, False, False, False, False)
ROLLER = (False, True, True, False, False, False)
UP_AND_DOWN = (True, True, False, False, False, False)


def euler(length):
    return math.pi**2 * MODULUS * TUBE.inertia_y / length**2


def down(force):
    return (0.0, 0.0, -force, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Steel:
    load_factor: float = 1.0
    yield_stress: float = YIELD
    elastic_modulus: float = MODULUS
    section: object = TUBE
    settings: dict = field(default_factory=dict)

    def member(self, name, start, end, kind="truss"):
        steel = Material(self.elastic_modulus, yield_stress=self.yield_stress)
        return Member(name, start, end, self.section, steel, kind, group=name.split()[0])

    def built(self, nodes, members, span):
        return Structure(tuple(nodes), tuple(members), span, **{"segments": "auto", **self.settings})


@dataclass(frozen=True)
class RoofTruss(Steel):
    """A king post truss of 8 m by 2 m, times `size`, with 10 kN at midspan. Each rafter takes 5 sqrt(5) kN."""

    size: float = 1.0

    def structure(self):
        load = down(5e3 * self.load_factor)
        nodes = [
            Node("left", (0, 0, 0), PINNED),
            Node("foot", (4 * self.size, 0, 0), IN_PLANE, load, 500),
            Node("right", (8 * self.size, 0, 0), ROLLER),
            Node("apex", (4 * self.size, 0, 2 * self.size), IN_PLANE, load, 500),
        ]
        ends = {"tie 1": (0, 1), "tie 2": (1, 2), "rafter 1": (0, 3), "rafter 2": (3, 2), "post": (1, 3)}
        return self.built(nodes, [self.member(name, *pair) for name, pair in ends.items()], 8 * self.size)


RAFTER_FORCE = 5e3 * math.sqrt(5)
RAFTERS_BUCKLE = euler(math.sqrt(20)) / RAFTER_FORCE  # the load factor
RAFTERS_YIELD = YIELD * TUBE.area / RAFTER_FORCE


@dataclass(frozen=True)
class Strut(Steel):
    """A pin-ended beam, 4 m high, under 10 kN."""

    kind: str = "beam"

    def structure(self):
        nodes = [
            Node("base", (0, 0, 0), (True, True, True, False, False, True)),
            Node("top", (0, 0, 4), UP_AND_DOWN, down(1e4 * self.load_factor)),
        ]
        return self.built(nodes, [self.member("strut", 0, 1, self.kind)], 4)


STRUT_BUCKLES = euler(4) / 1e4


@dataclass(frozen=True)
class PropAndHanger(Steel):
    """10 kN on a joint between a prop below and a hanger above, each 4 m long. They share it until the prop buckles.

    The prop then holds about its Euler load, until the hanger yields.
    """

    def structure(self):
        nodes = [
            Node("floor", (0, 0, 0), PINNED),
            Node("joint", (0, 0, 4), UP_AND_DOWN, down(1e4 * self.load_factor)),
            Node("ceiling", (0, 0, 8), PINNED),
        ]
        return self.built(nodes, [self.member("prop", 0, 1), self.member("hanger", 1, 2)], 8)


PROP_BUCKLES = 2 * euler(4) / 1e4
HANGER_YIELDS = (euler(4) + YIELD * TUBE.area) / 1e4


@dataclass(frozen=True)
class HeavyBeam(Steel):
    """Simply supported over 6 m, under its own weight alone."""

    def structure(self):
        nodes = [Node("A", (0, 0, 0), (True, True, True, True, False, False)), Node("B", (6, 0, 0), ROLLER)]
        mass = 7850 * TUBE.area
        beam = replace(self.member("beam", 0, 1, "beam"), line_mass=mass, line_load=(0, 0, -GRAVITY * mass))
        return self.built(nodes, [beam], 6)


@dataclass(frozen=True)
class Posts(Steel):
    """Cantilevers 1 m high, one of each of `sections`, each with a mass and 1 kN on its top."""

    sections: tuple = (TUBE, PROPERTIES)

    def structure(self):
        nodes = []
        members = []
        for number, section in enumerate(self.sections):
            nodes += [Node(f"base {number}", (number, 0, 0), FIXED)]
            nodes += [Node(f"top {number}", (number, 0, 1), load=down(1e3 * self.load_factor), mass=100)]
            members += [replace(self.member(f"post {number}", 2 * number, 2 * number + 1, "beam"), section=section)]
        return replace(self.built(nodes, members, 10), segments=3)


def study_of(model, uncertainty=None, analyse=None):
    return Study(model, uncertainty or NoUncertainty(), 0, analyse or EnsembleSolver().solve_group)


def judged(method, model, safe_if, **variables):
    return method.run(study_of(model, Variables(variables=variables, safe_if=safe_if.split())))


def never_to_collapse(analyses):
    """The solver's outcomes, with the fault planted that no path is followed as far as the ultimate load."""
    outcomes = EnsembleSolver().solve_group(analyses)
    kept = [{name: value for name, value in one.values.items() if name != "ultimate_load_factor"} for one in outcomes]
    return [replace(outcome, values=values) for outcome, values in zip(outcomes, kept, strict=True)]


@dataclass(frozen=True)
class Given:
    """A model of one structure."""

    given: Structure

    def structure(self):
        return self.given
