"""A solver's audit, as a part of the run's result."""

from dataclasses import replace

from methods.plugin import Result, Table, merged
from models.analysis import Findings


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
    audited = merged(result, Result(findings.metrics, labels, tables, warnings=findings.warnings))
    return replace(audited, headline=[*result.headline, "audit_gap"] if result.headline else ())
