"""The tables of a `.s2k` or `.$2k` text, or of the Excel export. The format is told from the content."""

import functools
import re
from collections.abc import Iterator
from contextlib import suppress
from operator import methodcaller
from pathlib import Path

from models.catalog.programs.sap2000.database import Database, Row, Table, table_name
from models.catalog.programs.sap2000.units import Units
from models.catalog.programs.source import MOST_LOADS, Fault, Place
from models.errors import InputError
from models.files.cells import as_text, is_workbook, open_workbook
from models.files.locating import read_bytes
from models.files.text import decode
from models.files.workbook import Workbook

TITLE = re.compile(r"(?im)^[ \t]*(TABLE:.*|END TABLE DATA)[ \t]*$")
FIELD = re.compile(r'\s*([^\s="]+|"[^"]*") ?=(?:"([^"]*)"|([^\s"]*))|\s*(\S+)')
OLD_BLOCK = re.compile(r"(?m)^(SYSTEM|JOINTS?)\s*$")
HOW_TO_EXPORT = "In SAP2000, choose File > Export > SAP2000 .s2k Text File, with all the tables of the model definition"

_name_and_value = methodcaller("split", "=")


def read_database(path: Path) -> Database:
    content = read_bytes(path)
    units = Units()
    if is_workbook(content):
        tables = _sheets(open_workbook(content, path), units, path)
    else:
        tables = _blocks(decode(content, path), units, path)
    return Database(tables, units)


def _blocks(text: str, units: Units, path: Path) -> list[Table]:
    before, *parts = TITLE.split(text)
    if not parts and OLD_BLOCK.search(text):
        raise InputError(
            f"{path} is in the old block format of SAP2000 version 7 or earlier, which we do not read. "
            "Import it into a newer version, and export it again."
        )
    if not parts:
        raise InputError(f"{path} has no line that starts with TABLE:, so it is no SAP2000 export. {HOW_TO_EXPORT}.")
    if not parts[-2].upper().startswith("END"):
        raise InputError(f"{path} is cut off: its last table is not followed by END TABLE DATA. Export it again.")
    line = 1 + before.count("\n")
    _refuse_stray_rows(before, 1)
    tables = []
    for title, body in zip(parts[::2], parts[1::2], strict=True):
        if title.upper().startswith("END"):
            _refuse_stray_rows(body, line)
        else:
            name = table_name(title)
            tables.append(Table(name, functools.partial(_text_rows, name, body, line, units)))
        line += body.count("\n")
    return tables


def _refuse_stray_rows(text: str, first_line: int) -> None:
    for number, line in enumerate(text.split("\n"), first_line):
        if re.match(r"\s*\w+=", line):
            raise Fault(f"line {number}", "this row is in no table")


def _text_rows(name: str, body: str, first_line: int, units: Units) -> Iterator[Row]:
    table = f"table {name}"
    if body.count("\n") > 2 * MOST_LOADS:
        raise Fault(table, f"it has over {2 * MOST_LOADS:,} lines, the limit for a table")
    waiting: list[str] = []
    for number, line in enumerate(body.split("\n"), first_line):
        line = line.strip()
        if not line or line[0] in ";$":
            continue
        if not waiting:
            place = Place(table, f"line {number}")
        if line == "_" or line.endswith((" _", "\t_")):
            waiting.append(line[:-1])
            continue
        yield Row(place, _cells(" ".join([*waiting, line]), place), units)
        waiting = []
    if waiting:
        raise Fault(place, "the line ends with _, but no line continues it")


def _cells(line: str, place: Place) -> dict[str, str]:
    words = line.split()
    if '"' not in line and line.count("=") == len(words):  # as most lines are, and quicker so
        with suppress(ValueError):
            cells = {name.lower(): value for name, value in map(_name_and_value, words) if value}
            if len(cells) == len(words):
                return cells
    return _quoted_cells(line, place)


def _quoted_cells(line: str, place: Place) -> dict[str, str]:
    cells = {}
    for name, quoted, plain, stray in FIELD.findall(line):
        if stray:
            if "notes" in cells:  # free text, which may have quotes of its own
                break
            raise Fault(place, f"{stray[:40]!r} is not a field and its value, such as Joint=1")
        name = name.lower()
        if name in cells:
            raise Fault(place, f"it has the field {name} twice")
        if value := quoted.strip() or plain:
            cells[name] = value
    return cells


def _sheets(book: Workbook, units: Units, path: Path) -> list[Table]:
    """A sheet's own name is abbreviated, so the table's is taken from its first cell."""
    tables = []
    for title in book.titles + book.hidden_titles:
        first = book.first_cell(title)
        if first.upper().startswith("TABLE:"):
            tables.append(Table(table_name(first), functools.partial(_sheet_rows, book, title, units)))
        else:
            tables.append(Table(f"SHEET {title.upper()}", functools.partial(_other_rows, book, title, units)))
    if all(table.name.startswith("SHEET ") for table in tables):
        raise InputError(
            f"{path} has no sheet that starts with TABLE:, so it is no SAP2000 export. "
            "For a workbook of your own tables, use model=tables."
        )
    return tables


def _sheet_rows(book: Workbook, title: str, file_units: Units) -> Iterator[Row]:
    rows = dict(book.sheet(title, MOST_LOADS).rows)
    table = f"table {table_name(as_text(rows.pop(1)[0]))} (sheet {title})"
    fields = [as_text(cell).lower() for cell in rows.pop(2, [])]
    stated = rows.pop(3, [])
    if any(isinstance(cell, float) for cell in stated) or (rows and not fields):
        raise Fault(table, "row 2 must have the fields, and row 3 their units")
    units = Units(file_units.system, dict(zip(fields, map(as_text, stated), strict=False)))
    for number, cells in rows.items():
        texts = {name: as_text(cell) for name, cell in zip(fields, cells, strict=False) if cell != ""}
        yield Row(Place(table, f"row {number}"), texts, units)


def _other_rows(book: Workbook, title: str, units: Units) -> Iterator[Row]:
    for number, _ in book.sheet(title, MOST_LOADS).rows:
        yield Row(Place(f"sheet {title}", f"row {number}"), {}, units)
