"""`uncertainty=damage`: each member has lost a share of its section; and what an inspection measured of it."""

from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from models.arrays import Array, Indices
from models.errors import InputError
from models.files.columns import Column
from models.files.problems import Problems
from models.files.table import read_table
from models.files.text import fold
from models.options import Positive, options
from models.structure import Structure

COLUMNS = (
    Column("member", "text", ("id", "name", "构件", "杆件", "编号", "构件编号", "杆件编号")),
    Column(
        "loss",
        aliases=("area loss", "section loss", "损失", "截面损失", "截面损失率", "削弱程度"),
        units={"share": 1.0, "%": 0.01},
        at_least=0,
        below=1,
    ),
)


@options
class Damage:
    """Each member has lost a share of its section. The losses are independent, and uniform from zero up.

    Attributes:
        max_loss: The largest loss, as a share of the section's area, under 1.
    """

    max_loss: Annotated[Positive, Field(lt=1)] = 0.5


def read_inspection(path: Path, structure: Structure) -> tuple[Indices, Array]:
    """Read the section losses that an inspection measured.

    Args:
        path: A table with the columns `member` and `loss`.
        structure: The structure whose members it names.

    Returns:
        The indices of the measured members in `structure.members`, and the loss of each, from 0 to 1.
    """
    index_of = {fold(member.name): index for index, member in enumerate(structure.members)}
    allowed = f"{structure.members[0].name} to {structure.members[-1].name}"

    def key(name: str) -> str:
        """Programs that keep numbers as floats write member 31 as 31.0."""
        folded = fold(name)
        if folded in index_of:
            return folded
        return folded.removesuffix(".0")

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        names = frame["member"].dropna()
        folded = names.map(key)
        for row, name in names[~folded.isin(index_of)].items():
            problems.add(row, "member", f"{name!r} is not a member (allowed: {allowed}, as in members.csv)")
        for row in names.index[folded.duplicated()]:
            problems.add(row, "member", "it is in an earlier row too")

    table = read_table(path, COLUMNS, check)
    losses = table.frame["loss"].to_numpy()
    if table.units["loss"] == "%" and 0 < losses.max() < 0.01:
        raise InputError(
            f"{table.source}, column loss: every value is under 1%, which is ambiguous, since a spreadsheet stores 12% "
            "as 0.12. Give shares from 0 to 1 under the plain header loss."
        )
    if len(losses) < 2:
        raise InputError(f"{table.source} has one member. The spread of the losses needs at least two.")
    members = np.array([index_of[key(name)] for name in table.frame["member"]])
    return members, losses
