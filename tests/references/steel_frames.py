"""Vogel's two plane frames, with OpenSees' force-based elements and many thin fibres."""

import math
from itertools import count, pairwise

import numpy as np

from models.solvers.opensees.library import opensees

MODULUS = 205e9
YIELD_STRESS = 235e6
HARDENING = 1e-4  # a force-based element needs some
SEGMENTS = 12
SIZES = {  # depth, width, web, flange and root radius, in mm
    "HEA340": (330, 300, 9.5, 16.5, 27),
    "HEB160": (160, 160, 8, 13, 15),
    "HEB200": (200, 200, 9, 15, 18),
    "HEB220": (220, 220, 9.5, 16, 18),
    "HEB240": (240, 240, 10, 17, 21),
    "HEB260": (260, 260, 10, 17.5, 24),
    "HEB300": (300, 300, 11, 19, 27),
    "IPE240": (240, 120, 6.2, 9.8, 15),
    "IPE300": (300, 150, 7.1, 10.7, 15),
    "IPE330": (330, 160, 7.5, 11.5, 18),
    "IPE360": (360, 170, 8, 12.7, 18),
    "IPE400": (400, 180, 8.6, 13.5, 21),
}
OUTER_COLUMNS = ("HEB220",) * 4 + ("HEB160",) * 2
INNER_COLUMNS = ("HEB260", "HEB260", "HEB240", "HEB240", "HEB200", "HEB200")
BEAMS = ("IPE400", "IPE360", "IPE330", "IPE300", "IPE300", "IPE240")


def layers(name):
    """The level and the area of each, for bending about the strong axis."""
    depth, width, web, flange, radius = np.array(SIZES[name]) / 1000
    inside = depth / 2 - flange
    found = [(inside * (k + 0.5) / 12, web * inside / 12) for k in range(12)]
    found += [(inside + flange * (k + 0.5) / 3, width * flange / 3) for k in range(3)]
    found.append((inside - 0.2234 * radius, 2 * (1 - math.pi / 4) * radius**2))
    return found + [(-level, area) for level, area in found]


class Frame:
    def __init__(self, lean):
        self.ops = ops = opensees()
        self.lean = lean
        self.tags = count(1)
        self.nodes = {}
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.uniaxialMaterial("Steel01", 1, YIELD_STRESS, MODULUS, HARDENING)
        ops.geomTransf("Corotational", 1)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)

    def node(self, x, y):
        place = (round(x, 9), round(y, 9))
        if place not in self.nodes:
            self.nodes[place] = tag = next(self.tags)
            self.ops.node(tag, float(x + self.lean * y), float(y))
            if y == 0:
                self.ops.fix(tag, 1, 1, 1)
        return self.nodes[place]

    def member(self, start, end, name, line_load=0.0):
        ops, section = self.ops, next(self.tags)
        ops.section("Fiber", section)
        for level, area in layers(name):
            ops.fiber(level, 0.0, area, 1)
        ops.beamIntegration("Lobatto", section, section, 4)
        chain = [self.node(*point) for point in np.linspace(start, end, SEGMENTS + 1).tolist()]
        length = math.dist(start, end) / SEGMENTS
        for i, j in pairwise(chain):
            ops.element("forceBeamColumn", next(self.tags), i, j, 1, section, "-iter", 50, 1e-12)
            ops.load(i, 0.0, -line_load * length / 2, 0.0)
            ops.load(j, 0.0, -line_load * length / 2, 0.0)

    def peak(self, node, step):
        """The largest load factor while this node is pushed sideways."""
        ops = self.ops
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("BandGeneral")
        ops.test("NormDispIncr", 1e-9, 50)
        ops.algorithm("Newton")
        ops.integrator("DisplacementControl", node, 1, step)
        ops.analysis("Static")
        peak = 0.0
        while ops.getTime() >= 0.998 * peak:
            if ops.analyze(1) != 0:
                raise RuntimeError(f"no convergence at a load factor of {ops.getTime():.4f}")
            peak = max(peak, ops.getTime())
        return (peak,)


def vogel_portal():
    """Without residual stress."""
    frame = Frame(lean=1 / 400)
    for x in (0, 4):
        frame.member((x, 0), (x, 5), "HEB300")
    frame.member((0, 5), (4, 5), "HEA340")
    frame.ops.load(frame.node(0, 5), 35e3, -2800e3, 0.0)
    frame.ops.load(frame.node(4, 5), 0.0, -2800e3, 0.0)
    return frame.peak(frame.node(0, 5), 2e-4)


def vogel_six_storeys():
    """Without residual stress."""
    frame = Frame(lean=1 / 450)
    for storey, (outer, inner, beam) in enumerate(zip(OUTER_COLUMNS, INNER_COLUMNS, BEAMS, strict=True)):
        below, level = 3.75 * storey, 3.75 * (storey + 1)
        line_load, wind = (31.7e3, 10.23e3) if storey == 5 else (49.1e3, 20.44e3)
        for x, name in ((0, outer), (6, inner), (12, outer)):
            frame.member((x, below), (x, level), name)
        for x in (0, 6):
            frame.member((x, level), (x + 6, level), beam, line_load)
        frame.ops.load(frame.node(0, level), wind, 0.0, 0.0)
    return frame.peak(frame.node(0, 22.5), 2e-3)
