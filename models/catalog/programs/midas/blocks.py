"""The commands of an MGT or MCT file, each with its lines, and with the units and the load case then in force."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from models.catalog.programs.source import Fault, Place
from models.catalog.programs.unit_names import FORCES, LENGTHS
from models.catalog.programs.vectors import Vector
from models.errors import InputError
from models.files.cells import is_workbook
from models.files.locating import read_bytes
from models.files.text import decode

T = TypeVar("T")

MOST_LINES = 1_000_000
MOST_LISTED = 2_000_000  # numbers in all the lists of a file, such as 1to9by2
RANGE = re.compile(r"(\d{1,9})(?:to(\d{1,9})(?:by(\d{1,9}))?)?", re.ASCII)
FIELD = re.compile(r'\s*(?:"([^"]*)"\s*|([^,]*))(?:,|$)')
HOW_TO_EXPORT = "In MIDAS, choose File > Export > MGT File (Gen) or MCT File (Civil)"


@dataclass
class Context:
    """What earlier commands have set."""

    units: tuple[float, float] | None = None  # the force in N, and the length in m
    case: str | None = None


@dataclass(slots=True)
class Line:
    place: Place
    fields: list[str]
    context: Context
    listed: list[int]  # how many numbers the file's lists have given so far

    def text(self, index: int, name: str) -> str:
        if not self.word(index):
            raise Fault(self.place, f"field {index + 1} ({name}) is missing")
        return self.fields[index]

    def word(self, index: int) -> str:
        """In capitals. Empty if the line ends before it."""
        return self.fields[index].upper() if index < len(self.fields) else ""

    def is_number(self, index: int) -> bool:
        try:
            return math.isfinite(float(self.word(index)))
        except ValueError:
            return False

    def number(self, index: int, name: str, force: int = 0, length: int = 0, default: float | None = None) -> float:
        """In SI units, given the powers of force and length in its own unit."""
        if default is not None and not self.word(index):
            return default
        text = self.text(index, name)
        if not self.is_number(index) or abs(float(text)) > 1e30 or "_" in text:
            raise Fault(self.place, f"field {index + 1} ({name}) is {text[:40]!r}, and not a number")
        if not (force or length):
            return float(text)
        if self.context.units is None:
            raise Fault(self.place, "no *UNIT comes before this line, so its units are not known")
        return float(text) * self.context.units[0] ** force * self.context.units[1] ** length

    def amount(self, index: int, name: str, force: int = 0, length: int = 0, default: float | None = None) -> float:
        """A number that cannot be below zero."""
        value = self.number(index, name, force, length, default)
        if value < 0:
            raise Fault(self.place, f"field {index + 1} ({name}) is below zero")
        return value

    def vector(self, index: int, name: str, force: int = 0, length: int = 0) -> Vector:
        x, y, z = (self.number(index + offset, name + axis, force, length) for offset, axis in enumerate("XYZ"))
        return x, y, z

    def flag(self, index: int, name: str) -> bool:
        if self.word(index) not in ("YES", "NO"):
            raise Fault(self.place, f"field {index + 1} ({name}) must be YES or NO")
        return self.word(index) == "YES"

    def digits(self, index: int, name: str) -> tuple[bool, ...]:
        """Six flags, such as 111000. A seventh, for warping, is left out."""
        if not re.fullmatch("[01]{6,7}", self.word(index)):
            raise Fault(self.place, f"field {index + 1} ({name}) must be six digits of 0 or 1, such as 111000")
        return tuple(digit == "1" for digit in self.word(index)[:6])

    def key(self, index: int, name: str) -> int:
        text = self.text(index, name)
        if not (text.isascii() and text.isdigit() and len(text) < 10):
            raise Fault(self.place, f"field {index + 1} ({name}) is {text[:40]!r}, and not a whole number")
        return int(text)

    def one(self, index: int, known: Mapping[int, T], block: str) -> T:
        key = self.key(index, f"a number of {block}")
        if key not in known:
            raise Fault(self.place, f"{key} is not in {block}")
        return known[key]

    def keys(self, index: int) -> Iterator[int]:
        """From a list such as `1 4 10to20by2`."""
        for item in re.sub(r"\s*(to|by)\s*", r"\1", self.word(index).lower()).split():
            found = RANGE.fullmatch(item)
            if not found or int(found[3] or 1) == 0 or int(found[2] or found[1]) < int(found[1]):
                raise Fault(self.place, f"{item[:40]!r} is not a number or a range such as 1to9by2")
            keys = range(int(found[1]), int(found[2] or found[1]) + 1, int(found[3] or 1))
            self.listed[0] += len(keys)
            if self.listed[0] > MOST_LISTED:
                raise Fault(self.place, f"the lists name over {MOST_LISTED:,} nodes and elements, which is the limit")
            yield from keys

    def each(self, index: int, known: Mapping[int, T], block: str) -> Iterator[T]:
        self.text(index, f"a list from {block}")
        for key in self.keys(index):
            if key not in known:
                raise Fault(self.place, f"{key} is not in {block}")
            yield known[key]


@dataclass
class Blocks:
    """The lines under each command. Values on a command's own line, as in `*SELFWEIGHT, 0, 0, -1`, are a line too."""

    lines: dict[str, list[Line]] = field(default_factory=dict)
    units: list[str] = field(default_factory=list)

    def __getitem__(self, command: str) -> list[Line]:
        return self.lines.get(command, [])


def read_blocks(path: Path) -> Blocks:
    blocks = Blocks()
    context = Context()
    listed = [0]
    command = ""
    for number, text in _whole_lines(_text(path)):
        if command == "ENDDATA":
            raise Fault(f"line {number}", "it comes after *ENDDATA")
        fields = _fields(text)
        if text.startswith("*"):
            command = fields.pop(0)[1:].strip().upper()
            if not any(fields):
                continue
        elif not command:
            raise Fault(f"line {number}", f"no command such as *NODE comes before it. {HOW_TO_EXPORT}")
        line = Line(Place(f"block *{command}", f"line {number}"), fields, context, listed)
        blocks.lines.setdefault(command, []).append(line)
        if command == "UNIT":
            context = Context(_units(line), context.case)
            blocks.units.append(", ".join(fields[:2]))
        elif command == "USE-STLD":
            if not text.startswith("*"):
                raise Fault(line.place, "this line is under no command that has lines")
            context = Context(context.units, line.text(0, "the load case"))
    if command != "ENDDATA":
        raise InputError(f"{path} is cut off: it does not end with *ENDDATA. {HOW_TO_EXPORT}.")
    return blocks


def _text(path: Path) -> str:
    content = read_bytes(path)
    if is_workbook(content):
        raise InputError(f"{path} is not a MIDAS text file. {HOW_TO_EXPORT}.")
    text = decode(content, path)
    if text.count("\n") > MOST_LINES:
        raise InputError(f"{path} has over {MOST_LINES:,} lines, the limit for an imported model.")
    return text


def _whole_lines(text: str) -> Iterator[tuple[int, str]]:
    """Without comments, and with a line that ends in a backslash joined to the next."""
    parts: list[str] = []
    first = 0
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition(";")[0].strip()
        if not line:
            continue
        if not parts:
            first = number
        parts.append(line.removesuffix("\\"))
        if not line.endswith("\\"):
            yield first, " ".join(parts)
            parts = []


def _fields(text: str) -> list[str]:
    if '"' not in text:
        return [cell.strip() for cell in text.split(",")]
    return [(quoted or plain).strip() for quoted, plain in FIELD.findall(text)]


def _units(line: Line) -> tuple[float, float]:
    force = line.word(0).lower()
    length = line.word(1).lower()
    if force not in FORCES or length not in LENGTHS:
        raise Fault(line.place, f"{', '.join(line.fields[:2])[:40]!r} is not a force and a length that we know")
    return FORCES[force], LENGTHS[length]
