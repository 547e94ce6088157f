"""MIDAS' commands. Expected values are the closed forms of beam theory and statics."""

import math

import numpy as np
import pytest
from pytest import approx

from models.analysis import Static
from models.catalog.programs.model import MidasModel
from models.errors import InputError, StudyWarning
from models.sections.designations import section_named
from models.solvers.mechanics.orientation import member_axes
from tests.models.catalog.programs.files import (
    AREA,
    STRONG,
    WEAK,
    WEIGHT,
    E,
    line_of,
    masses_of,
    midas,
    midas_blocks,
    midas_cantilever,
    midas_section,
    midas_text,
    moved,
    notes_of,
)

pytestmark = pytest.mark.filterwarnings("ignore::models.errors.StudyWarning")

L = 4.0
TIP_LOAD = {"CONLOAD": ["2, 0, 0, -1, 0, 0, 0,"]}
TIP_SAG = 1e3 * L**3 / (3 * E * STRONG)
CENTRAL = "NO, NO, aDir[1], , , ,"  # not projected, and not eccentric


def test_each_kind_of_beam_load_gives_the_cantilevers_closed_form(tmp_path, read_once):
    rigidity = E * STRONG / 1e3
    loads = {  # the line, the tip's freedom, and its movement
        "uniform": (f"UNILOAD, GZ, {CENTRAL} 0, -1, 1, -1, 0, 0, 0, 0, , NO, 0, 0, NO,", 2, -(L**4) / 8 / rigidity),
        "older": ("UNILOAD, LY, NO, 0, 1, 1, 0, 0, 0, 0, 0,", 1, 1e3 * L**4 / (30 * E * WEAK)),
        "roof": (f"UNILOAD, LZ, {CENTRAL} 0, 0, 0.5, 1, 1, 0, 0, 0,", 2, 11 * L**4 / 192 / rigidity),
        "points": (f"CONLOAD, GZ, {CENTRAL} 0.25, 1, 1, 1, 0, 0, 0, 0,", 2, ((3 * L - 1) / 6 + L**3 / 3) / rigidity),
        "moment": (f"CONMOMENT, GY, {CENTRAL} 0.75, 1, 0, 0, 0, 0, 0, 0,", 2, -3 * (L - 1.5) / rigidity),
        "moments": (f"UNIMOMENT, GY, {CENTRAL} 0, 1, 1, 1, 0, 0, 0, 0,", 2, -(L**3) / 3 / rigidity),
    }
    blocks = midas_cantilever() | {"STLDCASE": [f"{name}, USER," for name in loads]}
    for name, (line, _, _) in loads.items():
        blocks[f"USE-STLD, {name}\n*BEAMLOAD"] = [f"1, BEAM, {line}"]
    model = midas(tmp_path, blocks)
    for name, (_, freedom, expected) in loads.items():
        assert moved(model.under({name: 1}))[freedom] == approx(expected), name


def test_units_that_change_lists_continuations_and_chinese_text(tmp_path):
    nodes = {number: (number, 0, 0) for number in range(1, 11)}
    blocks = midas_blocks(nodes, {number: (number, number + 1) for number in range(1, 10)})
    blocks["GROUP"] = ["上弦杆件, , 1to3 \\", "9, 0"]
    blocks["UNIT "] = ["N, MM, KJ, C"]
    blocks["CONLOAD"] = ["2to8by3 \\", "10, 0, 0, -500, 0, 7000, 0,"]
    blocks["BEAMLOAD"] = [f"1 2, BEAM, UNILOAD, GZ, {CENTRAL} 0, -3, 1, -3, 0, 0, 0, 0,"]
    blocks["SELFWEIGHT, 0, 0, -2,"] = []
    (tmp_path / "gbk.mgt").write_bytes(midas_text(blocks).replace("\n", "\r\n").encode("gbk"))
    structure = MidasModel(path=tmp_path / "gbk.mgt").structure()
    assert structure.total_load[2] == approx(-(4 * 500 + 2 * 3000 + 2 * 9 * WEIGHT * AREA))
    assert [node.name for node in structure.nodes if node.load[4] == approx(7)] == ["2", "5", "8", "10"]
    assert [member.name for member in structure.members if member.group == "上弦杆件"] == ["1", "2", "3", "9"]


@pytest.mark.parametrize(
    ("data", "designation"),
    [
        ("H, 2, 0.4, 0.2, 0.008, 0.013, 0, 0, 0.013, 0, 0, 0", "H400x200x8x13x13"),
        ("H, 2, , 0.4, 0.2, 0.008, 0.013, 0.2, 0.013, 0, 0", "H400x200x8x13"),
        ("H, 1, GB-YB05, HN 400x200x8/13", "H400x200x8x13"),
        ("B, 2, 0.4, 0.3, 0.012, 0.016, 0, 0, 0, 0, 0, 0", "B400x300x12x16"),
        ("P, 2, 0.114, 0.004, 0, 0, 0, 0, 0, 0, 0, 0", "P114x4"),
        ("SR, 2, 0.05, 0, 0, 0, 0, 0, 0, 0, 0, 0", "RB50"),
    ],
)
def test_sections_keep_their_shapes(tmp_path, data, designation):
    section = midas(tmp_path, midas_cantilever() | {"SECTION": [midas_section(data)]}).structure().members[0].section
    assert type(section) is type(section_named(designation))
    assert vars(section) == approx(vars(section_named(designation)))


def test_sections_of_other_shapes_keep_their_properties(tmp_path):
    def section(*lines):
        return midas(tmp_path, midas_cantilever() | {"SECTION": lines}).structure().members[0].section

    channels = section(midas_section("2C, 2, 0.4, 0.1, 0.004, 0.013, 0, 0, 0, 0, 0, 0"))  # back to back, they are an I
    whole = section_named("H400x200x8x13")
    assert (channels.area, channels.inertia_y, channels.inertia_z) == approx(
        (whole.area, whole.inertia_y, whole.inertia_z)
    )
    stated = section(midas_section("SB, BUILT, 0, 0, 0, 0, 0, 0", "VALUE"), "0.01, 0, 0, 1e-6, 2e-4, 3e-5", "0, 0")
    assert (stated.area, stated.torsion_constant, stated.inertia_y, stated.inertia_z) == (0.01, 1e-6, 2e-4, 3e-5)


@pytest.mark.parametrize(
    ("lines", "modulus", "yield_stress", "weight"),
    [
        (["1, STEEL, Q345, 0, 0, , C, NO, 0.02, 1, GB03(S), , Q345, NO, 206000"], 206e9, 345e6, 76.98e3),
        (["1, STEEL, own, 0, 0, , C, NO, 0.02, 1, EN05(S), , S275, YES, 1.9e8"], 190e9, 275e6, 76.98e3),
        (["1, CONC, C30, 0, 0, , C, NO, 0.05, 1, GB10(RC), , C30, NO, 30000"], 30e9, math.inf, 25e3),
        (["1, CONC, C35/45, 0, 0, , C, NO, 0.05, 1, EN04(RC), , C35/45, NO, 3.4e+007"], 34e9, math.inf, 25e3),
        (["1, USER, timber, 0, 0, , C, 0, , NO", "1.1e7, 0.3, 0, 5, 0"], 11e9, math.inf, 5e3),
    ],
)
def test_materials_from_the_database_and_of_ones_own(tmp_path, lines, modulus, yield_stress, weight):
    blocks = midas_cantilever() | {"MATERIAL": lines, "SELFWEIGHT": ["0, 0, -1,"]}
    member = midas(tmp_path, blocks).structure().members[0]
    assert (member.material.elastic_modulus, member.material.yield_stress) == (modulus, yield_stress)
    assert member.line_load[2] == approx(-weight * AREA)


def test_beta_angle_reference_point_and_scale_factors(tmp_path):
    def depth(tip, rest):
        blocks = midas_cantilever(tip) | {"ELEMENT": [f"1, BEAM, 1, 1, 1, 2, {rest}"]}
        return member_axes(midas(tmp_path, blocks).structure())[0, 2]

    assert depth((0, 0.04, 4), "0, 0") == approx([0, -1, 0.01], abs=1e-4)
    assert depth((0, 0, 4), "90, 0") == approx([0, 1, 0])
    assert depth((4, 0, 0), "REF, 2, -5, 0, 0") == approx([0, -1, 0])
    scaled = midas_cantilever() | TIP_LOAD | {"SECT-SCALE": ["1, 1, 1, 1, 1, 0.5, 1, 1, , 1, NO"]}
    assert moved(midas(tmp_path, scaled))[2] == approx(-2 * TIP_SAG)


def test_releases_floors_and_the_structures_type(tmp_path):
    nodes = {1: (0, 0, 0), 2: (0, 0, 4), 3: (6, 0, 0), 4: (6, 0, 4)}
    blocks = midas_blocks(nodes, {1: (1, 2), 2: (3, 4), 3: (2, 4)}, ["1 3, 111111,"]) | {
        "STRUCTYPE": ["1, 1, 1, NO, NO, 9.806, 0, NO, NO, NO"],
        "FRAME-RLS": ["3, NO, 000011, 0, 0, 0, 0, 0, 0", "000010, 0, 0, 0, 0, 0, 0,"],
    }
    for floor in ({"RIGIDLINK": ["2, 110001, 4,"]}, {"STORY": ["NAME=1F, 0, YES, 0", "NAME=2F, 4, YES, 0"]}):
        structure = midas(tmp_path, blocks | floor).structure()
        assert [bool(node.diaphragm) for node in structure.nodes] == [False, True, False, True]
    assert structure.plane == "xz"
    assert structure.members[2].release_start == (False, True, True)
    assert structure.members[2].release_end == (False, True, False)


@pytest.mark.parametrize("layout", ["", "LINEAR, ", "LINEAR, NO, NO, NO, NO, NO, NO, "])
def test_springs_in_the_layout_of_each_version(tmp_path, layout):
    blocks = midas_cantilever() | TIP_LOAD | {"SPRING": [f"2, {layout}0, 0, {1 / TIP_SAG}, 0, 0, 0,"]}
    assert moved(midas(tmp_path, blocks))[2] == approx(-TIP_SAG / 2)


def test_one_way_springs_act_both_ways_once_ignored(tmp_path):
    blocks = midas_cantilever() | TIP_LOAD | {"SPRING": [f"2, COMP, 5, 0, 0, 0, {1 / TIP_SAG}, , 0, 0"]}
    with pytest.warns(StudyWarning, match="so they act in both directions"):
        assert moved(midas(tmp_path, blocks, ignore="one_way_springs"))[2] == approx(-TIP_SAG / 2)


def test_masses_act_along_the_axes_that_the_file_names(tmp_path):
    blocks = midas_cantilever() | {
        "STRUCTYPE": ["0, 1, 2, NO, YES, 10, 0, NO, NO, NO"],
        "SELFWEIGHT": ["0, 0, -1,"],
        "CONLOAD": ["2, 0, 0, -20, 0, 0, 0,"],
        "NODALMASS": ["2, 0, 0, 0.3, 0, 0, 0"],
        "LOADTOMASS": ["X, YES, YES, YES, YES, 10", "LIVE, 0.5"],
    }
    own = WEIGHT * AREA * L / 10
    assert masses_of(midas(tmp_path, blocks)) == approx([own + 1000, own, 300])


def test_a_truss_passes_its_weight_to_its_nodes_and_a_cable_keeps_its_pretension(tmp_path, solve):
    nodes = {1: (0, 0, 0), 2: (4, 0, 0), 3: (8, 0, 0)}
    blocks = midas_blocks(nodes, {}, ["1 3, 111000,", "2, 011000,"]) | {"SELFWEIGHT": ["0, 0, -1,"]}
    blocks["ELEMENT"] = ["1, TRUSS, 1, 1, 1, 2, 0, 0", "2, TENSTR, 1, 1, 2, 3, 0, 3, 100, 1"]
    model = midas(tmp_path, blocks)
    structure = model.structure()
    assert structure.loads[:, 2] == approx(-WEIGHT * AREA * np.array([2, 4, 2]))
    assert solve(Static(structure)).arrays["member_forces"][:, 0] == approx([50e3, 50e3], rel=1e-3)
    assert "settles" in notes_of(model)


def test_combinations_and_envelopes(tmp_path):
    blocks = midas_cantilever() | {"STLDCASE": ["LIVE, L,", "DEAD, D,"]}
    blocks["LOADCOMB"] = [
        "NAME=ULS, STEEL, STRENGTH, 0, 0, 1.3D + 1.5L, 0, 0",
        "ST, DEAD, 1.3",
        "ST, LIVE, 1.5",
        "NAME=ENV, GEN, ACTIVE, 0, 1, , 0, 0",
        "CBS, ULS, 1, ST, DEAD, 1.35",
        "NAME=OFF, GEN, INACTIVE, 0, 0, , 0, 0",
        "ST, DEAD, 9",
        "NAME=QUAKE, GEN, ACTIVE, 0, 0, , 0, 0",
        "ST, DEAD, 1, RS, RX, 1",
    ]
    with pytest.warns(StudyWarning, match="left out, in whole or part: QUAKE"):
        found = midas(tmp_path, blocks).named_combinations()
    assert found == {"ULS": {"DEAD": 1.3, "LIVE": 1.5}, "ENV-DEAD": {"DEAD": 1.35}}


@pytest.mark.parametrize(
    ("kind", "block", "line"),
    [
        ("shells", "ELEMENT ", "2, PLATE, 1, 1, 1, 2, 3, 4, 1, 0"),
        ("force_limits", "ELEMENT ", "2, COMPTR, 1, 1, 1, 2, 0, 1, 0, 0, NO"),
        ("links", "ELASTICLINK", "1, 1, 2, RIGID, 0, NO, 0.5, 0.5,"),
        ("constraints", "RIGIDLINK", "1, 111111, 2,"),
        ("temperature", "ELTEMPER", "1, 25,"),
        ("stages", "STAGE", "NAME=CS1, 10, YES, NO"),
        ("offsets", "SECTION", midas_section("SB, 2, 0.2, 0.1", offset="CT")),
        ("one_way_springs", "SPRING", "2, COMP, 5, 0, 0, 0, 100,"),
        ("rotational_springs", "SPRING", "2, LINEAR, 0, 0, 0, 0, 100, 0,"),
        ("member_loads", "BEAMLOAD", "1, BEAM, UNILOAD, GZ, NO, YES, LY, 0.1, 0.1, NO, 0, -1, 1, -1, 0, 0, 0, 0,"),
        ("magic", "MAGIC", "1, 2, 3"),
    ],
)
def test_what_is_not_modelled_is_refused_with_its_block_and_count(tmp_path, kind, block, line):
    text = midas_text(midas_cantilever() | {block: [line]})
    place = rf"block \*{block.strip()}, from line {line_of(text, line)}"
    with pytest.raises(InputError, match=rf"(?s){place}: .* \(1\).*=\[{kind}\]"):
        midas(tmp_path, text).structure()


def test_a_load_on_a_node_with_no_member_is_refused(tmp_path):
    blocks = midas_blocks({1: (0, 0, 0), 2: (4, 0, 0), 3: (9, 0, 0)}, {1: (1, 2)})
    assert len(midas(tmp_path, blocks).structure().nodes) == 2
    with pytest.raises(InputError, match="loose_joints"):
        midas(tmp_path, blocks | {"CONLOAD": ["3, 0, 0, -1, 0, 0, 0,"]}).structure()


@pytest.mark.parametrize(
    ("block", "line", "words"),
    [
        ("NODE", "3, 1,5, 0, 0", "only a number and three coordinates"),
        ("CONLOAD", "7, 0, 0, 1, 0, 0, 0,", r"7 is not in \*NODE"),
        ("CONLOAD", "2, 0, 0, 1", r"field 5 \(MX\) is missing"),
        ("GROUP", "all, , 1to999999999", "the limit"),
        ("SECTION", midas_section("H, 1, KS, H 400x200"), "change that section from DB to User"),
        ("SECTION", midas_section("H, 1, 1, USER", "TAPERED"), "is TAPERED"),
    ],
)
def test_a_bad_line_is_named_by_its_block_and_number(tmp_path, block, line, words):
    text = midas_text(midas_cantilever() | {block: [line]})
    with pytest.raises(InputError, match=rf"twin.mgt, block \*{block}, line {line_of(text, line)}: .*{words}"):
        midas(tmp_path, text).structure()
