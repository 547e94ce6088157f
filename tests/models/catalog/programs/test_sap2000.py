"""SAP2000's tables. Expected values are the closed forms of beam theory and statics."""

import math

import numpy as np
import pytest
from pytest import approx

from models.analysis import Modal, Static
from models.errors import InputError, StudyWarning
from models.solvers.mechanics.orientation import member_axes
from models.structure import GRAVITY
from tests.models.catalog.programs.files import (
    AREA,
    BAR,
    DENSITY,
    FIXED,
    PINNED,
    SECTIONS,
    STRONG,
    TORSION,
    WEAK,
    WEIGHT,
    E,
    G,
    index_of,
    line_of,
    masses_of,
    moved,
    notes_of,
    sap,
    sap_cantilever,
    sap_tables,
    sap_text,
)

pytestmark = pytest.mark.filterwarnings("ignore::models.errors.StudyWarning")

L = 4.0
TIP_LOAD = {"JOINT LOADS - FORCE": ["Joint=2 LoadPat=LIVE CoordSys=GLOBAL F3=-1"]}
TIP_SAG = 1e3 * L**3 / (3 * E * STRONG)
PLANE = {"ACTIVE DEGREES OF FREEDOM": ["UX=Yes UY=No UZ=Yes RX=No RY=Yes RZ=No"]}


def test_each_kind_of_member_load_gives_the_cantilevers_closed_form(tmp_path, read_once):
    whole = "DistType=RelDist RelDistA=0 RelDistB=1"
    rigidity = E * STRONG / 1e3
    distributed = {  # the row, the tip's freedom, and its movement
        "gravity": (f"Dir=Gravity {whole} FOverLA=1 FOverLB=1", 2, -(L**4) / 8 / rigidity),
        "triangle": (f"Dir=2 {whole} FOverLA=1 FOverLB=0", 2, L**4 / 30 / rigidity),
        "part": ("Dir=Z DistType=AbsDist AbsDistA=0 AbsDistB=1 FOverLA=1 FOverLB=1", 2, (4 * L - 1) / 24 / rigidity),
        "sideways": (f"Dir=3 {whole} FOverLA=1 FOverLB=1", 1, -1e3 * L**4 / (8 * E * WEAK)),
        "bending": (f"Type=Moment Dir=Y {whole} MOverLA=0 MOverLB=1", 2, -5 * L**3 / 24 / rigidity),
        "torque": (f"Type=Moment Dir=1 {whole} MOverLA=1 MOverLB=1", 3, 1e3 * L**2 / (2 * G * TORSION)),
    }
    points = {
        "force": ("Type=Force Dir=Z RelDist=0.25 Force=1", 2, (3 * L - 1) / 6 / rigidity),
        "moment": ("Type=Moment Dir=Y RelDist=0.75 Moment=1", 2, -3 * (L - 1.5) / rigidity),
    }
    tables = sap_cantilever() | {
        "LOAD PATTERN DEFINITIONS": [f"LoadPat={name} SelfWtMult=0" for name in distributed | points],
        "FRAME LOADS - DISTRIBUTED": [f"Frame=1 LoadPat={name} {row[0]}" for name, row in distributed.items()],
        "FRAME LOADS - POINT": [f"Frame=1 LoadPat={name} {row[0]}" for name, row in points.items()],
    }
    model = sap(tmp_path, tables)
    for name, (_, freedom, expected) in (distributed | points).items():
        assert moved(model.under({name: 1}))[freedom] == approx(expected), name


def test_projected_loads_and_self_weight_have_their_totals(tmp_path, read_once):
    tables = sap_cantilever((4, 0, 3)) | {
        "LOAD PATTERN DEFINITIONS": ["LoadPat=DEAD SelfWtMult=1.1", "LoadPat=SNOW", "LoadPat=SIDE", "LoadPat=EMPTY"],
        "FRAME LOADS - DISTRIBUTED": [
            'Frame=1 LoadPat=SNOW Dir="Gravity Proj" RelDistA=0 RelDistB=1 FOverLA=2 FOverLB=2'
        ],
        "FRAME LOADS - GRAVITY": ["Frame=1 LoadPat=SIDE MultiplierX=0.5 MultiplierY=0 MultiplierZ=0"],
    }
    model = sap(tmp_path, tables)
    weight = WEIGHT * AREA * 5
    expected = np.array([[0, 0, -1.1 * weight], [0, 0, -8e3], [0.5 * weight, 0, 0], [0, 0, 0]])
    assert np.array(list(model.load_cases().values())) == approx(expected)
    assert model.account()["Imported load cases"].iloc[:, 1:].to_numpy() == approx(expected / 1e3)
    with pytest.raises(InputError, match="twice"):
        sap(tmp_path, tables, self_weight=True).structure()


@pytest.mark.parametrize(
    ("tip", "angle", "depth"),
    [
        ((4, 0, 0), 30, (0, -0.5, math.sqrt(0.75))),
        ((0, 0, 4), 90, (0, 1, 0)),
        ((0, 0, -4), 0, (1, 0, 0)),
        ((0, 0.002, 4), 0, (1, 0, 0)),  # vertical in both programs
        ((0, 0.04, 4), 0, (0, -1, 0.01)),  # a column here, but not in SAP2000
    ],
)
def test_the_depth_lies_along_sap2000s_axis_2(tmp_path, tip, angle, depth):
    tables = sap_cantilever(tip) | {"FRAME LOCAL AXES ASSIGNMENTS 1 - TYPICAL": [f"Frame=1 Angle={angle}"]}
    assert member_axes(sap(tmp_path, tables).structure())[0, 2] == approx(depth, abs=1e-4)


def test_advanced_axes_and_a_file_whose_y_is_up(tmp_path):
    row = 'Frame=1 LocalPlane=12 PlOption1="User Vector" PlVecX=0 PlVecY=1 PlVecZ=0'
    tables = sap_cantilever() | {"FRAME LOCAL AXES ASSIGNMENTS 2 - ADVANCED": [row]}
    assert member_axes(sap(tmp_path, tables).structure())[0, 2] == approx([0, 1, 0])
    assert member_axes(sap(tmp_path, tables, up="y").structure())[0, 2] == approx([0, 0, 1])


def test_modifiers_multiply_and_leave_the_plastic_moment(tmp_path):
    tables = sap_cantilever() | TIP_LOAD
    tables |= {SECTIONS: [BAR + " I3Mod=0.5 MMod=2"], "FRAME PROPERTY MODIFIERS": ["Frame=1 I3Mod=0.8 MassMod=3"]}
    model = sap(tmp_path, tables)
    with pytest.warns(StudyWarning, match=r"twin.s2k, table CONNECTIVITY - FRAME, line \d+: .* squash load is 58%"):
        section = model.structure().members[0].section
    assert moved(model)[2] == approx(-TIP_SAG / 0.4)
    assert section.capacity_ratios()["plastic moment about y"] == approx(1)
    assert masses_of(model) == approx(6 * DENSITY * AREA * L)


def test_a_moment_release_makes_a_simple_span(tmp_path, solve):
    tables = sap_tables({1: (0, 0, 0), 2: (4, 0, 0)}, {1: (1, 2)}, {1: FIXED, 2: "U3=Yes"}) | PLANE
    tables["FRAME RELEASE ASSIGNMENTS 1 - GENERAL"] = ["Frame=1 M3I=Yes M2I=No"]
    tables["FRAME LOADS - POINT"] = ["Frame=1 LoadPat=LIVE Dir=Gravity RelDist=0.5 Force=10"]
    structure = sap(tmp_path, tables, geometry="small").structure()
    assert structure.plane == "xz"
    assert solve(Static(structure)).arrays["reactions"][0] == approx([0, 0, 5e3, 0, 0, 0], abs=0.01)


def test_a_plane_frame_needs_no_weak_inertia_and_other_inactive_freedoms_are_held(tmp_path):
    general = f"SectionName=BAR Material=STEEL Shape=General Area={AREA} I33={STRONG} I22=0 TorsConst=0"
    tables = sap_cantilever() | TIP_LOAD | {SECTIONS: [general]}
    assert moved(sap(tmp_path, tables | PLANE))[2] == approx(-TIP_SAG)
    guided = {"ACTIVE DEGREES OF FREEDOM": ["UX=Yes UY=No UZ=Yes RX=No RY=No RZ=No"]}
    assert moved(sap(tmp_path, tables | guided))[2] == approx(-TIP_SAG / 4)


def test_a_joint_on_a_frame_is_joined_only_if_the_frame_is_meshed_there(tmp_path):
    joints = {1: (0, 0, 0), 2: (4, 0, 0), 3: (1, 0, 0), 4: (1, 0, 2), 5: (3, 0, 0)}
    tables = sap_tables(joints, {1: (1, 2), 2: (3, 4)})
    tables["FRAME LOADS - DISTRIBUTED"] = ["Frame=1 LoadPat=LIVE Dir=Z RelDistA=0 RelDistB=1 FOverLA=1 FOverLB=0"]
    model = sap(tmp_path, tables)
    assert [member.name for member in model.structure().members] == ["1-1", "1-2", "2"]
    assert moved(model)[2] == approx(1e3 * L**4 / (30 * E * STRONG))
    tables["FRAME AUTO MESH ASSIGNMENTS"] = ["Frame=1 AutoMesh=No"]
    with pytest.raises(InputError, match=r"twin.s2k, table JOINT COORDINATES, line \d+: The structure is a mechanism"):
        sap(tmp_path, tables).structure()


def test_frames_that_cross_are_joined_if_they_ask_for_it(tmp_path):
    joints = {1: (0, 0, 0), 2: (4, 0, 0), 3: (1, -1, 0), 4: (1, 1, 0)}
    tables = sap_tables(joints, {1: (1, 2), 2: (3, 4)})
    tables["FRAME AUTO MESH ASSIGNMENTS"] = [f"Frame={name} AutoMesh=Yes AtJoints=Yes AtFrames=Yes" for name in "12"]
    structure = sap(tmp_path, tables).structure()
    assert len(structure.members) == 4
    assert [node.position for node in structure.nodes[4:]] == [(1, 0, 0)]


def test_springs_and_loads_in_a_joints_own_axes(tmp_path):
    stiffness = 1e3 / TIP_SAG
    tables = sap_cantilever() | {
        "JOINT LOCAL AXES ASSIGNMENTS 1 - TYPICAL": ["Joint=2 AngleA=0 AngleB=90 AngleC=0"],  # axis 1 points down
        "JOINT SPRING ASSIGNMENTS 1 - UNCOUPLED": [f"Joint=2 CoordSys=Local U1={stiffness / 1e3}"],
        "JOINT LOADS - FORCE": ["Joint=2 LoadPat=LIVE CoordSys=Local F1=1"],
    }
    assert moved(sap(tmp_path, tables))[2] == approx(-TIP_SAG / 2)


def test_joints_in_other_coordinate_systems(tmp_path):
    tables = sap_cantilever() | {
        "COORDINATE SYSTEMS": ["Name=WING X=1 Y=0 Z=2 AboutZ=90 AboutY=0 AboutX=0"],
        "JOINT COORDINATES": ["Joint=1 CoordSys=WING XorR=3 Y=0 Z=0", "Joint=2 CoordType=Cylindrical XorR=2 T=180 Z=5"],
    }
    assert sap(tmp_path, tables).structure().positions == approx(np.array([[1, 3, 2], [-2, 0, 5]]))


def test_a_rigid_floor_with_a_joint_that_has_only_mass(tmp_path, solve):
    """Two cantilevers 6 m apart carry the floor, so each mode has a closed form."""
    joints = {1: (0, 0, 0), 2: (0, 0, 4), 3: (6, 0, 0), 4: (6, 0, 4), 5: (3, 0, 4)}
    tables = sap_tables(joints, {1: (1, 2), 2: (3, 4)}, {1: FIXED, 3: FIXED}) | {
        "CONSTRAINT DEFINITIONS - DIAPHRAGM": ["Name=ROOF Axis=Z"],
        "JOINT CONSTRAINT ASSIGNMENTS": [f"Joint={name} Constraint=ROOF" for name in "245"],
        "JOINT ADDED MASS ASSIGNMENTS": ["Joint=5 Mass1=10 Mass2=10 Mass3=0 MMI3=20"],
        "MASS SOURCE": ["MassSource=M Elements=No Masses=Yes Loads=No IsDefault=Yes"],
    }
    strong, weak = (2 * 3 * E * inertia / L**3 for inertia in (STRONG, WEAK))
    squares = [weak / 10e3, strong / 10e3, (weak * 3**2 + 2 * G * TORSION / L) / 20e3]
    assert solve(Modal(sap(tmp_path, tables).structure(), 3)).arrays["omega"] ** 2 == approx(sorted(squares), rel=1e-4)


def test_the_default_mass_source_takes_its_patterns(tmp_path):
    tables = sap_cantilever() | TIP_LOAD
    tables["FRAME LOADS - DISTRIBUTED"] = ["Frame=1 LoadPat=LIVE Dir=Gravity RelDistA=0 RelDistB=1 FOverLA=2 FOverLB=2"]
    tables["FRAME ADDED MASS ASSIGNMENTS"] = ["Frame=1 MassPerLen=0.1"]
    tables["JOINT ADDED MASS BY WEIGHT ASSIGNMENTS"] = ["Joint=2 Weight1=3 Weight2=3 Weight3=3"]
    tables["MASS SOURCE"] = [
        "MassSource=A Elements=Yes Masses=No Loads=No IsDefault=No",
        "MassSource=B Elements=No Masses=Yes Loads=Yes IsDefault=Yes LoadPat=LIVE Multiplier=0.5",
    ]
    assert sap(tmp_path, tables).structure().total_mass == approx((0.5 * 9e3 + 3e3) / GRAVITY + 400)


def test_cases_and_nested_combinations_become_factors_on_the_patterns(tmp_path):
    tables = sap_cantilever() | {
        "LOAD PATTERN DEFINITIONS": ["LoadPat=D SelfWtMult=1", "LoadPat=L", "LoadPat=W"],
        "LOAD CASE DEFINITIONS": [
            *(f"Case={name} Type=LinStatic" for name in ("D", "L", "W", "-W")),
            "Case=RS Type=LinRespSpec",
        ],
        "CASE - STATIC 1 - LOAD ASSIGNMENTS": [
            *(f'Case={name} LoadType="Load pattern" LoadName={name} LoadSF=1' for name in "DLW"),
            'Case=-W LoadType="Load pattern" LoadName=W LoadSF=-1',
        ],
        "COMBINATION DEFINITIONS": [
            "ComboName=WIND ComboType=Envelope CaseName=W ScaleFactor=1",
            "ComboName=WIND CaseName=-W ScaleFactor=1",
            'ComboName=ULS ComboType="Linear Add" CaseName=D ScaleFactor=1.3',
            "ComboName=ULS CaseName=WIND ScaleFactor=1.5",
            'ComboName=QUAKE ComboType="Linear Add" CaseName=D ScaleFactor=1',
            "ComboName=QUAKE CaseName=RS ScaleFactor=1",
        ],
    }
    with pytest.warns(StudyWarning, match="left out, in whole or part: QUAKE"):
        found = sap(tmp_path, tables).named_combinations()
    assert found == {"-W": {"W": -1}, "WIND-W": {"W": 1}, "ULS-1": {"D": 1.3, "W": 1.5}, "ULS-2": {"D": 1.3, "W": -1.5}}
    tables["COMBINATION DEFINITIONS"].append("ComboName=WIND CaseName=ULS ScaleFactor=1")
    with pytest.raises(InputError, match="is a part of itself"):
        sap(tmp_path, tables).structure()


def braced_joint():
    """Joint 2 lies between two bars, and can only move along them."""
    joints = {1: (0, 0, 0), 2: (4, 0, 0), 3: (8, 0, 0)}
    tables = sap_tables(joints, {1: (1, 2), 2: (2, 3)}, {1: FIXED, 2: "U2=Yes U3=Yes", 3: PINNED})
    return tables | {"JOINT LOADS - FORCE": ["Joint=2 LoadPat=LIVE F1=100"]}


@pytest.mark.parametrize("geometry", ["small", "large"])
def test_a_tension_only_frame_takes_no_compression(tmp_path, solve, geometry):
    tables = braced_joint()
    tables["FRAME TENSION AND COMPRESSION LIMITS"] = [
        f"Frame={n} TensLimit=No CompLimit=Yes Compression=0" for n in "12"
    ]
    with pytest.warns(StudyWarning, match="fixed ends are pinned here"):
        structure = sap(tmp_path, tables, geometry=geometry).structure()
    assert [member.kind for member in structure.members] == ["tie", "tie"]
    assert solve(Static(structure)).arrays["member_forces"][:, 0] == approx([100e3, 0], abs=1)


def test_a_cables_pretension_settles_against_a_strut(tmp_path, solve):
    """The cable is as stiff as the strut beside it, so it keeps half of its pretension."""
    tables = sap_tables({1: (0, 0, 0), 2: (4, 0, 0)}, {1: (1, 2)}) | {
        "CABLE SECTION DEFINITIONS": [f"CableSect=ROPE Material=STEEL Area={AREA}"],
        "CONNECTIVITY - CABLE": ["Cable=1 JointI=1 JointJ=2"],
        "CABLE SECTION ASSIGNMENTS": ["Cable=1 Section=ROPE"],
        "CABLE SHAPE DATA": ['Cable=1 CableType="Tension At I-End" TensionI=100'],
        "JOINT LOADS - FORCE": ["Joint=2 LoadPat=LIVE F1=2"],
    }
    structure = sap(tmp_path, tables).structure()
    assert [member.name for member in structure.members] == ["1", "cable 1"]
    assert solve(Static(structure)).arrays["member_forces"][:, 0] == approx([-49e3, 51e3], rel=1e-3)


def test_a_member_is_in_its_smallest_group_and_the_keys_of_tables_work(tmp_path):
    tables = braced_joint()
    members = (("ALL", 1), ("BARS", 1), ("BARS", 2), ("LEFT", 1))
    tables["GROUPS 2 - ASSIGNMENTS"] = [f"GroupName={name} ObjectType=Frame ObjectLabel={n}" for name, n in members]
    (tmp_path / "more.csv").write_text("case,node,fx (kN)\nextra,2,50\n")
    model = sap(tmp_path, tables, area_factors={"LEFT": 2}, loads=tmp_path / "more.csv", combination={"extra": 2})
    structure = model.structure()
    assert [member.group for member in structure.members] == ["LEFT", "BARS"]
    assert moved(model)[0] == approx(100e3 * L / (3 * E * AREA))
    assert structure.nodes[index_of(structure, 2)].load[0] == 100e3


def test_shear_deformation_is_warned_of_only_where_the_file_has_it_and_it_matters(tmp_path):
    def notes(tip, more):
        tables = sap_cantilever(tip) | {SECTIONS: [f"{BAR} AS2={AREA / 1.2} I3Mod=1.01 {more}"]}
        return notes_of(sap(tmp_path, tables))

    share = 12 * E * 1.01 * STRONG / (G * AREA / 1.2 * 0.5**2)
    assert f"{share:.0%} to that of member 1" in notes((0.5, 0, 0), "")
    assert "Shear" not in notes((0.5, 0, 0), "A2Mod=0") + notes((4, 0, 0), "")


def test_a_material_with_no_yield_stress_says_so(tmp_path):
    with pytest.warns(StudyWarning, match="Members of STEEL stay elastic"):
        structure = sap(tmp_path, sap_cantilever() | {"MATERIAL PROPERTIES 03A - STEEL DATA": []}).structure()
    assert structure.members[0].material.yield_stress == math.inf


UNMODELLED = [
    ("temperature", "FRAME LOADS - TEMPERATURE", "Frame=1 LoadPat=LIVE Temp=20"),
    ("links", "CONNECTIVITY - LINK", "Link=1 JointI=1 JointJ=2"),
    ("tendons", "CONNECTIVITY - TENDON", "Tendon=1 JointI=1 JointJ=2"),
    ("stages", "CASE - STATIC 5 - NONLINEAR STAGE DEFINITIONS", "Case=BUILD Stage=1"),
    ("settlements", "JOINT LOADS - GROUND DISPLACEMENT", "Joint=1 LoadPat=LIVE U3=-0.01"),
    ("offsets", "FRAME INSERTION POINT ASSIGNMENTS", 'Frame=1 CardinalPt="8 (top center)" Transform=Yes'),
    ("offsets", "FRAME INSERTION POINT ASSIGNMENTS", 'Frame=1 CardinalPt="10 (centroid)" JtOffsetZI=0.1'),
    ("offsets", "FRAME OFFSET ALONG LENGTH ASSIGNMENTS", "Frame=1 LengthI=0.2 LengthJ=0 RigidFactor=0.5"),
    ("releases", "FRAME RELEASE ASSIGNMENTS 1 - GENERAL", "Frame=1 PJ=Yes"),
    ("releases", "FRAME RELEASE ASSIGNMENTS 2 - PARTIAL FIXITY", "Frame=1 M3I=500"),
    ("rotational_springs", "JOINT SPRING ASSIGNMENTS 1 - UNCOUPLED", "Joint=2 R2=100"),
    ("constraints", "JOINT CONSTRAINT ASSIGNMENTS", "Joint=2 Constraint=BODY1"),
    ("masses", "JOINT ADDED MASS ASSIGNMENTS", "Joint=2 MMI1=5"),
    ("force_limits", "FRAME TENSION AND COMPRESSION LIMITS", "Frame=1 TensLimit=Yes Tension=0"),
    ("code_loads", "LOAD PATTERN DEFINITIONS", 'LoadPat=QUAKE AutoLoad="Chinese 2010"'),
    ("a_table_of_version_99", "A TABLE OF VERSION 99", "Frame=1 Magic=2"),
]


@pytest.mark.parametrize(("kind", "table", "row"), UNMODELLED)
def test_what_is_not_modelled_is_refused_with_its_table_and_count(tmp_path, kind, table, row):
    text = sap_text(sap_cantilever() | {table: [row]})
    with pytest.raises(InputError, match=rf"(?s)table {table}, from line {line_of(text, row)}: .* \(1\).*=\[{kind}\]"):
        sap(tmp_path, text).structure()


def test_what_is_ignored_is_a_warning_and_is_in_the_account(tmp_path, read_once):
    tables = sap_cantilever() | TIP_LOAD | {table: [row] for _, table, row in UNMODELLED[:3]}
    with pytest.raises(InputError, match=r"(?s)CONNECTIVITY - TENDON.*Did you mean tendons"):
        sap(tmp_path, tables, ignore=["temperature", "links", "tendon"]).structure()
    model = sap(tmp_path, tables, ignore=["temperature", "links", "tendons"])
    with pytest.warns(StudyWarning, match=r"CONNECTIVITY - LINK: model.ignore passes over links \(1\)"):
        assert moved(model)[2] == approx(-TIP_SAG)
    assert list(model.account()["What was ignored"]["model.ignore"]) == ["temperature", "links", "tendons"]


def test_tables_that_repeat_the_defaults_change_nothing(tmp_path):
    tables = sap_cantilever() | TIP_LOAD
    defaults = {
        "FRAME INSERTION POINT ASSIGNMENTS": ['Frame=1 CardinalPt="10 (centroid)" Mirror2=No Transform=Yes'],
        "FRAME OFFSET ALONG LENGTH ASSIGNMENTS": ["Frame=1 Type=Automatic LengthI=0.2 LengthJ=0 RigidFactor=0"],
        "CONNECTIVITY - LINK": [],
        "LINK PROPERTY DEFINITIONS 01 - GENERAL": ["Link=LIN1 LinkType=Linear"],
        "PREFERENCES - STEEL DESIGN - AISC 360-16": ["THDesign=Envelopes"],
    }
    assert sap(tmp_path, tables | defaults).structure() == sap(tmp_path, tables).structure()


@pytest.mark.parametrize(
    ("table", "row", "words"),
    [
        ("JOINT COORDINATES", "Joint=3 XorR=1.2.3 Y=0 Z=0", "XorR=1.2.3 is not a number"),
        ("JOINT COORDINATES", "Joint=2 XorR=9 Y=0 Z=0", "Joint=2 is in line"),
        ("JOINT LOADS - FORCE", "Joint=9 LoadPat=LIVE F3=1", "Joint=9 is not in the table JOINT COORDINATES"),
        ("JOINT LOADS - FORCE", "Joint=2 LoadPat=SNOW F3=1", "LoadPat=SNOW is not in the table LOAD PATTERN"),
        ("JOINT LOADS - FORCE", "Joint=2 LoadPat=LIVE F3=1 000", "'000' is not a field and its value"),
        ("FRAME LOADS - POINT", "Frame=1 LoadPat=LIVE Dir=Z AbsDist=5 Force=1", "the load lies beyond the ends"),
    ],
)
def test_a_bad_row_is_named_by_its_table_and_line(tmp_path, table, row, words):
    tables = sap_cantilever()
    text = sap_text(tables | {table: [*tables.get(table, []), row]})
    with pytest.raises(InputError, match=f"twin.s2k, table {table}, line {line_of(text, row)}: {words}"):
        sap(tmp_path, text).structure()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("SYSTEM\n  DOF=UX,UZ,RY LENGTH=m\n\nJOINT\n  1 X=0 Y=0 Z=0\n", "old block format"),
        ("node,x,y,z\n1,0,0,0\n", "no SAP2000 export"),
        (sap_text(sap_cantilever() | {"PROGRAM CONTROL": []}), "has no unit"),
        (sap_text(sap_cantilever() | {"JOINT RESTRAINT ASSIGNMENTS": []}), "has no support"),
        (sap_text(sap_cantilever() | {SECTIONS: ["SectionName=BAR Shape=Nonprismatic"]}), "is nonprismatic"),
        (sap_text(sap_tables(dict.fromkeys(range(50_001), (0, 0, 0)), {})), "50,001 joints; the limit"),
    ],
    ids=["old", "csv", "no units", "no support", "nonprismatic", "too large"],
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        sap(tmp_path, text).structure()
