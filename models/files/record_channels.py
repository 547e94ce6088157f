"""Accelerograms in the formats that hold several channels in one file: CSMIP volume 2 and COSMOS."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from models.errors import InputError
from models.files.record_values import NUMBER, RawRecord, counted_values, header_field

CSMIP_BLOCK = re.compile(
    rf"\s*(\d+)\s+points of (accel|veloc|displ)\w* data equally spaced at\s*({NUMBER})\s*sec(.*)", re.I
)
CSMIP_START = re.compile(r"\s*corrected accelerogram", re.I)
COSMOS_START = re.compile(r".{0,40}\(Format v\s*\d+\.\d+ with\s+\d+ text lines\)", re.I)
COSMOS_BLOCK = re.compile(rf"\s*(\d+)\s+([a-z. ]+?)\s+(?:pts|points)\W+approx\s*({NUMBER})(.*)", re.I)
VERTICAL = re.compile(r"\b(up|down|dwn|vert\w*|ud|v|z|[a-z]{2}z)\b", re.I)
STEP_OF_SERIES = 61  # in ms. This and the next are places in COSMOS' real header, counted from zero.
STEP_OF_RAW_RECORD = 33  # in s


def csmip(lines: list[str], path: Path) -> list[RawRecord] | None:
    """California's corrected records. Each channel has its acceleration, velocity and displacement."""
    if re.match(r"\s*uncorrected accelerogram", lines[0], re.I):
        raise InputError(f"{path} is an uncorrected CSMIP record. Give the corrected one, ending in .V2.")
    if not CSMIP_START.match(lines[0]) and not any(map(CSMIP_BLOCK.match, lines[:100])):
        return None
    parts = list(_parts(lines, CSMIP_START))
    end_marks = sum(line.startswith("/&") for line in lines)
    if 0 < end_marks < len(parts):
        raise InputError(f"{path} is cut off inside its last channel. Download it again.")
    return [channel for part in parts for channel in _csmip_channels(lines, part, path)]


def _csmip_channels(lines: list[str], part: range, path: Path) -> list[RawRecord]:
    """The other quantities are read too, to see that they are whole."""
    channels = []
    label = ""
    for index in part:
        if named := re.search(r"chan\s*\d+\s*:\s*(\S+(?: deg)?)", lines[index], re.I):
            label = named[1]
        if block := CSMIP_BLOCK.match(lines[index]):
            count, quantity, step, rest = block.groups()
            values = counted_values(lines, index + 1, int(count), path, width=_field_width(rest) or 10)
            if quantity.lower() == "accel":
                unit = re.search(r"(?:units:|\bin)\s*([a-z][a-z/^*\d]*)", rest, re.I)
                vertical = bool(VERTICAL.search(label))
                channels.append(RawRecord(values, float(step), unit[1] if unit else None, label, vertical))
    if not channels:
        raise InputError(f"{path}, line {part.start + 1}: this channel has no acceleration. It is cut off or damaged.")
    return channels


def cosmos(lines: list[str], path: Path) -> list[RawRecord] | None:
    """The format of the Consortium of Organizations for Strong Motion Observation Systems, version 1.20."""
    if not COSMOS_START.match(lines[0]):
        return None
    channels = [_cosmos_channel(lines, part, path) for part in _parts(lines, COSMOS_START)]
    if not any(channels):
        raise InputError(f"{path} holds {lines[0].partition('(')[0].strip().lower()}. Give the acceleration file.")
    return [channel for channel in channels if channel]


def _cosmos_channel(lines: list[str], part: range, path: Path) -> RawRecord | None:
    """None if this part of the file holds another quantity."""
    if "spectr" in lines[part.start].lower():
        return None
    blocks = ((index, block) for index in part if (block := COSMOS_BLOCK.match(lines[index])))
    index, block = next(blocks, (0, None))
    if block is None:
        raise InputError(f"{path}, line {part.start + 1}: this channel has no data. It is cut off or damaged.")
    count, quantity, seconds, rest = block.groups()
    if "accel" not in quantity.lower():
        return None
    unit = header_field(r"(?i)units\s*=\s*([^\s,(]+)", rest, "unit", path)[1]
    if unit.lower().startswith("count"):
        raise InputError(f"{path} holds a recorder's raw counts. Give the corrected record, ending in .V2 or .V2c.")
    values = counted_values(lines, index + 1, int(count), path, width=_field_width(rest))
    step = _cosmos_step(lines, range(part.start, index), int(count), float(seconds), path)
    label = _cosmos_label("\n".join(lines[part.start : index]))
    return RawRecord(values, step, unit, label, bool(VERTICAL.search(label)))


def _cosmos_step(lines: list[str], header: range, count: int, seconds: float, path: Path) -> float | None:
    """The raw record's step may differ from that of the series, so each must agree with the stated length."""
    announcements = ((index, re.match(r"\s*(\d+)\s+real.header(.*)", lines[index], re.I)) for index in header)
    index, announcement = next((pair for pair in announcements if pair[1]), (0, None))
    if announcement is None or int(announcement[1]) <= STEP_OF_SERIES:
        raise InputError(f"{path} has no readable real-number header: it is cut off or damaged. Download it again.")
    reals = counted_values(lines, index + 1, int(announcement[1]), path, width=_field_width(announcement[2]))
    steps = [step for step in (reals[STEP_OF_SERIES] / 1000, reals[STEP_OF_RAW_RECORD]) if step > 0]
    if not steps:
        return None
    if abs(steps[0] * count - seconds) > 1 + 0.02 * seconds:
        raise InputError(f"{path}: {count} points at its step of {steps[0]:g} s do not last its stated {seconds:g} s.")
    return float(steps[0])


def _cosmos_label(header: str) -> str:
    """The sensor's direction, or else the network's code for the channel."""
    direction = re.search(r"(?i)Sta Chan[^:\n]*:\s*([^(\n]*)", header)
    code = re.search(r"SCNL\W+\w+\.(\w{3})\b", header)
    if direction and not (code and direction[1].lower().startswith("other")):
        return direction[1].strip()
    return code[1] if code else ""


def _parts(lines: list[str], first_line: re.Pattern[str]) -> Iterator[range]:
    """The indices of the lines of each channel."""
    starts = {0} | {index for index, line in enumerate(lines) if first_line.match(line)}
    for start, stop in pairwise([*sorted(starts), len(lines)]):
        yield range(start, stop)


def _field_width(text: str) -> int:
    """From a Fortran format such as `(8F10.5)`; zero if there is none."""
    form = re.search(r"\(\s*\d*[fegi]([1-9]\d*)", text, re.I)
    return int(form[1]) if form else 0
