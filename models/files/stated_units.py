"""The units that a title or a note states in its own words, as in `Nodes (units: m, kN, t)`."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from models.files.units import KINDS, WORDS, factor, kind_of, standard_form

_CHINESE = "|".join(word for words in WORDS for word in words.split("|") if not word.isascii())
_PART = rf"(?:[a-zμ]+|(?:平方)?(?:{_CHINESE}))(?:\^?-?[234](?!\d))?"
TOKEN = re.compile(rf"(?<![a-z'’]){_PART}(?:[/·⋅*.每-]{_PART}|(?:{_CHINESE})|/\d+)*(?![a-z\d])|%", re.I)
ANNOUNCEMENT = re.compile(r"\bunits?\b(?!\s*(?:no\b|#|\d+\b(?![.^])))|单位|einheit|unités?|unidad", re.I)
POWER_OF_TEN = re.compile(r"(?:(?<!\d)[×x*]\s*10\d*|10\^-?\d+|1e[-+]?\d+|(?:units?|单位)\W*(?:of\s*)?[\d.]+)\s*$", re.I)
VALUE_AFTER = re.compile(r"[)\]]?\s*[:=,]\s*[-+]?\d+(\.\d+)?\s*($|[,;])")  # as in `span (mm): 30000`
# These are ordinary words, initials and names too, so they count only where a unit is expected.
ALSO_WORDS = {"m", "t", "n", "s", "g", "in", "ft", "mn", "ms", "pa", "dan", "kip", "um", "nm", "tf", "lb", "%", "psi"}
ALSO_WORDS |= {"m2", "m3", "m4"}
UNCLEAR = {"ton": "kg", "tons": "kg"}  # metric, short or long; of mass or of force


@dataclass(frozen=True)
class StatedUnit:
    unit: str
    kind: str  # the SI unit of the same kind
    factor: float | None  # to SI; None where it cannot be told, as in `x10^3 kN`
    label: str  # the words between the unit before and this one
    announced: bool  # whether it follows the word `units`
    quote: str  # the whole text


def stated_units(text: str) -> list[StatedUnit]:
    """The units in a text, in their order. That of a single value, as in `span 30 m`, is not among them."""
    quote = " ".join(text.split())[:300]
    text = unicodedata.normalize("NFKC", text[:2000]).replace("_", " ")
    text = re.sub(r"(?<=[(\[])[^()\[\]]{1,20}(?=[)\]])", _closed_up, text)
    text = re.sub(r"(?i)\b(c?m|mm)\s+s\^?[-−]2", r"\1/s2", text)
    found: list[StatedUnit] = []
    start = 0
    for token in TOKEN.finditer(text):
        before = text[: token.start()]
        announced = bool(ANNOUNCEMENT.search(before))
        scaled = bool(POWER_OF_TEN.search(before) or re.search(r"/\d+$", token[0]))
        units = list(_units_in(re.sub(r"/\d+$", "", token[0])))
        goes_on_with_list = bool(found) and token[0] != "in" and not text[start : token.start()].strip(" ,;/、")
        if not units or not (
            scaled or goes_on_with_list or _stands_as_unit(token[0], before, text[token.end() :], announced)
        ):
            continue
        for unit, kind in units:
            to_si = None if scaled else factor(unit, KINDS[kind])
            found.append(StatedUnit(unit, kind, to_si, text[start : token.start()], announced, quote))
        start = token.end()
    return found


def _closed_up(in_brackets: re.Match[str]) -> str:
    """`(kN m)` is one unit."""
    text = in_brackets[0]
    if kind_of(text) and not text.lower().startswith("in "):
        return text.replace(" ", "")
    return text


def _units_in(token: str) -> Iterator[tuple[str, str]]:
    """Each with its kind. `kN-m` may be a moment or a system of units, and `kN/m/t` is a list."""
    if kind := kind_of(token) or UNCLEAR.get(token.lower()):
        yield token, kind
        if "-" not in token:
            return
    parts = re.split(r"[-/]", token)
    kinds = [kind_of(part) for part in parts]
    if len(parts) > 1 and all(kinds):
        yield from zip(parts, map(str, kinds), strict=True)
    elif len(parts) == 2 and "/" in token and len(parts[0]) > 3 and kinds[1]:  # as in Loads/kN
        yield parts[1], kinds[1]


def _stands_as_unit(token: str, before: str, after: str, announced: bool) -> bool:
    if re.search(r"(?<!m)(?<!m\^)\d\s*$", before) or (not announced and VALUE_AFTER.match(after)):
        return False
    if token.lower() == "in" and re.match(r"\s*[\w(%]", after):
        return False
    is_plain = standard_form(token) not in ALSO_WORDS or (token.isascii() and len(token) > 4 and "sec" not in token)
    if is_plain and token.lower() not in ("second", "foot", "newton", "pascal", "meter", "伽"):
        return True
    ends = not re.match(r"\w|-\w", after) or after[0] in "计为和及"
    if announced:
        return ends
    if len(token) == 1 and token in "TSM":  # more likely the name of a block or a model
        return False
    follows_a_lead = re.search(r"(?:[(\[【/以为]|\bin|^)\s*$", before, re.I)
    is_in_a_list = re.search(r"[(\[【][^)\]】]*[,;、:]\s*$|:\s*$", before)
    closes = re.match(r"\s*(?:$|[)\]】,;、.。计]|and\b)", after)
    return bool((follows_a_lead or is_in_a_list) and closes)
