"""Accelerograms in the data centres' formats: PEER AT2, K-NET and KiK-net, and ESM."""

import re
from collections import Counter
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
    styles = (rf"NPTS\s*=\s*(\d+)[\s,]*(?:DT\s*=\s*({NUMBER}))?", rf"^\s*(\d+)[\s,]+({NUMBER})[\s,].*?NPTS")
    for index, line in enumerate(lines[:HEADER_LINES]):
        if size := re.search(styles[0], line, re.I) or re.search(styles[1], line, re.I):
            header = "\n".join(lines[: index + 1])
            if other := re.search(r"(VELOCITY|DISPLACEMENT) TIME", header, re.I):
                raise InputError(f"{path} holds {other[1].lower()}. Give the acceleration file, ending in .AT2.")
            unit = re.search(r"UNITS OF\s+([A-Z/^*2]+)", header, re.I)
            values = _values(lines, index + 1, int(size[1]), path)
            return RawRecord(values, float(size[2]) if size[2] else None, unit[1] if unit else None)
    return None


def knet(lines: list[str], path: Path) -> RawRecord | None:
    """Counts times the scale factor, less their mean, which is the sensor's offset."""
    if not lines[0].startswith("Origin Time"):
        return None
    header = "\n".join(lines[:HEADER_LINES])
    rate = float(_field(rf"Sampling Freq\(Hz\)\s*({NUMBER})", header, "Sampling Freq(Hz)", path)[1])
    duration = float(_field(rf"Duration Time\(s\)\s*({NUMBER})", header, "Duration Time(s)", path)[1])
    scale = _field(rf"Scale Factor\s*({NUMBER})\s*\((\w+)\)\s*/\s*([1-9][\d.]*)", header, "Scale Factor", path)
    start = header[: _field(r"(?m)^Memo", header, "Memo.", path).start()].count("\n") + 1
    counts = _values(lines, start, round(rate * duration), path, more_allowed=True)
    if _ends_inside_a_count(lines[start:]):
        raise InputError(f"{path} is cut off inside its last number. Download it again.")
    return RawRecord((counts - counts.mean()) * float(scale[1]) / float(scale[3]), 1 / rate, scale[2])


def esm(lines: list[str], path: Path) -> RawRecord | None:
    keyed = [re.match(r"([A-Z][A-Z\d_/^]*):(.*)", line) for line in lines[:HEADER_LINES]]
    fields = {match[1]: match[2].strip() for match in keyed if match}
    if "EVENT_NAME" not in fields and "NDATA" not in fields:
        return None
    if not fields.get("DATA_TYPE", "ACC").upper().startswith("ACC") or "SPECTR" in fields.get("DATA_TYPE", ""):
        raise InputError(
            f"{path} holds {fields['DATA_TYPE'].lower()}. Give the acceleration file, with ACC in its name."
        )
    count = int(_field(r"^\d+$", fields.get("NDATA", ""), "NDATA", path)[0])
    step = re.fullmatch(NUMBER, fields.get("SAMPLING_INTERVAL_S", ""))
    start = max(index for index, match in enumerate(keyed) if match) + 1
    return RawRecord(_values(lines, start, count, path), float(step[0]) if step else None, fields.get("UNITS") or None)


FORMATS: tuple[Callable[[list[str], Path], RawRecord | None], ...] = (knet, esm, peer)


def _field(pattern: str, text: str, name: str, path: Path) -> re.Match[str]:
    if match := re.search(pattern, text):
        return match
    raise InputError(f"{path} has no readable {name} in its header: it is cut off or damaged. Download it again.")


def _values(lines: list[str], start: int, count: int, path: Path, more_allowed: bool = False) -> Array:
    """The `count` numbers from line `start` on. Fixed-width fields may touch, and text may follow the data."""
    words: list[str] = []
    for number, line in enumerate(lines[start:], start + 1):
        parts = re.sub(r"(?<=[\d.])-", " -", line).replace(",", " ").split()
        bad = next((part for part in parts if not re.fullmatch(NUMBER, part)), None)
        if bad is None:
            words += parts
            continue
        words += parts[: parts.index(bad)] if len(words) < count else []
        if len(words) < count and "".join(lines[number:]).strip():
            raise InputError(f"{path}, line {number}: {bad!r} is not a number. Mend it, or download the file again.")
        break
    if len(words) < count or count < 2:
        raise InputError(
            f"{path} is cut off: its header promises {count} points and it has {len(words)}. Download it again."
        )
    if _is_truncated(words[count - 1], words[max(0, count - 200) : count - 1]):
        raise InputError(f"{path} is cut off inside its last number, {words[count - 1]!r}. Download it again.")
    values = np.array([float(word.upper().replace("D", "E")) for word in words])
    if more_allowed:
        return values
    if values[count:].any():
        raise InputError(f"{path} has {len(values)} points where its header promises {count}. Correct the header.")
    return values[:count]


def _is_truncated(last: str, earlier: list[str]) -> bool:
    """A file written in one format ends in a shorter number only if it was cut: .5E-04 would read as .5."""
    decimals = Counter(len(word.partition(".")[2]) for word in earlier)
    return (
        len(decimals) == 1
        and len(earlier) > 4
        and float(last.upper().replace("D", "E")) != 0
        and len(last.partition(".")[2]) < min(decimals)
    )


def _ends_inside_a_count(data: list[str]) -> bool:
    """In fields of one width, every line's last digit is at the same place in its field."""
    lengths = [len(line.rstrip()) for line in data if line.strip()]
    return len(lengths) > 2 and set(lengths[:-1]) == {71} and lengths[-1] % 9 != 8
