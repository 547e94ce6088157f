"""Rigid floors, from the sets of joints that a file ties together in plan."""

from collections.abc import Iterable

from models.catalog.programs.source import Joint, Place, Source


def levels_of(joints: Iterable[Joint], tolerance: float) -> list[list[Joint]]:
    """The joints at each height, from the lowest."""
    levels: list[list[Joint]] = []
    for joint in sorted(joints, key=lambda joint: joint.position[2]):
        if not levels or joint.position[2] - levels[-1][0].position[2] > tolerance:
            levels.append([])
        levels[-1].append(joint)
    return levels


def add_floor(source: Source, name: str, joints: list[Joint], place: Place) -> None:
    """Floors that share a joint become one. A floor whose joints are all held in plan is no floor."""
    if len(levels_of(joints, source.tolerance)) > 1:
        source.omissions.add("constraints", place, "rigid floors whose joints are not at one height")
        return
    if len(set(joints)) < 2 or all(joint.fixed[0] and joint.fixed[1] and joint.fixed[5] for joint in joints):
        return
    if shared := {joint.floor for joint in joints} - {""}:
        joints = joints + [joint for joint in source.joints if joint.floor in shared]
    height = joints[0].position[2]
    for joint in joints:
        joint.floor = name
        joint.position = (*joint.position[:2], height)
