"""A solver's audit, as a part of the run's result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from methods.glossary import Term
from methods.plugin import Result, Table, merged
from models.analysis import Findings

HEADLINE = ("buckling_factor", "audit_gap", "audit_seconds", "step_error", "mesh_error")
TERMS = {
    "audit_samples": Term("analyses that OpenSees repeated or replayed"),
    "audit_gap": Term("the largest relative gap to OpenSees, in a result or in the balance of forces"),
    "audit_yield_gap": Term("the largest gap to OpenSees in the share of members that yielded"),
    "audit_seconds": Term("how far into its record OpenSees followed the most yielded sample", "s"),
    "step_error": Term("the largest relative change in the study's responses with half the time step"),
    "mesh_error": Term("the largest relative change in the study's responses with twice the elements"),
    "buckling_factor": Term("the limit load with large displacements, over the loads"),
    "audit.gap": Term("relative; a collapse in one solver alone is 1"),
    "audit.yield_gap": Term("in the share of members that yielded"),
    "discretisation.change": Term("relative; for the yielded share, as a share of all the members"),
}


def with_audit(result: Result, findings: Findings) -> Result:
    labels = {}
    tables = {}
    if findings.summary:
        labels["audit"] = findings.summary
    if findings.rows:
        tables["audit"] = _table(findings.rows)
    if findings.refinements:
        tables["discretisation"] = _table(findings.refinements)
    audited = merged(result, Result(findings.metrics, labels, tables, warnings=findings.warnings, terms=TERMS))
    if not result.headline:  # then all metrics are shown, and the audit's among them
        return audited
    return replace(audited, headline=[*result.headline, *HEADLINE])


def _table(rows: Sequence[Mapping[str, Any]]) -> Table:
    import pandas as pd

    from methods.reporting import schemas

    frame = pd.DataFrame(rows)
    numbers = frame.select_dtypes("number").columns
    columns = {name: schemas.number(gaps=True) if name in numbers else schemas.text() for name in frame}
    return Table(frame, schemas.table(**columns))
