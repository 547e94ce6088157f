"""Rolled I-sections by name: HEA, HEB, HEM, IPE and W. The files in `data` credit their sources."""

import csv
import functools
import re
from importlib import resources

from models.sections.open_shapes import ISection

INCH = 0.0254  # m
POUND_PER_FOOT = 1.48816  # kg/m
FILES = {"european.csv": 1000.0, "american.csv": 1 / INCH}  # how many of each file's units make a metre


@functools.cache
def rolled_sections() -> dict[str, ISection]:
    """By their names, such as `HEB300` and `W14x132`."""
    sections = {}
    for file, per_metre in FILES.items():
        text = (resources.files("models.sections") / "data" / file).read_text(encoding="utf-8")
        for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#")):
            name = row.pop("name")
            sections[name] = ISection(**{key: round(float(size) / per_metre, 9) for key, size in row.items()})
    return sections


def nearest_rolled(family: str, sizes: list[float]) -> str | None:
    """The name in this family whose numbers are nearest. For a metric W name, it is the same shape in US units."""
    names = [name for name in rolled_sections() if re.match(rf"{family}\d", name)]
    if family == "W" and len(sizes) == 2 and sizes[0] >= 100:
        sizes = [sizes[0] / 1000 / INCH, sizes[1] / POUND_PER_FOOT]

    def distance(name: str) -> float:
        numbers = map(float, re.findall(r"[\d.]+", name))
        return sum(abs(number - size) / number for number, size in zip(numbers, sizes, strict=False))

    return min(names, key=distance, default=None)
