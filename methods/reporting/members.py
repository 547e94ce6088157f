"""The columns that name a structure's members in a result's table."""

import pandas as pd

from methods.reporting.schemas import text
from models.structure import Structure

MEMBER = {"member": text(), "group": text(), "place": text()}


def member_names(structure: Structure) -> pd.DataFrame:
    rows = [(member.name, member.group, member.place) for member in structure.members]
    return pd.DataFrame(rows, columns=list(MEMBER))
