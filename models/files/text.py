"""Bytes to text, and the form in which words are compared."""

import codecs
import functools
import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path

from models.errors import InputError, warn

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["gb18030", "cp1252", "cp1250", "cp1251", "big5", "cp932"]
SAMPLE = 200_000  # bytes examined to tell an encoding


def decode(content: bytes, path: Path) -> str:
    """The text, with every kind of line end as a line feed."""
    encoding = _encoding(content, path)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is damaged or cut off: byte {error.start} is not {encoding} text.") from error
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path} is not a text file. Save it as CSV or XLSX.")
    return re.sub(r"\r*\n|\r", "\n", text).replace("\xa0", " ").lstrip("\ufeff").rstrip("\x1a\0")


@functools.lru_cache(maxsize=10_000)
def fold(word: str) -> str:
    """Without letter case, full-width forms, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-\u2010-\u2015\u200b\ufeff]+", "", unicodedata.normalize("NFKC", word)).casefold()


def by_spelling(choices: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """From each value with its other spellings, the value that each folded spelling stands for."""
    values = {}
    for value, others in choices.items():
        for word in (value, *others):
            values[fold(word)] = value
    return values


def _encoding(content: bytes, path: Path) -> str:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    even_zeros = content[:SAMPLE:2].count(0)
    odd_zeros = content[1:SAMPLE:2].count(0)
    if max(even_zeros, odd_zeros) > min(len(content), SAMPLE) / 20:  # every other byte of digits and Latin letters
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    if _decodes(content, "utf-8") or _is_mostly_utf8(content):
        return "utf-8"  # perhaps with a stray byte, which `decode` reports
    encoding = _code_page(content, path)
    example = "".join(re.findall(r"\w*[^\x00-\x7f]\w*", content.decode(encoding))[:1])
    warn(
        f"{path} is not Unicode, and was read as {encoding} ({example[:20]!r}). If names look wrong, save it as UTF-8."
    )
    return encoding


def _is_mostly_utf8(content: bytes) -> bool:
    """Whether under a quarter of the characters beyond ASCII are unreadable as UTF-8."""
    text = content.decode("utf-8", "replace")
    return len(re.findall(r"[^\x00-\x7f]", text)) > 4 * text.count("\ufffd")


def _code_page(content: bytes, path: Path) -> str:
    """Statistics are unreliable on a few short words, so the two commonest cases are told by their structure."""
    if _decodes(content, "gb18030"):
        foreign = re.sub(r"[\x00-\x7f]", "", content.decode("gb18030"))
        common = sum(b"\xa1" <= letter.encode("gb2312", "ignore")[:1] <= b"\xd7" for letter in foreign)
        if 2 * common >= len(foreign):  # GB 2312's first level: everyday characters and punctuation
            return "gb18030"
    if _decodes(content, "cp1252") and not re.search(rb"[\x80-\xff]{3}", content):  # accents among Latin letters
        return "cp1252"
    from charset_normalizer import from_bytes

    possible = [page for page in CODE_PAGES if _decodes(content, page)]
    best = None
    if possible:
        best = from_bytes(content, cp_isolation=possible, threshold=0.5).best()
    if best is None:
        raise InputError(f"{path} is not text in any known encoding. Save it as UTF-8 CSV or as XLSX.")
    return best.encoding


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
