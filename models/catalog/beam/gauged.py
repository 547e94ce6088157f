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
BENDING_ONLY = (True, True, False, True, False, True)  # free to deflect and to rotate in the vertical plane


class Gauged:
    """The load is vertical and visits the nodes that have a `load_position`. Gauges read vertical deflection."""

    def __init__(self, structure: Structure, measurements: tuple[Path, ...] | None, downward: str) -> None:
        self.structure = structure
        self.measurements = measurements
        self.downward = downward
        self.load_nodes, self.load_positions = self._marked("load_position")
        self.gauge_nodes, self.gauge_positions = self._marked("gauge_position")
        self.length = float(max(self.load_positions[-1], self.gauge_positions[-1]))
        self._tolerance = 1e-4 * self.length

    def _marked(self, column: str) -> tuple[Indices, Array]:
        """The nodes that have a value in this column, and those values (m), in ascending order."""
        positions = np.array([getattr(node, column) for node in self.structure.nodes], dtype=float)
        marked_count = np.count_nonzero(~np.isnan(positions))
        nodes = np.argsort(positions)[:marked_count]  # NaN sorts last
        if not 1 <= len(nodes) <= MOST_POSITIONS:
            raise InputError(
                f"method=interval needs the column {column} in model.nodes, filled in for 1 to {MOST_POSITIONS} nodes "
                "with each one's distance along the load path."
            )
        return nodes, positions[nodes]

    def holds(self, position: float) -> bool:
        """Whether a position (m) is on the load path."""
        return -self._tolerance <= position <= self.length + self._tolerance

    def on_support(self, positions: Array) -> Mask:
        """Marks nothing: a load or a gauge on a support has no envelope, and is left out for that reason."""
        return np.zeros(len(positions), dtype=bool)

    def require_nodes(self, load: Array, gauge: Array, source: str) -> None:
        """Refuse load and gauge positions (m) of the file `source` that no node has."""
        for name, wanted, known in (("load", load, self.load_positions), ("gauge", gauge, self.gauge_positions)):
            wanted = np.unique(wanted)
            distances = np.abs(known[_nearest(known, wanted)] - wanted)
            stray = wanted[distances > self._tolerance]
            if len(stray):
                raise InputError(
                    f"{source}, column {name}_position: no node of model.nodes has {stray[0]:g} m as its own."
                )

    def between(self, flexibility: Array, load: Array, gauge: Array) -> Array:
        """The entry of `flexibility` [load node, gauge node] for each pair of load and gauge positions (m)."""
        return flexibility[_nearest(self.load_positions, load), _nearest(self.gauge_positions, gauge)]


Tested: TypeAlias = Beam | Gauged


def as_tested(beam: Beam, bounds: Bounds, loads: Array, gauges: Array) -> Structure:
    """A beam as a structure of its own: at the middle of its bounds, and with a node at each load and gauge.

    Only its bending in the vertical plane is known. The rest of its section is that of a square.
    """
    unit = beam.unit_structure()
    positions = _with_extra_positions(unit.positions[:, 0], np.r_[loads, gauges], tolerance=1e-5 * beam.length)
    nodes = _marked_nodes(unit, positions, loads, gauges)
    members = _square_members(unit, positions, bounds)
    return Structure(nodes, members, span=beam.length, segments=1)


def _with_extra_positions(known: Array, extra: Array, tolerance: float) -> Array:
    """Both in ascending order, less each extra position that is next to a known one or to the extra one before it."""
    extra = np.unique(extra)
    clear_of_known = np.abs(known[_nearest(known, extra)] - extra) > tolerance
    clear_of_previous = np.diff(extra, prepend=-np.inf) > tolerance
    return np.sort(np.r_[known, extra[clear_of_known & clear_of_previous]])


def _marked_nodes(unit: Structure, positions: Array, loads: Array, gauges: Array) -> tuple[Node, ...]:
    """The load may visit every node, unless there are too many."""
    loaded = set(_nearest(positions, np.unique(loads)).tolist())
    if len(positions) <= MOST_POSITIONS:
        loaded = set(range(len(positions)))
    gauged = set(_nearest(positions, np.unique(gauges)).tolist())
    fixed_at = {node.position[0]: node.fixed for node in unit.nodes}
    return tuple(
        Node(
            f"{x:.8g}",
            (x, 0.0, 0.0),
            fixed_at.get(x, BENDING_ONLY),
            load_position=x if i in loaded else None,
            gauge_position=x if i in gauged else None,
        )
        for i, x in enumerate(positions.tolist())
    )


def _square_members(unit: Structure, positions: Array, bounds: Bounds) -> tuple[Member, ...]:
    """A member between each two positions, with the stiffness ratio of the member of `unit` that it lies in."""
    modulus = sum(bounds.elastic_modulus) / 2
    plain_inertia = sum(bounds.inertia) / 2
    middles = (positions[1:] + positions[:-1]) / 2
    parents = np.searchsorted(unit.positions[:, 0], middles) - 1
    members = []
    for i, parent in enumerate(parents):
        inertia = plain_inertia * unit.members[parent].section.inertia_y
        square = GeneralSection((12 * inertia) ** 0.5, inertia, inertia, 1.69 * inertia)
        members.append(Member(str(i + 1), i, i + 1, square, Material(modulus)))
    return tuple(members)


def _nearest(known: Array, wanted: Array) -> Indices:
    """For each wanted position, the index of the nearest among the ascending `known` ones."""
    return np.searchsorted((known[1:] + known[:-1]) / 2, wanted)
