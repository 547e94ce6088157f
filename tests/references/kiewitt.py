"""The joints, members, loads and masses of a Kiewitt dome, in SI units."""

import math
from dataclasses import dataclass, replace

import numpy as np

GRAVITY = 9.80665
SECTORS = 8
LIVE_MASS_SHARE = 0.5


@dataclass(frozen=True)
class Dome:
    span: float
    rise: float
    rings: int
    tube: tuple[float, float]  # outer diameter and wall of the ribs and rings
    diagonal_tube: tuple[float, float]
    dead_load: float  # on the surface
    live_load: float = 0.0  # on the plan
    hardening: float = 0.02
    edge_members: bool = False  # between the supports
    gravity: bool = True  # whether the loads act during shaking
    transformation: str = "Corotational"  # or "Linear", for small displacements


DOME24 = Dome(24, 6, 3, (0.089, 0.004), (0.089, 0.004), dead_load=1200)
DOME40 = Dome(40, 20, 6, (0.146, 0.0055), (0.133, 0.004), dead_load=300, live_load=500, hardening=1e-4)
DOME60 = Dome(60, 20, 6, (0.114, 0.003), (0.114, 0.003), dead_load=1800, gravity=False)
DOME60_PAPER = replace(DOME60, gravity=True, transformation="Linear")
DOME70 = replace(DOME40, span=70, rise=70 / 3, rings=9, edge_members=True)


def joint(ring: int, place: int) -> int:
    """The index of a joint, counted from the crown (ring 0) outwards, and around each ring from the x axis."""
    if ring == 0:
        return 0
    return 1 + SECTORS * ring * (ring - 1) // 2 + place % (SECTORS * ring)


def supports(dome: Dome) -> range:
    return range(joint(dome.rings, 0), joint(dome.rings + 1, 0))


def positions(dome: Dome) -> np.ndarray:
    radius = (dome.span**2 / 4 + dome.rise**2) / (2 * dome.rise)
    edge_angle = math.atan2(dome.span / 2, radius - dome.rise)
    points = [(0.0, 0.0, dome.rise)]
    for ring in range(1, dome.rings + 1):
        meridian = edge_angle * ring / dome.rings
        reach = radius * math.sin(meridian)
        height = dome.rise - radius * (1 - math.cos(meridian))
        for azimuth in np.linspace(0, 2 * math.pi, SECTORS * ring, endpoint=False):
            points.append((reach * math.cos(azimuth), reach * math.sin(azimuth), height))
    return np.array(points)


def strips(dome: Dome):
    """The joints along the inner and the outer side of each sector's part between two rings, from rib to rib."""
    for ring in range(1, dome.rings + 1):
        for sector in range(SECTORS):
            inner = [joint(ring - 1, sector * (ring - 1) + step) for step in range(ring)]
            outer = [joint(ring, sector * ring + step) for step in range(ring + 1)]
            yield ring, inner, outer


def members(dome: Dome) -> list[tuple[int, int, str]]:
    """The two joints and the kind of each member."""
    found = []
    for ring, inner, outer in strips(dome):
        found.append((inner[0], outer[0], "rib"))
        for step in range(1, ring):
            found.append((inner[step - 1], outer[step], "diagonal"))
            found.append((inner[step], outer[step], "diagonal"))
        if ring < dome.rings or dome.edge_members:
            found += [(outer[step], outer[step + 1], "ring") for step in range(ring)]
    return found


def triangles(dome: Dome):
    for ring, inner, outer in strips(dome):
        for step in range(ring):
            yield [inner[step], outer[step], outer[step + 1]]
        for step in range(1, ring):
            yield [inner[step - 1], outer[step], inner[step]]


def tributary_areas(dome: Dome) -> tuple[np.ndarray, np.ndarray]:
    """Each joint's surface area and plan area: a third of each flat triangle that touches it."""
    points = positions(dome)
    surface = np.zeros(len(points))
    plan = np.zeros(len(points))
    for corners in triangles(dome):
        first, second, third = points[corners]
        area_vector = np.cross(second - first, third - first) / 2
        surface[corners] += np.linalg.norm(area_vector) / 3
        plan[corners] += abs(area_vector[2]) / 3
    return surface, plan


def weights(dome: Dome) -> np.ndarray:
    surface, plan = tributary_areas(dome)
    return dome.dead_load * surface + dome.live_load * plan


def masses(dome: Dome) -> np.ndarray:
    surface, plan = tributary_areas(dome)
    return (dome.dead_load * surface + LIVE_MASS_SHARE * dome.live_load * plan) / GRAVITY
