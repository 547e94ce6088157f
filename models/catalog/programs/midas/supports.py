"""MIDAS' supports, springs and rigid floors."""

from models.catalog.programs.floors import add_floor
from models.catalog.programs.midas.blocks import Blocks, Line
from models.catalog.programs.midas.elements import Nodes
from models.catalog.programs.source import Fault, Joint, Source
from models.catalog.programs.vectors import GLOBAL, Vector, size, unit
from models.structure import FREE

IN_PLAN = (True, True, False, False, False, True)
ALONG_VECTOR = 6  # a one-way spring's direction. 0 to 5 are +x, -x, +y, -y, +z and -z.


def add_supports(blocks: Blocks, nodes: Nodes, source: Source) -> None:
    for line in blocks["CONSTRAINT"]:
        held = line.digits(1, "CONST")
        for joint in line.each(0, nodes, "*NODE"):
            _hold(joint, held)
    for line in blocks["SPRING"]:
        joints = list(line.each(0, nodes, "*NODE"))
        if line.word(1) in ("COMP", "TENS"):
            source.omissions.add("one_way_springs", line.place, "springs that act in one direction", len(joints))
            spring = _direction(line), line.amount(6, "Stiffness", force=1, length=-1)
            for joint in joints:
                joint.springs += (spring,)
        elif line.word(1) == "LINEAR" or line.is_number(1):
            _add_linear_springs(line, joints, source)
        else:
            source.omissions.add("other_springs", line.place, "springs that are not linear", len(joints))


def _hold(joint: Joint, held: tuple[bool, ...]) -> None:
    joint.fixed = tuple(before or now for before, now in zip(joint.fixed, held, strict=True))


def _direction(line: Line) -> Vector:
    code = line.key(2, "Direction")
    if code < ALONG_VECTOR:
        return GLOBAL[code // 2]
    vector = line.vector(3, "V")
    if not size(vector):
        raise Fault(line.place, "the spring's direction is zero")
    return unit(vector)


def _add_linear_springs(line: Line, joints: list[Joint], source: Source) -> None:
    """Newer versions have six flags for fixed freedoms before the stiffnesses, and dampers after them."""
    start = 1 if line.is_number(1) else 2
    held: tuple[bool, ...] = FREE
    if line.word(start) in ("YES", "NO"):
        held = tuple(line.flag(start + offset, "a fixed freedom") for offset in range(6))
        start += 6
    along = [line.amount(start + offset, "a stiffness", force=1, length=-1) for offset in range(3)]
    about = [line.amount(start + offset, "a stiffness") for offset in range(3, 6)]
    if line.word(start + 6) == "YES" and any(line.number(start + 7 + offset, "a damping") for offset in range(6)):
        source.omissions.add("links", line.place, "dampers at springs", len(joints))
    for joint in joints:
        _hold(joint, held)
        joint.springs += tuple(spring for spring in zip(GLOBAL, along, strict=True) if spring[1])
        if any(value and source.active[axis] and not joint.fixed[axis] for axis, value in enumerate(about, 3)):
            source.omissions.add("rotational_springs", line.place)


def add_floors(blocks: Blocks, nodes: Nodes, source: Source) -> None:
    for line in blocks["RIGIDLINK"]:
        start = 0 if len(line.word(1)) == 6 and set(line.word(1)) <= {"0", "1"} else 1  # some versions have a key first
        master = line.one(start, nodes, "*NODE")
        tied = [master, *line.each(start + 2, nodes, "*NODE")]
        if line.digits(start + 1, "DOF") == IN_PLAN:
            add_floor(source, f"floor {master.name}", tied, line.place)
        else:
            source.omissions.add("constraints", line.place, "rigid links other than rigid floors")
    source.check_size(len(blocks["STORY"]), "lines of storeys", 1000)
    for line in blocks["STORY"]:
        if line.word(0).startswith("NAME") or line.word(2) in ("YES", "NO"):
            level = line.number(1, "LEVEL", length=1)
            at_level = [joint for joint in source.joints if abs(joint.position[2] - level) <= source.tolerance / 2]
            if line.flag(2, "bFLDIAP"):
                add_floor(source, line.fields[0].rpartition("=")[2].strip() or f"{level:g} m", at_level, line.place)
