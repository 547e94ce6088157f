"""Every bad cell of a file, gathered into one message."""

from collections.abc import Mapping

from models.errors import InputError

SHOWN = 40  # lines; cells with the same fault in one column share a line


class Problems:
    def __init__(self, source: str, headers: Mapping[str, str] | None = None) -> None:
        """`headers` gives the file's own word for each column's name."""
        self.source = source
        self._headers = headers or {}
        self._rows: dict[tuple[str, str], list[int]] = {}

    def header_of(self, column: str) -> str:
        return self._headers.get(column, column)

    def add(self, row: int, column: str, fault: str) -> None:
        self._rows.setdefault((self.header_of(column), fault), []).append(int(row))

    def rows_outside(self, *columns: str) -> list[int]:
        """The rows with a fault so far in any column but these, where a gap may be a bad cell and not a blank."""
        skipped = {self._headers.get(column, column) for column in columns}
        faulty = []
        for (header, _), rows in self._rows.items():
            if header not in skipped:
                faulty += rows
        return faulty

    def raise_if_any(self) -> None:
        if not self._rows:
            return
        faults = sorted(self._rows.items(), key=lambda item: min(item[1]))
        lines = [f"{_row_list(rows)}, column {column}: {fault}" for (column, fault), rows in faults[:SHOWN]]
        if len(faults) == 1:
            raise InputError(f"{self.source}, {lines[0]}.")
        if len(faults) > SHOWN:
            lines.append(f"and {sum(len(rows) for _, rows in faults[SHOWN:])} more")
        count = sum(map(len, self._rows.values()))
        raise InputError("\n  ".join([f"{self.source} has {count} bad cells:", *lines]))


def _row_list(rows: list[int]) -> str:
    listed = ", ".join(f"row {row}" for row in sorted(rows)[:SHOWN])
    if len(rows) > SHOWN:
        listed += f" and {len(rows) - SHOWN} more rows"
    return listed
