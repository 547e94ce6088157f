"""A structure's responses: the kind of analysis that gives each, and how it is read from the outcome."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from methods.limit_states.first_yield import NO_BAR_BUCKLES, NO_BAR_IS_SQUASHED
from methods.limit_states.parts import members_named, node_named, require_all_storeys, storey_numbered
from methods.unmodelled import OF_A_MODE, Yielding, named, unjudged_buckling
from models.analysis import Outcome
from models.arrays import Array, Mask
from models.errors import InputError, suggestion
from models.solvers.mechanics.buckling_ratios import buckling_ratios
from models.structure import Structure

SAY_WHAT_IS_SAFE = " Say what is safe, as in 'uncertainty.safe_if=[max_displacement<0.05]'."
MOST_MODES = 50

Read = Callable[[Structure, Outcome], float]
ReadMembers = Callable[[Structure, Outcome], Array]


class Reading(NamedTuple):
    """How a response is found.

    Attributes:
        kind: The analysis that gives it. Loading is static, or a time history where there is ground motion.
        read: Gives it from the structure and the outcome.
        needs_forces: Whether a time history must be detailed to give it.
        peak: For a response that has a sign under static load, what gives the peak of its size in ground motion.
        of_members: For the largest of the members' ratios, what gives them all: [member], with NaN for any that is
            not among them.
        modes: How many modes a modal analysis must find to give it.
    """

    kind: Literal["loading", "limit load", "modal"]
    read: Read
    needs_forces: bool = False
    peak: Read | None = None
    of_members: ReadMembers | None = None
    modes: int = 1


def _value(name: str) -> Read:
    return lambda _, outcome: outcome.values[name]


def _largest(of_members: ReadMembers) -> Reading:
    return Reading(
        "loading",
        lambda structure, outcome: np.fmax.reduce(of_members(structure, outcome), initial=0.0),
        needs_forces=True,
        of_members=of_members,
    )


def _stress_ratios(chosen: Mask | bool, _: Structure, outcome: Outcome) -> Array:
    ratios = np.where(chosen, outcome.arrays["member_forces"][:, 4], np.nan)
    if np.isnan(ratios).all():
        raise InputError("This structure has no max_stress_ratio: no member has a yield stress.")
    return ratios


def _buckling_ratios(name: str, chosen: Mask | bool, structure: Structure, outcome: Outcome) -> Array:
    forces = outcome.arrays["member_forces"]
    unjudged = unjudged_buckling(structure, forces) & chosen
    if unjudged.any():
        raise InputError(
            f"uncertainty: {name} cannot be judged. Truss bars that are known by their area alone are "
            f"compressed ({named(structure, unjudged)}). Give them a section, or an inertia."
        )
    return _bar_buckling_ratios(chosen, structure, outcome)


def _bar_buckling_ratios(bars: Mask | bool, structure: Structure, outcome: Outcome) -> Array:
    return np.where(bars, buckling_ratios(structure, outcome), np.nan)


def _bar_squash_ratios(bars: Mask, structure: Structure, outcome: Outcome) -> Array:
    """A bar that yields with no hardening is put just over 1, as in its stress ratio."""
    squash_loads = [member.material.yield_stress * member.section.area for member in structure.members]
    ratios = np.maximum(-outcome.arrays["member_forces"][:, 0], 0.0) / squash_loads
    return np.where(bars, (1 + 1e-9) * ratios, np.nan)


def _of_a_mode(quantity: str, mode: int) -> Reading:
    """`omega` in rad/s, `frequency` in Hz or `period` in s. The lowest mode has the number 1."""
    if mode > MOST_MODES:
        raise InputError(f"uncertainty: {quantity}_{mode} cannot be judged. The highest mode is {MOST_MODES}.")

    def read(_: Structure, outcome: Outcome) -> float:
        omegas = outcome.arrays["omega"]
        if len(omegas) < mode:
            raise InputError(f"The structure has no {quantity}_{mode}: its masses give it only {len(omegas)} modes.")
        omega = omegas[mode - 1]
        return float({"omega": omega, "frequency": omega / (2 * np.pi), "period": 2 * np.pi / omega}[quantity])

    return Reading("modal", read, modes=mode)


OF_A_STRUCTURE = {
    "max_displacement": Reading("loading", _value("max_displacement")),
    "max_drift": Reading("loading", _value("max_drift")),
    "yielded_fraction": Reading("loading", _value("yielded_fraction")),
    "max_stress_ratio": _largest(partial(_stress_ratios, True)),
    "max_buckling_ratio": _largest(partial(_buckling_ratios, "max_buckling_ratio", True)),
    "limit_load_factor": Reading("limit load", _value("limit_load_factor")),
    "ultimate_load_factor": Reading("limit load", _value("ultimate_load_factor")),
    "omega_1": _of_a_mode("omega", 1),
    "frequency_1": _of_a_mode("frequency", 1),
    "period_1": _of_a_mode("period", 1),
}
"""Those of the whole structure that a user can name."""

TRANSLATIONS = ("ux", "uy", "uz")
OF_A_PART = {
    **dict.fromkeys((*TRANSLATIONS, "displacement"), "NODE"),
    **dict.fromkeys(("axial", "stress_ratio", "buckling_ratio"), "MEMBER"),
    "drift": "STOREY",
}
"""Those that take the name of a part after a dot. A group's name may stand in place of a member's."""


def reading_of(name: str, structure: Structure, comparison: str = "") -> Reading:
    """Look a response up. It raises an `InputError` if the structure has none of that name, or cannot judge it.

    Args:
        name: Such as `max_drift`, `uz.top` or `stress_ratio.chords`.
        structure: It has the nodes, members and storeys that may be named.
        comparison: That of the limit on it, if there is one. It decides which of several axial forces is the worst.
    """
    if name == "max_drift":
        require_all_storeys(structure)
    if name in OF_A_STRUCTURE:
        return OF_A_STRUCTURE[name]
    if of_a_mode := OF_A_MODE.fullmatch(name):
        return _of_a_mode(of_a_mode[1], int(of_a_mode[2]))
    quantity, _, part = name.partition(".")
    if quantity not in OF_A_PART or not part:
        raise _unknown(name)
    if quantity == "drift":
        storey = storey_numbered(structure, part, name)
        return Reading("loading", lambda _, outcome: outcome.arrays["drifts"][storey].max())
    if OF_A_PART[quantity] == "NODE":
        node = node_named(structure, part, name)
        _refuse_if_held(structure, node, quantity, name)
        return _of_a_node(quantity, node)
    chosen = members_named(structure, part, name)
    if quantity == "axial":
        return _axial(chosen, comparison)
    if quantity == "stress_ratio":
        return _named_stress_ratio(name, structure, chosen)
    if all(structure.members[index].is_tension_only for index in np.flatnonzero(chosen)):
        raise InputError(f"uncertainty: {name} cannot be judged. A cable or a tie goes slack, and does not buckle.")
    return _largest(partial(_buckling_ratios, name, chosen))


def implied_reading(name: str, bars: Mask) -> Reading:
    """Of a condition that the user's imply for the `bars` [member] that are kept straight (see `first_yield`)."""
    read = {NO_BAR_BUCKLES.metric: _bar_buckling_ratios, NO_BAR_IS_SQUASHED.metric: _bar_squash_ratios}[name]
    return _largest(partial(read, bars))


def _refuse_if_held(structure: Structure, node: int, quantity: str, name: str) -> None:
    """Such a movement is always zero, so any limit on it would hold."""
    if quantity not in TRANSLATIONS:
        return
    axis = TRANSLATIONS.index(quantity)
    if structure.plane and "xyz"[axis] not in structure.plane:
        raise InputError(
            f"uncertainty: {name} is always 0, because the model is held in the plane {structure.plane}. "
            "In responses z is up, whichever axis is up in your tables."
        )
    if structure.nodes[node].fixed[axis]:
        raise InputError(f"uncertainty: {name} is always 0, because a support holds that node along {'xyz'[axis]}.")


def _of_a_node(quantity: str, node: int) -> Reading:
    def moved(outcome: Outcome) -> Array:
        return outcome.arrays["displacements"][node, :3]

    def distance(_: Structure, outcome: Outcome) -> float:
        if "peak_displacements" in outcome.arrays:
            return float(outcome.arrays["peak_displacements"][node])
        return float(np.linalg.norm(moved(outcome)))

    if quantity == "displacement":
        return Reading("loading", distance, needs_forces=True)
    axis = TRANSLATIONS.index(quantity)
    return Reading(
        "loading",
        lambda _, outcome: moved(outcome)[axis],
        needs_forces=True,
        peak=lambda _, outcome: outcome.arrays["peak_translations"][node, axis],
    )


def _axial(chosen: Mask, comparison: str) -> Reading:
    """A limit holds for every chosen member, all along it. With no limit, it is the force of the largest size."""

    def forces(outcome: Outcome) -> Array:
        return outcome.arrays["member_forces"][chosen, :2].ravel()

    def signed(_: Structure, outcome: Outcome) -> float:
        if "<" in comparison:
            return float(forces(outcome).max())
        if ">" in comparison:
            return float(forces(outcome).min())
        return float(max(forces(outcome), key=abs))

    return Reading("loading", signed, needs_forces=True, peak=lambda _, outcome: np.abs(forces(outcome)).max())


def _named_stress_ratio(name: str, structure: Structure, chosen: Mask) -> Reading:
    refusal = f"uncertainty: {name} cannot be judged."
    yielding = Yielding(structure)
    unknown = yielding.unknown & chosen
    if unknown.any():
        raise InputError(f"{refusal} In this model {named(structure, unknown)} cannot yield. {yielding.remedy}")
    if all(np.isinf(structure.members[index].material.yield_stress) for index in np.flatnonzero(chosen)):
        raise InputError(f"{refusal} It names only cables that have no yield stress. Limit their axial force.")
    return _largest(partial(_stress_ratios, chosen))


def _unknown(name: str) -> InputError:
    quantity, _, part = name.partition(".")
    forms = [f"{prefix}.{what}" for prefix, what in OF_A_PART.items()]
    if name == "g":
        hint = SAY_WHAT_IS_SAFE
    elif part:
        hint = suggestion(name, [f"{prefix}.{part}" for prefix in OF_A_PART])
    else:
        hint = suggestion(quantity, [*OF_A_STRUCTURE, *forms])
    return InputError(f"The model gives no response {name}, only {', '.join([*OF_A_STRUCTURE, *forms])}.{hint}")
