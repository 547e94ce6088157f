"""What the samples in one ensemble share of their elements: the releases, and the pattern of the fibres."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Indices, Mask
from models.solvers.ensemble import layout
from models.solvers.mechanics.fibres import SECTION_POINTS, Makeup, integration_points, tension_only
from models.solvers.mechanics.linear import end_stiffness
from models.solvers.mechanics.mesh import Mesh

DIGITS = 13  # of a fibre's place, so that sections of one shape and different sizes share their pattern


@dataclass(frozen=True, eq=False)
class Forms:
    """The shared arrays of `layout.Elements`."""

    indices: Indices
    forms: Array
    fibres: Array

    @property
    def strain_counts(self) -> Indices:
        """[element], how many plastic strains it has."""
        return SECTION_POINTS * self.indices[:, layout.FIBRE_COUNT]

    @property
    def key(self) -> tuple[bytes, ...]:
        return self.indices.tobytes(), self.forms.tobytes(), self.fibres.tobytes()


def forms_of(mesh: Mesh, makeups: list[Makeup]) -> Forms:
    patterns, of_members = _patterns(makeups)
    of_elements = of_members[mesh.member]
    sizes = np.array([len(pattern) for pattern in patterns])
    release_codes = mesh.released.reshape(-1, 6) @ 2 ** np.arange(6)
    _, examples, form_indices = np.unique(64 * of_elements + release_codes, return_index=True, return_inverse=True)
    forms = [_form(patterns[of_elements[element]], mesh.released[element]) for element in examples]

    indices = np.zeros((len(of_elements), 5), dtype=np.int64)
    indices[:, layout.FORM] = form_indices
    indices[:, layout.FIRST_FIBRE] = (sizes.cumsum() - sizes)[of_elements]
    indices[:, layout.FIBRE_COUNT] = sizes[of_elements]
    indices[1:, layout.FIRST_STRAIN] = SECTION_POINTS * sizes[of_elements].cumsum()[:-1]
    indices[:, layout.TENSION_ONLY] = tension_only(mesh)
    return Forms(indices, np.array(forms), np.vstack(patterns))


def radius_of(makeup: Makeup) -> float:
    """From the axis to the furthest fibre, in m."""
    if makeup.fibres is None:
        return 0.0
    return float(np.hypot(makeup.fibres.y, makeup.fibres.z).max())


def _patterns(makeups: list[Makeup]) -> tuple[list[Array], Indices]:
    """The distinct patterns [fibre, slot], and which of them each member has."""
    patterns: list[Array] = []
    by_content: dict[bytes, int] = {}
    by_makeup: dict[Makeup, int] = {}
    for makeup in dict.fromkeys(makeups):
        pattern = _pattern(makeup)
        by_makeup[makeup] = by_content.setdefault(pattern.tobytes(), len(patterns))
        if by_makeup[makeup] == len(patterns):
            patterns.append(pattern)
    return patterns, np.array([by_makeup[makeup] for makeup in makeups])


def _pattern(makeup: Makeup) -> Array:
    fibres = makeup.fibres
    if fibres is None:
        return np.zeros((0, layout.FIBRE_SLOTS))
    radius = radius_of(makeup) or 1.0
    residual = makeup.residual_strains * makeup.material.elastic_modulus / makeup.material.yield_stress
    columns = [-fibres.y / radius, fibres.z / radius, fibres.area / fibres.area.sum(), residual]
    return np.column_stack(columns).round(DIGITS) + 0.0  # which has no negative zero


def _form(pattern: Array, released: Mask) -> Array:
    """`released` is [end, axis]."""
    about_z_and_y = released[:, [2, 1]].T
    reach = np.abs(pattern[:, layout.PLACE : layout.PLACE + 2]).max(axis=0, initial=0.0)
    intact = 1 - np.abs(pattern[:, layout.RESIDUAL]).max(initial=0.0)
    points = []
    for place, weight in integration_points(released):
        is_hinge = (about_z_and_y & [place == 0, place == 1]).any(axis=1)
        points += [weight, *np.outer(~is_hinge, [6 * place - 4, 6 * place - 2]).ravel()]
    stiffness = end_stiffness(about_z_and_y)
    return np.r_[stiffness.ravel(), np.linalg.pinv(stiffness).ravel(), reach, intact, points]
