"""Keys that the user may have forgotten: `model.plane` and `model.up`."""

import numpy as np

from models.catalog.tables.axes import PLANES
from models.catalog.tables.contents import Contents
from models.catalog.tables.plane import FLAT, leaving
from models.structure import Structure


def hint_of_plane(structure: Structure, contents: Contents) -> str:
    """Empty unless the nodes span a plane in which all the loads act, and some node is free to leave it."""
    flat = np.flatnonzero(np.ptp(structure.positions, axis=0) <= FLAT * structure.span)
    if structure.plane or len(flat) != 1:
        return ""
    normal = int(flat[0])
    is_held = all(node.fixed[normal] for node in structure.nodes)
    if is_held or leaving(contents.sheets.loads, normal).any(axis=None):
        return ""
    plane = contents.sheets.axes.as_typed(PLANES["xyz"[normal]])
    return (
        f"The structure lies in the plane {plane}, but is analysed in space, where it can move out of that plane. "
        f"If it is held in it, set model.plane={plane}."
    )


def hint_of_up(structure: Structure, contents: Contents) -> str:
    """Empty unless the tables' loads point down y and not along z, and the structure does not stand on its lowest z."""
    totals = [loads.total(contents.lengths) for loads in contents.cases.loads.values()]
    if not any(y < 0 for _, y, _ in totals) or any(z for _, _, z in totals):
        return ""
    heights = structure.positions[:, 2] - structure.positions[:, 2].min()
    raised = heights > FLAT * structure.span
    is_supported = np.array([node.supported for node in structure.nodes])
    if raised.any() and not (raised & is_supported).any():
        return ""
    return "The loads point along -y, but z is taken to be up. If y is up, set model.up=y; if not, model.up=z."
