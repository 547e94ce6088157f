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
        self._decimal_marks: set[str] = set()  # those that some cell proves to be one
        for cell in cells:
            if not isinstance(cell, str):
                continue
            may_prove_point = "." in cell and "." not in self._decimal_marks
            if "," in cell or may_prove_point:
                self._decimal_marks.update(mark for mark in ".," if _proves_decimal(_tidy(cell), mark))
        # Semicolons are what spreadsheets write where the comma is the decimal mark.
        comma_is_likely = delimiter == ";" and "." not in self._decimal_marks
        self._points_may_group = "," in self._decimal_marks or comma_is_likely

    def number(self, cell: Cell) -> float:
        """The cell's value. Raises `ValueError` with the reason, in words for the user."""
        value = cell if isinstance(cell, float) else self._parse(cell)
        if not math.isfinite(value):
            raise ValueError(f"{cell!r} is not a finite number")
        return value

    def _parse(self, cell: str) -> float:
        if not self._points_may_group and PLAIN.fullmatch(cell):
            return _float(cell)
        text = _tidy(cell)
        if mark := self._doubtful_mark(text):
            as_decimal = text.replace(",", ".")
            if self._decimal_marks == {mark}:
                return _float(as_decimal)
            as_whole = text.replace(mark, "")
            raise ValueError(f"{cell!r} is ambiguous: write {as_decimal}0 or {as_whole}")
        for mark in ".,":
            plain = _with_decimal_mark(text, mark)
            if plain is not None:
                return _float(plain)
        raise ValueError(f"{cell!r} is not a number")

    def _doubtful_mark(self, text: str) -> str | None:
        """The mark in a number such as 1,234, which could be a decimal mark or a thousands separator."""
        for mark in ".,":
            may_group = mark == "," or self._points_may_group
            if may_group and text.count(mark) == 1 and GROUPED[mark].fullmatch(text):
                return mark
        return None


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
    separator = OTHER[mark]
    whole, found, fraction = text.partition(mark)
    if separator in whole and GROUPED[separator].fullmatch(whole):
        whole = whole.replace(separator, "")
    if separator in whole + fraction:
        return None
    plain = whole
    if found:
        plain += f".{fraction}"
    if not PLAIN.fullmatch(plain):
        return None
    return plain


def _proves_decimal(text: str, mark: str) -> bool:
    """Whether `text` is a number in which `mark` can only be the decimal mark."""
    return mark in text and not GROUPED[mark].fullmatch(text) and _with_decimal_mark(text, mark) is not None


def _float(plain: str) -> float:
    return float(plain.replace("D", "e").replace("d", "e"))
