"""Laying a run or a sweep out in the one template."""

import base64
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from methods.glossary import Term, term_of
from methods.plugin import Result
from models.errors import warn
from runner.config.descriptions import ORDER
from runner.output.ending import RunEnding
from runner.output.report import cells, scene
from runner.output.run_folder import REPORT, RunFolder

if TYPE_CHECKING:
    import pandas as pd

MOST_RUNS = 2000  # in a sweep's table
FIGURE_BYTES = 5e6  # of all the figures together; any more are named, and left in their folder


@dataclass(frozen=True)
class Page:
    ending: RunEnding
    result: Result
    commands: Sequence[str]
    inputs: Sequence[tuple[str, Any, str]] = ()  # key, value, and its unit or meaning
    provenance: Mapping[str, Any] = field(default_factory=dict)
    summary: "pd.DataFrame | None" = None  # of a sweep, with each run's folder in its first column
    answers: Sequence[tuple[str, str]] = ()  # of a sweep's runs, each after its name
    sample: tuple[str, Path] | None = None  # the run whose structure a sweep shows: what to say of it, and its folder


def write_report(folder: RunFolder, page: Page) -> None:
    """A fault here costs the report alone."""
    try:
        (folder.path / REPORT).write_text(_rendered(folder, page), encoding="utf-8", errors="replace")
    except OSError:
        raise
    except Exception as error:
        warn(f"The report could not be written ({type(error).__name__}: {error}).")


def command(arguments: Sequence[str]) -> str:
    return " ".join(map(_for_the_shell, ["python", "-m", "runner", *arguments]))


def _for_the_shell(word: str) -> str:
    """Double quotes are easier to read around single ones, where nothing inside them is special."""
    if "'" in word and not re.search(r'["$`\\!]', word):
        return f'"{word}"'
    return shlex.quote(word)


def _rendered(folder: RunFolder, page: Page) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["shown"] = cells.shown
    tables = _excerpts(page.result)
    audit = tables.pop("audit", None)
    discretisation = tables.pop("discretisation", None)
    return environment.get_template("template.html").render(
        page=page,
        groups=ORDER,
        ending=page.ending,
        result=page.result,
        answer=page.result.answer or cells.plain_answer(page.ending),
        findings=_findings(page.ending, page.result),
        audit=audit,
        discretisation=discretisation,
        tables=tables,
        summary=_summary(page),
        figures=_figures([folder.path / name for name in folder.written if name.endswith(".png")]),
        scene=_scene(page),
    )


def _excerpts(result: Result) -> dict[str, cells.Excerpt]:
    excerpts = {}
    for name, table in result.tables.items():
        terms = {column: term_of(f"{name}.{column}", result.terms) for column in table.frame}
        excerpts[name] = cells.excerpt(table.frame, table.sort_by, terms=terms)
    return excerpts


def _findings(ending: RunEnding, result: Result) -> list[tuple[str, Any, Term]]:
    """The metrics and labels at the top of the page. The audit's label has a section of its own."""
    metrics = [(name, value, ending.terms.get(name, Term())) for name, value in ending.metrics.items()]
    labels = [(name, text, term_of(name, result.terms)) for name, text in result.labels.items() if name != "audit"]
    return [(name, value, term) for name, value, term in (*metrics, *labels) if name not in result.unshown]


def _summary(page: Page) -> cells.Excerpt | None:
    if page.summary is None:
        return None
    return cells.excerpt(page.summary, most_rows=MOST_RUNS, terms=page.ending.terms)


def _scene(page: Page) -> dict[str, Any] | None:
    result = page.result
    if result.structure:
        return scene.scene_of(result.structure, result.colours, result.worst_when_low)
    if page.sample:
        _, run_folder = page.sample
        return scene.scene_in(run_folder / REPORT)
    return None


def _figures(paths: list[Path]) -> dict[str, str]:
    """Each one's content in base 64, or nothing if there is no room for it."""
    figures = {}
    room = FIGURE_BYTES
    for path in filter(Path.is_file, paths):
        room -= path.stat().st_size
        if room >= 0:
            figures[path.stem] = base64.b64encode(path.read_bytes()).decode()
        else:
            figures[path.stem] = ""
    return figures
