"""The tables of a fragility study."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from methods.fragility.bracket import Bracket
from methods.fragility.evidence import Evidence
from methods.fragility.fitting import Curve, exceedance
from methods.fragility.samples import Samples
from methods.fragility.trials import Trials
from methods.plugin import Table
from methods.reporting.schemas import count, flag, frame_of, number, share, status, table, text
from models.arrays import Array
from models.uncertainty.variables.inputs import RandomInputs

INTENSITY = number(0, gaps=True)
CAPACITIES = table(
    state=text(), sample=text(), capacity=INTENSITY, safe_at=INTENSITY, exceeded_at=INTENSITY, censored=flag(),
    failed=count(),
)  # fmt: skip
STRIPES = table(state=text(), intensity=number(0), samples=count(1), exceeded=count(), failed=count(), share=share())
CURVES = table(state=text(), intensity=number(0), probability=share(), low=share(), high=share())
CURVE_POINTS = 61


def capacities(samples: Samples, brackets: Mapping[str, list[Bracket]]) -> Table:
    rows = []
    for state, of_state in brackets.items():
        for motion, bracket in zip(samples.motions, of_state, strict=True):
            capacity = bracket.capacity if bracket.is_closed and not bracket.failed else np.nan
            ends = (bracket.low or np.nan, bracket.high if bracket.high < np.inf else np.nan)
            rows.append((state, motion.name, capacity, *ends, not bracket.is_closed, len(bracket.failed)))
    return Table(pd.DataFrame(rows, columns=list(CAPACITIES.columns)), CAPACITIES, "capacity")


def stripes(states: Sequence[str], levels: Array, margins: Array, weights: Array) -> Table:
    """`margins` is [sample, level, state]."""
    frames = []
    for state, of_state in zip(states, np.moveaxis(margins, 2, 0), strict=True):
        exceeded = of_state < 0
        counts = (len(weights), exceeded.sum(axis=0), np.isnan(of_state).sum(axis=0))
        frames.append(frame_of(STRIPES, state, levels, *counts, weights @ exceeded))
    return Table(pd.concat(frames, ignore_index=True), STRIPES)


def analyses(samples: Samples, trials: Trials, responses: Sequence[str]) -> Table:
    rows = []
    for sample, of_sample in enumerate(trials.by_sample):
        for level, trial in sorted(of_sample.items()):
            ending = "ok"
            if np.isnan(trial.responses).any():
                ending = "failed" if np.isnan(trial.margins[-1]) else "collapsed"
            values = np.where(np.isfinite(trial.responses), trial.responses, np.nan)
            rows.append((samples.motions[sample].name, level, level / samples.intensities[sample], ending, *values))
    own = {"sample": text(), "intensity": number(0), "scale": number(0), "status": status()}
    schema = table(**own, **{_header(name, own): number(gaps=True) for name in responses})
    return Table(pd.DataFrame(rows, columns=list(schema.columns)), schema)


def sample_list(samples: Samples, inputs: RandomInputs) -> Table:
    own = {"sample": text(), "probability": share(), "intensity": number(0)}
    variables = inputs.summary(samples.values)
    schema = table(**own, **{_header(name, own): number() for name in variables})
    names = [motion.name for motion in samples.motions]
    return Table(frame_of(schema, names, samples.weights, samples.intensities, *variables.values()), schema)


def _header(name: str, taken: Mapping[str, object]) -> str:
    """A user's name that another column has gets an underscore."""
    return f"{name}_" if name in taken else name


def curves(evidence: Mapping[str, Evidence]) -> Table:
    """Each fitted curve with its 95% band, from three dispersions under its median to three over it."""
    frames = []
    for state, found in evidence.items():
        if found.curve:
            reach = 3 * max(found.curve.dispersion, 0.01)
            levels = found.curve.median * np.exp(np.linspace(-reach, reach, CURVE_POINTS))
            band = found.curve.interval(partial(exceedance, levels))
            frames.append(frame_of(CURVES, state, levels, found.curve(levels), *band))
    return Table(pd.concat(frames, ignore_index=True), CURVES)


def pelicun(fitted: Sequence[Curve], period: float) -> Table:
    """One component in the fragility format of SimCenter's pelicun, whose limit states rise in their medians."""
    demand = "Peak Ground Acceleration"
    if period:
        demand = f"Peak Spectral Acceleration|{period:.2f}"
    row: dict[str, object] = {"ID": "structure", "Incomplete": 0, "Demand-Type": demand, "Demand-Unit": "mps2"}
    row |= {"Demand-Offset": 0, "Demand-Directional": 1}
    for place, curve in enumerate(sorted(fitted, key=lambda curve: curve.median), start=1):
        row[f"LS{place}-Family"] = "lognormal"
        row[f"LS{place}-Theta_0"] = float(curve.median)
        row[f"LS{place}-Theta_1"] = float(curve.dispersion)
    kinds = {str: text(), int: count(), float: number(0)}
    return Table(pd.DataFrame([row]), table(**{name: kinds[type(value)] for name, value in row.items()}))
