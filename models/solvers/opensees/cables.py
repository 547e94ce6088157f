"""Errors in the length of cables: to first order, and in full."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.analysis import CableErrors, CableInfluence, Outcome, Status
from models.arrays import Array
from models.errors import InputError
from models.solvers.mechanics.linear import refuse_mechanism
from models.solvers.mechanics.mesh import Mesh
from models.solvers.mechanics.prestress import pull_on_nodes, without_prestress
from models.solvers.opensees.domain import Domain
from models.solvers.opensees.stepping import load_stepper
from models.solvers.opensees.unit_loads import linear_responses
from models.uncertainty.cables.layout import Cables

PROBE = 1e-8  # strain: small enough to be linear, and large enough to stand clear of rounding


def cable_influence(mesh: Mesh, analysis: CableInfluence) -> Outcome:
    """A short cable pulls on its nodes as if they were held. That tension, less what their movement releases."""
    cables = Cables.of(mesh.structure)
    if not analysis.prestress_stiffness:
        mesh = replace(mesh, structure=without_prestress(mesh.structure))
        try:
            refuse_mechanism(mesh)
        except InputError as error:
            raise InputError(f"method.prestress_stiffness=false does not suit this model. {error}") from error
    domain = Domain(mesh)
    probes = PROBE * cables.lengths
    held = cables.added_tension(np.diag(probes))
    cases = pull_on_nodes(mesh.structure, cables.members, held)
    released = linear_responses(domain, cases, _force_reader(domain, cables))
    return Outcome(Status.OK, arrays={"influence": (held + released).T / probes})


def forces_with_errors(mesh: Mesh, analysis: CableErrors, tolerance: float) -> Outcome:
    cables = Cables.of(mesh.structure)
    forces = []
    for added in cables.added_tension(analysis.errors):
        members = list(mesh.structure.members)
        for index, tension in zip(cables.members, added, strict=True):
            members[index] = replace(members[index], prestress=members[index].prestress + tension)
        structure = replace(mesh.structure, members=tuple(members))
        domain = Domain(replace(mesh, structure=structure))
        load_stepper(domain, tolerance).advance(1.0)
        read_forces = _force_reader(domain, cables)
        forces.append(read_forces())
    return Outcome(Status.OK, arrays={"forces": np.array(forces)})


def _force_reader(domain: Domain, cables: Cables) -> Callable[[], Array]:
    tags = (domain.mesh.first_elements[cables.members] + 1).tolist()
    return lambda: np.array([domain.ops.eleResponse(tag, "basicForce")[0] for tag in tags])
