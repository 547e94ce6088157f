"""A collapse that the model cannot show is not reported as safe."""

import math
from dataclasses import replace

from methods.fragility.states import COLLAPSE
from methods.plugin import Result, merged
from methods.unmodelled import Yielding
from models.structure import Structure

Bounds = dict[str, tuple[float, float]]

NO_DETERIORATION = (
    "The steel of this model does not lose strength in cycles, fracture or buckle locally. Real steel does, so the "
    "real structure may collapse at a lower intensity."
)


def of_collapse(result: Result, unknown: Bounds, structure: Structure | None, was_seen: bool) -> Result:
    """The `result` for collapse, qualified. `unknown` has bounds that say nothing, and `was_seen` if any collapsed."""
    if structure is None:
        if was_seen:
            return result
        warning = "The model never reported a collapse. It can return `collapsed: True`, or method.states can say when."
        return replace(result, bounds=unknown, warnings=[warning])

    yielding = Yielding(structure)
    caveat = yielding.caveat("The real structure may collapse at a lower intensity.")
    if yielding.without_shape.any():
        caveat = replace(caveat, bounds=_at_best(result, unknown))
    if was_seen and yielding.is_possible:
        caveat = replace(caveat, warnings=[*caveat.warnings, NO_DETERIORATION])
    if structure.geometry == "small":
        warning = (
            "With model.geometry=small nothing buckles or topples, so collapse is only a limit on the movement. The "
            "real structure may collapse at a lower intensity."
        )
        caveat = replace(caveat, bounds=_at_best(result, unknown), warnings=[*caveat.warnings, warning])
    return merged(result, caveat)


def _at_best(result: Result, unknown: Bounds) -> Bounds:
    """Only the favourable end of each metric is kept."""
    bounds = {}
    for name, (least, most) in unknown.items():
        low, high = result.bounds.get(name) or (result.metrics.get(name, math.nan),) * 2
        bounds[name] = (least, high) if name == f"median_{COLLAPSE}" else (low, most)
    return bounds
