"""What a reviewer must be told of how a frame was modelled and shaken."""

from models.structure import Structure
from models.uncertainty.motion.motions import MotionSet

YIELDED = {
    "any_fibre": "any of its fibres has",
    "mid_element": "a fibre at the middle of one of its elements has",
    "whole_section": "every fibre of one of its sections has",
}
DISPLACEMENTS = {
    "large": "Displacements may be large, and the elements are corotational.",
    "small": "Displacements are taken as small, so nothing buckles. A limit load is found with large ones.",
}
CRITICAL_POINT = {"large": ", or if it passes a critical point under static load", "small": ""}
SHAPES = {
    "lowest": "the lowest linear buckling mode",
    "joints": "the lowest linear buckling mode in which the members stay straight",
    "vibration": "the first mode of vibration",
}


def frame_assumptions(structure: Structure, dynamic: bool = False) -> list[str]:
    found = [_elements(structure), _collapse_and_yield(structure), _imperfection(structure)]
    if dynamic:
        found.append(_dynamics(structure))
    return found


def _elements(structure: Structure) -> str:
    elements = "elements" if structure.segments > 1 else "element"
    return (
        f"{DISPLACEMENTS[structure.geometry]} Each beam is {structure.segments} {elements} "
        "with rigid joints. Tubes and trusses are bilinear with kinematic hardening, and other beams elastic. Local "
        "buckling and fracture are not modelled."
    )


def _collapse_and_yield(structure: Structure) -> str:
    return (
        f"The structure has collapsed if a joint moves {structure.collapse_displacement:.3g} m"
        f"{CRITICAL_POINT[structure.geometry]}. A member has yielded if {YIELDED[structure.yield_rule]}."
    )


def _imperfection(structure: Structure) -> str:
    if not structure.imperfection:
        return "The structure has no imperfection."
    return f"The imperfection is {structure.imperfection:g} m, in the shape of {SHAPES[structure.imperfection_shape]}."


def _dynamics(structure: Structure) -> str:
    act = "act" if structure.gravity else "do not act"
    return (
        f"Mass is lumped at the joints, with {structure.damping:.1%} Rayleigh damping at the first two distinct "
        f"frequencies. All supports move together. The loads {act} during the shaking."
    )


def motion_assumptions(motions: MotionSet) -> list[str]:
    count = len(motions.motions)
    if motions.site:
        return [f"The {count} ground motions are simulated, and their mean spectrum is fitted to {motions.site.label}."]
    if count > 1:
        return [f"The {count} sets of records, with their weights, stand for the earthquake."]
    return []
