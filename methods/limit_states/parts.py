"""The node, members or storey that a response such as `uz.top` names after its dot."""

from collections.abc import Collection

import numpy as np

from models.arrays import Mask
from models.errors import InputError, suggestion, warn
from models.solvers.mechanics.storeys import storeys_of
from models.structure import Structure

MOST_LISTED = 12  # names in a message


def node_named(structure: Structure, name: str, response: str) -> int:
    """Its index. An error names the `response`."""
    names = [node.name for node in structure.nodes]
    if name not in names:
        raise _unknown(response, "node", name, names)
    return names.index(name)


def members_named(structure: Structure, name: str, response: str) -> Mask:
    """[member]: the member or the group of that name. Where there are both, it is both, which misses no failure."""
    by_name = np.array([member.name == name for member in structure.members])
    by_group = np.array([member.group == name for member in structure.members])
    if not (by_name | by_group).any():
        groups = [member.group for member in structure.members if member.group]
        names = [member.name for member in structure.members]
        raise _unknown(response, "member or group", name, dict.fromkeys(groups + names))
    if by_name.any() and (by_group & ~by_name).any():
        warn(f"{name} is both a member and a group, so {response} is the worst of them all. Rename one to choose.")
    return by_name | by_group


def storey_numbered(structure: Structure, number: str, response: str) -> int:
    """Its index. The lowest storey has the number 1."""
    count = len(storeys_of(structure))
    if not count:
        raise InputError(
            f"uncertainty: {response} cannot be judged. The structure has no storeys: no upright beam joins two "
            "levels of supports, beams or rigid floors. Limit a node's movement, as in ux.NODE."
        )
    if not (number.isdecimal() and 1 <= int(number) <= count):
        raise InputError(f"uncertainty: {response} names no storey. They are numbered from 1, the lowest, to {count}.")
    return int(number) - 1


def require_all_storeys(structure: Structure) -> None:
    """Refuse `max_drift` if a storey may be missing from it."""
    storey_numbered(structure, "1", "max_drift")
    if doubt := storeys_of(structure).doubt:
        raise InputError(f"uncertainty: max_drift cannot be judged. {untold_storeys(doubt)}")


def untold_storeys(doubt: str) -> str:
    return (
        f"Not all the storeys can be told: {doubt}. Limit the movement of nodes there, as in ux.NODE, and the other "
        "storeys by number, as in drift.1."
    )


def _unknown(response: str, what: str, name: str, known: Collection[str]) -> InputError:
    listed = ", ".join(list(known)[:MOST_LISTED])
    if len(known) > MOST_LISTED:
        listed += f" and {len(known) - MOST_LISTED} more"
    hint = suggestion(name, known) or f" It has {listed}."
    return InputError(f"uncertainty: {response} cannot be judged. The structure has no {what} {name}.{hint}")
