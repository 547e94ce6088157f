"""The numbers of a record whose header says how many there are."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from models.arrays import Array
from models.errors import InputError

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
_IS_NUMBER = re.compile(NUMBER).fullmatch


@dataclass(frozen=True, eq=False)
class RawRecord:
    """Values as the file has them, with the step and the unit where it states them."""

    values: Array
    dt: float | None
    unit: str | None
    direction: str = ""  # in the file's words, where it has several channels
    vertical: bool = False


def header_field(pattern: str, text: str, name: str, path: Path) -> re.Match[str]:
    if match := re.search(pattern, text):
        return match
    raise InputError(f"{path} has no readable {name} in its header: it is cut off or damaged. Download it again.")


def counted_values(
    lines: list[str], start: int, count: int, path: Path, more_allowed: bool = False, width: int = 0
) -> Array:
    """The `count` numbers from line `start` on. Zeros may pad them; other numbers follow only if `more_allowed`.

    `width` is that of each number's field, if the format fixes it.
    """
    words = _numeric_words(lines, start, count, path, width)
    if len(words) < count or count < 2:
        raise InputError(
            f"{path} is cut off: its header promises {count} points and it has {len(words)}. Download it again."
        )
    if is_truncated(words[count - 1], words[max(0, count - 200) : count - 1]):
        raise InputError(f"{path} is cut off inside its last number, {words[count - 1]!r}. Download it again.")
    values = np.array([_float(word) for word in words])
    if more_allowed:
        return values
    if values[count:].any():
        raise InputError(f"{path} has {len(values)} points where its header promises {count}. Correct the header.")
    return values[:count]


def _numeric_words(lines: list[str], start: int, count: int, path: Path, width: int) -> list[str]:
    """The numbers as written, up to the first text. Fixed-width fields may touch, and text may follow the data."""
    words: list[str] = []
    for number, line in enumerate(lines[start:], start + 1):
        parts = _fields(line, width)
        bad = next((part for part in parts if not _IS_NUMBER(part)), None)
        if bad is None:
            words += parts
            continue
        if len(words) < count:
            words += parts[: parts.index(bad)]
        if len(words) < count and "".join(lines[number:]).strip():
            raise InputError(f"{path}, line {number}: {bad!r} is not a number. Mend it, or download the file again.")
        break
    return words


def _fields(line: str, width: int) -> list[str]:
    parts = re.sub(r"(?<=[\d.])-", " -", line).replace(",", " ").split()
    if width and not all(map(_IS_NUMBER, parts)):
        line = line.rstrip()
        fields = [line[start : start + width].strip() for start in range(0, len(line), width)]
        if all(map(_IS_NUMBER, fields)):
            return fields
    return parts


def _float(word: str) -> float:
    """Fortran may write the exponent with a D."""
    return float(word.upper().replace("D", "E"))


def is_truncated(last: str, earlier: list[str]) -> bool:
    """A file written in one format ends in a shorter number only if it was cut: .5E-04 would read as .5."""
    decimals = {_decimal_places(word) for word in earlier}
    one_format = len(decimals) == 1 and len(earlier) > 4
    return one_format and _float(last) != 0 and _decimal_places(last) < min(decimals)


def _decimal_places(word: str) -> int:
    """The number of characters after the point, the exponent included."""
    return len(word.partition(".")[2])
