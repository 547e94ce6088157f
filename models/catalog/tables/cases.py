"""A structure's load cases, and the factors that combine them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from models.arrays import Array
from models.catalog.tables.load_rows import DEAD, plain, refuse_rows
from models.catalog.tables.loads import Loads, loads_in
from models.catalog.tables.reading import Sheets
from models.errors import InputError, suggestion

MOST_CASES = 200
MOST_LOADED = 4_000_000  # cases times nodes and members


@dataclass(frozen=True, eq=False)
class Cases:
    """As the tables give them.

    Attributes:
        loads: By the case's name, without the members' own weight.
        dead: The name of the case of that weight, and of the loads that name none.
        has_unnamed: Whether anything is in that case without saying so.
        stated_factors: The column `combination_factor`, by case. None if no row has one.
        nothing: No load.
    """

    loads: dict[str, Loads]
    dead: str
    has_unnamed: bool
    stated_factors: dict[str, float] | None
    nothing: Loads

    def unfactored(self, load_factor: float, own_masses: Array | None) -> dict[str, Loads]:
        """Each case times `load_factor`, with the weight of `own_masses` ([member], in kg/m) in the dead one."""
        loads = {name: case.times(load_factor) for name, case in self.loads.items()}
        if own_masses is not None:
            loads[self.dead] = loads[self.dead].with_weight_of(own_masses)
        return loads

    def combined(self, loads: Mapping[str, Loads], factors: Mapping[str, float]) -> Loads:
        """Always added in the order of the cases, so that the order of the factors changes no digit."""
        return sum((case.times(factors[name]) for name, case in loads.items() if factors.get(name)), self.nothing)

    def factors(self, written: Mapping[str, float], key: str) -> dict[str, float]:
        """The factors of the option `key`, under the tables' own spelling of each case."""
        factors = {exact_name(name, self.loads, "load case", key): factor for name, factor in written.items()}
        if len(factors) < len(written):
            raise InputError(f"{key} names a case twice: {listed(written)}.")
        return factors


def cases_of(sheets: Sheets, self_weight: bool) -> Cases:
    rows = sheets.loads[sheets.loads["case"].notna()]
    names = list(rows["case"].unique())
    dead = next((name for name in names if plain(name) == DEAD), DEAD)
    if self_weight and dead not in names:
        names.insert(0, dead)
    sizes = len(sheets.nodes), len(sheets.members)
    most = min(MOST_CASES, MOST_LOADED // sum(sizes))
    if len(names) > most:
        raise InputError(
            f"{rows['source'].iloc[-1]}, column case: there are {len(names):,} cases; the limit here is {most}."
        )
    loads = {name: loads_in(rows[rows["case"] == name], *sizes) for name in names}
    return Cases(loads, dead, self_weight or not rows["named"].all(), _stated_factors(rows), Loads.none(*sizes))


def _stated_factors(rows: pd.DataFrame) -> dict[str, float] | None:
    rows = rows[rows["combination_factor"].notna()]
    if rows.empty:
        return None
    by_case = rows.groupby("case")["combination_factor"]
    differs = rows["combination_factor"] != by_case.transform("first")
    refuse_rows(rows, differs.to_frame(), "this holds for the whole case, and an earlier row of it has another")
    return dict(by_case.first().items())


def exact_name(name: str, known: Collection[str], what: str, place: str) -> str:
    """The known name that `name` is, perhaps with other capitals. `place` begins the message if there is none."""
    if name in known:
        return name
    alike = [other for other in known if plain(other) == plain(name)]
    if len(alike) != 1:
        raise InputError(
            f"{place}: {name!r} is no {what} ({listed(known) or 'there is none'}).{suggestion(name, known)}"
        )
    return alike[0]


def listed(names: Iterable[str]) -> str:
    names = list(names)
    if len(names) > 20:
        names[20:] = ["..."]
    return ", ".join(names)
