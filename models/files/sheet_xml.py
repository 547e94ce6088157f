"""What openpyxl's streaming reader does not tell of a sheet, found by searching its XML. That takes no parsing."""

import html
import re
from collections.abc import Iterator

PREFIX = rb"(?:\w+:)?"  # of a namespace, which a few programs write


class SheetXml:
    def __init__(self, xml: bytes) -> None:
        self._xml = xml
        root = re.search(rb"<(%s)worksheet\b" % PREFIX, xml[:10_000])
        self._prefix = root[1] if root else b""
        self._end = max(xml.rfind(self._closing(tag)) for tag in (b"v", b"is", b"f"))

    def _closing(self, tag: bytes) -> bytes:
        return b"</" + self._prefix + tag + b">"

    @property
    def last_row(self) -> int:
        """The last that holds anything. A sheet may go on for a million rows that are only formatted."""
        if self._end < 0:
            return 0
        opening = b"<" + self._prefix + b"row"
        start = self._xml.rfind(opening, 0, self._end)
        if number := re.match(rb"""[^>]*\br=["'](\d+)""", self._xml[start : start + 1000]):
            return int(number[1])
        return self._xml.count(opening, 0, self._end)

    @property
    def cell_count(self) -> int:
        """Up to the last that holds anything."""
        return sum(self._xml.count(b"<" + self._prefix + tag, 0, max(self._end, 0)) for tag in (b"c ", b"c>"))

    def merged_ranges(self) -> list[str]:
        """Such as `B1:D1`."""
        pattern = rb"""<%smergeCell\s[^>]*?ref=["']([^"']+)""" % self._prefix
        return [found.decode() for found in re.compile(pattern).findall(self._xml, max(self._end, 0))]

    def uncalculated(self, zero_is_no_result: bool) -> Iterator[tuple[str, str]]:
        """The address and the text of each formula that has no stored result."""
        for formula in re.finditer(rb"<%sf(?=[\s>/])[^>]*>([^<]*)" % self._prefix, self._xml):
            start = self._xml.rfind(b"<" + self._prefix + b"c", 0, formula.start())
            attributes = self._xml[start : formula.start()]
            rest = self._xml[formula.end() : self._xml.find(self._closing(b"c"), formula.end())]
            if not _has_result(attributes, rest, zero_is_no_result):
                address = re.search(rb"""\br=["'](\w+)""", attributes)
                if address is None:
                    raise ValueError("a formula has no stored result")
                yield address[1].decode(), "=" + html.unescape(formula[1].decode().strip())


def _has_result(attributes: bytes, rest: bytes, zero_is_no_result: bool) -> bool:
    """`rest` follows the formula in its cell. Only a result that is text can be empty."""
    value = re.search(rb"<%s(?:v|is)\b[^>]*>([^<]*)" % PREFIX, rest)
    if value is None:
        return False
    if re.search(rb"""\bt=["'](str|inlineStr)""", attributes):
        return True
    result = value[1].strip()
    return bool(result) and not (zero_is_no_result and result == b"0")
