"""The freedoms that the other program solves for, and the joints that have none here."""

from models.catalog.programs.source import Source
from models.structure import Plane

NORMALS: dict[Plane, int] = {"yz": 0, "xz": 1, "xy": 2}
FLAT = 1e-7  # of the structure's extent, or of a load's size


def _out_of(normal: int) -> list[int]:
    """The freedoms that leave the plane with this normal axis."""
    return [normal, *(3 + axis for axis in range(3) if axis != normal)]


def plane_of(source: Source) -> Plane | None:
    """The plane to which the active freedoms keep the structure, if it lies in it and is loaded in it."""
    points = [joint.position for bar in source.bars for joint in (bar.start, bar.end)]
    extents = [max(values) - min(values) for values in zip(*points, strict=True)]
    for plane, normal in NORMALS.items():
        is_held = not any(source.active[freedom] for freedom in _out_of(normal))
        if is_held and extents[normal] <= FLAT * max(extents) and not _has_loads_out_of(source, normal):
            return plane
    return None


def _has_loads_out_of(source: Source, normal: int) -> bool:
    loads = [(*load.force, *load.moment) for load in source.joint_loads]
    loads += [(*force, 0.0, 0.0, 0.0) for load in source.bar_loads for force in (load.at_start, load.at_end)]
    freedoms = _out_of(normal)
    return any(abs(load[freedom]) > FLAT * max(map(abs, load)) for load in loads for freedom in freedoms)


def lost_freedoms(source: Source) -> list[int]:
    """Those that a plane model does not have."""
    return _out_of(NORMALS[source.plane]) if source.plane else []


def hold_inactive_freedoms(source: Source) -> None:
    """At every joint, unless the plane holds them already."""
    held = [freedom for freedom in range(6) if not source.active[freedom] and freedom not in lost_freedoms(source)]
    if not held:
        return
    names = " ".join(("x", "y", "z", "rx", "ry", "rz")[freedom] for freedom in held)
    source.notes[f"Every joint is held in the freedoms that are not active: {names}"] = len(source.joints)
    for joint in source.joints:
        joint.fixed = tuple(fixed or freedom in held for freedom, fixed in enumerate(joint.fixed))


def drop_loose_joints(source: Source) -> None:
    """A joint that no member touches stays only if it is on a rigid floor that has members."""
    touched = {joint for bar in source.bars for joint in (bar.start, bar.end)}
    floors = {joint.floor for joint in touched} - {""}
    loose = {joint for joint in source.joints if joint not in touched and joint.floor not in floors}
    loaded = {load.joint for load in source.joint_loads if any(load.force) or any(load.moment)}
    for joint in source.joints:
        if joint not in loose:
            continue
        if joint in loaded or any(joint.mass) or joint.mass_rz:
            source.omissions.add("loose_joints", joint.place, "joints with a load or a mass, and no member")
        else:
            source.notes["Joints with no member, load or mass are left out"] += 1
    source.joints = [joint for joint in source.joints if joint not in loose]
    source.joint_loads = [load for load in source.joint_loads if load.joint not in loose]
