"""The variables after the update: their moments, and their samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from methods.plugin import Drawing, Result, Table
from methods.reporting.schemas import number, table, text
from methods.update import figures
from methods.update.estimates import deviation_interval, mean_of
from methods.update.inference import Inference
from methods.update.population import Population
from models.arrays import Array
from models.uncertainty.variables.inputs import RandomInputs

MOST_IN_ANSWER = 3  # variables
MOST_SHOWN = 8
LOWEST_PEAK = 4  # samples in a bin; a lower peak may be a chain that lingered
NOTICEABLE = 0.02  # the change, in the sense of `_changes`, under which the answer leaves a variable out
NUMBERS = ("prior_mean", "prior_std", "mean", "mean_low", "mean_high", "std", "std_low", "std_high")
QUANTILES = {"percentile_5": 0.05, "median": 0.5, "percentile_95": 0.95}
VARIABLES = table(variable=text(), **dict.fromkeys((*NUMBERS, *QUANTILES), number()))


def by_variable(inputs: RandomInputs, points: Array) -> dict[str, Array]:
    """The values [sample] at these points of standard space. Members' own values give their average."""
    x = inputs.from_standard(points)
    return {name: x[:, own].mean(axis=1) for name, own in inputs.columns.items()}


@dataclass(frozen=True, eq=False)
class UpdatedVariables:
    """The variables before and after the update.

    Attributes:
        inputs: Their prior.
        runs: The run whose posterior is reported, and any in which failed analyses count the other way.
    """

    inputs: RandomInputs
    runs: Sequence[Inference]

    def result(self) -> Result:
        posterior = self.runs[0].posterior
        rows = self._rows()
        changes = _changes(rows)
        ranked = list(changes.index)
        told = ranked[: np.clip((changes > NOTICEABLE).sum(), 1, MOST_IN_ANSWER)]
        samples = pd.DataFrame(by_variable(self.inputs, posterior.points))
        tables = {
            "variables": Table(rows, VARIABLES),
            "posterior": Table(samples, table(**dict.fromkeys(samples.columns, number()))),
        }
        if self.inputs.members:
            tables["member_values"] = Table(self._of_members(posterior), VARIABLES)
        peaked = [name for name in ranked[: figures.MOST_PANELS] if has_two_peaks(samples[name].to_numpy())]
        metrics = _metrics(rows)
        shown = [f"{moment}_{name}" for name in ranked[:MOST_SHOWN] for moment in ("mean", "std")]
        return Result(
            metrics,
            tables=tables,
            figures=self._figures(samples, ranked),
            warnings=[_two_peaks([name for name in samples if name in peaked])] if peaked else [],
            bounds=self._bounds(),
            answer=_answer(rows.set_index("variable").loc[told], peaked),
            unshown=[name for name in metrics if name not in shown],
        )

    def _rows(self) -> pd.DataFrame:
        """The intervals cover every run."""
        before = by_variable(self.inputs, self.runs[0].prior.points)
        moments = {name: variable.moments for name, variable in self.inputs.by_name.items()}
        for name in self.inputs.members:
            moments[name] = (moments[name][0], float(before[name].std()))
        frames = []
        for run in self.runs:
            after = by_variable(self.inputs, run.posterior.points)
            frames.append(pd.DataFrame([_row(name, moments[name], after[name], run.posterior) for name in after]))
        rows = frames[0]
        for moment in ("mean", "std"):
            rows[f"{moment}_low"] = np.min([frame[f"{moment}_low"] for frame in frames], axis=0)
            rows[f"{moment}_high"] = np.max([frame[f"{moment}_high"] for frame in frames], axis=0)
        return rows

    def _of_members(self, posterior: Population) -> pd.DataFrame:
        x = self.inputs.from_standard(posterior.points)
        names = self.inputs.names
        rows = []
        for name in self.inputs.members:
            moments = self.inputs.by_name[name].moments
            columns = range(len(names))[self.inputs.columns[name]]
            rows += [_row(names[column], moments, x[:, column], posterior) for column in columns]
        return pd.DataFrame(rows)

    def _bounds(self) -> dict[str, tuple[float, float]]:
        if not self.runs[0].factors.events["failed in a test"]:
            return {}
        first, second = (by_variable(self.inputs, run.posterior.points) for run in self.runs)
        bounds = {}
        for name in first:
            for moment, of in (("mean", np.mean), ("std", np.std)):
                ends = float(of(first[name])), float(of(second[name]))
                bounds[f"{moment}_{name}"] = (min(ends), max(ends))
        return bounds

    def _figures(self, samples: pd.DataFrame, ranked: list[str]) -> dict[str, Drawing]:
        def of_the_prior() -> pd.DataFrame:
            size = len(self.inputs.names)
            points = np.random.default_rng(0).standard_normal((min(100_000, 5_000_000 // size), size))
            return pd.DataFrame(by_variable(self.inputs, points))

        shown = samples[[name for name in samples if name in ranked[: figures.MOST_PANELS]]]
        drawings: dict[str, Drawing] = {
            "prior_and_posterior": partial(figures.prior_and_posterior, of_the_prior, shown)
        }
        if len(ranked) > 1:
            pair = samples[[name for name in samples if name in ranked[:2]]]
            drawings["pair"] = partial(figures.pair, of_the_prior, pair)
        return drawings


def _row(name: str, before: tuple[float, float], values: Array, posterior: Population) -> dict[str, str | float]:
    mean = mean_of(values, posterior.families)
    numbers = (*before, mean.value, *mean.interval, values.std(), *deviation_interval(values, posterior.families))
    quantiles = np.quantile(values, list(QUANTILES.values()))
    return {"variable": name, **dict(zip((*NUMBERS, *QUANTILES), (*numbers, *quantiles), strict=True))}


def _metrics(rows: pd.DataFrame) -> dict[str, float]:
    """The mean of a variable that is called `R_low` comes before the lower end of the mean of `R`."""
    metrics: dict[str, float] = {}
    for end in ("", "_low", "_high"):
        for row in rows.to_dict("records"):
            for moment in ("mean", "std"):
                metrics.setdefault(f"{moment}_{row['variable']}{end}", row[moment + end])
    return metrics


def _changes(rows: pd.DataFrame) -> pd.Series:
    """By variable, the largest first: Kullback and Leibler's divergence, as if both laws were normal."""
    ratios = (rows["std"] / rows["prior_std"]).clip(lower=1e-12)
    shifts = (rows["mean"] - rows["prior_mean"]) / rows["prior_std"]
    divergences = (shifts**2 + ratios**2 - 1) / 2 - np.log(ratios)
    return divergences.set_axis(rows["variable"]).sort_values(ascending=False, kind="stable")


def has_two_peaks(values: Array) -> bool:
    """Whether the density falls to under a third between two peaks, with a twentieth of the samples on each side."""
    from scipy.ndimage import gaussian_filter1d

    low, high = np.quantile(values, [0.005, 0.995])
    if not high - low > 1e-12 * abs(high):
        return False
    counts, _ = np.histogram(values, 60, (low, high))
    density = gaussian_filter1d(counts.astype(float), 3.0)
    peaks = np.minimum(np.maximum.accumulate(density), np.maximum.accumulate(density[::-1])[::-1])
    below = counts.cumsum() / counts.sum()
    return bool(((density < peaks / 3) & (peaks > LOWEST_PEAK) & (below > 0.05) & (below < 0.95)).any())


def _two_peaks(names: list[str]) -> str:
    return (
        f"The posterior of {' and '.join(names)} has more than one peak: different structures explain what was "
        "observed. The mean lies between them, and may be an unlikely value. See the figure prior_and_posterior."
    )


def _answer(rows: pd.DataFrame, peaked: list[str]) -> str:
    parts = []
    for name, row in rows.iterrows():
        peaks = ", with more than one peak" if name in peaked else ""
        before = f"{row['prior_mean']:.4g} ± {row['prior_std']:.3g}"
        parts.append(f"{name} is {row['mean']:.4g} ± {row['std']:.3g}{peaks} (before, {before})")
    return f"After the update, as mean ± standard deviation, {'; '.join(parts)}."
