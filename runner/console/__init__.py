"""What the user sees. Results go to standard output and all else to standard error; no text is markup."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text


class _Results(Console):
    def on_broken_pipe(self) -> None:
        """A reader such as `head` may leave once it has the answer. The run goes on, and keeps its exit code."""
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


results = _Results(markup=False, highlight=False, emoji=False, soft_wrap=True)
messages = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def error(message: str) -> None:
    messages.print(Text.assemble(("Error: ", "bold red"), message))


def warning(message: str) -> None:
    messages.print(Text.assemble(("Warning: ", "yellow"), message))


def summary(title: str, metrics: Mapping[str, float], labels: Mapping[str, str]) -> None:
    table = Table(box=box.SIMPLE, show_header=False)
    for name, value in metrics.items():
        table.add_row(name, _as_text(value))
    for name, text in labels.items():
        table.add_row(name, Text(text))
    results.print(Text(title, "bold"))
    results.print(table)


def table(title: str, columns: Mapping[str, Sequence[Any]]) -> None:
    shown = Table(*(Column(Text(name)) for name in columns), box=box.SIMPLE)
    for row in zip(*columns.values(), strict=True):
        shown.add_row(*map(_cell, row))
    results.print(Text(title, "bold"))
    results.print(shown)


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.5g}"
    return str(value)


def _cell(value: Any) -> Text:
    if isinstance(value, float) and math.isnan(value):
        return Text("")
    return Text(_as_text(value))
