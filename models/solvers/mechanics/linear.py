"""Elastic and geometric stiffness of a mesh, as sparse matrices over its free freedoms.

OpenSees has no buckling analysis and does not report a mechanism, so both are found from these.
"""

import numpy as np
from scipy import sparse

from models.arrays import Array, Indices
from models.errors import InputError
from models.solvers.mechanics.factors import Factors
from models.solvers.mechanics.factors import factorise as factorise
from models.solvers.mechanics.geometric import AXIAL, SECOND_ORDER
from models.solvers.mechanics.mesh import Mesh

FREEDOMS = ("along x", "along y", "along z", "about x", "about y", "about z")
SPRING = np.array([[1.0, -1.0], [-1.0, 1.0]])


class Mechanism(InputError):
    """`node` is one that can move freely."""

    node = 0


def element_axes(mesh: Mesh) -> tuple[Array, Array]:
    """Each element's length, and its local axes as rows."""
    chord = mesh.positions[mesh.ends[:, 1]] - mesh.positions[mesh.ends[:, 0]]
    length = np.linalg.norm(chord, axis=1)
    x = chord / length[:, None]
    y = np.cross(mesh.up, x)
    y /= np.linalg.norm(y, axis=1, keepdims=True)
    return length, np.stack([x, y, np.cross(x, y)], axis=1)


def rigidities(mesh: Mesh) -> Array:
    """EA, GJ, EIy and EIz of each element, as rows."""
    rows = []
    for member in mesh.structure.members:
        section = member.section
        modulus = member.material.elastic_modulus
        axial = modulus * section.area
        if member.kind == "beam":
            torsion = member.material.shear_modulus * section.torsion_constant
            rows.append([axial, torsion, modulus * section.inertia_y, modulus * section.inertia_z])
        else:
            rows.append([axial, 0.0, 0.0, 0.0])
    return np.array(rows)[mesh.member].T


def elastic_stiffness(mesh: Mesh) -> sparse.csc_array:
    """Euler-Bernoulli beams, trusses and springs."""
    length, _ = element_axes(mesh)
    axial, torsion, bending_y, bending_z = rigidities(mesh)
    local = np.zeros((len(length), 12, 12))
    _place(local, [0, 6], np.multiply.outer(axial / length, SPRING))
    _place(local, [3, 9], np.multiply.outer(torsion / length, SPRING))
    cubic = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    for freedoms, rigidity, sign in (([1, 5, 7, 11], bending_z, 1), ([2, 4, 8, 10], bending_y, -1)):
        arm = np.stack([np.ones_like(length), sign * length] * 2, axis=1)
        _place(local, freedoms, np.einsum("e,ei,ij,ej->eij", rigidity / length**3, arm, cubic, arm))
    return _assemble(mesh, local) + spring_stiffness(mesh)


def initial_stiffness(mesh: Mesh) -> sparse.csc_array:
    """With the prestress, without which a cable net is a mechanism."""
    return elastic_stiffness(mesh) + geometric_stiffness(mesh, mesh.prestress)


def geometric_stiffness(mesh: Mesh, tension: Array) -> sparse.csc_array:
    """The stiffness that axial force gives a rotating chord, as in a corotational element."""
    length, _ = element_axes(mesh)
    return _assemble(mesh, np.multiply.outer(tension / length, SECOND_ORDER[AXIAL]))


def refuse_mechanism(mesh: Mesh) -> None:
    """Raise if some freedom can move without straining any member."""
    loose = _loose_freedom(mesh)
    if loose is None:
        return
    node, freedom = np.argwhere(~mesh.fixed)[loose]
    place = "a point inside a member"
    if node < mesh.joints:
        place = f"joint {mesh.structure.nodes[node].name}"
    error = Mechanism(f"The structure is a mechanism: nothing holds {place} {FREEDOMS[freedom]}.")
    error.node = int(node)
    raise error


def _loose_freedom(mesh: Mesh) -> int | None:
    """The free freedom that moves most in a mechanism, or None if there is no mechanism."""
    stiffness = initial_stiffness(mesh)
    diagonal = stiffness.diagonal()
    if not len(diagonal):
        raise InputError("The structure has no free freedom.")
    weakest = int(np.argmin(diagonal))
    if not diagonal[weakest] > 0:
        return weakest

    # Inverse iteration. The shift keeps an exactly singular matrix factorisable.
    scale = sparse.diags_array(diagonal**-0.5)
    scaled = scale @ stiffness @ scale
    factors = Factors.of(mesh, scaled + 1e-14 * sparse.eye_array(len(diagonal)))
    start = np.random.default_rng(0).normal(size=len(diagonal))
    shape = factors.solve(factors.solve(start))
    if shape @ (scaled @ shape) > 1e-13 * (shape @ shape):
        return None
    freedoms_at_joints = max(1, np.count_nonzero(~mesh.fixed[: mesh.joints]))
    return int(np.argmax(np.abs(shape[:freedoms_at_joints])))


def on_all_freedoms(mesh: Mesh, free_values: Array) -> Array:
    """A vector over the free freedoms, as [node, 6]."""
    values = np.zeros(mesh.fixed.shape)
    values[~mesh.fixed] = free_values
    return values


def on_free_freedoms(mesh: Mesh, joint_values: Array) -> Array:
    """Values [joint, 6], as a vector over the free freedoms."""
    values = np.zeros(mesh.fixed.shape)
    values[: mesh.joints] = joint_values
    return values[~mesh.fixed]


def free_loads(mesh: Mesh) -> Array:
    return on_free_freedoms(mesh, mesh.structure.loads)


def linear_tension(mesh: Mesh) -> Array:
    """The axial force that the loads add to each element, by first-order analysis."""
    factors = Factors.of(mesh, initial_stiffness(mesh))
    moved = on_all_freedoms(mesh, factors.solve(free_loads(mesh)))[:, :3]
    length, axes = element_axes(mesh)
    stretch = np.einsum("ei,ei->e", moved[mesh.ends[:, 1]] - moved[mesh.ends[:, 0]], axes[:, 0])
    axial_rigidity = rigidities(mesh)[0]
    return axial_rigidity * stretch / length


def spring_stiffness(mesh: Mesh) -> sparse.csc_array:
    blocks = np.zeros((len(mesh.positions), 6, 6))
    for block, node in zip(blocks, mesh.structure.nodes, strict=False):
        block[:3, :3] = node.spring_stiffness
    return _sum_blocks(mesh, blocks, np.arange(mesh.fixed.size).reshape(-1, 6))


def _place(local: Array, freedoms: list[int], block: Array) -> None:
    local[:, np.array(freedoms)[:, None], freedoms] += block


def _assemble(mesh: Mesh, local: Array) -> sparse.csc_array:
    """From each element's matrix [12, 12] in its own axes."""
    _, axes = element_axes(mesh)
    rotation = np.einsum("ab,eij->eaibj", np.eye(4), axes).reshape(-1, 12, 12)
    blocks = rotation.transpose(0, 2, 1) @ local @ rotation
    return _sum_blocks(mesh, blocks, (6 * mesh.ends[:, :, None] + np.arange(6)).reshape(-1, 12))


def _sum_blocks(mesh: Mesh, blocks: Array, freedoms: Indices) -> sparse.csc_array:
    size = freedoms.shape[1]
    rows = np.repeat(freedoms, size, axis=1).ravel()
    columns = np.tile(freedoms, size).ravel()
    matrix = sparse.csc_array((blocks.ravel(), (rows, columns)), shape=(mesh.fixed.size,) * 2)
    free = np.flatnonzero(~mesh.fixed)
    return matrix[free][:, free]
