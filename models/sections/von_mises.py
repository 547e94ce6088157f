"""The largest von Mises stress in a cross-section.

Its forces come as intensities [6, section]: N / A, My / Iy, Mz / Iz, Vy / A, Vz / A and T / A. So all the thinned
copies of a shape are one case.
"""

import math

import numpy as np

from models.arrays import Array
from models.sections.section import Outline, ShearPoints

ROOT_3 = math.sqrt(3)
NEWTON_STEPS = 5  # towards the worst point of a ring, which give its stress within 0.01%
TINY = 1e-30  # against dividing by zero


def shear_factors(outline: Outline) -> Array:
    """[3]: root 3 times the largest shear stress for a unit of Vy / A, Vz / A and T / A. NaN if it is not known."""
    if outline.shear:
        return np.asarray(ROOT_3 * np.abs(outline.shear.factors).max(axis=0))
    if not outline.is_round:
        return np.full(3, np.nan)
    outer = outline.radius
    inner = math.sqrt(max(4 * outline.inertia_y / outline.area - outer**2, 0.0))
    of_force = 4 / 3 * (outer**2 + outer * inner + inner**2) / (outer**2 + inner**2)  # V Q / (I t)
    of_torque = outer * outline.area / (2 * outline.inertia_y)  # T r / J
    return ROOT_3 * np.array([of_force, of_force, of_torque])


def at_points(points: ShearPoints, intensities: Array) -> Array:
    """[section], in Pa."""
    normal = np.array([np.ones_like(points.y), points.z, -points.y]).T @ intensities[:3]
    shear = points.factors @ intensities[3:]
    return np.asarray(np.sqrt((normal**2 + 3 * shear**2).max(axis=0)))


def around_rings(radii: Array, factors: Array, intensities: Array) -> Array:
    """[section], in Pa, of round sections with these `shear_factors` [3, section].

    Both stresses are a constant and a first harmonic of the angle, here as a complex number. Measured from the crest
    of its second harmonic, the von Mises stress squared is a constant + swing cos^2 + 2 along cos + 2 across sin.
    """
    axial, about_y, about_z = intensities[:3]
    shear_y, shear_z, torsion = factors * intensities[3:]
    bending = radii * (1j * about_y - about_z)
    shear = shear_z - 1j * shear_y
    second = bending**2 + shear**2
    first = (axial * bending + torsion * shear) * np.exp(-0.5j * np.angle(second))
    swing, along, across = np.abs(second), np.abs(first.real), np.abs(first.imag)
    cos, sin = _crest(swing, along, across)
    constant = axial**2 + torsion**2 + (np.abs(bending) ** 2 + np.abs(shear) ** 2 - swing) / 2
    return np.asarray(np.sqrt(np.abs(constant + swing * cos**2 + 2 * along * cos + 2 * across * sin)))


def _crest(swing: Array, along: Array, across: Array) -> tuple[Array, Array]:
    """The cosine and sine at which swing sin + along tan = across. That is concave in tan, so Newton's steps rise."""
    along = along + TINY * (1 + across)
    tan = np.maximum(across / (swing + along), (across - swing) / along)
    for _ in range(NEWTON_STEPS):
        cos = 1 / np.sqrt(1 + tan**2)
        tan = tan + (across - (swing * cos + along) * tan) / (swing * cos * cos**2 + along)
    cos = 1 / np.sqrt(1 + tan**2)
    return cos, tan * cos
