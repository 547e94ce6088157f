"""The manual's commands, run as written but for fewer samples. A block whose lead-in ends in `NAME`: is that file."""

import math
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from models.catalog.beam.surface import simple_span
from models.conditions import Condition
from runner.cli.commands import COMMANDS
from runner.cli.main import run_command
from runner.execution.audit import TERMS as AUDIT_TERMS
from runner.execution.job import Job
from runner.output import gate
from tests.conftest import ROOT, Run
from tests.examples import workbook, write_record

PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page].read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [
        shlex.split(line.removeprefix("pip install uv && uv run "), comments=True)
        for line in lines
        if "pytest" not in line
    ]


def write_files(page):
    for name, text in re.findall(
        r"`([\w./]+\.\w+)`:\n\n```\w+\n(.*?)```", PAGES[page].read_text(encoding="utf-8"), re.DOTALL
    ):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def write_users_files():
    for seed, name in enumerate(("x.AT2", "y.AT2", "up.AT2")):
        write_record(Path(name), seed, points=11)
    Path("suite.csv").write_text("x\nx.AT2\ny.AT2\n")
    Path("measured.csv").write_text("member,loss\n1,0.1\n2,0.2\n")
    Path("members.xlsx").write_bytes(workbook([["type", "grade"], ["side_column", "b"]]))
    for name, stiffness in (("before.csv", 4.9e6), ("after.csv", 4.7e6)):
        rows = [f"{x},3,{1e4 / stiffness * simple_span(np.array(x), np.array(3), 6)}\n" for x in (2, 3, 4)]
        Path(name).write_text("load_position,gauge_position,deflection\n" + "".join(rows))


def few_short_motions(line):
    keys = ("points=2", "duration=0.1", "length=5", "frequencies=100", "frequency_step=0.8", "corrections=0")
    motions = [f"uncertainty.{key}" for key in keys]
    if "=spectrum" in line:
        return motions
    small = ["solver.audit=0", "model.segments=1", *["model.rings=2"] * ("steel_frame" not in line)]
    if "=subset" in line:
        return [*motions, *small, "method.samples=100", "method.budget=100"]
    return [*motions, *small, "method.levels=0.1"]


def lighter(arguments):
    line = " ".join(arguments)
    fewer_members = ["model.rings=2"] * ("=pdem" in line and "model=" not in line)
    if "=update_truss" in line:
        return ["solver.audit=0", "method.samples=100", "method.budget=800"]
    if "=design_space_truss" in line:
        return ["model.bow=0", "solver.audit=0", "method.samples=100", "method.tolerance=1"]
    if "method=design model=tables" in line:
        return ["solver.audit=0", "method.samples=100"]
    if re.search("=fragility|=subset.*ground_motion|=spectrum site=(ec8|asce7)", line):
        return few_short_motions(line)
    if re.search("=pdem", line) and "records" not in line:
        motions = ["uncertainty.points=3", "uncertainty.duration=0.2", "uncertainty.length=5"]
        return [*motions, "solver.audit=0", *fewer_members]
    if re.search("=ee", line):
        counts = ("trial_blocks", "formal_blocks", "fills", "check_states")
        return ["model.segments=1", "method.candidates=1", "solver.audit=0", *(f"method.{key}=2" for key in counts)]
    if re.search("=pdem|=ensemble|=response|=dome", line):
        return ["solver.audit=0", *fewer_members, *["model.segments=1"] * ("model=dome" in line)]
    if "=strength" in line:
        return ["solver.audit=0", *["method.budget=64"] * ("=importance" in line)]
    if "=joblib" in line:
        return ["hydra.launcher.n_jobs=1"]
    return ["uncertainty.points=5"] * ("spectrum site" in line)


@pytest.fixture
def every_metric_can_be_required(monkeypatch):
    """No metric that a run gives is among those that `require` refuses before the run."""
    judge = Job._judge

    def checked(job, result):
        conditions = tuple(Condition(name, ">", 0) for name in (*result.metrics, *result.bounds))
        gate.refuse_unknown(replace(job._experiment, conditions=conditions), AUDIT_TERMS)
        return judge(job, result)

    monkeypatch.setattr(Job, "_judge", checked)


@pytest.fixture
def follow(run, capsys, undrawn, every_metric_can_be_required):
    """Runs a page's commands in turn, and gives the last one's run."""

    def follow(page, lines=None, lighten=True):
        write_users_files()
        write_files(page)
        for number, words in enumerate(lines or commands(page)):
            if words[0] == "cp":
                for source in words[1:-1]:
                    shutil.copy(source, words[-1])
                continue
            assert words[:3] == ["python", "-m", "runner"]
            arguments, folder = words[3:], Path(f"run{number}")
            if arguments[0] not in COMMANDS:
                places = [f"hydra.run.dir={folder}", f"hydra.sweep.dir={folder}", "tracking.enabled=false"]
                arguments = [*places, *arguments, *(lighter(arguments) if lighten else [])]
                folder = Path([word for word in arguments if "hydra.run.dir" in word][-1].partition("=")[2])
            done = Run(run_command(arguments), *capsys.readouterr(), folder)
            assert done.code == 0, f"{' '.join(words)}\n{done.err}"
            assert arguments[0] in COMMANDS or (folder / "report.html").exists()
        return done

    return follow


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.guard] * (page not in ("README", "tutorial", "own-structure")))
        for page in PAGES
        if commands(page) and page != "extending"
    ],
)
def test_the_commands_of_a_page(follow, page):
    follow(page)


def test_every_link_leads_somewhere():
    for path in PAGES.values():
        for target, anchor in re.findall(r"\]\(([\w./-]+)#?([\w-]*)\)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), (path.name, target)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", (path.parent / target).read_text(encoding="utf-8"))
                assert anchor in [re.sub(r"[^\w -]", "", line.lower()).replace(" ", "-") for line in headings], anchor


def test_the_edit_of_the_tutorial_stiffens_the_dome(follow):
    export, copy, check, *_ = commands("own-structure")
    before = follow("own-structure", [export, copy]).metrics
    members = pd.read_csv("members.csv")
    members.assign(diameter=members["diameter"].where(members["group"] != "rib", 0.114)).to_csv(
        "members.csv", index=False
    )
    after = follow("own-structure", [check]).metrics
    assert after["total_load"] == before["total_load"] and after["max_displacement"] < 0.99 * before["max_displacement"]


def test_the_gate_of_the_frame_tutorial_fails_a_lighter_roof(follow):
    *_, gated = commands("tutorial")
    assert follow("tutorial", [gated]).metrics["beta"] == pytest.approx(3.93, abs=0.01)  # as the page says
    members = Path("studies/members.csv")
    members.write_text(members.read_text().replace("IPE200", "IPE180"))
    assert run_command([*gated[3:], "tracking.enabled=false", "solver.audit=0"]) == 3


def test_the_truss_of_the_readme(follow):
    """By hand: the rafters reach their Euler load under 87.9 kN, and FORM on that sum of two loads gives 3.363."""
    done = follow("README", commands("README")[1:], lighten=False)
    assert done.metrics["beta"] == pytest.approx(3.363, abs=0.01)


@pytest.mark.slow
def test_the_script_of_the_tutorial_gets_a_reliability(follow):
    done = follow("own-script", lighten=False)
    assert 0.5 < done.metrics["reliability"] < 1 and done.metrics["failed"] == 0
    assert done.metrics["reliability"] == pytest.approx(
        (done.table("samples")["max_displacement"] < 0.06).mean(), abs=0.02
    )


def test_the_method_and_the_model_that_the_manual_adds(follow):
    """`dome24` buckles between 2 and 20 times its load."""
    method, model = commands("extending")
    assert follow("extending", [method]).metrics == {"carried": 2}
    assert follow("extending", [model]).analyses[0] > 0


@pytest.mark.guard
def test_the_workflow_passes_a_sound_design_and_fails_a_weakened_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files("sweeps-and-ci")
    steps = yaml.safe_load(Path(".github/workflows/reliability.yml").read_text())["jobs"]["gate"]["steps"]
    _, study, summary = (step["run"] for step in steps if "run" in step)
    environment = os.environ | {
        "GITHUB_STEP_SUMMARY": "page.md",
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
    }
    design = Path("studies/experiment/design.yaml")
    for diameter, code, verdict in (("0.089", 0, "passed"), ("0.06", 3, "FAILED")):
        design.write_text(design.read_text().replace("0.089", diameter))
        assert [
            subprocess.run(line, shell=True, env=environment, timeout=250).returncode for line in (study, summary)
        ] == [code, 0]
        assert verdict in Path("page.md").read_text(encoding="utf-8")


def test_the_library_example():
    """Closed form: the limit load is in inverse proportion to a lognormal load."""
    names = {}
    exec("".join(blocks("library", "python")), names)
    spread = math.sqrt(math.log1p(0.3**2))
    assert names["result"].metrics["beta"] == pytest.approx(
        math.log(names["limit"] / 2) / spread + spread / 2, abs=0.01
    )
    assert 0 < names["reliability"] == pytest.approx((names["peaks"] < 0.008).mean(), abs=0.05)
