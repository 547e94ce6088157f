"""The deflection surfaces of any structure whose nodes carry a load path and gauges."""

from dataclasses import replace
from functools import partial

import numpy as np

from methods.interval import envelope
from methods.interval.surfaces import Surface, Surfaces
from methods.plugin import Study
from models.analysis import Flexibility, Status
from models.arrays import Array
from models.catalog.beam.gauged import Gauged
from models.catalog.beam.readings import Readings
from models.errors import AnalysisError, InputError, warn
from models.structure import Structure
from models.uncertainty.bounds import Bounds, Region

VERTICAL = 2  # the number of a node's freedom along z


class NodalSurfaces(Surfaces):
    """The tables give the stiffness, and the bounds a factor on it. Deflections are known at the nodes alone."""

    def __init__(self, study: Study, gauged: Gauged) -> None:
        bounds: Bounds = study.uncertainty
        self._gauged = gauged
        self._bounds = bounds
        load_low, load_high = bounds.load
        stiffness_low, stiffness_high = bounds.stiffness_factor
        self.scale = (load_low / stiffness_high, load_high / stiffness_low)
        self._middle_load = sum(bounds.load) / 2
        if bounds.stiffness is None:
            warn(
                f"The tables' stiffness is taken to lie within {stiffness_low:.3g} to {stiffness_high:.3g} times its "
                "value, as uncertainty.inertia and elastic_modulus do about their middles. "
                "Set uncertainty.stiffness to say so."
            )

        samples = envelope.sample_factors([region.factor for region in bounds.regions])
        middle = [sum(region.factor) / 2 for region in bounds.regions]
        structures = []
        for factors in [*samples, middle]:
            factor_by_region = dict(zip(bounds.regions, factors, strict=True))
            structures.append(_stiffened(gauged.structure, factor_by_region))
        *self._samples, self._as_modelled = _unit_surfaces(study, gauged, structures)

    def lines(self, count: int) -> tuple[Array, Array]:
        return self._gauged.load_positions, self._gauged.gauge_positions

    def simulated_states(self) -> list[Readings]:
        load, gauge = self.pairs(0)
        deflection = self._middle_load * self._as_modelled(load, gauge)
        return [Readings("simulated: as modelled", load, gauge, deflection)]


def _unit_surfaces(study: Study, gauged: Gauged, structures: list[Structure]) -> list[Surface]:
    """Each structure's deflections under a unit load, from its flexibility at the load and gauge nodes."""
    nodes = np.union1d(gauged.load_nodes, gauged.gauge_nodes)
    freedoms = tuple((node, VERTICAL) for node in nodes.tolist())
    load_rows = np.searchsorted(nodes, gauged.load_nodes)
    gauge_columns = np.searchsorted(nodes, gauged.gauge_nodes)

    surfaces: list[Surface] = []
    for outcome in study.analyse([Flexibility(structure, freedoms) for structure in structures]):
        if outcome.status is not Status.OK:
            raise AnalysisError(f"The structure could not be analysed: {outcome.message}.")
        flexibility = outcome.arrays["flexibility"][np.ix_(load_rows, gauge_columns)]
        surfaces.append(partial(gauged.between, flexibility))
    return surfaces


def _stiffened(structure: Structure, factors: dict[Region, float]) -> Structure:
    """With each region's factor on the elastic modulus of the members whose two ends are on the load path within it."""
    places = np.array([node.load_position for node in structure.nodes], dtype=float)
    ends = places[[(member.start, member.end) for member in structure.members]]
    ratios = np.ones(len(structure.members))
    for region, factor in factors.items():
        inside = (ends.min(axis=1) >= region.start - 1e-9) & (ends.max(axis=1) <= region.end + 1e-9)
        if not inside.any():
            raise InputError(
                f"uncertainty.regions: no member of the load path lies from {region.start:g} to {region.end:g} m."
            )
        ratios[inside] *= factor

    members = []
    for member, ratio in zip(structure.members, ratios.tolist(), strict=True):
        material = replace(member.material, elastic_modulus=ratio * member.material.elastic_modulus)
        members.append(replace(member, material=material))
    return replace(structure, members=tuple(members))
