"""What a CI system shows of a run or a sweep: a Markdown summary, and JUnit XML."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from runner.output.ending import Check as Check
from runner.output.ending import RunEnding
from runner.output.whole_files import write_whole

SUMMARY = "summary.md"
JUNIT = "junit.xml"
NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def write_ci_files(folder: Path, runs: Sequence[RunEnding]) -> None:
    write_whole(folder / SUMMARY, "\n".join(map(_markdown, runs)))
    suites = ElementTree.Element("testsuites")
    suites.extend(map(_suite, runs))
    ElementTree.indent(suites)
    write_whole(folder / JUNIT, NOT_XML.sub("?", ElementTree.tostring(suites, "unicode")) + "\n")


def _markdown(run: RunEnding) -> str:
    parts = [f"## {_as_text(run.name)}: {_state(run)}"]
    if run.error:
        parts.append(_as_text(run.error))
    if run.checks:
        parts.append("\n".join(map(_check_line, run.checks)))
    if run.headline:
        rows = "\n".join(f"| {_as_text(name)} | {run.metrics[name]:.6g} |" for name in run.headline)
        parts.append(f"| Metric | Value |\n|---|---|\n{rows}")
    if run.warnings:
        parts.append("Warnings:\n\n" + "\n".join(f"- {_as_text(warning)}" for warning in run.warnings))
    return "\n\n".join(parts) + "\n"


def _state(run: RunEnding) -> str:
    if run.error:
        return "error"
    if not run.checks:
        return "done"
    if all(check.met for check in run.checks):
        return "passed"
    return "FAILED"


def _check_line(check: Check) -> str:
    mark = "✅" if check.met else "❌"
    return f"- {mark} {_as_text(check.verdict)}"


def _as_text(text: str) -> str:
    """With Markdown's marks escaped. An underscore inside a word is no emphasis, and stays as it is."""
    line = " ".join(NOT_XML.sub("?", text).split()).replace("&", "&amp;").replace("<", "&lt;")
    return re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|^[#>+-]", lambda mark: "\\" + mark[0], line)


def _suite(run: RunEnding) -> ElementTree.Element:
    """A case for the run itself, and one for each condition."""
    suite = ElementTree.Element("testsuite", name=run.name)
    suite.set("tests", str(1 + len(run.checks)))
    suite.set("failures", str(sum(not check.met for check in run.checks)))
    suite.set("errors", "1" if run.error else "0")
    case = ElementTree.SubElement(suite, "testcase", classname=run.name, name="the study runs")
    if run.error:
        ElementTree.SubElement(case, "error", message=run.error)
    for check in run.checks:
        case = ElementTree.SubElement(suite, "testcase", classname=run.name, name=check.condition)
        if not check.met:
            ElementTree.SubElement(case, "failure", message=check.verdict)
        ElementTree.SubElement(case, "system-out").text = check.verdict
    return suite
