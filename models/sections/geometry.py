"""A shape's properties, fibres and corners, from its pieces."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from models.arrays import Array
from models.sections.pieces import Grid, Piece, Plate, joined
from models.sections.section import Fibres

# The fibres' plastic moments are checked under these axial forces, as shares of the squash load.
AXIAL_FORCES = np.linspace(-0.9, 0.9, 19)
# How far they may be off, as a share of the plastic moment: with no axial force, and with one.
TOLERANCES = np.where(np.abs(AXIAL_FORCES) < 1e-9, 0.008, 0.025)
LAYERS = (1, 2, 4, 6, 8)


class Geometry:
    """Everything is about the centroid and the principal axes, in m."""

    def __init__(self, pieces: Sequence[Piece], strips: int) -> None:
        """`strips` is the least number of strips of two fibres across the whole width, and the whole depth."""
        self._pieces = pieces
        self._strips = strips
        points = joined(piece.points() for piece in pieces)
        self.area = float(points.area.sum())
        self._centroid = np.array([points.y, points.z]) @ points.area / self.area
        moments = _second_moments(np.array([points.y, points.z]) - self._centroid[:, None], points.area)
        self.principal_angle = _principal_angle(moments)
        self.inertia_z, self.inertia_y = np.diag(self._turn @ moments @ self._turn.T).tolist()

    @property
    def _turn(self) -> Array:
        cos = math.cos(self.principal_angle)
        sin = math.sin(self.principal_angle)
        return np.array([[cos, sin], [-sin, cos]])

    def principal(self, places: Array, weights: Array | float = 1.0) -> Array:
        """Places [2, point] in the pieces' own axes, in the principal ones. First moments have areas as `weights`."""
        return self._turn @ (places - self._centroid[:, None] * weights)

    @cached_property
    def corners(self) -> Array:
        """[corner, 2], those of the plates that a straight edge can touch."""
        from scipy.spatial import ConvexHull

        corners = np.array([corner for piece in self._pieces if isinstance(piece, Plate) for corner in piece.corners])
        return self.principal(corners[ConvexHull(corners).vertices].T).T

    @cached_property
    def fibres(self) -> Fibres:
        """The coarsest that have the section's plastic moments."""
        points = joined(piece.points() for piece in self._pieces)
        y, z = self.principal(np.array([points.y, points.z]))
        exact = plastic_moduli(replace(points, y=y, z=z), AXIAL_FORCES)
        allowed = TOLERANCES * exact.max(axis=1, keepdims=True)
        for fibres in self._candidates(float(np.ptp(points.y)), float(np.ptp(points.z))):
            if (np.abs(plastic_moduli(fibres, AXIAL_FORCES) - exact) <= allowed).all():
                break
        return fibres

    def _candidates(self, width: float, depth: float) -> Iterator[Fibres]:
        """From few fibres to many. Each has exactly the section's second moments."""
        counts = product(range(self._strips, self._strips + 10, 2), LAYERS, LAYERS)
        for strips, flange_layers, web_layers in sorted(counts, key=lambda count: count[0] * (count[1] + count[2])):
            slack = 1.03  # the points stop a little short of the edges
            grid = Grid(slack * width / strips, slack * depth / strips, flange_layers, web_layers)
            fibres = joined(piece.fibres(grid) for piece in self._pieces)
            places = self.principal(np.array([fibres.y, fibres.z]))
            size = np.sqrt([[self.inertia_z], [self.inertia_y]])
            ratios, axes = np.linalg.eigh(_second_moments(places / size, fibres.area))
            if ratios.min() > 0.9:  # else they miss too much for a small stretch to mend
                y, z = size * ((axes / np.sqrt(ratios)) @ axes.T @ (places / size))
                yield replace(fibres, y=y, z=z)


def _second_moments(places: Array, area: Array) -> Array:
    """[2, 2], the integrals of y y, y z and z z."""
    return (places * area) @ places.T


def _principal_angle(moments: Array) -> float:
    """The roll that makes y the strong axis. Zero for a section with an axis of symmetry along y or z."""
    if abs(moments[0, 1]) < 1e-10 * np.trace(moments):
        return 0.0
    return math.atan2(-2 * moments[0, 1], moments[1, 1] - moments[0, 0]) / 2


def plastic_moduli(fibres: Fibres, axial_forces: Array) -> Array:
    """[2, force], the full plastic moment about y and about z over the yield stress, in m3.

    Args:
        fibres: About their centroid.
        axial_forces: As shares of the squash load, from -1 to 1.
    """
    moduli = []
    for arm in (fibres.z, fibres.y):
        order = np.argsort(-arm)
        in_tension = np.cumsum([0.0, *fibres.area[order]])
        moment = 2 * np.cumsum([0.0, *(fibres.area * arm)[order]])
        moduli.append(np.interp((1 + axial_forces) / 2 * in_tension[-1], in_tension, moment))
    return np.array(moduli)
