"""A user's name, made to fit in a figure."""

import textwrap
from collections.abc import Iterable
from itertools import accumulate
from unicodedata import east_asian_width


def width_of(text: str) -> int:
    """In Latin letters. A Chinese character is as wide as two."""
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)


def fitted(name: str, width: int, lines: int = 2) -> str:
    """On one line or two, of `width` Latin letters. A longer name loses its middle, since names differ at the ends."""
    wrapped = textwrap.wrap(name, width)
    if len(wrapped) <= lines and all(width_of(line) <= width for line in wrapped):
        return "\n".join(wrapped)
    room = width if lines > 1 else width // 2
    cut = _letters_within(name, room)
    head, tail = name[:cut], name[cut:]
    if width_of(tail) > room:
        kept = _letters_within(reversed(tail), room - 1)
        tail = "…" + tail[len(tail) - kept :]
    if lines > 1:
        return f"{head}\n{tail}".strip()
    return head + tail


def _letters_within(letters: Iterable[str], width: int) -> int:
    """How many of the leading letters fit in `width`."""
    return sum(reach <= width for reach in accumulate(map(width_of, letters)))
