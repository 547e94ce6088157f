"""A SAP2000 export, read step by step."""

from models.catalog.programs.sap2000 import cases, loads
from models.catalog.programs.sap2000.areas import Areas
from models.catalog.programs.sap2000.coverage import add_unread_tables
from models.catalog.programs.sap2000.database import Database
from models.catalog.programs.sap2000.formats import HOW_TO_EXPORT, read_database
from models.catalog.programs.sap2000.joints import COORDINATES, Joints, add_floors, add_masses, add_supports
from models.catalog.programs.sap2000.members import Members
from models.catalog.programs.sap2000.sections import Sections
from models.catalog.programs.sap2000.units import LENGTH
from models.catalog.programs.source import Fault, Source
from models.errors import InputError

FREEDOMS = ("UX", "UY", "UZ", "RX", "RY", "RZ")


def read_sap2000(source: Source) -> None:
    """Fill an empty source from its file."""
    database = read_database(source.path)
    _read_settings(database, source)
    add_unread_tables(database, source.omissions)
    if not database.rows(COORDINATES):
        raise InputError(f"{source.path} has no table {COORDINATES}. {HOW_TO_EXPORT}.")

    joints = Joints(database, source)
    add_supports(database, joints, source)
    add_floors(database, joints, source)
    sections = Sections(database, source)
    members = Members(database, joints, sections, source)
    areas = Areas(database, joints, source)

    loads.add_patterns(database, source)
    own_mass, added_mass = cases.read_mass_source(database, source)
    areas.add_sections(sections, own_mass)
    members.add_masses(own_mass, added_mass)
    if added_mass:
        add_masses(database, joints, sections, source)
        areas.add_masses()

    loads.add_joint_loads(database, joints, source)
    loads.add_member_loads(members, joints, source)
    areas.add_loads()
    cases.add_cases(database, source)


def _read_settings(database: Database, source: Source) -> None:
    source.program = "SAP2000"
    source.units = "as each column states"
    for row in database.rows("PROGRAM CONTROL"):
        if not row.word("ProgramName", "sap2000").startswith(("sap", "csibridge")):
            raise Fault(row.place, f"this file is from {row.text('ProgramName')}, whose tables are not SAP2000's")
        if row.has("CurrUnits"):
            source.units = row.text("CurrUnits")
            database.units.set_system(source.units, row.place)
    for row in database.rows("DATABASE FORMAT TYPES"):
        if not row.units.columns and (row.flag("OverrideE") or not row.flag("UnitsCurr", True)):
            raise Fault(row.place, "the tables have units of their own. Export them in the current units")
    for row in database.rows("ACTIVE DEGREES OF FREEDOM"):
        row.require_any(*FREEDOMS)
        source.active = tuple(row.flag(name, True) for name in FREEDOMS)
    for row in database.rows("PREFERENCES - DIMENSIONAL"):
        source.tolerance = min(max(row.amount("MergeTol", LENGTH, source.tolerance), 1e-5), 0.05)
