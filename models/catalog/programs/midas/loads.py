"""MIDAS' static load cases, and their loads on nodes and beams."""

from collections.abc import Iterator
from itertools import pairwise

from models.catalog.programs.axes import axes_of
from models.catalog.programs.member_loads import projected
from models.catalog.programs.midas.blocks import Blocks, Line
from models.catalog.programs.midas.elements import Elements, Nodes
from models.catalog.programs.source import Bar, BarLoad, Fault, JointLoad, Source
from models.catalog.programs.vectors import GLOBAL, Vector, times

# For each type of beam load: whether it is a moment, and whether it is distributed.
TYPES = {"CONLOAD": (False, False), "CONMOMENT": (True, False), "UNILOAD": (False, True), "UNIMOMENT": (True, True)}
DIRECTIONS = ("LX", "LY", "LZ", "GX", "GY", "GZ")


def add_cases(blocks: Blocks, source: Source) -> None:
    source.cases = list(dict.fromkeys(line.text(0, "LCNAME") for line in blocks["STLDCASE"]))
    source.check_size(len(source.cases), "load cases", 1000)


def case_named(name: str | None, line: Line, source: Source) -> str:
    if name is None:
        raise Fault(line.place, "no *USE-STLD comes before this load, so its load case is not known")
    if name not in source.cases:
        raise Fault(line.place, f"its load case {name!r} is not in *STLDCASE")
    return name


def add_loads(blocks: Blocks, nodes: Nodes, elements: Elements, source: Source) -> None:
    for line in blocks["SELFWEIGHT"]:
        source.add_self_weight(case_named(line.context.case, line, source), line.vector(0, ""), line.place, source.bars)
    for line in blocks["CONLOAD"]:
        case = case_named(line.context.case, line, source)
        force = line.vector(1, "F", force=1)
        moment = line.vector(4, "M", force=1, length=1)
        source.joint_loads += [
            JointLoad(case, joint, line.place, force, moment) for joint in line.each(0, nodes, "*NODE")
        ]
        source.check_loads()
    for line in blocks["BEAMLOAD"]:
        case = case_named(line.context.case, line, source)
        bars = list(filter(None, line.each(0, elements, "*ELEMENT")))
        if fault := _why_not(line):
            source.omissions.add("member_loads", line.place, fault, len(bars))
            continue
        for bar in bars:
            source.bar_loads += _beam_loads(line, bar, case)
        source.check_loads()


def _values_at(line: Line) -> int:
    """Older versions have no fields for an eccentricity."""
    return 10 if line.word(5) in ("YES", "NO") else 5


def _why_not(line: Line) -> str:
    if line.word(2) not in TYPES or line.word(3) not in DIRECTIONS:
        return "beam loads other than forces and moments along an axis"
    if line.word(5) == "YES" and any(line.number(index, "an eccentricity", default=0.0) for index in (7, 8)):
        return "eccentric beam loads"
    shares = [line.number(_values_at(line) + offset, "a distance", default=0.0) for offset in (0, 2, 4, 6)]
    if line.word(1) == "LINE" and not 0 <= min(shares) <= max(shares) <= 1:
        return "line loads that run over several elements"
    return ""


def _beam_loads(line: Line, bar: Bar, case: str) -> Iterator[BarLoad]:
    """There are four distances, each a share of the length, and a value at each. Those not in use are zero."""
    is_moment, is_distributed = TYPES[line.word(2)]
    direction = _direction(line, bar, is_distributed)
    start = _values_at(line)
    points: list[tuple[float, Vector]] = []
    for number, index in enumerate(range(start, start + 8, 2), 1):
        default = None if number <= 1 + is_distributed else 0.0
        at = line.number(index, f"D{number}", default=default)
        value = line.number(index + 1, f"P{number}", force=1, length=is_moment - is_distributed, default=default)
        if not 0 <= at <= 1 + 1e-6:
            raise Fault(line.place, f"D{number} must be a share of the element's length, from 0 to 1")
        points.append((min(at, 1.0), times(value, direction)))
    if not is_distributed:
        yield from (BarLoad(case, bar, line.place, at, at, load, load, is_moment) for at, load in points)
        return
    while len(points) > 2 and not (points[-1][0] or any(points[-1][1])):
        points.pop()
    for (near, first), (far, last) in pairwise(points):
        if far < near:
            raise Fault(line.place, "the distances D1 to D4 must not fall")
        if far > near:
            yield BarLoad(case, bar, line.place, near, far, first, last, is_moment)


def _direction(line: Line, bar: Bar, is_distributed: bool) -> Vector:
    axis = "XYZ".index(line.word(3)[1])
    if line.word(3).startswith("L"):
        return axes_of(bar)[axis]
    if line.flag(4, "bPROJ") and is_distributed:
        return times(projected(bar, GLOBAL[axis]), GLOBAL[axis])
    return GLOBAL[axis]
