from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods.ee import ElementaryEffects, effects, inspection
from methods.plugin import Study
from models.errors import InputError
from models.solvers.mechanics.symmetry import representatives
from models.solvers.opensees.solver import OpenSeesSolver
from models.structure import FIXED, PINNED, Symmetry, Tube
from models.uncertainty.damage import Damage
from tests.examples import column, dome

SMALL = (
    "method=ee",
    "model=dome24",
    "model.rings=2",
    "model.sectors=4",
    "model.span=10",
    "model.rise=3",
    "model.segments=2",
)


def test_topsis():
    """Li et al., tables 1 and 2."""
    mean, std = np.array([[0.075, 0.070, 0.027, 0.023, 0.043, 0.031], [0.178, 0.180, 0.078, 0.085, 0.116, 0.107]])
    ideal = effects.round_figure_above(mean.max())
    assert effects.closeness(mean, std, ideal) == pytest.approx([0.518, 0.514, 0.436, 0.434, 0.489, 0.467], abs=5e-4)


def known(x):
    """Effects in closed form: 0.3; 0.01; 0.8 x3, of mean 0.2 and deviation 0.4 / sqrt(12); the same; none."""
    return 1 - 0.3 * x[:, 0] - 0.01 * x[:, 1] - 0.8 * x[:, 2] * x[:, 3]


@given(st.integers(0, 1000))
def test_a_function_with_known_effects(seed):
    sizes = []

    def counted(x):
        sizes.append(len(x))
        return known(x)

    found = effects.screen(counted, effects.base_points(6, 200, 0.5, seed), 20, np.arange(5), 0.5)
    assert found.important.tolist() == found.observed.tolist() == [True, False, True, True, False]
    assert found.mean == pytest.approx([0.3, 0.01, 0.2, 0.2, 0], abs=0.003)
    assert found.mean[[0, 1, 4]] == pytest.approx([0.3, 0.01, 0])  # linear effects have no sampling error
    assert found.std == pytest.approx([0, 0, 0.4 / 12**0.5, 0.4 / 12**0.5, 0], abs=0.003)
    assert sizes == [20 * (1 + 5), 180 * (1 + 3)]  # each block's base point once


def test_a_failed_analysis_loses_its_pair_and_not_its_block():
    def failing(x):
        return np.where(np.arange(len(x)) == 1, np.nan, known(x))

    found = effects.screen(failing, effects.base_points(4, 8, 0.5, 0), 8, np.arange(3), 0.5)
    assert found.pairs.tolist() == [7, 8, 8] and found.mean[0] == pytest.approx(0.3)


def study_of(structure):
    model = type("Model", (), {"structure": lambda self: structure})()
    return Study(model, Damage(), 0, lambda batch: [OpenSeesSolver().solve(one) for one in batch])


def test_a_member_with_no_influence_gets_no_effect():
    """A column beside a stouter one. Closed form: its Euler load falls in proportion to its loss."""
    one = column(1e4, segments=3)
    beside = tuple(replace(node, name=f"other {node.name}", position=(2, 0, node.position[2])) for node in one.nodes)
    stout = replace(one.members[0], name="stout", start=2, end=3, section=Tube(0.2, 0.01))
    structure = replace(one, nodes=one.nodes + beside, members=(*one.members, stout))
    result = ElementaryEffects(trial_blocks=6, formal_blocks=8, baselines=True).run(study_of(structure))
    members = result.tables["members"].frame
    assert members["mu"].tolist() == pytest.approx([1, 0], abs=1e-3) and members["sigma"][1] < 1e-3
    assert members["important"].tolist() == [True, False] and members["blocks"].tolist() == [8, 6]
    assert members["loss_weakened"].tolist() == pytest.approx([0.5, 0], abs=1e-4)


def test_a_mechanism_is_refused_before_the_study():
    one = column(1e4)
    loose = replace(one, nodes=(one.nodes[0], replace(one.nodes[1], fixed=(False,) * 6)))
    with pytest.raises(InputError, match="mechanism"):
        ElementaryEffects().run(study_of(loose))


def test_symmetry_copies_as_in_the_paper():
    """Li et al., section 3.1.2: three diagonals beside the ribs and the first ring make 56 members."""
    structure = dome("dome70")
    first = representatives(structure, structure.symmetry)
    places = [member.place for member in structure.members]
    named = [f"diagonal from ring {n - 1} to ring {n}, number 1 of {2 * n - 2} from rib 1 to rib 2" for n in (5, 6, 7)]
    chosen = [places.index(place) for place in (*named, "ring 1, number 1 of 1 from rib 1 to rib 2")]
    assert np.isin(first, first[chosen]).sum() == 56
    assert len(set(representatives(dome("dome24"), Symmetry()))) == 96


@pytest.mark.parametrize(
    ("part", "change", "cause"),
    [
        ("nodes", {"position": (1, 2, 3)}, "has no counterpart"),
        ("nodes", {"load": (0, 0, -1, 0, 0, 0)}, "another load"),
        ("nodes", {"fixed": FIXED}, "another support"),
        ("nodes", {"fixed": PINNED}, "another support"),
        ("members", {"section": Tube(0.2, 0.01)}, "of its section"),
    ],
)
def test_a_claimed_symmetry_is_checked(part, change, cause):
    structure = dome("dome24")
    items = list(getattr(structure, part))
    items[3] = replace(items[3], **change)
    with pytest.raises(InputError, match=cause):
        representatives(replace(structure, **{part: tuple(items)}), structure.symmetry)


def test_the_check_favours_the_selection_that_knows():
    """Measuring the only two members that matter leaves no error; missing them leaves their whole scatter."""

    def response(x):
        return 1 - 0.5 * x[:, 0] - 0.5 * x[:, 1] + 1e-9 * x[:, -1]

    selections = {"ee": np.arange(10), "removal": np.arange(10, 20), "weakening": np.arange(10)}
    summary = inspection.summarise_check(inspection.inspection_check(response, 30, selections, 0.5, 200, 30, 0))
    assert summary["rms_error"][0] < 1e-8 and summary["rms_error"][1] == pytest.approx(
        0.102 / 0.75 * 1.2**0.5, rel=0.15
    )
    assert summary["differing_states"][1] > 120 and summary["differing_states"][2] == 0


def test_a_whole_study_with_its_check(run):
    done = run(
        *SMALL,
        "method.trial_blocks=3",
        "method.formal_blocks=5",
        "method.inspection_check=true",
        "method.check_states=2",
        "method.fills=2",
        "method.inspect=6",
    )
    members = done.table("members")
    assert len(members) == 20 and members["inspect"].sum() == 6 and members["place"].is_unique
    assert (members.groupby("analysed_as")["mu"].nunique() == 1).all() and members["analysed_as"].nunique() == 4
    assert done.metrics["important_members"] == members["important"].sum() and done.metrics["failed"] == 0
    assert "This study needs 24 to 48 analyses" in done.err and "At this rate" in done.err
    assert done.metrics["analyses"] == (done.folder / "solver.log").read_text().count("== limit load") <= 48
    assert done.table("check_summary")["selection"].tolist() == ["ee", "removal", "weakening"]
    assert done.figures == {"mu_sigma", "importance", "convergence", "selections", "check_errors"}


def test_no_important_member_is_a_result(run):
    done = run(
        *SMALL, "method.trial_blocks=2", "method.threshold=5", "method.candidates=ring", "method.response=stiffness"
    )
    assert done.metrics["important_members"] == 0 and "No member is important" in done.warnings
    assert done.table("members").dropna(subset="mu")["group"].tolist() == ["ring"] * 4
    assert done.figures == {"mu_sigma", "importance", "convergence"}


def test_capacity_from_an_inspection(run, tmp_path):
    """If every measured member has lost a fifth, so have the rest, and the capacity falls by a fifth."""
    (tmp_path / "检测.csv").write_bytes("检测记录\n杆件编号,截面损失率(%)\n3,20\n11,20%\n".encode("gbk"))
    done = run(*SMALL, "method.inspection=检测.csv")
    assert done.metrics["capacity_ratio"] == pytest.approx(0.8, rel=3e-5) and done.metrics["capacity_std"] < 1e-9
    (tmp_path / "mixed.csv").write_text("member,loss\n3.0,0.1\n11,0.3\n")
    spread = run(*SMALL, "method.inspection=mixed.csv", "method.fills=6").metrics
    assert spread["capacity_p05"] < spread["capacity"] < spread["intact_capacity"] and spread["capacity_std"] > 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            "method.inspection=bad.csv",
            ["row 2, column loss", "row 3, column member", "'999'", "row 4, column loss", "row 5"],
        ),
        ("uncertainty.max_loss=1", ["uncertainty.max_loss"]),
        ("method.sectors=5", ["claimed symmetry", "no counterpart"]),
        ("method.sectors=8 model.live_load=500 model.live_pattern=half", ["claimed symmetry", "load"]),
        ("method.mirror=true model.imperfection=0.05", ["claimed symmetry", "imperfection"]),
        ("method.candidates=[ribs]", ["method.candidates", "Did you mean rib?"]),
        ("model.dead_load=1e7", ["fails at", "times its loads"]),
        ("model=cable_truss", ["has none"]),
        ("model=dome70 method.sectors=1 method.formal_blocks=10000", ["too large"]),
    ],
)
def test_bad_input(run, tmp_path, arguments, words):
    (tmp_path / "bad.csv").write_text("member,loss\n1,1\n999,0.1\n2,-0.1\n1,0.2\n")
    run("method=ee", *arguments.split()).assert_refused(*words)
