"""Each member's kind and releases here, so that it acts as in the other program."""

import math

from models.catalog.programs.axes import axes_of
from models.catalog.programs.freedoms import NORMALS
from models.catalog.programs.source import Bar, Fault, Source
from models.sections.open_shapes import Angle
from models.structure import RIGID

TAUT = 1e-7  # the strain of a tension-only bar with no pretension, where nothing else holds its joint sideways


def settle(bar: Bar, source: Source) -> None:
    if not bar.profile.area * bar.modifiers.area:
        raise Fault(bar.place, f"member {bar.name} has no area, in its section {bar.profile.name} or by a modifier")
    _release_where_limp(bar, source)
    if bar.release_start[0] and bar.release_end[0]:  # one frees it of torque, and the other keeps it from spinning
        bar.release_end = (False, *bar.release_end[1:])
    if bar.tension_only:
        _make_tension_only(bar, source)
    if bar.kind != "beam":
        bar.release_start = bar.release_end = RIGID
    _remark_on_strength(bar, source)


def tighten_nets(source: Source) -> None:
    """A joint that only tension-only bars hold may be a mechanism until they are taut, so they get a trace of that."""
    held = {joint.name for joint in source.joints if all(joint.fixed[:3])}
    held |= {joint.name for bar in source.bars if not bar.tension_only for joint in (bar.start, bar.end)}
    for bar in source.bars:
        if bar.tension_only and not bar.prestress and (bar.kind == "cable" or {bar.start.name, bar.end.name} - held):
            bar.prestress = TAUT * bar.substance.elastic_modulus * bar.profile.area * bar.modifiers.area
            source.notes[f"Cables, and ties that meet no other member, start with a strain of {TAUT:g} at least"] += 1


def _release_where_limp(bar: Bar, source: Source) -> None:
    """A beam with no inertia about an axis passes no moment about it. A plane model needs only one of the two."""
    limp = [not bar.profile.inertia_y * bar.modifiers.inertia_y, not bar.profile.inertia_z * bar.modifiers.inertia_z]
    if bar.kind != "beam" or not any(limp):
        return
    if all(limp):
        source.notes["Frames with no bending stiffness are truss bars"] += 1
        bar.kind = "truss"
        return
    if source.plane and abs(axes_of(bar)[1 + limp.index(True)][NORMALS[source.plane]]) < 1e-6:
        return
    source.notes["Frames with no inertia about one axis are released about it"] += 1
    bar.release_start, bar.release_end = (
        (release[0], release[1] or limp[0], release[2] or limp[1]) for release in (bar.release_start, bar.release_end)
    )


def _make_tension_only(bar: Bar, source: Source) -> None:
    if not bar.is_pin_ended:
        source.cautions["Tension-only frames with fixed ends are pinned here"] += 1
    if bar.kind != "cable":
        bar.kind = "tie"
    if bar.prestress:
        source.notes["Cables start with the file's pretension, which changes as the structure settles under it"] += 1


def _remark_on_strength(bar: Bar, source: Source) -> None:
    if math.isinf(bar.substance.yield_stress):
        words = f"Members of {bar.substance.name} stay elastic, as it has no yield stress here, so their strength is"
        source.cautions[f"{words} not checked. For steel, give model.yield_stress or model.groups"] += 1
    elif bar.profile.shape is None:
        source.notes["Sections that have none of our shapes keep their properties, and such beams stay elastic"] += 1
    if bar.kind == "beam" and isinstance(bar.profile.shape, Angle):
        source.cautions["Angles bend here, and the side to which they point is not verified. Check a deflection"] += 1
    if bar.profile.shape and any(factor != 1 for factor in bar.modifiers[:4]):
        source.notes["Stiffness modifiers change the stiffness. The stresses are those of the section's own shape"] += 1
