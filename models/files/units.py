"""Units that files may state, each with its factor to SI."""

import re
import unicodedata
from collections.abc import Mapping
from typing import TypeAlias

from models.structure import GRAVITY

Units: TypeAlias = Mapping[str, float]

ACCELERATION: Units = {
    "m/s2": 1.0,
    "g": GRAVITY,
    "cm/s2": 0.01,
    "gal": 0.01,
    "mm/s2": 0.001,
    "in/s2": 0.0254,
    "ft/s2": 0.3048,
}
LENGTH: Units = {"m": 1.0, "cm": 0.01, "mm": 0.001, "µm": 1e-6, "um": 1e-6, "in": 0.0254, "ft": 0.3048}
TIME: Units = {"s": 1.0, "ms": 0.001}

SPELLINGS = (
    (r"[\s^*·⋅]|^in\s+(?=\w)|\.$", ""),
    (r"sec(ond)?s?|秒", "s"),
    (r"/s/s|\.?s[-−]2", "/s2"),
    (r"毫米", "mm"),
    (r"厘米", "cm"),
    (r"米", "m"),
)


def standard_form(unit: str) -> str:
    """`CM/SEC/SEC` and `cm/s²` both become `cm/s2`."""
    unit = unicodedata.normalize("NFKC", unit).casefold()
    for pattern, replacement in SPELLINGS:
        unit = re.sub(pattern, replacement, unit)
    return unit


def factor(unit: str, units: Units) -> float | None:
    """The factor from `unit` to SI, or None if it is not among `units`."""
    by_name = {name.casefold(): value for name, value in units.items()}
    return by_name.get(standard_form(unit))


def split_unit(header: str, units: Units) -> tuple[str, str]:
    """The name and the unit of `psa (g)`, `psa [g]`, `psa/g`, `psa in g` or `psa_g`. The unit may be empty."""
    header = unicodedata.normalize("NFKC", header).strip()
    if bracketed := re.fullmatch(r"(.*?)\s*[(\[【]([^()\[\]]*)[)\]】]", header, re.DOTALL):
        return bracketed[1], re.sub(r"(?i)^(units?|单位)\s*:?", "", bracketed[2]).strip()
    for gap in re.finditer(r"\s+in\s+|[\s_/,:-]+", header):
        name = header[: gap.start()]
        unit = header[gap.end() :].replace("_", "/")
        if name and factor(unit, units) is not None:
            return name, unit
    return header, ""
