"""A sweep's summary: its table, its plot and its report."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from methods.glossary import Term, Terms
from methods.plain_names import plain_name
from methods.plugin import Result
from runner import console
from runner.config.descriptions import Row
from runner.config.settings import parse_condition
from runner.exit_codes import ExitCode
from runner.output.ending import RunEnding
from runner.output.provenance import library_versions
from runner.output.report.cells import named
from runner.output.report.page import Page, command, write_report
from runner.output.run_folder import RunFolder, write_csv
from runner.sweep.main_metric import differs, main_metric
from runner.sweep.plot import plot_sweep

if TYPE_CHECKING:
    from runner.sweep.point import Point

TABLE = "summary.csv"
PLOT = "summary.png"
STATES = {
    ExitCode.DONE: "done",
    ExitCode.FAILED: "failed",
    ExitCode.BAD_INPUT: "bad input",
    ExitCode.REQUIREMENT_NOT_MET: "require not met",
}
MOST_METRICS = 8  # in the report's table
MOST_WARNINGS = 30


def summarise(folder: RunFolder, record: Mapping[str, Any], points: Sequence["Point"], wanted: str | None) -> None:
    """`record` is the content of `sweep.json`, and `wanted` the metric that the user asked to have plotted."""
    table = _table(points, record["swept"])
    swept = [key for key in record["swept"] if key in table]
    table[swept] = table[swept].apply(_as_numbers)
    write_csv(table, folder.new_file(TABLE))

    conditions = [parse_condition(check.condition) for point in points for check in point.ending.checks]
    metric = main_metric([point.ending for point in points], wanted, conditions)
    if metric:
        limits = {condition for condition in conditions if condition.metric == metric}
        folder.draw(PLOT, partial(plot_sweep, table, swept or ["run"], metric, limits, _terms(points, swept)))

    write_report(folder, _page(folder, record, points, table, swept, metric))
    _show(folder, table, swept, metric)


def _table(points: Sequence["Point"], swept: list[str]) -> pd.DataFrame:
    """A row for each run, with all its metrics."""
    rows = []
    for point in points:
        code = point.ending.code
        row = {"run": point.folder, **point.values, "status": STATES[ExitCode(code)], "exit_code": code}
        for name, value in point.ending.metrics.items():
            if name not in (*swept, "run", "status"):
                row[name] = value
        rows.append(row)
    return pd.DataFrame(rows, dtype=object).assign(error=[point.ending.error for point in points])


def _page(
    folder: RunFolder,
    record: Mapping[str, Any],
    points: Sequence["Point"],
    table: pd.DataFrame,
    swept: list[str],
    metric: str | None,
) -> Page:
    shown = _shown_metrics(points, swept, metric)
    terms = _terms(points, swept)
    for key in shown:
        term = terms.get(key, Term())
        terms[key] = term._replace(name=plain_name(key, term))
    done = [point.ending for point in points if point.ending.metrics]
    title = record.get("title") or _title(done, swept)
    result = Result(
        metrics={},
        labels={"audit": _audits(done)},
        answer=_answer(table, points, metric, terms),
        assumptions=_shared([run.assumptions for run in done]),
    )
    return Page(
        ending=RunEnding(record["name"], warnings=_counted_warnings(points), terms=terms, title=title),
        result=result,
        commands=[command([*record["flags"], *record["overrides"]])],
        inputs=_shared_inputs([run.inputs for run in done], swept),
        provenance={"versions": library_versions(), "inputs": {}},
        summary=table[["run", *swept, "status", *shown, "error"]],
        answers=[(run.name, run.answer) for run in done if run.answer],
        sample=_sample(folder, points, metric),
    )


def _title(runs: Sequence[RunEnding], swept: list[str]) -> str:
    """What the runs' titles share, which is the method, the model or both, and what was swept."""
    shared = ": ".join(_shared([run.title.split(": ") for run in runs]))
    varied = ", ".join(key.split(".", 1)[-1].replace("_", " ").replace(".", " ") for key in swept)
    comparison = f"compared by {varied}" if varied else "as a sweep"
    return f"{shared or 'Studies'}, {comparison}"


def _show(folder: RunFolder, table: pd.DataFrame, swept: list[str], metric: str | None) -> None:
    columns = ["run", *swept]
    if metric:
        columns.append(metric)
    console.table("Sweep", table[[*columns, "status"]].to_dict("list"))
    console.results.print(f"The summary is in {folder.path}")


def _shown_metrics(points: Sequence["Point"], swept: list[str], metric: str | None) -> list[str]:
    """The main metric, and then the runs' headline metrics."""
    names = [name for point in points for name in point.ending.headline]
    if metric:
        names.insert(0, metric)
    return [name for name in dict.fromkeys(names) if name not in swept][:MOST_METRICS]


def _counted_warnings(points: Sequence["Point"]) -> list[str]:
    counts = Counter(warning for point in points for warning in point.ending.warnings)
    return [f"{text} ({count} of {len(points)} runs)" for text, count in counts.most_common(MOST_WARNINGS)]


def _shared(lists: Sequence[list[Any]]) -> list[Any]:
    if not lists:
        return []
    return [item for item in lists[0] if all(item in other for other in lists)]


def _shared_inputs(runs: Sequence[list[Row]], swept: list[str]) -> list[Row]:
    rows = _shared([_without_swept_parts(run, swept) for run in runs])
    return [(key, value, meaning) for key, value, meaning in rows if value != {}]


def _without_swept_parts(inputs: list[Row], swept: list[str]) -> list[Row]:
    """A row of several values, such as a section's, keeps those that were not swept."""
    rows = []
    for key, value, meaning in inputs:
        if isinstance(value, Mapping):
            value = {name: part for name, part in value.items() if f"{key}.{name}" not in swept}
        rows.append((key, value, meaning))
    return rows


def _sample(folder: RunFolder, points: Sequence["Point"], metric: str | None) -> tuple[str, Path] | None:
    """The run whose structure the report shows: what to say of it, and its folder."""
    if not metric:
        return None
    with_metric = [point for point in points if metric in point.ending.metrics]
    least = min(with_metric, key=lambda point: point.ending.metrics[metric])
    return f"Of the run with the least {metric}: {least.ending.name}.", folder.path / least.folder


def _audits(runs: Sequence[RunEnding]) -> str:
    gaps = [run.metrics["audit_gap"] for run in runs if "audit_gap" in run.metrics]
    if not gaps:
        return ""
    said = f"OpenSees repeated analyses of {len(gaps)} of the {len(runs)} runs with a result"
    return f"{said}. The largest relative gap is {max(gaps):.2g}"


def _terms(points: Sequence["Point"], swept: list[str]) -> dict[str, Term]:
    """Of the swept keys and the metrics. A name that methods use in different senses has none."""
    senses: dict[str, set[Term]] = defaultdict(set)
    for point in points:
        keys = {key: Term(meaning) for key, _, meaning in point.ending.inputs if key in swept}
        for name, term in (point.ending.terms | keys).items():
            senses[name].add(term)
    return {name: terms.pop() for name, terms in senses.items() if len(terms) == 1}


def _answer(table: pd.DataFrame, points: Sequence["Point"], metric: str | None, terms: Terms) -> str:
    states = ", ".join(f"{count} {state}" for state, count in table["status"].value_counts().items())
    if not metric:
        return f"None of the {len(points)} runs gave a result ({states})."
    values = table[metric].astype(float)
    unit = f" {terms.get(metric, Term()).unit}".rstrip()
    opening = f"{named(metric, terms)}, over {len(points)} runs ({states}),"
    if not differs(values.dropna().tolist()):
        return f"{opening} is {values.min():.4g}{unit} in every run that gives it."
    low, high = (f"{values[row]:.4g}{unit} ({points[row].ending.name})" for row in (values.idxmin(), values.idxmax()))
    return f"{opening} goes from {low} to {high}."


def _as_numbers(column: pd.Series) -> pd.Series:
    """A point gives a number in its usual spelling, so `1.10` or `007` is a name."""
    numbers = pd.to_numeric(column, errors="coerce")
    if numbers.isna().any():
        return column
    usual = all(text == str(float(text)) or re.fullmatch(r"0|-?[1-9]\d*", text) for text in column)
    if not usual:
        return column
    return numbers
