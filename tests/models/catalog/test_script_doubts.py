"""A script's result that may be too safe, or out of date, says so."""

import pytest

from models.catalog.script.script import Script
from models.evaluation import Evaluation
from runner.cache.keys import Keys

PULLED_BAR = """
import warnings
from openseespy.opensees import *

warnings.simplefilter("ignore")

def evaluate(load):
    model("basic", "-ndm", 1, "-ndf", 1)
    node(1, 0); node(2, 1); fix(1, 1)
    uniaxialMaterial("ElasticPP", 1, 1000.0, 0.001)
    element("Truss", 1, 1, 2, 1.0, 1)
    timeSeries("Linear", 1); pattern("Plain", 1, 1); globals()["load"](2, load)
    test("NormUnbalance", 1e-9, 5); integrator("LoadControl", 0.25); analysis("Static", "-noWarnings")
    code = analyze(4)
    return {"g": 0.01 - nodeDisp(2, 1), "collapsed": HEEDS and code != 0}
"""


@pytest.fixture
def evaluation(tmp_path):
    def evaluation(text, files=(), **inputs):
        (tmp_path / "own.py").write_text(text)
        return Evaluation(Script(path=tmp_path / "own.py", files=files).portable(), inputs)

    return evaluation


def warnings_of(evaluation):
    outcome = evaluation.solver.solve(evaluation)
    assert outcome.values, outcome.message
    return " ".join(outcome.warnings)


@pytest.mark.parametrize(("load", "heeds", "warned"), [(0.5, False, False), (2.0, False, True), (2.0, True, False)])
def test_an_analysis_that_did_not_converge_and_is_passed_over(evaluation, load, heeds, warned):
    """The bar holds 1 N."""
    found = warnings_of(evaluation(f"HEEDS = {heeds}\n{PULLED_BAR}", load=load))
    assert ("did not converge" in found) is warned and bool(found) is warned


def test_a_file_that_is_named_by_an_absolute_path_is_in_the_key(evaluation, tmp_path):
    data = tmp_path / "strength.txt"
    text = f"def evaluate():\n    return float(open({str(data)!r}).read())"
    keys = []
    for strength in ("1.5", "1.25"):
        data.write_text(strength)
        keys += [Keys(Evaluation.solver)(evaluation(text)) for _ in range(2)]
    assert keys[0] == keys[1] != keys[2] and not warnings_of(evaluation(text))


@pytest.mark.parametrize(
    "reading",
    ["numpy.loadtxt(path)", "ops.model('basic', '-ndm', 1); ops.timeSeries('Path', 1, '-dt', 1, '-filePath', path)"],
)
def test_a_file_under_a_computed_name_is_warned_of_until_it_is_listed(evaluation, tmp_path, reading):
    (tmp_path / "record1.txt").write_text("1.5\n2.5\n")
    text = f"""
import os, numpy, openseespy.opensees as ops
def evaluate():
    path = os.path.join(os.path.dirname(__file__), "record%d.txt" % 1)
    {reading}
    return 1.0
"""
    assert "List them in model.files" in warnings_of(evaluation(text))
    assert not warnings_of(evaluation(text, files=(tmp_path / "record1.txt",)))
