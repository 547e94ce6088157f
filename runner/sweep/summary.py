"""A sweep's table, and its plot of one metric against what was swept."""

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from methods.glossary import Term, Terms
from methods.plugin import Result
from models.conditions import Condition
from models.errors import suggestion, warn
from runner import console
from runner.config.descriptions import Row
from runner.config.settings import parse_condition
from runner.exit_codes import ExitCode
from runner.output.ending import RunEnding
from runner.output.provenance import library_versions
from runner.output.report.page import Page, command, write_report
from runner.output.run_folder import RunFolder, write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from runner.sweep.point import Point

TABLE, PLOT = "summary.csv", "summary.png"
USUAL = ("reliability", "beta")
STATES = {
    ExitCode.DONE: "done",
    ExitCode.FAILED: "failed",
    ExitCode.BAD_INPUT: "bad input",
    ExitCode.REQUIREMENT_NOT_MET: "require not met",
}
MOST_LABELS, MOST_METRICS = 12, 8


def summarise(folder: RunFolder, record: Mapping[str, Any], points: Sequence["Point"], wanted: str | None) -> None:
    """`record` is the content of `sweep.json`."""
    swept = record["swept"]
    rows = [
        {"run": point.folder, **point.values, "status": STATES[ExitCode(point.ending.code)]}
        | {"exit_code": point.ending.code}
        | {name: value for name, value in point.ending.metrics.items() if name not in (*swept, "run", "status")}
        for point in points
    ]
    table = pd.DataFrame(rows, dtype=object).assign(error=[point.ending.error for point in points])
    swept = [key for key in swept if key in table]
    table[swept] = table[swept].apply(_as_numbers)
    write_csv(table, folder.new_file(TABLE))
    conditions = [parse_condition(check.condition) for point in points for check in point.ending.checks]
    metric = _main_metric(points, wanted, conditions)
    terms = _terms(points, swept)
    if metric:
        limits = {condition for condition in conditions if condition.metric == metric}
        folder.draw(PLOT, partial(_plot, table, swept or ["run"], metric, limits, terms))
    headline = dict.fromkeys([*filter(None, [metric]), *(name for point in points for name in point.ending.headline)])
    shown = table[["run", *swept, "status", *[name for name in headline if name not in swept][:MOST_METRICS], "error"]]
    warnings = Counter(warning for point in points for warning in point.ending.warnings)
    texts = [f"{text} ({count} of {len(points)} runs)" for text, count in warnings.most_common(30)]
    ending = RunEnding(record["name"], warnings=texts, terms=terms)
    done = [point.ending for point in points if point.ending.metrics]
    result = Result(
        {},
        {"audit": _audits(done)},
        answer=_answer(table, points, metric, terms),
        assumptions=_shared([run.assumptions for run in done]),
    )
    page = Page(
        ending,
        result,
        [command([*record["flags"], *record["overrides"]])],
        _shared_inputs([run.inputs for run in done], swept),
        {"versions": library_versions(), "inputs": {}},
        summary=shown,
        answers=[(run.name, run.answer) for run in done if run.answer],
        sample=_sample(folder, points, metric) if metric else None,
    )
    write_report(folder, page)
    console.table("Sweep", table[["run", *swept, *([metric] if metric else []), "status"]].to_dict("list"))
    console.results.print(f"The summary is in {folder.path}")


def _shared(lists: Sequence[list[Any]]) -> list[Any]:
    return [item for item in lists[0] if all(item in other for other in lists)] if lists else []


def _shared_inputs(runs: Sequence[list[Row]], swept: list[str]) -> list[Row]:
    """A row of several values, such as a section's, keeps those that were not swept."""

    def unswept(key: str, value: Any) -> Any:
        is_row = isinstance(value, Mapping)
        return {name: part for name, part in value.items() if f"{key}.{name}" not in swept} if is_row else value

    rows = _shared([[(key, unswept(key, value), meaning) for key, value, meaning in run] for run in runs])
    return [row for row in rows if row[1] != {}]


def _sample(folder: RunFolder, points: Sequence["Point"], metric: str) -> tuple[str, Path]:
    least = min((p for p in points if metric in p.ending.metrics), key=lambda point: point.ending.metrics[metric])
    return f"Of the run with the least {metric}: {least.ending.name}.", folder.path / least.folder


def _audits(runs: Sequence[RunEnding]) -> str:
    gaps = [run.metrics["audit_gap"] for run in runs if "audit_gap" in run.metrics]
    said = f"OpenSees repeated analyses of {len(gaps)} of the {len(runs)} runs with a result"
    return f"{said}. The largest relative gap is {max(gaps):.2g}" if gaps else ""


def _terms(points: Sequence["Point"], swept: list[str]) -> dict[str, Term]:
    """Of the swept keys and the metrics. A name that methods use in different senses has none."""
    senses: dict[str, set[Term]] = defaultdict(set)
    for point in points:
        keys = {key: Term(meaning) for key, _, meaning in point.ending.inputs if key in swept}
        for name, term in (point.ending.terms | keys).items():
            senses[name].add(term)
    return {name: terms.pop() for name, terms in senses.items() if len(terms) == 1}


def _label(name: str, terms: Terms) -> str:
    """For an axis: with its unit, or else its meaning."""
    meaning, unit = terms.get(name, Term())
    return f"{name} ({unit})" if unit else "\n".join([name, *textwrap.wrap(meaning, 38, max_lines=3)])


def _answer(table: pd.DataFrame, points: Sequence["Point"], metric: str | None, terms: Terms) -> str:
    states = ", ".join(f"{count} {state}" for state, count in table["status"].value_counts().items())
    if not metric:
        return f"None of the {len(points)} runs gave a result ({states})."
    values = table[metric].astype(float)
    unit = f" {terms.get(metric, Term()).unit}".rstrip()
    low, high = (f"{values[row]:.4g}{unit} ({points[row].ending.name})" for row in (values.idxmin(), values.idxmax()))
    return f"Over {len(points)} runs ({states}), {metric} goes from {low} to {high}."


def _as_numbers(column: pd.Series) -> pd.Series:
    """A point gives a number in its usual spelling, so `1.10` or `007` is a name."""
    numbers = pd.to_numeric(column, errors="coerce")
    if numbers.isna().any():
        return column
    usual = all(text == str(float(text)) or re.fullmatch(r"0|-?[1-9]\d*", text) for text in column)
    return numbers if usual else column


def _main_metric(points: Sequence["Point"], wanted: str | None, conditions: list[Condition]) -> str | None:
    """The one asked for, or else one in `require`, a usual one, or the method's first; best if all runs have it."""
    results = [point.ending for point in points if point.ending.metrics]
    known = dict.fromkeys(name for result in results for name in result.metrics)
    if wanted in known:
        return wanted
    if wanted and known:
        warn(f"sweep_metric: {wanted} is no metric of these runs, so another is plotted.{suggestion(wanted, known)}")
    choices = [*(c.metric for c in conditions), *USUAL, *(name for result in results for name in result.headline)]
    shared = [name for name in choices if name in known and all(name in result.metrics for result in results)]
    return next(iter(shared or [name for name in choices if name in known]), None)


def _plot(
    table: pd.DataFrame, swept: list[str], metric: str, limits: set[Condition], terms: Terms, figure: "Figure"
) -> None:
    """Along the key with the most values, with a line for each combination of the others."""
    across = max(swept, key=lambda key: (table[key].nunique(), pd.api.types.is_numeric_dtype(table[key])))
    others, axes = [key for key in swept if key != across], figure.add_subplot()
    numeric, names = pd.api.types.is_numeric_dtype(table[across]), list(table[across].unique())
    lines = list(table.groupby(others, sort=False)) if others else [((), table)]
    for values, line in lines:
        line = line.sort_values(across) if numeric else line
        x, y = line[across] if numeric else line[across].map(names.index), line[metric].astype(float)
        label = ", ".join(f"{key}={value}" for key, value in zip(others, values, strict=True))
        (drawn,) = axes.plot(x, y, "o-" if numeric else "o:", label=label if len(lines) <= MOST_LABELS else None)
        for low, high in ((f"{metric}_lower", f"{metric}_upper"), (f"{metric}_low", f"{metric}_high")):
            if low in line and high in line:
                axes.vlines(x, line[low].astype(float), line[high].astype(float), color=drawn.get_color())
    for limit in limits:
        axes.axhline(limit.limit, color="firebrick", linestyle="--", label=f"require {limit}")
    if numeric:
        axes.locator_params("x", nbins=5)
    elif sum(map(len, names)) > 50:
        axes.set_xticks(range(len(names)), names, rotation=35, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(range(len(names)), names)
    missing = table[metric].isna().sum()
    axes.set(xlabel=_label(across, terms), ylabel=_label(metric, terms))
    axes.set(title=f"{missing} of {len(table)} runs gave no {metric}" if missing else "")
    if axes.get_legend_handles_labels()[1]:
        figure.legend(loc="outside right upper")
