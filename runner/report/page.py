"""Laying a run or a sweep out in the one template."""

import base64
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from methods.plugin import Result
from models.errors import warn
from runner.digest import Digest
from runner.report import cells, scene
from runner.run_folder import REPORT, RunFolder

if TYPE_CHECKING:
    import pandas as pd

FIGURE_BYTES = 5e6  # of all the figures together; any more are named, and left in their folder


@dataclass(frozen=True)
class Page:
    digest: Digest
    result: Result
    commands: Sequence[str]
    inputs: Sequence[tuple[str, Any, str]] = ()  # key, value, and its unit or meaning
    provenance: Mapping[str, Any] = field(default_factory=dict)
    summary: "pd.DataFrame | None" = None  # of a sweep, with each run's folder in its first column


def write_report(folder: RunFolder, page: Page) -> None:
    """A fault here costs the report alone."""
    try:
        (folder.path / REPORT).write_text(_rendered(folder, page), encoding="utf-8", errors="replace")
    except OSError:
        raise
    except Exception as error:
        warn(f"The report could not be written ({type(error).__name__}: {error}).")


def command(arguments: Sequence[str]) -> str:
    return shlex.join(["python", "-m", "runner", *arguments])


def _rendered(folder: RunFolder, page: Page) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["shown"] = cells.shown
    result, digest = page.result, page.digest
    tables = {name: cells.excerpt(table.frame, table.sort_by) for name, table in result.tables.items()}
    return environment.get_template("template.html").render(
        page=page,
        digest=digest,
        result=result,
        answer=result.answer or cells.plain_answer(digest),
        audit=tables.pop("audit", None),
        tables=tables,
        summary=cells.excerpt(page.summary, most_rows=2000) if page.summary is not None else None,
        figures=_figures([folder.path / name for name in folder.written if name.endswith(".png")]),
        scene=scene.scene_of(result.structure, result.colours) if result.structure else None,
        facts=scene.facts_of(result.structure) if result.structure else {},
    )


def _figures(paths: list[Path]) -> dict[str, str]:
    """Each one's content in base 64, or nothing if there is no room for it."""
    figures, room = {}, FIGURE_BYTES
    for path in filter(Path.is_file, paths):
        room -= (size := path.stat().st_size)
        figures[path.stem] = base64.b64encode(path.read_bytes()).decode() if room >= 0 < size else ""
    return figures
