"""The deflection surfaces of any structure whose nodes carry a load path and gauges."""

from dataclasses import replace
from functools import partial

import numpy as np

from methods.interval import envelope
from methods.interval.surfaces import Surfaces
from methods.plugin import Study
from models.analysis import Flexibility, Status
from models.arrays import Array
from models.catalog.beam.gauged import Gauged
from models.catalog.beam.readings import Readings
from models.errors import AnalysisError, InputError, warn
from models.structure import Structure
from models.uncertainty.bounds import Bounds, Region


class NodalSurfaces(Surfaces):
    """The tables give the stiffness, and the bounds a factor on it. Deflections are known at the nodes alone."""

    def __init__(self, study: Study, gauged: Gauged) -> None:
        bounds: Bounds = study.uncertainty
        self._gauged, self._bounds, factor = gauged, bounds, bounds.stiffness_factor
        self.scale, self._middle = (bounds.load[0] / factor[1], bounds.load[1] / factor[0]), sum(bounds.load) / 2
        if bounds.stiffness is None:
            warn(
                f"The tables' stiffness is taken to lie within {factor[0]:.3g} to {factor[1]:.3g} times its value, as "
                "uncertainty.inertia and elastic_modulus do about their middles. Set uncertainty.stiffness to say so."
            )
        rows = [
            *envelope.sample_factors([region.factor for region in bounds.regions]),
            [sum(r.factor) / 2 for r in bounds.regions],
        ]
        nodes = np.union1d(gauged.load_nodes, gauged.gauge_nodes)
        freedoms = tuple((node, 2) for node in nodes.tolist())
        structures = [_stiffened(gauged.structure, dict(zip(bounds.regions, row, strict=True))) for row in rows]
        pick, surfaces = np.ix_(*(np.searchsorted(nodes, own) for own in (gauged.load_nodes, gauged.gauge_nodes))), []
        for outcome in study.analyse([Flexibility(structure, freedoms) for structure in structures]):
            if outcome.status is not Status.OK:
                raise AnalysisError(f"The structure could not be analysed: {outcome.message}.")
            surfaces.append(partial(gauged.between, outcome.arrays["flexibility"][pick]))
        self._samples, self._as_modelled = list(surfaces[:-1]), surfaces[-1]

    def lines(self, count: int) -> tuple[Array, Array]:
        return self._gauged.load_positions, self._gauged.gauge_positions

    def simulated_states(self) -> list[Readings]:
        load, gauge = self.pairs(0)
        return [Readings("simulated: as modelled", load, gauge, self._middle * self._as_modelled(load, gauge))]


def _stiffened(structure: Structure, factors: dict[Region, float]) -> Structure:
    """A region holds the members whose two ends are on the load path within it."""
    places = np.array([node.load_position for node in structure.nodes], dtype=float)
    ends, ratios = places[[(member.start, member.end) for member in structure.members]], np.ones(len(structure.members))
    for region, factor in factors.items():
        inside = (ends.min(axis=1) >= region.start - 1e-9) & (ends.max(axis=1) <= region.end + 1e-9)
        if not inside.any():
            raise InputError(
                f"uncertainty.regions: no member of the load path lies from {region.start:g} to {region.end:g} m."
            )
        ratios[inside] *= factor
    members = [
        replace(member, material=replace(member.material, elastic_modulus=ratio * member.material.elastic_modulus))
        for member, ratio in zip(structure.members, ratios.tolist(), strict=True)
    ]
    return replace(structure, members=tuple(members))
