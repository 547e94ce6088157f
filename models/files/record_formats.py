"""Accelerograms in the data centres' formats: PEER AT2, K-NET and KiK-net, and ESM."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from models.arrays import Array
from models.errors import InputError

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
HEADER_LINES = 100


@dataclass(frozen=True, eq=False)
class RawRecord:
    """Values as the file has them, with the step and the unit where it states them."""

    values: Array
    dt: float | None
    unit: str | None


def peer(lines: list[str], path: Path) -> RawRecord | None:
    """Both `NPTS= 4096, DT= .01 SEC` and the older `4096 .01 NPTS, DT`, after any number of lines."""
    new_style = rf"NPTS\s*=\s*(\d+)[\s,]*(?:DT\s*=\s*({NUMBER}))?"
    old_style = rf"^\s*(\d+)[\s,]+({NUMBER})[\s,].*?NPTS"
    for index, line in enumerate(lines[:HEADER_LINES]):
        size = re.search(new_style, line, re.I) or re.search(old_style, line, re.I)
        if size:
            count, step = size.groups()
            unit = _peer_unit("\n".join(lines[: index + 1]), path)
            values = _values(lines, index + 1, int(count), path)
            return RawRecord(values, float(step) if step else None, unit)
    return None


def _peer_unit(header: str, path: Path) -> str | None:
    """The unit of acceleration that the header states. A file of another quantity is refused."""
    if other := re.search(r"(VELOCITY|DISPLACEMENT) TIME", header, re.I):
        raise InputError(f"{path} holds {other[1].lower()}. Give the acceleration file, ending in .AT2.")
    if unit := re.search(r"UNITS OF\s+([A-Z/^*2]+)", header, re.I):
        return unit[1]
    return None


def knet(lines: list[str], path: Path) -> RawRecord | None:
    """Counts times the scale factor, less their mean, which is the sensor's offset."""
    if not lines[0].startswith("Origin Time"):
        return None
    header = "\n".join(lines[:HEADER_LINES])
    rate = float(_field(rf"Sampling Freq\(Hz\)\s*({NUMBER})", header, "Sampling Freq(Hz)", path)[1])
    duration = float(_field(rf"Duration Time\(s\)\s*({NUMBER})", header, "Duration Time(s)", path)[1])
    scale = _field(rf"Scale Factor\s*({NUMBER})\s*\((\w+)\)\s*/\s*([1-9][\d.]*)", header, "Scale Factor", path)
    memo = _field(r"(?m)^Memo", header, "Memo.", path)  # the last line of the header
    start = header[: memo.start()].count("\n") + 1
    counts = _values(lines, start, round(rate * duration), path, more_allowed=True)
    if _ends_inside_a_count(lines[start:]):
        raise InputError(f"{path} is cut off inside its last number. Download it again.")
    numerator, unit, denominator = scale.groups()
    values = (counts - counts.mean()) * float(numerator) / float(denominator)
    return RawRecord(values, 1 / rate, unit)


def esm(lines: list[str], path: Path) -> RawRecord | None:
    """The Engineering Strong Motion database's format: lines of `KEY: value`, then the numbers."""
    keyed = [re.match(r"([A-Z][A-Z\d_/^]*):(.*)", line) for line in lines[:HEADER_LINES]]
    fields = {match[1]: match[2].strip() for match in keyed if match}
    if "EVENT_NAME" not in fields and "NDATA" not in fields:
        return None
    data_type = fields.get("DATA_TYPE", "ACC")
    if not data_type.upper().startswith("ACC") or "SPECTR" in data_type:
        raise InputError(f"{path} holds {data_type.lower()}. Give the acceleration file, with ACC in its name.")
    count = int(_field(r"^\d+$", fields.get("NDATA", ""), "NDATA", path)[0])
    dt = None
    if step := re.fullmatch(NUMBER, fields.get("SAMPLING_INTERVAL_S", "")):
        dt = float(step[0])
    start = max(index for index, match in enumerate(keyed) if match) + 1
    return RawRecord(_values(lines, start, count, path), dt, fields.get("UNITS") or None)


FORMATS: tuple[Callable[[list[str], Path], RawRecord | None], ...] = (knet, esm, peer)


def _field(pattern: str, text: str, name: str, path: Path) -> re.Match[str]:
    if match := re.search(pattern, text):
        return match
    raise InputError(f"{path} has no readable {name} in its header: it is cut off or damaged. Download it again.")


def _values(lines: list[str], start: int, count: int, path: Path, more_allowed: bool = False) -> Array:
    """The `count` numbers from line `start` on. Zeros may pad them; other numbers follow only if `more_allowed`."""
    words = _numeric_words(lines, start, count, path)
    if len(words) < count or count < 2:
        raise InputError(
            f"{path} is cut off: its header promises {count} points and it has {len(words)}. Download it again."
        )
    if _is_truncated(words[count - 1], words[max(0, count - 200) : count - 1]):
        raise InputError(f"{path} is cut off inside its last number, {words[count - 1]!r}. Download it again.")
    values = np.array([_float(word) for word in words])
    if more_allowed:
        return values
    if values[count:].any():
        raise InputError(f"{path} has {len(values)} points where its header promises {count}. Correct the header.")
    return values[:count]


def _numeric_words(lines: list[str], start: int, count: int, path: Path) -> list[str]:
    """The numbers as written, up to the first text. Fixed-width fields may touch, and text may follow the data."""
    words: list[str] = []
    for number, line in enumerate(lines[start:], start + 1):
        parts = re.sub(r"(?<=[\d.])-", " -", line).replace(",", " ").split()
        bad = next((part for part in parts if not re.fullmatch(NUMBER, part)), None)
        if bad is None:
            words += parts
            continue
        if len(words) < count:
            words += parts[: parts.index(bad)]
        if len(words) < count and "".join(lines[number:]).strip():
            raise InputError(f"{path}, line {number}: {bad!r} is not a number. Mend it, or download the file again.")
        break
    return words


def _float(word: str) -> float:
    """Fortran may write the exponent with a D."""
    return float(word.upper().replace("D", "E"))


def _is_truncated(last: str, earlier: list[str]) -> bool:
    """A file written in one format ends in a shorter number only if it was cut: .5E-04 would read as .5."""
    decimals = {_decimal_places(word) for word in earlier}
    one_format = len(decimals) == 1 and len(earlier) > 4
    return one_format and _float(last) != 0 and _decimal_places(last) < min(decimals)


def _decimal_places(word: str) -> int:
    """The number of characters after the point, the exponent included."""
    return len(word.partition(".")[2])


def _ends_inside_a_count(data: list[str]) -> bool:
    """K-NET writes eight fields of nine characters a line, and each ends in a space."""
    lengths = [len(line.rstrip()) for line in data if line.strip()]
    return len(lengths) > 2 and set(lengths[:-1]) == {71} and lengths[-1] % 9 != 8
