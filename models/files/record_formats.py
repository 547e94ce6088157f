"""Accelerograms in the data centres' formats of one channel: PEER AT2, K-NET and KiK-net, ESM, and CSMNC."""

import re
from collections.abc import Callable
from pathlib import Path

from models.errors import InputError
from models.files.record_statements import stated_step, stated_unit
from models.files.record_values import NUMBER, RawRecord, counted_values, header_field

HEADER_LINES = 100


def peer(lines: list[str], path: Path) -> RawRecord | None:
    """Both `NPTS= 4096, DT= .01 SEC` and the older `4096 .01 NPTS, DT`, after any number of lines."""
    new_style = rf"NPTS\s*=\s*(\d+)[\s,]*(?:DT\s*=\s*({NUMBER}))?"
    old_style = rf"^\s*(\d+)[\s,]+({NUMBER})[\s,].*?NPTS"
    for index, line in enumerate(lines[:HEADER_LINES]):
        size = re.search(new_style, line, re.I) or re.search(old_style, line, re.I)
        if size:
            count, step = size.groups()
            start = _first_numbers(lines, index + 1)
            header = "\n".join(lines[:start])
            unit = _peer_unit(header, path)
            values = counted_values(lines, start, int(count), path)
            return RawRecord(values, float(step) if step else stated_step(header, str(path)), unit)
    return None


def _peer_unit(header: str, path: Path) -> str | None:
    """The unit of acceleration that the header states. A file of another quantity is refused."""
    if other := re.search(r"(VELOCITY|DISPLACEMENT) TIME", header, re.I):
        raise InputError(f"{path} holds {other[1].lower()}. Give the acceleration file, ending in .AT2.")
    if unit := re.search(r"UNITS OF\s+([A-Z][A-Z/^*\d]*)", header, re.I):
        return unit[1]
    return stated_unit(header, str(path))


def knet(lines: list[str], path: Path) -> RawRecord | None:
    """Counts times the scale factor, less their mean, which is the sensor's offset."""
    if not lines[0].startswith("Origin Time"):
        return None
    header = "\n".join(lines[:HEADER_LINES])
    rate = float(header_field(r"Sampling Freq\(Hz\)\s*([1-9]\d*\.?\d*)", header, "Sampling Freq(Hz)", path)[1])
    duration = float(header_field(rf"Duration Time\(s\)\s*({NUMBER})", header, "Duration Time(s)", path)[1])
    scale = header_field(rf"Scale Factor\s*({NUMBER})\s*\((\w+)\)\s*/\s*([1-9][\d.]*)", header, "Scale Factor", path)
    memo = header_field(r"(?m)^Memo", header, "Memo.", path)  # the last line of the header
    start = header[: memo.start()].count("\n") + 1
    counts = counted_values(lines, start, round(rate * duration), path, more_allowed=True)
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
    count = int(header_field(r"^\d+$", fields.get("NDATA", ""), "NDATA", path)[0])
    dt = None
    if step := re.fullmatch(NUMBER, fields.get("SAMPLING_INTERVAL_S", "")):
        dt = float(step[0])
    start = max(index for index, match in enumerate(keyed) if match) + 1
    return RawRecord(counted_values(lines, start, count, path), dt, fields.get("UNITS") or None)


def csmnc(lines: list[str], path: Path) -> RawRecord | None:
    """The format of the China Strong Motion Networks Center."""
    size = rf"NO\. OF POINTS:\s*(\d+)\s+EQUALLY SPACED INTERVALS OF:\s*({NUMBER})"
    for index, line in enumerate(lines[:HEADER_LINES]):
        if found := re.search(size, line, re.I):
            start = _first_numbers(lines, index + 1)
            quantity = header_field(r"(?im)^(.*)\bUNITS?:\s*(\S+)", "\n".join(lines[:start]), "UNIT", path)
            if other := re.search("VELOCITY|DISPLACEMENT", quantity[1], re.I):
                raise InputError(f"{path} holds {other[0].lower()}. Give the acceleration file.")
            return RawRecord(counted_values(lines, start, int(found[1]), path), float(found[2]), quantity[2])
    return None


FORMATS: tuple[Callable[[list[str], Path], RawRecord | None], ...] = (knet, esm, csmnc, peer)


def _first_numbers(lines: list[str], start: int) -> int:
    """The index of the first line from `start` on that begins with a number."""
    indices = range(start, min(len(lines), start + HEADER_LINES))
    return next((index for index in indices if re.match(r"\s*[-+]?\.?\d", lines[index])), start)


def _ends_inside_a_count(data: list[str]) -> bool:
    """K-NET writes eight fields of nine characters a line, and each ends in a space."""
    lengths = [len(line.rstrip()) for line in data if line.strip()]
    return len(lengths) > 2 and set(lengths[:-1]) == {71} and lengths[-1] % 9 != 8
