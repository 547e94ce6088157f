"""Numbers as people write them. What could mean two things is refused, never guessed."""

import math
import re
import unicodedata
from collections.abc import Iterable

from models.files.cells import Cell

PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
OTHER = {".": ",", ",": "."}


class Notation:
    """Tells from a table's numeric cells whether its decimal mark is a point or a comma."""

    def __init__(self, cells: Iterable[Cell], delimiter: str = "") -> None:
        self._shown: set[str] = set()
        for cell in cells:
            if isinstance(cell, str) and ("," in cell or ("." in cell and "." not in self._shown)):
                self._shown.update(mark for mark in ".," if _proves_decimal(_tidy(cell), mark))
        # Semicolons are what spreadsheets write where the comma is the decimal mark.
        self._points_may_group = "," in self._shown or (delimiter == ";" and "." not in self._shown)

    def number(self, cell: Cell) -> float:
        """Raises `ValueError` with the reason, in words for the user."""
        value = cell if isinstance(cell, float) else self._parse(cell)
        if not math.isfinite(value):
            raise ValueError(f"{cell!r} is not a finite number")
        return value

    def _parse(self, cell: str) -> float:
        if not self._points_may_group and PLAIN.fullmatch(cell):
            return _float(cell)
        text = _tidy(cell)
        for mark in ".,":
            if GROUPED[mark].fullmatch(text) and text.count(mark) == 1 and (mark == "," or self._points_may_group):
                if self._shown == {mark}:
                    return _float(text.replace(",", "."))
                as_decimal, as_whole = text.replace(",", ".") + "0", text.replace(mark, "")
                raise ValueError(f"{cell!r} is ambiguous: write {as_decimal} or {as_whole}")
        for mark in ".,":
            if (plain := _with_decimal_mark(text, mark)) is not None:
                return _float(plain)
        raise ValueError(f"{cell!r} is not a number")


def looks_numeric(cell: Cell) -> bool:
    return isinstance(cell, float) or any(_with_decimal_mark(_tidy(cell), mark) for mark in ".,")


def _tidy(cell: str) -> str:
    """With ASCII digits and signs, and without spaces or apostrophes between thousands."""
    text = unicodedata.normalize("NFKC", re.sub("[²³¹⁰⁴-⁹]", "?", cell)).lstrip("'").strip()
    text = re.sub("^[\u2212\u2013]|(?<=[eE])\u2212", "-", text)
    if re.fullmatch(r"[-+]?\d{1,3}([ '’]\d{3})+([.,]\d+)?", text):
        return re.sub("[ '’]", "", text)
    return text


def _with_decimal_mark(text: str, mark: str) -> str | None:
    """The plain form of `text` if it is a number with this decimal mark."""
    whole, found, rest = text.partition(mark)
    if OTHER[mark] in whole and GROUPED[OTHER[mark]].fullmatch(whole):
        whole = whole.replace(OTHER[mark], "")
    plain = whole + ("." if found else "") + rest
    return plain if OTHER[mark] not in whole + rest and PLAIN.fullmatch(plain) else None


def _proves_decimal(text: str, mark: str) -> bool:
    return mark in text and not GROUPED[mark].fullmatch(text) and _with_decimal_mark(text, mark) is not None


def _float(plain: str) -> float:
    return float(plain.replace("D", "e").replace("d", "e"))
