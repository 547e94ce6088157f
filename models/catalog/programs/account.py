"""The account of an import, for an engineer to hold against the other program."""

from collections import Counter

import numpy as np
import pandas as pd

from models.catalog.programs.member_loads import end_shares
from models.catalog.programs.source import Source
from models.catalog.programs.vectors import ZERO, plus


def account_of(source: Source) -> dict[str, pd.DataFrame]:
    """It is of the file, before any key such as `model.load_factor`."""
    tables = {
        "What was imported": _counts(source),
        "Imported mass": _masses(source),
        "Imported load cases": _cases(source),
        "How it was translated": _notes(source),
        "What was ignored": _ignored(source),
    }
    return {title: table for title, table in tables.items() if len(table)}


def _counts(source: Source) -> pd.DataFrame:
    kinds = Counter(bar.kind for bar in source.bars)
    counts = {
        "joints in the file": source.counts["joints"],
        "members in the file": source.counts["members"],
        "areas in the file": source.counts["areas"],
        "nodes": len(source.joints),
        "beams": kinds["beam"],
        "truss bars": kinds["truss"],
        "cables": kinds["cable"],
        "ties": kinds["tie"],
        "members with releases": sum(any(bar.release_start + bar.release_end) for bar in source.bars),
        "sections": len({bar.profile.name for bar in source.bars}),
        "materials": len({bar.substance for bar in source.bars}),
        "groups": len({bar.group for bar in source.bars} - {""}),
        "nodes with supports": sum(any(joint.fixed) for joint in source.joints),
        "nodes with springs": sum(bool(joint.springs) for joint in source.joints),
        "rigid floors": len({joint.floor for joint in source.joints} - {""}),
        "load cases": len(source.cases),
        "combinations": len(source.combinations),
    }
    rows = [("program", source.program), ("the file's units", source.units), ("plane", source.plane or "in space")]
    rows += [(item, str(count)) for item, count in counts.items() if count]
    return pd.DataFrame(rows, columns=["item", "value"])


def _masses(source: Source) -> pd.DataFrame:
    of_joints = np.sum([joint.mass for joint in source.joints], axis=0)
    of_bars = sum(bar.line_mass * bar.length for bar in source.bars)
    return pd.DataFrame({"along": list("xyz"), "total mass (kg)": of_joints + of_bars})


def _cases(source: Source) -> pd.DataFrame:
    totals = dict.fromkeys(source.cases, ZERO)
    for on_joint in source.joint_loads:
        totals[on_joint.case] = plus(totals[on_joint.case], on_joint.force)
    for on_bar in source.bar_loads:
        totals[on_bar.case] = plus(totals[on_bar.case], plus(*end_shares(on_bar)))
    rows = [(case, *(round(force, 6) / 1000 + 0.0 for force in total)) for case, total in totals.items()]
    return pd.DataFrame(rows, columns=["case", "total fx (kN)", "total fy (kN)", "total fz (kN)"])


def _notes(source: Source) -> pd.DataFrame:
    return pd.DataFrame([*source.cautions.items(), *source.notes.items()], columns=["note", "count"])


def _ignored(source: Source) -> pd.DataFrame:
    rows = [(one.kind, one.table, one.what, one.count, one.outcome) for one in source.omissions.found.values()]
    return pd.DataFrame(rows, columns=["model.ignore", "where", "what", "count", "so here"])
