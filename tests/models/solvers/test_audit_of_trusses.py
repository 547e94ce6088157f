"""The replay of a space grid, whose bars turn as it sags."""

import pytest

from models.catalog.tables.model import TableModel
from models.solvers.ensemble import programs
from models.solvers.ensemble.solver import EnsembleSolver
from tests.models.solvers.test_audit import FAULTS, checked, late_earthquake
from tests.own_structures import space_grid

SOLVER = EnsembleSolver(time_step=0.02)
SHALLOW = 0.6  # m deep: its bars yield, and turn as the grid sags
DEEP = 1.5  # m: it stays elastic


@pytest.fixture
def shaken_grid(tmp_path):
    """Its bars have only an area."""

    def shaken_grid(depth):
        nodes, members = space_grid(depth=depth)
        members = members.replace("diameter (mm),thickness (mm)", "area (mm2)").replace(",48,3,", ",424,")
        (tmp_path / "nodes.csv").write_text(nodes)
        (tmp_path / "members.csv").write_text(members)
        model = TableModel(nodes=tmp_path / "nodes.csv", members=tmp_path / "members.csv", geometry="large")
        return late_earthquake(model.structure(), 3.0)

    return shaken_grid


def with_a_wrong_mass_at_a_free_node(monkeypatch):
    def start(lane, ensemble, *given, true=programs.Lane.__init__):
        true(lane, ensemble, *given)
        lane.of(ensemble.nodes.mass)[5] *= 1.1

    monkeypatch.setattr(programs.Lane, "__init__", start)


def is_alarmed(findings):
    return any("does not meet OpenSees' equations" in warning for warning in findings.warnings)


@pytest.mark.parametrize("depth", [SHALLOW, DEEP])
def test_a_sound_history_raises_no_alarm(shaken_grid, depth):
    analyses = [shaken_grid(depth)]
    outcomes = SOLVER.solve_group(analyses)
    findings = checked(SOLVER, analyses, outcomes)
    assert (outcomes[0].values["yielded_fraction"] > 0) == (depth == SHALLOW)
    assert findings.metrics["audit_seconds"] == 3 and findings.metrics["audit_gap"] < 1e-3
    assert not is_alarmed(findings)


@pytest.mark.parametrize(
    ("plant", "depth"),
    [
        pytest.param(FAULTS["yield stress 5% high"], SHALLOW, id="yield stress"),
        pytest.param(FAULTS["hardening doubled"], SHALLOW, id="hardening"),
        pytest.param(with_a_wrong_mass_at_a_free_node, SHALLOW, id="mass"),
        pytest.param(FAULTS["damping 20% high"], SHALLOW, id="damping, shallow"),
        pytest.param(FAULTS["damping 20% high"], DEEP, id="damping, deep"),
    ],
)
@pytest.mark.guard
def test_a_planted_fault_is_caught(monkeypatch, shaken_grid, plant, depth):
    plant(monkeypatch)
    assert is_alarmed(checked(SOLVER, [shaken_grid(depth)]))
