"""A solver's audit, as a part of the run's result."""

from dataclasses import replace

from methods.glossary import Term
from methods.plugin import Result, Table, merged
from models.analysis import Findings

TERMS = {
    "audit_samples": Term("analyses that OpenSees repeated"),
    "audit_gap": Term("the largest relative gap to OpenSees' results"),
    "audit_yield_gap": Term("the largest gap to OpenSees in the share of members that yielded"),
    "audit.gap": Term("relative; a collapse in one solver alone is 1"),
    "audit.yield_gap": Term("in the share of members that yielded"),
}


def with_audit(result: Result, findings: Findings) -> Result:
    tables = {}
    if findings.rows:
        import pandas as pd

        from methods import schemas

        frame = pd.DataFrame(findings.rows)
        numbers = frame.select_dtypes("number").columns
        columns = {name: schemas.number(gaps=True) if name in numbers else schemas.text() for name in frame}
        tables["audit"] = Table(frame, schemas.table(**columns))
    labels = {"audit": findings.summary} if findings.summary else {}
    audited = merged(result, Result(findings.metrics, labels, tables, warnings=findings.warnings, terms=TERMS))
    return replace(audited, headline=[*result.headline, "audit_gap"] if result.headline else ())
