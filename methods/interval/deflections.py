"""Measured deflections against their envelope: the paper's method."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import pandas as pd

from methods.interval import figures
from methods.interval.envelope import classical_index
from methods.interval.nodal_surfaces import NodalSurfaces
from methods.interval.states import POINTS, STATES, compare, least_by_member, summarise
from methods.interval.surfaces import Surfaces
from methods.interval.terms import TERMS
from methods.plugin import Drawing, Result, Study, Table, merged
from methods.unused_inputs import nothing_is_random
from models.catalog.beam.beam import Beam
from models.catalog.beam.gauged import Gauged, Tested, as_tested
from models.catalog.beam.readings import Readings, read_readings
from models.structure import Structure

METRICS = (
    "beta",
    "beta_min",
    "min_load_position",
    "min_gauge_position",
    "outside_fraction",
    "unsafe_fraction",
    "readings",
)
COLOUR = "Least index at a gauge on the member"


@dataclass(frozen=True, kw_only=True)
class DeflectionEnvelope:
    task: ClassVar[str] = "compares deflections with their envelope"

    deflection_limit: tuple[float, float] | None

    def run(self, study: Study) -> Result:
        beam = _tested(study)
        _note_unused(study)
        measured = _measured_states(beam)

        surfaces = Surfaces(study) if isinstance(beam, Beam) else NodalSurfaces(study, beam)
        states = measured or surfaces.simulated_states()
        points = _compared(states, beam, surfaces)
        summary = summarise(states, points, simulated=not measured)

        indices = Result(
            self._metrics(summary, surfaces),
            tables={"states": Table(summary, STATES), "points": Table(pd.concat(points, ignore_index=True), POINTS)},
            figures=_figures(surfaces, points, summary),
        )
        return merged(indices, _in_words(summary.iloc[-1]), _by_member(study, beam, states[-1], points[-1]))

    def _metrics(self, summary: pd.DataFrame, surfaces: Surfaces) -> dict[str, float]:
        last = summary.iloc[-1]
        metrics = {name: last[name] for name in METRICS}
        if len(summary) > 1:
            metrics["beta_first"] = summary["beta"][0]
            metrics["beta_change"] = last["change"]
        least, greatest = surfaces.largest_deflection()
        metrics["max_deflection_low"] = least
        metrics["max_deflection_high"] = greatest
        if self.deflection_limit:
            metrics["beta_classical"] = classical_index(self.deflection_limit, (least, greatest))
        return metrics


def _tested(study: Study) -> Tested:
    model = study.model
    if isinstance(model, Beam):
        return model
    return Gauged(model.structure(), model.measurements, model.downward)


def _note_unused(study: Study) -> None:
    nothing_is_random(study)
    if not study.model.measurements:
        study.unused(["model.downward"], "there are no model.measurements")
    if study.uncertainty.stiffness:
        study.unused(["uncertainty.inertia", "uncertainty.elastic_modulus"], "uncertainty.stiffness gives the bounds")


def _measured_states(beam: Tested) -> list[Readings]:
    files = beam.measurements or ()
    measured = [read_readings(path, beam) for path in files]
    names_repeat = len({state.name for state in measured}) < len(measured)
    if names_repeat:
        measured = [replace(state, name=f"{number}: {state.name}") for number, state in enumerate(measured, 1)]
    if isinstance(beam, Gauged):
        for path, state in zip(files, measured, strict=True):
            beam.require_nodes(state.load, state.gauge, str(path))
    return measured


def _compared(states: list[Readings], beam: Tested, surfaces: Surfaces) -> list[pd.DataFrame]:
    """Each state's readings with their indices. A state's source is what an error message names."""
    if not beam.measurements:
        return [compare(state, beam, surfaces, "model.gauges") for state in states]
    return [compare(state, beam, surfaces, str(path)) for state, path in zip(states, beam.measurements, strict=True)]


def _figures(surfaces: Surfaces, points: list[pd.DataFrame], summary: pd.DataFrame) -> dict[str, Drawing]:
    drawn: dict[str, Drawing] = {"envelope": partial(figures.envelope_and_readings, surfaces, points)}
    for page, first in enumerate(range(0, len(points), figures.MAPS_ON_A_PAGE), 1):
        name = "index_map" if page == 1 else f"index_map_{page}"
        drawn[name] = partial(figures.index_maps, points, summary, first)
    drawn["states"] = partial(figures.states_compared, summary)
    return drawn


def _in_words(last: pd.Series) -> Result:
    data = "simulated" if last["simulated"] else "measured"
    return Result(
        {},
        {"state": last["state"], "data": data, "verdict": _verdict(last)},
        warnings=_cautions(last),
        answer=(
            f"The {data} readings are {_verdict(last)}: their index is "
            f"{last['beta']:.3f} on average and {last['beta_min']:.3f} at least, where under 0 is unsafe."
        ),
        assumptions=[
            "The structure is linear and elastic, with no shear deformation, under one vertical point load.",
            "The load and the stiffness lie within their bounds. The index is a place between the envelope's two "
            "surfaces, and no normal quantile.",
        ],
        terms=TERMS,
    )


def _by_member(study: Study, beam: Tested, state: Readings, points: pd.DataFrame) -> Result:
    shown = _structure_to_show(study, beam, state)
    return Result({}, structure=shown, colours={COLOUR: least_by_member(shown, points)}, worst_when_low=[COLOUR])


def _structure_to_show(study: Study, beam: Tested, state: Readings) -> Structure:
    if isinstance(beam, Gauged):
        return beam.structure
    return as_tested(beam, study.uncertainty, state.load, state.gauge)


def _verdict(state: pd.Series) -> str:
    if state["unsafe_fraction"] and state["beta"] < 0:
        return "unsafe"
    if state["unsafe_fraction"]:
        return "unsafe in places"
    if state["outside_fraction"]:
        return "stiffer than the bounds allow"
    return "within the envelope"


def _cautions(state: pd.Series) -> list[str]:
    found = []
    if state["simulated"]:
        found.append("The readings are simulated, not measured. Give yours in model.measurements.")
    if state["unsafe_fraction"]:
        found.append(
            f"{state['unsafe_fraction']:.1%} of the readings lie beyond the adverse surface. The worst, at an index of "
            f"{state['beta_min']:.3g}, is at {state['min_gauge_position']:g} m "
            f"under a load at {state['min_load_position']:g} m."
        )
    stiff = state["outside_fraction"] - state["unsafe_fraction"]
    if stiff > 1e-12:
        found.append(
            f"{stiff:.1%} of the readings are stiffer than the bounds allow, which raises the index. Check the bounds."
        )
    return found
