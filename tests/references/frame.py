"""A dome as an OpenSees model of fibre beams."""

import math
from itertools import pairwise

import numpy as np

from models.solvers.opensees.library import opensees
from tests.references import kiewitt
from tests.references.kiewitt import Dome

ELASTIC_MODULUS = 206e9
SHEAR_MODULUS = ELASTIC_MODULUS / (2 * (1 + 0.3))
YIELD_STRESS = 235e6
SEGMENTS = 3  # elements in a member
POINTS = 3  # Lobatto points in an element
FIBRES = 8
STEEL = 1
TRANSFORMATION = 1
SECTIONS = {"rib": 1, "ring": 1, "diagonal": 2}


def mesh(dome: Dome) -> tuple[np.ndarray, list[int], list[list[int]]]:
    """The nodes' positions and tags, joints first, and the indices of the nodes along each member.

    The tags rise along x, which keeps the band of the stiffness matrix narrow.
    """
    points = list(kiewitt.positions(dome))
    chains = []
    for start, end, _ in kiewitt.members(dome):
        inner = range(len(points), len(points) + SEGMENTS - 1)
        chains.append([start, *inner, end])
        points.extend(np.linspace(points[start], points[end], SEGMENTS + 1)[1:-1])
    points = np.array(points)
    ranks = points[:, 0].argsort().argsort()
    return points, (ranks + 1).tolist(), chains


def joint_nodes(dome: Dome) -> list[int]:
    _, nodes, _ = mesh(dome)
    return nodes[: len(kiewitt.positions(dome))]


def build(dome: Dome) -> list[list[int]]:
    """Make the model, without loads or masses. Returns the element tags of each member."""
    ops = opensees()
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.uniaxialMaterial("Steel01", STEEL, YIELD_STRESS, ELASTIC_MODULUS, dome.hardening)
    ops.geomTransf(dome.transformation, TRANSFORMATION, 0.0, 0.0, 1.0)  # no member is vertical
    add_tube(SECTIONS["rib"], *dome.tube)
    add_tube(SECTIONS["diagonal"], *dome.diagonal_tube)

    points, nodes, chains = mesh(dome)
    for node, point in zip(nodes, points, strict=True):
        ops.node(node, *point)
    for joint in kiewitt.supports(dome):
        ops.fix(nodes[joint], 1, 1, 1, 0, 0, 0)

    elements = []
    for member, (_, _, kind) in enumerate(kiewitt.members(dome)):
        tags = [SEGMENTS * member + step + 1 for step in range(SEGMENTS)]
        for tag, (start, end) in zip(tags, pairwise(chains[member]), strict=True):
            ops.element("dispBeamColumn", tag, nodes[start], nodes[end], TRANSFORMATION, SECTIONS[kind])
        elements.append(tags)
    return elements


def add_tube(tag: int, diameter: float, wall: float) -> None:
    """A ring of fibres with the tube's area and inertia, elastic in torsion, and its integration rule."""
    ops = opensees()
    bore = diameter - 2 * wall
    area = math.pi * (diameter**2 - bore**2) / 4
    inertia = math.pi * (diameter**4 - bore**4) / 64
    radius = math.sqrt(2 * inertia / area)
    ops.section("Fiber", tag, "-GJ", SHEAR_MODULUS * 2 * inertia)
    for angle in np.linspace(0, 2 * math.pi, FIBRES, endpoint=False):
        ops.fiber(radius * math.cos(angle), radius * math.sin(angle), area / FIBRES, STEEL)
    ops.beamIntegration("Lobatto", tag, tag, POINTS)


def add_masses(dome: Dome) -> None:
    for node, mass in zip(joint_nodes(dome), kiewitt.masses(dome), strict=True):
        opensees().mass(node, mass, mass, mass, 0.0, 0.0, 0.0)


def add_weights(dome: Dome) -> None:
    """Dead plus live load, times the load factor."""
    ops = opensees()
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, weight in zip(joint_nodes(dome), kiewitt.weights(dome), strict=True):
        ops.load(node, 0.0, 0.0, -weight, 0.0, 0.0, 0.0)


def start_analysis(kind: str, *integrator) -> None:
    ops = opensees()
    ops.wipeAnalysis()
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("Mumps")
    ops.test("NormDispIncr", 1e-8, 30)
    ops.algorithm("Newton")
    ops.integrator(*integrator)
    ops.analysis(kind)


def translations(nodes) -> np.ndarray:
    ops = opensees()
    return np.array([ops.nodeDisp(node)[:3] for node in nodes])


def has_yielded(element: int) -> bool:
    """Whether any fibre holds a plastic strain. Once it has yielded, that never returns to exactly zero."""
    for point in range(1, POINTS + 1):
        fibres = np.reshape(opensees().eleResponse(element, "section", point, "fiberData"), (FIBRES, 5))
        stress = fibres[:, 3]
        strain = fibres[:, 4]
        if np.abs(strain - stress / ELASTIC_MODULUS).max() > 1e-12:
            return True
    return False
