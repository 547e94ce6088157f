"""The 24-bar star dome, and the two cable roofs of Guo et al. (2010)."""

import math
from statistics import NormalDist

import numpy as np

from models.solvers.opensees.library import opensees
from tests.references import frame

ELASTIC_MODULUS = 206e9
HALF_SPAN = 60.0
TOP = 15.0  # of the strut, above the supports
BOTTOM = 20.0  # below them
CABLE_AREA = 1e-4
STRUT_AREA = 0.01
SUPPORT_STIFFNESS = 4.692e7
RING_AREA = 1.0 - 0.96**2  # a box of 1 m by 1 m by 20 mm
RING_INERTIA = (1.0 - 0.96**4) / 12
SPOKES = 36
UPPER_LENGTH = math.hypot(HALF_SPAN, TOP)
LOWER_LENGTH = math.hypot(HALF_SPAN, BOTTOM)
UPPER_FORCE = 100e3
LIFT = UPPER_FORCE * TOP / UPPER_LENGTH  # with which each cable presses on the strut
LOWER_FORCE = LIFT * LOWER_LENGTH / BOTTOM
PULL = LIFT * HALF_SPAN * (1 / TOP + 1 / BOTTOM)  # of two cables on their support
LENGTH_ERROR = 1e-5  # m, for central differences
ALLOWED_DEVIATION = 0.05  # of a cable's force
TARGET_BETA = NormalDist().inv_cdf(1 - 1e-6)
TOLERANCE_FACTOR = NormalDist().inv_cdf(0.9987)
STRUT_TOP = 1001  # node tags
STRUT_BOTTOM = 1002
STRUT = 1000  # element tag


def star_snap_through() -> float:
    """The peak of the load on the crown, in the units of Levy and Spillers."""
    ops = opensees()
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    ops.uniaxialMaterial("Elastic", 1, 3e7)
    crown = 100
    ops.node(crown, 0.0, 0.0, 3.2346)
    for k in range(6):
        angle = math.radians(60 * k)
        between = math.radians(60 * k + 30)
        ops.node(10 + k, 9.8425 * math.cos(angle), 9.8425 * math.sin(angle), 2.4472)
        ops.node(20 + k, 19.685 * math.cos(between), 19.685 * math.sin(between), 0.0)
        ops.fix(20 + k, 1, 1, 1)
    for k in range(6):
        neighbours = [crown, 10 + (k + 1) % 6, 20 + k, 20 + (k - 1) % 6]
        for bar, other in enumerate(neighbours, start=1):
            ops.element("corotTruss", 4 * k + bar, 10 + k, other, 0.0155, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(crown, 0.0, 0.0, -1.0)

    frame.start_analysis("Static", "DisplacementControl", crown, 3, -0.002)
    peak = 0.0
    while ops.analyze(1) == 0:
        if ops.getTime() < peak:
            return peak
        peak = ops.getTime()
    raise RuntimeError(f"no convergence at a load of {peak:.4g}")


def add_bar(element: str, tag: int, ends: tuple[int, int], area: float, force: float) -> None:
    """A bar that carries `force` at its drawn length."""
    ops = opensees()
    ops.uniaxialMaterial("Elastic", 2000 + tag, ELASTIC_MODULUS)
    ops.uniaxialMaterial("InitStrainMaterial", tag, 2000 + tag, force / (ELASTIC_MODULUS * area))
    ops.element(element, tag, *ends, area, tag)


def add_cables(element: str, errors: np.ndarray) -> None:
    """The strut, and from it an upper and a lower cable to each support. `errors` (m) make the cables shorter."""
    upper_errors, lower_errors = errors.reshape(2, -1)
    count = len(upper_errors)
    rigidity = ELASTIC_MODULUS * CABLE_AREA
    add_bar(element, STRUT, (STRUT_TOP, STRUT_BOTTOM), STRUT_AREA, -count * LIFT)
    for k in range(count):
        upper_force = UPPER_FORCE + rigidity * upper_errors[k] / UPPER_LENGTH
        lower_force = LOWER_FORCE + rigidity * lower_errors[k] / LOWER_LENGTH
        add_bar(element, 1 + k, (1 + k, STRUT_TOP), CABLE_AREA, upper_force)
        add_bar(element, 1 + count + k, (1 + k, STRUT_BOTTOM), CABLE_AREA, lower_force)


def cable_forces(count: int) -> np.ndarray:
    ops = opensees()
    frame.start_analysis("Static", "LoadControl", 1.0)
    ops.test("NormDispIncr", 1e-12, 30)
    if ops.analyze(1) != 0:
        raise RuntimeError("no equilibrium under the prestress")
    return np.array([ops.basicForce(1 + cable)[0] for cable in range(count)])


def plane_truss(errors: np.ndarray, element: str = "corotTruss") -> np.ndarray:
    """The forces in example 1's cables: upper left, upper right, lower left, lower right.

    A "Truss" element leaves out the stiffness that the prestress gives.
    """
    ops = opensees()
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    ops.node(STRUT_TOP, 0.0, TOP)
    ops.node(STRUT_BOTTOM, 0.0, -BOTTOM)
    ops.uniaxialMaterial("Elastic", 100, SUPPORT_STIFFNESS)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for support, side in ((1, -1), (2, 1)):
        ground = 100 + support
        ops.node(support, side * HALF_SPAN, 0.0)
        ops.node(ground, side * HALF_SPAN, 0.0)
        ops.fix(support, 0, 1)
        ops.fix(ground, 1, 1)
        ops.element("zeroLength", ground, ground, support, "-mat", 100, "-dir", 1)
        ops.load(support, side * PULL, 0.0)  # what the spring carries in the drawn shape
    add_cables(element, errors)
    return cable_forces(4)


def spoke_roof(errors: np.ndarray) -> np.ndarray:
    """The forces in example 2's cables: the upper ones, then the lower. The ring's nodes move only radially."""
    ops = opensees()
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, height in ((STRUT_TOP, TOP), (STRUT_BOTTOM, -BOTTOM)):
        ops.node(node, 0.0, 0.0, height)
        ops.fix(node, 0, 0, 0, 1, 1, 1)
    ops.uniaxialMaterial("Elastic", 100, 1e15)  # holds the ring's nodes tangentially
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for node in range(1, SPOKES + 1):
        ground = 100 + node
        x = math.cos(2 * math.pi * node / SPOKES)
        y = math.sin(2 * math.pi * node / SPOKES)
        ops.node(node, HALF_SPAN * x, HALF_SPAN * y, 0.0)
        ops.node(ground, HALF_SPAN * x, HALF_SPAN * y, 0.0)
        ops.fix(node, 0, 0, 1, 1, 1, 1)
        ops.fix(ground, 1, 1, 1, 1, 1, 1)
        ops.element("zeroLength", ground, ground, node, "-mat", 100, "-dir", 1, "-orient", -y, x, 0.0, 0.0, 0.0, 1.0)
        ops.load(node, PULL * x, PULL * y, 0.0, 0.0, 0.0, 0.0)  # what the ring carries in the drawn shape
    ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
    section = (RING_AREA, ELASTIC_MODULUS, ELASTIC_MODULUS / 2.6, 1.5 * RING_INERTIA, RING_INERTIA, RING_INERTIA)
    for node in range(1, SPOKES + 1):
        ops.element("elasticBeamColumn", 200 + node, node, node % SPOKES + 1, *section, 1)
    add_cables("corotTruss", errors)
    return cable_forces(2 * SPOKES)


def influence(roof, count: int) -> np.ndarray:
    """The change of force in each cable (rows) for a unit error in each cable's length (columns), in N/m."""
    changes = [roof(errors) - roof(-errors) for errors in LENGTH_ERROR * np.eye(count)]
    return np.transpose(changes) / (2 * LENGTH_ERROR)


def design(coefficients: np.ndarray, forces) -> tuple[float, float]:
    """The largest equal standard deviation of the lengths (m) at which every row meets the target; its tolerance."""
    sigma = np.min(ALLOWED_DEVIATION * np.asarray(forces) / (TARGET_BETA * np.linalg.norm(coefficients, axis=1)))
    return float(sigma), float(TOLERANCE_FACTOR * sigma)


def truss_coefficients(element: str) -> tuple[float, ...]:
    """a11, a12 and a22 of the paper's table 1, in 1e5 N/m."""
    coefficients = influence(lambda errors: plane_truss(errors, element), 4) / 1e5
    return coefficients[0, 0], coefficients[0, 2], coefficients[2, 2]


def truss_design(erring: list[int]) -> tuple[float, float]:
    return design(influence(plane_truss, 4)[:, erring], np.repeat([UPPER_FORCE, LOWER_FORCE], 2))


def spoke_design(checked: slice, erring: slice) -> tuple[float, float]:
    forces = np.repeat([UPPER_FORCE, LOWER_FORCE], SPOKES)
    return design(influence(spoke_roof, 2 * SPOKES)[checked, erring], forces[checked])
