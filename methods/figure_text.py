"""A user's name, made to fit in a figure."""

import textwrap
from unicodedata import east_asian_width


def fitted(name: str, width: int, lines: int = 2) -> str:
    """Wrapped to about `width` Latin letters a line. A longer name loses its middle, since names differ at the ends."""
    wide = sum(east_asian_width(letter) in "WF" for letter in name)
    letters = max(4, width * len(name) // max(1, len(name) + wide))
    if len(wrapped := textwrap.wrap(name, letters)) <= lines:
        return "\n".join(wrapped)
    if len(name) > (room := letters * lines):
        name = f"{name[: room // 2]}…{name[-((room - 1) // 2) :]}"
    return "\n".join(name[start : start + letters] for start in range(0, len(name), letters))
