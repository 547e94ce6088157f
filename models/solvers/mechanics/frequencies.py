"""What is derived from natural frequencies and mode shapes."""

from collections.abc import Callable

import numpy as np

from models.arrays import Array
from models.errors import InputError


def distinct(omega: Array) -> Array:
    """Ascending frequencies without the repeats of a symmetric structure (those within 0.1%)."""
    return omega[np.r_[True, omega[1:] > 1.001 * omega[:-1]]]


def modes_available(masses: Array) -> int:
    if not masses.any():
        raise InputError("The structure has no mass that can move, so it has no modes.")
    return int(np.count_nonzero(masses))


def rounded(omega: Array) -> Array:
    """To eight digits, which keeps an eigensolver's start vector out of the results."""
    return np.array([float(f"{value:.8g}") for value in omega])


def with_two_distinct(lowest: Callable[[int], Array]) -> Array:
    """Enough of the `lowest` frequencies to hold two distinct ones, where the structure has two."""
    for count in (6, 40, 160, 640):
        omega = lowest(count)
        if len(distinct(omega)) > 1 or len(omega) < count:
            break
    return omega


def rayleigh_coefficients(omega: Array, damping: float) -> tuple[float, float]:
    """Rayleigh damping that has the given ratio at the first two distinct frequencies.

    Args:
        omega: Circular frequencies (rad/s), ascending. A single one counts as both.
        damping: The ratio to critical damping.

    Returns:
        The factor on the mass (1/s), and that on the stiffness (s).
    """
    lowest = distinct(omega)[:2]
    first, second = float(lowest[0]), float(lowest[-1])
    on_mass = 2 * damping * first * second / (first + second)
    on_stiffness = 2 * damping / (first + second)
    return on_mass, on_stiffness


def mass_participation(shapes: Array, masses: Array) -> Array:
    """How much of the mass each mode moves.

    Args:
        shapes: [mode, node, 3] for translations alone, or [mode, node, 6] with the rotations. At any scale.
        masses: What can move in each of those directions, [node, 3] or [node, 6] (kg and kg m2).

    Returns:
        The effective modal mass [mode, 3], as a share of the mass that can move in each direction.
    """
    excitation = np.einsum("mnd,nd->md", shapes, masses)
    modal_mass = np.einsum("mnd,nd->m", shapes**2, masses)
    total = masses.sum(axis=0)
    return (excitation**2 / modal_mass[:, None] / np.where(total > 0, total, 1.0))[:, :3]


def aligned_modes(omega: Array, shapes: Array, masses: Array) -> Array:
    """Repeated modes mixed so that the first takes all their participation in x, and the next all in y.

    Any mix of repeated modes is a mode, and a solver's own choice among them is arbitrary.
    """
    aligned = shapes / np.sqrt(np.einsum("mnd,nd->m", shapes**2, masses))[:, None, None]
    groups = np.cumsum(np.r_[True, omega[1:] > (1 + 1e-6) * omega[:-1]])
    for group in np.unique(groups):
        aligned[groups == group] = _aligned_repeats(aligned[groups == group], masses)
    return aligned


def _aligned_repeats(repeats: Array, masses: Array) -> Array:
    """The modes of one frequency: made orthonormal in the masses, and then turned onto x, y and z."""
    overlap = np.einsum("and,bnd,nd->ab", repeats, repeats, masses)
    orthonormal = np.einsum("ab,bnd->and", np.linalg.inv(np.linalg.cholesky(overlap)), repeats)
    excitation = np.einsum("mnd,nd->md", orthonormal, masses)[:, :3]
    excited = np.linalg.norm(excitation, axis=0) > 1e-6 * np.sqrt(masses.sum())
    mixes, _ = np.linalg.qr(np.column_stack([excitation[:, excited], np.eye(len(repeats))]))
    return np.einsum("ba,bnd->and", mixes, orthonormal)
