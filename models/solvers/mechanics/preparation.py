"""The mesh that a solver analyses, and what its user should be told about it."""

import functools

import numpy as np

from models.errors import InputError
from models.solvers.mechanics.buckling import lowest_buckling_mode, unstable_modes
from models.solvers.mechanics.imperfection import with_imperfection
from models.solvers.mechanics.linear import free_loads, refuse_mechanism
from models.solvers.mechanics.mesh import Mesh, subdivide
from models.solvers.mechanics.prestress import refuse_unbalanced
from models.structure import Structure, Tube

LONGEST_STEP = 0.02  # s
STEPS_PER_PERIOD = 25


@functools.lru_cache(maxsize=1)  # the analyses of a batch share their structure
def prepared_mesh(structure: Structure) -> Mesh:
    """Subdivided, checked for equilibrium and mechanisms, and offset by the imperfection."""
    mesh = subdivide(structure)
    refuse_unbalanced(structure)
    refuse_mechanism(mesh)
    if mesh.prestress.any() and unstable_modes(mesh, mesh.prestress):
        raise InputError("The structure buckles under its own prestress. Lower it, or stiffen what it compresses.")
    return with_imperfection(mesh)


def require_loads(mesh: Mesh) -> None:
    if not free_loads(mesh).any():
        raise InputError("A limit load is a factor on the loads, and this model has none off its supports.")


def default_time_step(first_period: float) -> float:
    return min(LONGEST_STEP, first_period / STEPS_PER_PERIOD)


@functools.lru_cache(maxsize=1)
def mesh_warnings(mesh: Mesh) -> tuple[str, ...]:
    structure = mesh.structure
    found = []
    tubes = any(member.kind == "beam" and isinstance(member.section, Tube) for member in structure.members)
    if structure.segments < 3 and tubes:
        found.append(
            f"The mesh is coarse: with model.segments={structure.segments}, buckling and yielding between the "
            "joints are missed or come late, which overstates the strength. Use 3 or more for a real structure."
        )
    joint_offset = np.linalg.norm(mesh.positions[: mesh.joints] - structure.positions, axis=1).max()
    if structure.imperfection_shape == "lowest" and joint_offset < structure.imperfection / 2:
        found.append(
            f"The lowest buckling mode bows members: the imperfection of {structure.imperfection:.3g} m moves the "
            f"joints by only {joint_offset:.2g} m. For misplaced joints set model.imperfection_shape=joints."
        )
    return tuple(found)


def shaking_warnings(mesh: Mesh, time_step: float, first_period: float) -> tuple[str, ...]:
    found = []
    if time_step > 1.001 * first_period / STEPS_PER_PERIOD:
        found.append(
            f"The time step is coarse: {time_step:g} s against a first period of {first_period:.3g} s. "
            f"Set solver.time_step to {first_period / STEPS_PER_PERIOD:.2g} or less, or leave it null."
        )
    if not mesh.structure.gravity and mesh.structure.loads.any():
        found.append(
            "Gravity is off (model.gravity=false): the roof load acts as mass alone, so this result overstates "
            f"the safety of a real roof.{_buckling_margin(mesh.structure)}"
        )
    return tuple(found)


@functools.lru_cache(maxsize=1)
def _buckling_margin(structure: Structure) -> str:
    try:
        factor, _ = lowest_buckling_mode(subdivide(structure))
    except ValueError:  # the loads buckle nothing
        return ""
    return f" The perfect structure buckles at {factor:.3g} times that load."
