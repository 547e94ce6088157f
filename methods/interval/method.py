"""`method=interval`: measured deflections against their envelope."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

import pandas as pd

from methods.general.limit_state import ON_VARIABLES
from methods.interval import figures
from methods.interval.envelope import classical_index
from methods.interval.nodal_surfaces import NodalSurfaces
from methods.interval.ranges import response_range
from methods.interval.states import POINTS, STATES, compare, least_by_member, summarise
from methods.interval.surfaces import Surfaces
from methods.interval.terms import TERMS
from methods.plugin import Needs, Result, Study, Table
from models.beam.beam import Beam
from models.beam.bounds import Bounds
from models.beam.gauged import Gauged, as_tested
from models.beam.readings import read_readings
from models.options import Range, options
from models.tables.model import TableModel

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


@options
class Interval:
    name: ClassVar[str] = "interval"
    needs: ClassVar[Needs] = Needs(model=(Beam, TableModel), uncertainty=(Bounds,), otherwise=ON_VARIABLES)

    deflection_limit: Range | None = None

    def __post_init__(self) -> None:
        if self.deflection_limit and self.deflection_limit[1] > 2:
            raise ValueError("deflection_limit is over 2 m; it is in metres")

    def run(self, study: Study) -> Result:
        if not isinstance(study.uncertainty, Bounds):
            return response_range(study)
        model, bounds = study.model, study.uncertainty
        beam = model if isinstance(model, Beam) else Gauged(model.structure(), model.measurements, model.downward)
        files = beam.measurements or ()
        measured = [read_readings(path, beam) for path in files]
        if len({state.name for state in measured}) < len(measured):
            measured = [replace(state, name=f"{number}: {state.name}") for number, state in enumerate(measured, 1)]
        if isinstance(beam, Gauged):
            for path, state in zip(files, measured, strict=True):
                beam.require_nodes(state.load, state.gauge, str(path))
        surfaces = Surfaces(study) if isinstance(beam, Beam) else NodalSurfaces(study, beam)
        states = measured or surfaces.simulated_states()
        sources = [str(path) for path in files] or ["model.gauges"] * len(states)
        points = [compare(state, beam, surfaces, source) for state, source in zip(states, sources, strict=True)]
        summary = summarise(states, points, simulated=not files)

        last = summary.iloc[-1]
        metrics = {name: last[name] for name in METRICS}
        if len(states) > 1:
            metrics |= {"beta_first": summary["beta"][0], "beta_change": last["change"]}
        least, greatest = surfaces.largest_deflection()
        metrics |= {"max_deflection_low": least, "max_deflection_high": greatest}
        if self.deflection_limit:
            metrics["beta_classical"] = classical_index(self.deflection_limit, (least, greatest))
        shown = (
            beam.structure if isinstance(beam, Gauged) else as_tested(beam, bounds, states[-1].load, states[-1].gauge)
        )
        return Result(
            metrics,
            {"state": last["state"], "data": "measured" if files else "simulated", "verdict": _verdict(last)},
            {"states": Table(summary, STATES), "points": Table(pd.concat(points, ignore_index=True), POINTS)},
            {
                "envelope": partial(figures.envelope_and_readings, beam, surfaces, points[-1]),
                "index_map": partial(figures.index_map, points[-1], last),
                "states": partial(figures.states_compared, summary),
            },
            _cautions(last),
            answer=(
                f"The {'measured' if files else 'simulated'} readings are {_verdict(last)}: their index is "
                f"{last['beta']:.3f} on average and {last['beta_min']:.3f} at least, where under 0 is unsafe."
            ),
            assumptions=[
                "The structure is linear and elastic, with no shear deformation, under one vertical point load.",
                "The load and the stiffness lie within their bounds. The index is a place between the envelope's two "
                "surfaces, and no normal quantile.",
            ],
            structure=shown,
            colours={COLOUR: least_by_member(shown, points[-1])},
            worst_when_low=[COLOUR],
            terms=TERMS,
        )


def _verdict(state: pd.Series) -> str:
    if state["unsafe_fraction"]:
        return "unsafe" if state["beta"] < 0 else "unsafe in places"
    return "stiffer than the bounds allow" if state["outside_fraction"] else "within the envelope"


def _cautions(state: pd.Series) -> list[str]:
    found = (
        ["The readings are simulated, not measured. Give yours in model.measurements."] if state["simulated"] else []
    )
    if state["unsafe_fraction"]:
        found.append(
            f"{state['unsafe_fraction']:.1%} of the readings lie beyond the adverse surface. The worst, at an index of "
            f"{state['beta_min']:.3g}, is at {state['min_gauge_position']:g} m "
            f"under a load at {state['min_load_position']:g} m."
        )
    if (stiff := state["outside_fraction"] - state["unsafe_fraction"]) > 1e-12:
        found.append(
            f"{stiff:.1%} of the readings are stiffer than the bounds allow, which raises the index. Check the bounds."
        )
    return found
