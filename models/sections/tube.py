"""The round tube."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from models.arrays import Array
from models.sections.section import Fibres, Outline

FIBRES = 24  # around the wall, which gives the plastic moment within 0.6% about any axis
COARSE_FIBRES = 8  # which leaves it up to 5% low
# The wall's thickness over its mean radius, past which it takes a second ring of fibres, and a third.
THICK_WALLS = (0.3, 1.0)


@dataclass(frozen=True)
class Tube:
    """A circular hollow section, or a round bar if its wall is half its diameter.

    `Section` documents its properties.

    Attributes:
        diameter: The outer diameter, in m.
        thickness: The wall thickness, in m.
        remaining: The share of the wall that is left, from 0 to 1. The wall is thinned about its middle, so the area
            and the second moment of area fall by the same factor.
    """

    name: ClassVar[str] = "tube"
    principal_angle: ClassVar[float] = 0.0

    diameter: float
    thickness: float
    remaining: float = 1.0

    def thinned(self, loss: float) -> "Tube":
        """The tube after it has lost the share `loss` (0 to 1) of its wall."""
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

    @property
    def slenderness(self) -> float:
        """Its diameter over the wall that is left."""
        return self.diameter / (self.remaining * self.thickness)

    def fibres(self, coarse: bool = False) -> Fibres:
        count = COARSE_FIBRES if coarse else FIBRES
        angles = 2 * np.pi * np.arange(count) / count
        radii, shares = self._rings(coarse)
        y = np.outer(radii, np.cos(angles)).ravel()
        z = np.outer(radii, np.sin(angles)).ravel()
        return Fibres(y, z, np.repeat(shares * self.area / count, count), residual=np.zeros(len(y)))

    def _rings(self, coarse: bool) -> tuple[Array, Array]:
        """Their radii and their shares of the area, which give the exact inertia."""
        middle = (self.diameter - self.thickness) / 2
        rings = 1 + sum(self.thickness > limit * middle for limit in THICK_WALLS)
        if coarse or rings == 1:
            return np.array([math.sqrt(2 * self.inertia_y / self.area)]), np.ones(1)
        places, weights = np.polynomial.legendre.leggauss(rings)
        radii = middle + places * self.thickness / 2
        return radii, weights * radii / (2 * middle)

    def outline(self) -> Outline:
        return Outline(self.area, self.inertia_y, self.inertia_z, np.zeros((1, 2)), self.diameter / 2)
