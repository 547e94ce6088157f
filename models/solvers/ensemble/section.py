"""From basic deformations to basic forces: a ring of fibres at each of three Lobatto points.

The steel is bilinear with kinematic hardening. A fibre's whole state is the `centre` of its elastic range, which its
strain drags along, and its stress is E (strain - softening * centre). So a force is the elastic one less the `relief`
of the fibres that have yielded, and an element that has not yielded needs no fibres at all.
"""

import numpy as np

from models.solvers.ensemble.compiling import inlined
from models.solvers.ensemble.lanes import Numbers, Row, read, vector, where
from models.solvers.ensemble.layout import AXIAL, BENDING_Y, BENDING_Z, LENGTH, RADIUS, SOFTENING, TORSION, YIELD_STRAIN
from models.solvers.mechanics.fibres import FIBRES, SECTION_POINTS

ANGLES = 2 * np.pi * np.arange(FIBRES) / FIBRES
COSINES = np.cos(ANGLES).round(16)
SINES = np.sin(ANGLES).round(16)
WEIGHTS = np.array([1, 4, 1]) / 6
# The curvature times the length at each point, for a unit rotation of an end.
FROM_I = np.array([-4.0, -1.0, 2.0])
FROM_J = np.array([-2.0, 1.0, 4.0])
ON_THE_EDGE = 1 - 1e-9  # of the elastic range: a fibre that ended a step yielding begins the next so


@inlined
def elastic_forces(element: Row, deformation: Numbers) -> Numbers:
    about_z = deformation[1:3]
    about_y = deformation[3:5]
    return vector(
        element[AXIAL] * deformation[0],
        (2.0 * element[BENDING_Z]) * (about_z + (about_z[0] + about_z[1])),
        (2.0 * element[BENDING_Y]) * (about_y + (about_y[0] + about_y[1])),
        element[TORSION] * deformation[5],
    )


@inlined
def may_yield(element: Row, deformation: Numbers) -> Numbers:
    """False where no fibre with an untouched elastic range can be outside it. Curvature is largest at an end."""
    at_i = _section_strains(element, deformation, 0)
    at_j = _section_strains(element, deformation, 2)
    bending = np.sqrt(np.maximum(at_i[1:] @ at_i[1:], at_j[1:] @ at_j[1:]))
    return abs(at_i[0]) + bending > 0.999 * element[YIELD_STRAIN]


@inlined
def relief(element: Row, centres: Row, deformation: Numbers) -> Numbers:
    """The basic forces that yielding has taken off the elastic ones."""
    total = vector(0.0, 0.0, 0.0, 0.0, 0.0)
    reach = element[YIELD_STRAIN]
    for point in range(SECTION_POINTS):
        strains = _section_strains(element, deformation, point)
        section = vector(0.0, 0.0, 0.0)
        for fibre in range(FIBRES):
            section += _place(fibre) * _dragged(centres[FIBRES * point + fibre], _place(fibre) @ strains, reach)
        total += WEIGHTS[point] * _to_basic(element, section, point)
    return vector(total * (element[AXIAL] * element[LENGTH] * element[SOFTENING] * (1 / FIBRES)), 0.0)


@inlined
def commit_fibres(element: Row, centres: Row, deformation: Numbers, asked: Numbers) -> None:
    for point in range(SECTION_POINTS):
        strains = _section_strains(element, deformation, point)
        for fibre in range(FIBRES):
            centre = centres[FIBRES * point + fibre]
            dragged = _dragged(centre, _place(fibre) @ strains, element[YIELD_STRAIN])
            centres[FIBRES * point + fibre] = where(asked, dragged, centre)


@inlined
def elastic_stiffness(element: Row, factor: Numbers, stiffness: Row) -> None:
    """Fill the basic `stiffness` [6 x 6]."""
    axial = factor * element[AXIAL]
    z = factor * element[BENDING_Z]
    y = factor * element[BENDING_Y]
    torsion = factor * element[TORSION]
    stiffness[0] = vector(axial, 0.0, 0.0, 0.0, 0.0, 0.0)
    stiffness[6] = vector(0.0, 4.0 * z, 2.0 * z, 0.0, 0.0, 0.0)
    stiffness[12] = vector(0.0, 2.0 * z, 4.0 * z, 0.0, 0.0, 0.0)
    stiffness[18] = vector(0.0, 0.0, 0.0, 4.0 * y, 2.0 * y, 0.0)
    stiffness[24] = vector(0.0, 0.0, 0.0, 2.0 * y, 4.0 * y, 0.0)
    stiffness[30] = vector(0.0, 0.0, 0.0, 0.0, 0.0, torsion)


@inlined
def soften(element: Row, centres: Row, deformation: Numbers, stiffness: Row) -> None:
    """Take off the basic `stiffness` what the fibres that are yielding have lost."""
    edge = ON_THE_EDGE * element[YIELD_STRAIN]
    radius = element[RADIUS]
    for point in range(SECTION_POINTS):
        strains = _section_strains(element, deformation, point)
        axial = vector(0.0, 0.0, 0.0)
        about_z = vector(0.0, 0.0, 0.0)
        about_y = vector(0.0, 0.0, 0.0)
        for fibre in range(FIBRES):
            place = _place(fibre)
            yielding = abs(place @ strains - centres[FIBRES * point + fibre]) > edge  # one or zero
            lost = yielding * place
            axial = axial + lost
            about_z = about_z + lost * place[1]
            about_y = about_y + lost * place[2]
        scale = element[AXIAL] * element[SOFTENING] * (WEIGHTS[point] / FIBRES)
        stiffness[0] = read(stiffness, 0, 5) - scale * _to_basic(element, axial, point)
        for row, moments in ((6, about_z), (18, about_y)):
            lost = (scale * radius) * _to_basic(element, moments, point)
            stiffness[row] = read(stiffness, row, 5) - FROM_I[point] * lost
            stiffness[row + 6] = read(stiffness, row + 6, 5) - FROM_J[point] * lost


@inlined
def _dragged(centre: Numbers, strain: Numbers, reach: Numbers) -> Numbers:
    return np.minimum(np.maximum(centre, strain - reach), strain + reach)


@inlined
def _place(fibre: int) -> Numbers:
    """A fibre's strain is this, dotted with the section's strains."""
    return vector(1.0, -COSINES[fibre], SINES[fibre])


@inlined
def _section_strains(element: Row, deformation: Numbers, point: int) -> Numbers:
    """At the axis, and at the fibres' radius from the curvature about z and about y."""
    shape = vector(FROM_I[point], FROM_J[point]) * element[RADIUS]
    return vector(deformation[0], shape @ deformation[1:3], shape @ deformation[3:5]) * (1.0 / element[LENGTH])


@inlined
def _to_basic(element: Row, section: Numbers, point: int) -> Numbers:
    shape = vector(FROM_I[point], FROM_J[point]) * element[RADIUS]
    return vector(section[0], shape * section[1], shape * section[2])
