"""Loads on members that our tables have no column for, in forms that act alike."""

from models.catalog.programs.source import Bar, BarLoad, JointLoad, Source
from models.catalog.programs.vectors import ZERO, Vector, cross, dot, minus, plus, size, times, unit


def projected(bar: Bar, direction: Vector) -> float:
    """The bar's length as it is seen along a direction, over its true length."""
    return size(cross(unit(bar.chord), direction))


def end_shares(load: BarLoad) -> tuple[Vector, Vector]:
    """What the bar's start and its end take of a load, by the lever rule."""
    if load.start == load.end:
        total = load.at_start
        at_end = times(load.start, total)
    else:
        length = (load.end - load.start) * load.bar.length
        total = times(length / 2, plus(load.at_start, load.at_end))
        near = times(length * (2 * load.start + load.end) / 6, load.at_start)
        far = times(length * (load.start + 2 * load.end) / 6, load.at_end)
        at_end = plus(near, far)
    return minus(total, at_end), at_end


def replace_line_moments(source: Source) -> None:
    """Leave only forces, and moments at points."""
    loads = []
    for load in source.bar_loads:
        if load.is_moment and load.start < load.end:
            loads += _bending_as_forces(load) + _torque_at_ends(load, source)
        else:
            loads.append(load)
    source.bar_loads = [load for load in loads if any(load.at_start) or any(load.at_end)]


def _bending_as_forces(load: BarLoad) -> list[BarLoad]:
    """The forces that do the same work. With q = m x t, that of m is the integral of q . u', taken by parts."""
    along = unit(load.bar.chord)
    first = cross(load.at_start, along)
    last = cross(load.at_end, along)
    line = times(1 / ((load.end - load.start) * load.bar.length), minus(first, last))
    force = load._replace(is_moment=False)
    return [
        force._replace(end=load.start, at_start=times(-1, first), at_end=times(-1, first)),
        force._replace(start=load.end, at_start=last, at_end=last),
        force._replace(at_start=line, at_end=line),
    ]


def _torque_at_ends(load: BarLoad, source: Source) -> list[BarLoad]:
    """The joints turn as under the distributed torque. An end that is free to twist takes none."""
    along = unit(load.bar.chord)
    torques = [dot(share, along) for share in end_shares(load)]
    if max(map(abs, torques)) <= 1e-9 * load.bar.length * (size(load.at_start) + size(load.at_end)):
        return []
    if load.bar.release_start[0]:
        torques = [0.0, sum(torques)]
    elif load.bar.release_end[0]:
        torques = [sum(torques), 0.0]
    source.cautions["Distributed torques act at the members' ends, so the torque within those is its mean"] += 1
    moments = [times(torque, along) for torque in torques]
    return [load._replace(start=at, end=at, at_start=one, at_end=one) for at, one in zip((0, 1), moments, strict=True)]


def move_off_axial_bars(source: Source) -> None:
    """The other programs carry the loads and the mass of a truss bar or a cable straight to its joints."""
    on_beams = []
    for load in source.bar_loads:
        if load.bar.kind == "beam":
            on_beams.append(load)
        elif load.is_moment:
            source.omissions.add("member_loads", load.place, "moments on truss bars")
        else:
            for joint, force in zip((load.bar.start, load.bar.end), end_shares(load), strict=True):
                source.joint_loads.append(JointLoad(load.case, joint, load.place, force, ZERO))
    source.bar_loads = on_beams
    for bar in source.bars:
        if bar.kind != "beam" and bar.line_mass:
            lump_mass(bar, bar.line_mass, (1.0, 1.0, 1.0))
            bar.line_mass = 0.0


def lump_mass(bar: Bar, line_mass: float, along: Vector) -> None:
    """Give each of the bar's joints half of a mass in kg/m. `along` has 1 for each axis along which it acts."""
    for joint in (bar.start, bar.end):
        joint.mass = plus(joint.mass, times(line_mass * bar.length / 2, along))
