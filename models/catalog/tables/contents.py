"""All that a structure's tables hold, in a form from which a structure is quickly made."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from models.catalog.tables.cases import cases_of
from models.catalog.tables.combinations import combinations_in
from models.catalog.tables.masses import gives_masses, masses_in
from models.catalog.tables.member_values import member_values
from models.catalog.tables.nodes_and_members import Members, Nodes
from models.catalog.tables.reading import Sheets
from models.errors import InputError

T = TypeVar("T")


class Contents:
    """A run makes it once. It holds nothing that a variable can change."""

    def __init__(self, sheets: Sheets, self_weight: bool) -> None:
        self.sheets = sheets
        self.cases = cases_of(sheets, self_weight)
        self.combinations = combinations_in(sheets.combinations, self.cases.loads) if sheets.combinations else {}
        self.masses = masses_in(sheets)
        self.gives_masses = gives_masses(sheets)
        self.values = member_values(sheets)
        self.nodes = Nodes(sheets)
        self.members = Members(sheets)
        self.member_names: list[str] = sheets.members["member"].tolist()
        self.ends = sheets.members[["start", "end"]].to_numpy()
        self.lengths = sheets.members["length"].to_numpy()
        self.extent = float(np.ptp(sheets.nodes[["x", "y", "z"]].to_numpy(), axis=0).max())
        self._done: dict[Hashable, Any] = {}
        self._require_support()

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """The result of `work`, which is done only the first time that `key` is asked for."""
        if key not in self._done:
            self._done[key] = work()
        done: T = self._done[key]
        return done

    def _require_support(self) -> None:
        if not any(node.supported for node in self.nodes.bare):
            source = self.sheets.node_source
            raise InputError(f"{source}, column support: no node has one. Write pinned or fixed there.")
