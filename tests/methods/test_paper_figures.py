"""What the figures of EE, FOSM and the interval method show."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from methods.ee import ElementaryEffects
from methods.fosm import Fosm
from methods.interval import Interval
from methods.plugin import Study
from methods.reporting.figure_text import fitted, width_of
from models.analysis import Outcome, Status
from models.catalog.beam.beam import Beam
from models.catalog.beam.surface import simple_span
from models.solvers.opensees.solver import OpenSeesSolver
from models.structure import Symmetry
from models.uncertainty.cables.length_errors import CableLength
from models.uncertainty.damage import Damage
from tests.examples import configured, dome

LONG_NAME = "第{}次检测_二〇二四年汛期之后_北侧主梁跨中裂缝加固之前_north_girder"


def by_opensees(batch):
    return [OpenSeesSolver().solve(analysis) for analysis in batch]


def drawn(result, name):
    result.figures[name](figure := Figure(figsize=(8, 5), layout="constrained"))
    return figure


def labelled(artists, words):
    return [artist for artist in artists if words in artist.get_label()]


def test_each_baseline_marks_the_members_that_it_picks():
    """A made-up capacity. Members 0 and 1 matter together, 2 and 3 once nearly gone, and 4 to 6 alone, alike."""

    def capacity(x):
        return 9 - 4 * x[0] * x[1] - 2 * (x[2] > 0.9) - (x[3] > 0.9) - 0.3 * x[4:7].sum()

    def analyse(batch):
        losses = [np.zeros(7) if one.losses is None else one.losses for one in batch]
        return [Outcome(Status.OK, {"limit_load_factor": capacity(x)}) for x in losses]

    structure = replace(dome("dome24", "model.rings=2"), symmetry=Symmetry())
    model = type("Model", (), {"structure": lambda self: structure})()
    result = ElementaryEffects(baselines=True, inspect=2).run(Study(model, Damage(), 0, analyse))
    lines = [structure.positions[[member.start, member.end], :2].tolist() for member in structure.members]

    def marked(axes, words):
        return [
            lines.index(line.tolist()) for kind in labelled(axes.collections, words) for line in kind.get_segments()
        ]

    ee, removal, weakening = drawn(result, "selections").axes
    assert marked(ee, "Picked") == marked(ee, "and by") == [0, 1]
    assert marked(removal, "Picked") == marked(removal, "but not by") == [2, 3] and not marked(removal, "equal")
    assert marked(weakening, "Picked") == [4, 5] and marked(weakening, "equal") == [6]
    assert removal.get_title() == f"Removal: 0 of 2 in common\nFirst: member {structure.members[2].name}"


@pytest.mark.parametrize("nonlinear", [True, False])
def test_cable_force_against_length_error(nonlinear):
    """Guo et al., example 1: 100 kN, 5% allowed, and from their table 1, 0.10554 and 0.07525 kN/mm."""
    study = Study(configured("model", "cable_truss"), CableLength(tolerance=0.02), 0, by_opensees)
    (axes,) = drawn(Fosm(nonlinear_check=nonlinear).run(study), "force_error").axes
    together = 2 * (0.10554 + 0.07525)
    for words, slope in (("only this cable", 0.10554), ("all cables", together)):
        (line,) = labelled(axes.lines, words)
        assert np.polyfit(*line.get_data(), 1) == pytest.approx([slope, 100], rel=0.005)
    (band,) = axes.patches
    assert (band.get_y(), band.get_height()) == pytest.approx((95, 10))
    points = [line.get_xydata() - [0, 100] for line in labelled(axes.lines, "Nonlinear")]
    expected = np.array([[20, 20 * together], [-20, -20 * together]])
    assert points == ([pytest.approx(expected, rel=0.01)] if nonlinear else [])


def test_the_nonlinear_points_leave_the_line_where_a_cable_goes_slack():
    """The line goes below zero, but a cable cannot push."""
    study = Study(configured("model", "spoke_roof"), CableLength(tolerance=0.3), 0, by_opensees)
    with pytest.warns(UserWarning, match="go slack"):
        (axes,) = drawn(Fosm().run(study), "force_error").axes
    (points,), (line,) = labelled(axes.lines, "Nonlinear"), labelled(axes.lines, "all cables")
    assert np.interp(-300, *line.get_data()) < -10 and points.get_ydata()[1] == pytest.approx(0, abs=0.1)


def states_of(tmp_path, factors):
    """Each state deflects by its factor times the beam at the middle of the paper's bounds."""
    files, places = [], np.array([0.5, 1.0, 1.5])
    for number, factor in enumerate(factors):
        scale = factor * 202 / (200e9 * 1.66e-8)
        rows = [f"{x},{y},{scale * simple_span(x, y, 2.0)}\n" for x in places for y in places]
        files.append(tmp_path / f"{LONG_NAME.format(number)}.csv")
        files[-1].write_text("load_position,gauge_position,deflection\n" + "".join(rows))
    study = Study(Beam(length=2, measurements=files), configured("uncertainty", "bounds"), 0, by_opensees)
    return Interval().run(study)


def test_every_state_is_drawn_in_the_envelope(tmp_path):
    """Closed form: P L^3 / 48 E I is 10.1406 mm."""
    figure = drawn(states_of(tmp_path, [1.0, 1.1, 1.3]), "envelope")
    space, section = figure.axes
    assert section.get_title() == "Load at 1 m" and len(space.collections) == 2 + 3
    assert [line.get_ydata()[1] / 10.1406 for line in section.lines[2:]] == pytest.approx([1.0, 1.1, 1.3], rel=1e-5)
    assert [text.get_text()[:3] for text in figure.legends[0].texts[2:]] == ["第0次", "第1次", "第2次"]


def test_every_state_has_its_map_on_one_scale(tmp_path):
    """Closed form: the envelope at midspan is 8.3726 to 12.3977 mm, and has the same ratios everywhere."""
    factors = np.linspace(1, 1.3, 14)
    result = states_of(tmp_path, factors)
    maps = [axes for name in ("index_map", "index_map_2") for axes in drawn(result, name).axes if axes.get_title()]
    indices = (12.3977 - 10.1406 * factors) / (12.3977 - 8.3726)
    assert [axes.collections[0].get_array().mean() for axes in maps] == pytest.approx(indices, abs=1e-4)
    assert all(axes.collections[0].get_clim() == pytest.approx(indices[[-1, 0]], abs=1e-4) for axes in maps)
    assert all(axes.get_title().startswith(f"第{number}次") for number, axes in enumerate(maps))


@given(st.text("ab _梁柱", min_size=1, max_size=90), st.integers(8, 40), st.integers(1, 2))
def test_a_fitted_name_keeps_to_its_room_and_keeps_its_ends(middle, width, lines):
    shown = fitted(f"A{middle}Z", width, lines).split("\n")
    assert len(shown) <= lines and max(map(width_of, shown)) <= width
    assert shown[0].startswith("A") and shown[-1].endswith("Z")
