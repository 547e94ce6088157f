"""What the user sees. Results go to standard output and all else to standard error; no text is markup."""

from collections.abc import Mapping

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

results = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
messages = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def error(message: str) -> None:
    messages.print(Text.assemble(("Error: ", "bold red"), message))


def warning(message: str) -> None:
    messages.print(Text.assemble(("Warning: ", "yellow"), message))


def summary(title: str, metrics: Mapping[str, float], labels: Mapping[str, str]) -> None:
    table = Table(box=box.SIMPLE, show_header=False)
    for name, value in metrics.items():
        table.add_row(name, f"{value:.5g}" if isinstance(value, float) else str(value))
    for name, text in labels.items():
        table.add_row(name, Text(text))
    results.print(Text(title, "bold"))
    results.print(table)
