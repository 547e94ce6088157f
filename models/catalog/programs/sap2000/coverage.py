"""What becomes of each of SAP2000's tables. One that is not named here is refused, if it has any row."""

import re

from models.catalog.programs.omissions import Omissions, kind_of_table
from models.catalog.programs.sap2000.database import Database

# The tables that the other modules read, and whose rows they judge one by one.
READ = re.compile(
    r"""PROGRAM\ CONTROL | ACTIVE\ DEGREES\ OF\ FREEDOM | COORDINATE\ SYSTEMS | DATABASE\ FORMAT\ TYPES
    | JOINT\ (COORDINATES | (RESTRAINT|CONSTRAINT)\ ASSIGNMENTS | LOADS\ -\ FORCE
        | LOCAL\ AXES\ ASSIGNMENTS\ 1.* | SPRING\ ASSIGNMENTS\ 1.* | ADDED\ MASS\ (BY\ (WEIGHT|VOLUME)\ )?ASSIGNMENTS)
    | CONNECTIVITY\ -\ (FRAME|CABLE|AREA)
    | FRAME\ ((SECTION|ADDED\ MASS|AUTO\ MESH|INSERTION\ POINT|OFFSET\ ALONG\ LENGTH)\ ASSIGNMENTS
        | (LOCAL\ AXES|RELEASE)\ ASSIGNMENTS\ [12]\ .* | PROPERTY\ MODIFIERS | LOAD\ TRANSFER\ OPTIONS
        | TENSION\ AND\ COMPRESSION\ LIMITS | LOADS\ -\ (DISTRIBUTED|POINT|GRAVITY))
    | CABLE\ ((SECTION|ADDED\ MASS)\ ASSIGNMENTS | SHAPE\ DATA | PROPERTY\ MODIFIERS | LOADS\ -\ (DISTRIBUTED|GRAVITY))
    | AREA\ ((SECTION|ADDED\ MASS)\ ASSIGNMENTS | STIFFNESS\ MODIFIERS | LOCAL\ AXES\ ASSIGNMENTS\ 1.*
        | LOADS\ -\ UNIFORM(\ TO\ FRAME)?)
    | (LOAD\ PATTERN|LOAD\ CASE|ANALYSIS\ CASE|COMBINATION)\ DEFINITIONS | MASS\ SOURCE | MASSES\ 1\ -\ MASS\ SOURCE
    """,
    re.VERBOSE,
)
# Definitions that act only where another table assigns them; settings of analyses, design and display; and results.
HARMLESS = re.compile(
    r"""(MATERIAL\ (PROPERTIES|LIST) | (FRAME|AREA)\ SECTION\ PROPERT | SECTION\ DESIGNER | SD\ STRESS
        | HINGES\ (DEF|GEN)
        | (CABLE|TENDON)\ SECTION\ DEFINITIONS | (LINK|SOLID|FOUNDATION)\ PROPERTY\ DEFINITIONS | LINK\ FREQUENCY
        | CONSTRAINT\ DEFINITIONS | \w+\ (PROPERTY\ MODIFIER|STIFFNESS\ MODIFIER|RELEASE)\ DEFINITIONS | JOINT\ PATTERN
        | AUTO\ WAVE\ [2-9] | AUTO\ COMBINATION | VEHICLES | LANE | SOIL\ PROFILE | REBAR\ SIZES | FUNCTION | GROUPS
        | CASE\ -\ (?!STATIC\ [56]) | ANALYSIS\ (OPTIONS|MESSAGES) | PUSHOVER | GENERALIZED\ DISPLACEMENT | SECTION\ CUT
        | PREFERENCES | OVERWRITES | OPTIONS | NAMED\ SETS | DATABASE | PROJECT | TABLES\ AUTO | GRID
        | .*(DESIGN | PREFERENCES | OUTPUT\ STATION | VEHICLE\ RESPONSE | BRIDGE\ OBJECT\ FLAGS | RATING | REBAR\ RATIO)
        | BRIDGE\ RESPONSE | JOINT\ (PUNCHING|MERGE) | FRAME\ END\ SKEW | \w+\ MATERIAL\ TEMPERATURES
        | AREA\ (AUTO\ MESH | EDGE | OVERWRITES) | GENERAL\ (GRID|REF) | BASE\ REACTIONS
        | JOINT\ (DISPLACEMENTS|REACTIONS|VELOCITIES|ACCELERATIONS) | ELEMENT\ | OBJECTS\ AND\ ELEMENTS
        | ASSEMBLED\ JOINT | MODAL\ | BUCKLING\ FACTORS | RESPONSE\ SPECTRUM\ MODAL | TOTAL\ ENERGY
    ).*""",
    re.VERBOSE,
)
# The kind of each table that we know and cannot model.
KINDS = {
    "temperature": r".* LOADS - TEMPERATURE",
    "tendons": r"CONNECTIVITY - TENDON|TENDON .*",
    "links": r"CONNECTIVITY - LINK|LINK .*|JOINT PANEL ZONE.*",
    "solids": r"CONNECTIVITY - SOLID|SOLID .*",
    "strains": r".* LOADS - (STRAIN|DEFORMATION)",
    "pretension": r".* LOADS - TARGET FORCE|FRAME P-DELTA FORCE.*",
    "settlements": r"JOINT LOADS - GROUND DISPLACEMENT",
    "stages": r"CASE - STATIC [56] .*",
    "hinges": r"FRAME HINGE ASSIGNS.*",
    "curves": r"FRAME CURVE DATA",
    "other_springs": r"(FRAME|AREA) SPRING ASSIGNMENTS|JOINT SPRING ASSIGNMENTS 2.*",
    "inclined_supports": r"JOINT LOCAL AXES ASSIGNMENTS 2.*",
    "code_loads": r"AUTO (SEISMIC|WIND|WAVE|SEASTATE).*|.* LOADS - (OPEN STRUCTURE WIND|WIND PRESSURE.*)",
    "moving_loads": r"MULTI-STEP .*",
    "area_loads": r"AREA LOADS - .*|AREA LOCAL AXES ASSIGNMENTS 2.*",
}


def add_unread_tables(database: Database, omissions: Omissions) -> None:
    for name in database.names:
        if READ.fullmatch(name) or HARMLESS.fullmatch(name):
            continue
        if rows := database.rows(name):
            kind = next((kind for kind, names in KINDS.items() if re.fullmatch(names, name)), kind_of_table(name))
            omissions.add(kind, rows[0].place, count=len(rows))
