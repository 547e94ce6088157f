"""Loads as the table that `model.loads` reads back."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from models.catalog.tables import columns
from models.catalog.tables.contents import Contents
from models.catalog.tables.load_rows import DEAD, FORCES
from models.catalog.tables.loading import load_factors, stated_combination
from models.catalog.tables.loads import Loads
from models.catalog.tables.nodes_and_members import steel_area
from models.structure import Structure

if TYPE_CHECKING:
    from models.catalog.tables.model import TableModel


def load_table(
    structure: Structure, cases: Mapping[str, Loads], factors: Mapping[str, float] | None = None
) -> pd.DataFrame:
    """The loads of each case on `structure`. `factors` are those of the combination that it carries, if any."""
    rows = []
    for case, loads in cases.items():
        factor = None if factors is None else factors.get(case, 0.0)
        own = list(_rows(loads, structure)) or [{"node": structure.nodes[0].name, "fz": 0.0}]
        rows += [{"case": case, "combination_factor": factor, **row} for row in own]
    return pd.DataFrame(rows).reindex(columns=[column.name for column in columns.LOAD_ROWS]).dropna(axis=1, how="all")


def _rows(loads: Loads, structure: Structure) -> Iterator[dict[str, Any]]:
    members = structure.members
    for index in np.flatnonzero(loads.on_nodes.any(axis=1)):
        yield {"node": structure.nodes[index].name, **_cells(columns.LOADS, loads.on_nodes[index])}
    for index in np.flatnonzero(loads.on_members.any(axis=1)):
        yield {"member": members[index].name, **_cells(columns.LINE_LOADS, loads.on_members[index])}
    for member, point in loads.points:
        yield {"member": members[member].name, "at": point.at, **_cells(FORCES, point.force)}
    for member, part in loads.parts:
        row = {"member": members[member].name, "from": part.start, "to": part.end}
        for first, last, at_start, at_end in zip(
            columns.LINE_LOADS, columns.END_LOADS, part.at_start, part.at_end, strict=True
        ):
            if at_start or at_end:
                row |= {first: at_start, last: at_end}
        yield row


def _cells(names: Any, values: Any) -> dict[str, float]:
    return {name: float(value) for name, value in zip(names, values, strict=True) if value}


def case_tables(model: "TableModel", contents: Contents, structure: Structure) -> dict[str, pd.DataFrame]:
    """See `TableModel.case_tables`."""
    if [member.name for member in structure.members] != contents.member_names:
        return {}
    cases = _cases_on(structure, model, contents)
    if cases.keys() <= {DEAD} and not contents.combinations:
        return {}
    tables = {"loads": load_table(structure, cases, _factors_on(structure, model, contents, cases))}
    if contents.combinations:
        rows = [(name, *item) for name, factors in contents.combinations.items() for item in factors.items()]
        tables["combinations"] = pd.DataFrame(rows, columns=[column.name for column in columns.COMBINATION_ROWS])
    return tables


def _cases_on(structure: Structure, model: "TableModel", contents: Contents) -> dict[str, Loads]:
    """The self-weight is that of the structure's own sections, which a method may have chosen."""
    own_masses = None
    if model.self_weight:
        own_masses = model.density * np.array([steel_area(member.section) for member in structure.members])
    return contents.cases.unfactored(model.load_factor, own_masses)


def _factors_on(
    structure: Structure, model: "TableModel", contents: Contents, cases: Mapping[str, Loads]
) -> Mapping[str, float] | None:
    """Those of the combination that the structure carries, which a method may have chosen. Else the model's own."""
    own = load_factors(model, contents)
    carried = Loads.on(structure)
    candidates = (own, *contents.combinations.values())
    found = next((one for one in candidates if contents.cases.combined(cases, one).is_same(carried)), own)
    all_added = found == dict.fromkeys(cases, 1.0) and stated_combination(model, contents) is None
    return None if all_added else found
