"""MIDAS' materials: with their own values, or named from its database, which the file does not hold."""

import math
import re
from contextlib import suppress

from models.catalog.programs.midas.blocks import Line
from models.catalog.programs.source import Fault, Source, Substance
from models.errors import InputError
from models.sections.grades import Grade, grade_named

STEEL_WEIGHT = 76_980.0  # N/m3
CONCRETE_WEIGHT = 25_000.0  # N/m3
LIGHTER_CONCRETE = {"ASTM": 23_560.0, "KS": 23_540.0}  # by the start of the database's name
BELIEVED_MODULI = {"STEEL": (150e9, 250e9), "CONC": (10e9, 60e9)}  # Pa
# GB 50010, table 4.1.5: the modulus in GPa of C15, C20 and so on to C80.
CHINESE_CONCRETE = (22, 25.5, 28, 30, 31.5, 32.5, 33.5, 34.5, 35.5, 36, 36.5, 37, 37.5, 38)
FIRST_DATA = range(7, 10)  # the versions differ in how many fields come before the data


def substance_of(record: list[Line], gravity: float, source: Source) -> Substance:
    head = record[0]
    if head.word(1) == "SRC":
        raise Fault(head.place, "we cannot model a material of steel and concrete together (SRC)")
    for start in FIRST_DATA:
        if head.word(start) == "1" and head.word(start + 1) and not head.is_number(start + 1):
            return _from_database(head, start + 1, gravity, source)
        if head.word(start) == "2" and head.is_number(start + 1):
            return _from_values(head, head, start + 1, gravity)
    if len(record) == 2 and len(record[1].fields) in (4, 5):
        return _from_values(head, record[1], 0, gravity)
    raise Fault(head.place, "the material is neither from the database (1) nor isotropic with its own values (2)")


def _from_values(head: Line, line: Line, start: int, gravity: float) -> Substance:
    """A name that is a steel grade gives the yield stress."""
    name = head.word(2) and head.fields[2]
    modulus = line.amount(start, "ELAST", force=1, length=-2)
    poisson_ratio = line.amount(start + 1, "POISN")
    if not modulus or poisson_ratio >= 0.5:
        raise Fault(line.place, "ELAST must be above zero, and POISN below 0.5")
    weight = line.amount(start + 3, "DEN", force=1, length=-3)
    density = weight / gravity
    if head.word(7) == "YES":
        density = line.amount(start + 4, "MASS", force=1, length=-4)
    grade = _grade(name) if _is_believed(modulus, "STEEL") else None
    return Substance(name, modulus, poisson_ratio, weight, density, grade.yield_stress if grade else math.inf)


def _from_database(head: Line, start: int, gravity: float, source: Source) -> Substance:
    """The file's modulus is a copy of the database's, unless USEELAST is YES. A script may get that copy wrong."""
    kind = head.word(1)
    database = head.word(start)
    name = head.word(start + 2) if not head.is_number(start + 2) and head.word(start + 2) not in ("YES", "NO") else ""
    name = name or head.text(start + 1, "NAME")
    if kind not in BELIEVED_MODULI:
        raise Fault(head.place, f"we do not know the material {name} of {database}. Give its values in MIDAS")
    grade = _grade(name) if kind == "STEEL" else None
    modulus = head.amount(start + 4, "ELAST", force=1, length=-2, default=0.0)
    is_own = head.word(start + 3) == "YES" and modulus > 0
    if not is_own and not _is_believed(modulus, kind):
        modulus = grade.elastic_modulus if grade else _concrete_modulus(head, database, name)
    poisson_ratio = 0.3
    weight = STEEL_WEIGHT
    if kind == "CONC":
        poisson_ratio = 0.2
        weight = next((own for code, own in LIGHTER_CONCRETE.items() if database.startswith(code)), CONCRETE_WEIGHT)
    source.notes[
        f"{name} is from MIDAS' database, which the file does not hold. It has E {modulus / 1e9:.4g} GPa, "
        f"Poisson's ratio {poisson_ratio} and a weight of {weight / 1e3:.4g} kN/m3 here"
    ] = 1
    return Substance(name, modulus, poisson_ratio, weight, weight / gravity, grade.yield_stress if grade else math.inf)


def _is_believed(modulus: float, kind: str) -> bool:
    least, most = BELIEVED_MODULI[kind]
    return least <= modulus <= most


def _grade(name: str) -> Grade | None:
    """MIDAS writes A572-50 for A572 Gr 50."""
    with suppress(InputError):
        return grade_named(name)
    return None


def _concrete_modulus(head: Line, database: str, name: str) -> float:
    found = re.fullmatch(r"C([1-7][05]|80)", name)
    if not (found and name != "C10" and database.startswith(("GB", "JTG"))):
        raise Fault(head.place, f"the file does not give the modulus of {name} of {database}. Give its values in MIDAS")
    return 1e9 * CHINESE_CONCRETE[int(found[1]) // 5 - 3]
