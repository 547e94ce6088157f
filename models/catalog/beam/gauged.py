"""A structure under a load test: what the interval method needs to know of it, in place of a `Beam`."""

from pathlib import Path
from typing import TypeAlias

import numpy as np

from models.arrays import Array, Indices, Mask
from models.catalog.beam.beam import Beam
from models.errors import InputError
from models.structure import GeneralSection, Material, Member, Node, Structure
from models.uncertainty.bounds import Bounds

MOST_POSITIONS = 500


class Gauged:
    """The load is vertical and visits the nodes that have a `load_position`. Gauges read vertical deflection."""

    def __init__(self, structure: Structure, measurements: tuple[Path, ...] | None, downward: str) -> None:
        self.structure, self.measurements, self.downward = structure, measurements, downward
        self.load_nodes, self.load_positions = self._marked("load_position")
        self.gauge_nodes, self.gauge_positions = self._marked("gauge_position")
        self.length = float(max(self.load_positions[-1], self.gauge_positions[-1]))
        self._near = 1e-4 * self.length

    def _marked(self, column: str) -> tuple[Indices, Array]:
        positions = np.array([getattr(node, column) for node in self.structure.nodes], dtype=float)
        nodes = np.argsort(positions)[: np.count_nonzero(~np.isnan(positions))]
        if not 1 <= len(nodes) <= MOST_POSITIONS:
            raise InputError(
                f"method=interval needs the column {column} in model.nodes, filled in for 1 to {MOST_POSITIONS} nodes "
                "with each one's distance along the load path."
            )
        return nodes, positions[nodes]

    def holds(self, position: float) -> bool:
        return -self._near <= position <= self.length + self._near

    def on_support(self, positions: Array) -> Mask:
        """Such pairs have no envelope, and drop out by that."""
        return np.zeros(len(positions), dtype=bool)

    def require_nodes(self, load: Array, gauge: Array, source: str) -> None:
        for name, wanted, known in (("load", load, self.load_positions), ("gauge", gauge, self.gauge_positions)):
            wanted = np.unique(wanted)
            if len(stray := wanted[np.abs(known[_nearest(known, wanted)] - wanted) > self._near]):
                raise InputError(
                    f"{source}, column {name}_position: no node of model.nodes has {stray[0]:g} m as its own."
                )

    def between(self, flexibility: Array, load: Array, gauge: Array) -> Array:
        """From `flexibility` [load node, gauge node], at these positions."""
        return flexibility[_nearest(self.load_positions, load), _nearest(self.gauge_positions, gauge)]


Tested: TypeAlias = Beam | Gauged


def as_tested(beam: Beam, bounds: Bounds, loads: Array, gauges: Array) -> Structure:
    """A beam as a structure of its own: at the middle of its bounds, and with a node at each load and gauge.

    Only its bending in the vertical plane is known. The rest of its section is that of a square.
    """
    unit, modulus, inertia = beam.unit_structure(), sum(bounds.elastic_modulus) / 2, sum(bounds.inertia) / 2
    known, near = unit.positions[:, 0], 1e-5 * beam.length
    extra = np.unique(np.r_[loads, gauges])
    extra = extra[(np.abs(known[_nearest(known, extra)] - extra) > near) & (np.diff(extra, prepend=-np.inf) > near)]
    places = np.sort(np.r_[known, extra])
    loaded, gauged = (set(_nearest(places, np.unique(positions)).tolist()) for positions in (loads, gauges))
    held = {node.position[0]: node.fixed for node in unit.nodes}
    nodes = [
        Node(
            f"{x:.8g}",
            (x, 0.0, 0.0),
            held.get(x, (True, True, False, True, False, True)),
            load_position=x if i in loaded or len(places) <= MOST_POSITIONS else None,
            gauge_position=x if i in gauged else None,
        )
        for i, x in enumerate(places.tolist())
    ]
    members = []
    for i, part in enumerate(np.searchsorted(known, (places[1:] + places[:-1]) / 2) - 1):
        own = inertia * unit.members[part].section.inertia_y
        members.append(
            Member(str(i + 1), i, i + 1, GeneralSection((12 * own) ** 0.5, own, own, 1.69 * own), Material(modulus))
        )
    return Structure(tuple(nodes), tuple(members), span=beam.length, segments=1)


def _nearest(known: Array, wanted: Array) -> Indices:
    return np.searchsorted((known[1:] + known[:-1]) / 2, wanted)
