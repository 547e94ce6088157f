"""Definitions that take one line or several."""

from collections.abc import Callable

from models.catalog.programs.midas.blocks import Line
from models.catalog.programs.source import Fault


def records_of(lines: list[Line], is_first: Callable[[Line], bool]) -> list[list[Line]]:
    records: list[list[Line]] = []
    for line in lines:
        if is_first(line):
            records.append([])
        elif not records:
            raise Fault(line.place, "this line goes on with a definition that has no first line")
        records[-1].append(line)
    return records


def numbered_records(lines: list[Line]) -> dict[int, list[Line]]:
    """A first line has a number and then a type, such as `1, STEEL`."""
    found: dict[int, list[Line]] = {}
    for record in records_of(lines, lambda line: line.word(0).isdigit() and _is_type(line.word(1))):
        key = record[0].key(0, "its number")
        if key in found:
            raise Fault(record[0].place, f"{key} is in {found[key][0].place.line} too")
        found[key] = record
    return found


def _is_type(word: str) -> bool:
    return word[:1].isalpha() and word not in ("YES", "NO")
