"""The empty arrays of an ensemble, for the samples that have the topology of a given one."""

import numpy as np

from models.solvers.ensemble import layout
from models.solvers.ensemble.factorisation import Room
from models.solvers.ensemble.fronts import MOST_PIVOTS
from models.solvers.ensemble.lanes import lane_array
from models.solvers.ensemble.layout import Elements, Links, Nodes
from models.solvers.ensemble.pattern import NOWHERE, Pattern, pattern_of
from models.solvers.ensemble.sample import Sample
from models.solvers.ensemble.width import MOST_LANES
from models.solvers.mechanics.mesh import Mesh

LARGEST_FACTORS = 2e9  # bytes; a dome of 50,000 members at three elements a member needs most of that
MOST_ROOM = 3  # times that, for a finer mesh of the same structure


def pattern_within_memory(mesh: Mesh, precision: type) -> Pattern:
    """Raises `MemoryError` past a size that is the same on every processor."""
    elements_a_member = len(mesh.member) / len(mesh.structure.members)
    room = LARGEST_FACTORS * np.clip(elements_a_member / 3, 1, MOST_ROOM)
    try:
        return pattern_of(mesh, most_tiles=room / (9 * MOST_LANES * np.dtype(precision).itemsize))
    except MemoryError:
        raise MemoryError(f"its factors would take over {room / 1e9:.3g} GB") from None


def empty_elements(sample: Sample) -> Elements:
    count = len(sample.mesh.ends)
    forms = sample.forms
    return Elements(
        np.ascontiguousarray(sample.mesh.ends, dtype=np.int64),
        constants=lane_array(count, layout.ELEMENT_SLOTS),
        indices=forms.indices,
        forms=forms.forms,
        fibres=forms.fibres,
        plastic=lane_array(forms.strain_counts.sum(), 1),  # only what is touched takes up memory
        touched=np.zeros(count, dtype=bool),
        settled=lane_array(count, layout.SETTLED_SLOTS),
        forces=lane_array(count, 6),
    )


def empty_links(sample: Sample) -> Links:
    tied = sample.mesh.ties.ends
    springs = lane_array(len(sample.sprung), 36)
    springs_at = np.full(len(sample.mesh.positions), NOWHERE)
    springs_at[sample.sprung] = np.arange(len(sample.sprung))
    ties = lane_array(len(tied), 3 * layout.TIE_SLOTS)
    return Links(sample.sprung, springs_at, springs, sample.prestressed, tied, ties)


def empty_nodes(sample: Sample) -> Nodes:
    count = len(sample.mesh.positions)
    return Nodes(
        mass=lane_array(sample.loaded_nodes, 6),
        load=lane_array(sample.loaded_nodes, 6),
        preload=lane_array(len(sample.preload), 6),
        acceleration=lane_array(sample.loaded_nodes, 6),
        committed=lane_array(count, layout.NODE_SLOTS),
        trial=lane_array(count, layout.NODE_SLOTS),
        increment=lane_array(count, 6),
        direction=lane_array(count, 6),
        residual=lane_array(count, 6),
        correction=lane_array(count, 6),
    )


def empty_room(pattern: Pattern) -> Room:
    return Room(lane_array(pattern.pool_size, 9), lane_array(pattern.panel_size, 9), lane_array(2 * MOST_PIVOTS, 9))
