"""MIDAS' sections: by their dimensions, by a name in its database, or by their properties."""

import re
from dataclasses import replace

from models.catalog.programs.midas.blocks import Line
from models.catalog.programs.profiles import Plate, profile_of_plates, profile_of_shape, shape_or_none
from models.catalog.programs.source import Fault, Place, Profile, Source
from models.errors import InputError
from models.sections.closed_shapes import Box, Rectangle
from models.sections.designations import section_named
from models.sections.open_shapes import Angle, Channel, ISection, Tee
from models.sections.shape import Shape
from models.sections.tube import Tube

SHAPES = ("H", "B", "P", "SB", "SR", "T", "C", "L", "2L", "2C")
ANGLE_TURN = -90.0  # degrees. MIDAS draws an angle with its heel at the top left, and ours is at the bottom left.


def profile_of(record: list[Line], source: Source) -> Profile:
    head = record[0]
    name = head.word(2) and head.fields[2]
    kind = head.word(1)
    if kind not in ("DBUSER", "VALUE"):
        raise Fault(head.place, f"the section {name} is {kind}, and we model only DBUSER and VALUE sections")
    shape_at = next((index for index in range(4, 16) if re.fullmatch(r"\d?[A-Z][A-Z0-9-]*", _shape(head, index))), 0)
    if not shape_at:
        raise Fault(head.place, "the section's SHAPE is missing")
    _judge_offset(head, shape_at, source)
    if kind == "VALUE":
        profile = _from_values(record, name, shape_at)
    elif len(record) > 1:
        raise Fault(record[1].place, "this line belongs to no section")
    elif head.word(shape_at + 1) == "1":
        profile = _from_database(head, name, shape_at)
    else:
        profile = _from_sizes(head, name, shape_at)
    flags = [head.word(index) for index in range(4, shape_at) if head.word(index) in ("YES", "NO")]
    return replace(profile, shear_area=0.0) if flags[:1] == ["NO"] else profile


def _shape(head: Line, index: int) -> str:
    return "" if head.word(index) in ("YES", "NO") or head.is_number(index) else head.word(index)


def _judge_offset(head: Line, shape_at: int, source: Source) -> None:
    """The fields are OFFSET, iCENT, iREF, iHORZ, HUSER, iVERT and VUSER. With iCENT 1, the centre is the outline's."""
    off_centroid = head.word(4) == "1" and head.word(shape_at) in ("T", "C", "L", "2L")
    if head.word(3) != "CC" or off_centroid:
        source.omissions.add("offsets", head.place, "sections that are set off their nodes")


def _sizes(head: Line, start: int) -> list[float]:
    return [head.amount(index, f"D{index - start + 1}", length=1, default=0.0) for index in range(start, start + 8)]


def _from_sizes(head: Line, name: str, shape_at: int) -> Profile:
    kind = head.word(shape_at)
    if kind not in SHAPES or head.word(shape_at + 1) != "2":
        raise Fault(head.place, f"we read the shapes {', '.join(SHAPES)}, and not {kind}. Give it as a VALUE section")
    start = shape_at + (2 if head.word(shape_at + 2) else 3)
    sizes = _sizes(head, start)
    if shape := _shape_of(kind, sizes):
        return _of_shape(name, head.place, shape)
    plates = _plates(kind, sizes)
    if not plates or min(min(plate[2:]) for plate in plates) <= 0:
        raise Fault(head.place, f"a section of shape {kind} cannot have these dimensions")
    webs = 2 if kind[0] == "2" else 1
    return profile_of_plates(name, head.place, plates, webs * sizes[0] * sizes[2])


def _of_shape(name: str, place: Place, shape: Shape | Tube) -> Profile:
    if isinstance(shape, Angle):
        return profile_of_shape(name, place, replace(shape, depth=shape.width, width=shape.depth), ANGLE_TURN)
    return profile_of_shape(name, place, shape)


def _shape_of(kind: str, sizes: list[float]) -> Shape | Tube | None:
    """None for a shape that we do not have. A lower flange with no size is like the upper one."""
    depth, width, web, flange, lower_width, lower_flange, radius, _ = sizes
    equal_thickness = lower_flange in (0, flange)
    if kind in ("H", "C") and equal_thickness and lower_width in (0, width):
        return shape_or_none(ISection if kind == "H" else Channel, depth, width, web, flange, radius=radius)
    if kind == "B" and equal_thickness and (not lower_width or abs(lower_width + web - width) < 1e-6):
        return shape_or_none(Box, depth, width, web, flange)
    if kind == "T":
        return shape_or_none(Tee, depth, width, web, flange)
    if kind == "L" and web == flange:
        return shape_or_none(Angle, depth, width, web)
    if kind == "SB":
        return shape_or_none(Rectangle, depth, width)
    if kind in ("P", "SR"):
        return shape_or_none(Tube, depth, width if kind == "P" else depth / 2)
    return None


def _plates(kind: str, sizes: list[float]) -> list[Plate]:
    """Of an I with unequal flanges, and of two angles or channels back to back. Their top is at z = 0."""
    depth, width, web, flange, fifth, sixth, _, _ = sizes
    if kind == "H":
        lower = sixth or flange
        height = depth - flange - lower
        return [
            (0.0, -flange / 2, width, flange),
            (0.0, -flange - height / 2, web, height),
            (0.0, lower / 2 - depth, fifth or width, lower),
        ]
    plates: list[Plate] = []
    for side in (-1, 1) if kind in ("2L", "2C") else ():
        plates.append((side * (fifth + web) / 2, -depth / 2, web, depth))
        for z in (-flange / 2, flange / 2 - depth)[: 1 if kind == "2L" else 2]:
            plates.append((side * (fifth + web + width) / 2, z, width - web, flange))
    return plates


def _from_database(head: Line, name: str, shape_at: int) -> Profile:
    """Most of the database's names hold the section's sizes, as `H 400x200x8/13` does."""
    listed = head.text(shape_at + 3, "NAME")
    try:
        shape = section_named(listed.replace("/", "x"))
    except InputError:
        shape = None
    kinds = {"H": ISection, "B": Box, "P": Tube, "SR": Tube, "SB": Rectangle, "T": Tee, "C": Channel, "L": Angle}
    if shape is None or not isinstance(shape, kinds.get(head.word(shape_at), ())):
        raise Fault(
            head.place,
            f"the file does not hold the dimensions of {listed}, and we cannot tell them from its name. "
            "In MIDAS, change that section from DB to User",
        )
    return _of_shape(name, head.place, shape)


def _from_values(record: list[Line], name: str, shape_at: int) -> Profile:
    head = record[0]
    if len(record) < 2:
        raise Fault(head.place, "a VALUE section needs a second line, with AREA, ASy, ASz, Ixx, Iyy and Izz")
    values = record[1]
    area = values.amount(0, "AREA", length=2)
    torsion, strong, weak = (values.amount(3 + at, label, length=4) for at, label in enumerate(("Ixx", "Iyy", "Izz")))
    shape = _shape_of(head.word(shape_at), _sizes(head, shape_at + 2))
    if shape and (isinstance(shape, Angle) or not 0.8 * area < shape.area < 1.25 * area):  # it is only a picture
        shape = None
    return Profile(name, head.place, shape, area, strong, weak, torsion, values.amount(2, "ASz", length=2))
